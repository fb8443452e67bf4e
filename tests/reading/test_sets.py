"""Items that share resources, in each of their forms: 1 and 2 share one, and so do 2, 3 and 4."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import mwis
from mwis.graph.implied import Implied
from mwis.reading.door import load
from mwis.reading.options import InputOptions
from tests.reading.support import loaded, refusal

CONFLICTS = {(0, 1), (1, 2), (1, 3), (2, 3)}
WEIGHTS = [5, 8, 4, 2, 1]
USES = [["van"], ["van", "ana"], ["ana"], ["ana", "dock"], []]
AUCTION = "% bids\ngoods 2\nbids 5\ndummy 1\n\n0 5 0 #\n1 8 0 2 #\n2 4 2 #\n3\t2\t2\t1\t#\n4 1 #\n"


def conflicts_of(graph):
    return {tuple(sorted(map(graph.labels.index, edge))) for edge in graph.edges}


@pytest.mark.parametrize(
    ("content", "name", "format"),
    [
        ("5 van\n8 van ana\n4 ana\n2 ana dock\n1\n", "input", "sets"),
        ("# routes\r\n5 7\r\n8\t7\t9 9\r\n\r\n4 9\r\n2 9 1\r\n1", "routes.sets", None),
        (
            'weight,needs\n5,the van,\n8,the van,"Ana, B."\n4,"Ana, B."\n2,"Ana, B.",x\n1,,\n',
            "input",
            "sets",
        ),
        (gzip.compress(AUCTION.encode()), "input", None),
        (json.dumps({"nodes": WEIGHTS, "cliques": [[0, 1], [1, 2, 3]]}), "input", None),
        (json.dumps({"nodes": WEIGHTS, "cliques": [[1, 2, 3]], "edges": [[0, 1]]}), "input", None),
    ],
    ids=range(6),
)
def test_files_with_their_own_weights(file, content, name, format):
    path = file(content, name)
    graph = loaded(path, format=format)
    assert (conflicts_of(graph), graph.weights) == (CONFLICTS, WEIGHTS)
    assert isinstance(load(path, options=InputOptions(format=format)).graph, Implied)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("a b\nb c d\n", {"format": "groups"}),
        ("a;b;\nb;c;d\nc;c;\n", {"format": "groups"}),
        ("job,needs\na,van\nb,van\nb,ana\nc,ana\nd,ana\n", {"format": "usage"}),
        ("job,needs,\na,van,\nb,van,\nb,ana,\nc,ana,\nd,ana,\n", {"format": "usage"}),
        ("a b\nb b\nb a\nc a\nd a\n", {"format": "usage"}),
        (",job,needs\n0,a,1\n1,b,1\n2,b,2\n3,c,2\n4,d,2\n", {"format": "usage"}),
        (
            "needs,job,hours\nvan,a,1\nvan,b,2\nana,b,2\nana,c,3\nana,d,1\nvan,d,0\n",
            {"format": "usage", "columns": "job,needs", "where": "hours>0"},
        ),
    ],
)
def test_files_beside_weights(file, text, options):
    graph = loaded(file(text), weights=file("a 5\nb 8\nc 4\nd 2\ne 1\n", "weights"), **options)
    assert (conflicts_of(graph), graph.weights) == (CONFLICTS, WEIGHTS)


def test_a_folder_has_cliques_beside_its_edges(file, tmp_path):
    file("5 1\n1 2\n", "conflict_graph.txt")
    file("1 5\n2 8\n3 4\n4 2\n5 1\n", "node_weights.txt")
    file("2 3 4\n", "cliques.txt")
    graph = loaded(tmp_path)
    assert (conflicts_of(graph), graph.weights) == (CONFLICTS, WEIGHTS)
    assert "1 clique from cliques.txt" in graph.read_as
    file("2 3 6\n", "cliques.txt")
    assert "'6' is not a vertex" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("text", "format", "cause"),
    [
        ("5 van\nheavy van\n", "sets", "line 2: 'heavy' is not a finite number"),
        ("5 van\nnan van\n", "sets", "line 2"),
        ('5 "the van\n', "sets", "line 1: a quoted name"),
        ("[1, 2]\n[2, 3]\n", "groups", "brackets"),
        ("a,van,3\nb,van,4\n", "usage", "--columns"),
        ("job,needs\na,van\nb,\n", "usage", "line 3"),
        ("job,needs\nj1,\nj2,\n", "usage", "line 2: each row needs an item and a resource"),
        ("room,guest\nr1,g1\nr1,g2\nr2,g2\n", "usage", "--columns guest,room"),
        ("id,weight,needs\n1,5,van\n2,8,van,ana\n", "sets", "seems to name the rows"),
        ("group,member 1,member 2\n7,1,2\n8,2,3\n", "groups", "seems to name the rows"),
        ("a,b,NA\nb,c,d\nd,e,NA\n", "groups", "only fills the ends of rows"),
        (AUCTION[:-7], None, "is it truncated?"),
        (AUCTION[:-2], None, "truncated"),
        (AUCTION.replace("4 1 #", "4 1 3 #"), None, "'3' is not one of the header's 3 goods"),
        (AUCTION.replace("4 1 #", "3 1 #"), None, "a whole number of its own"),
        ('{"nodes": [1, 2], "cliques": [[0, 2]]}', None, "no vertex"),
    ],
)
def test_refusals(file, text, format, cause):
    assert cause in refusal(file(text), format=format)


@pytest.mark.parametrize(
    ("text", "format", "warning"),
    [
        ("3 2\n5 1\n8 1 2\n4 2\n", "sets", "--header if it counts"),
        ("5 van\n8 NA van\n", "sets", "took 'NA' for a name"),
        ("job,needs\na,van;ana\nb,ana;dock\nc,dock;van\n", "usage", "it lists others"),
    ],
)
def test_warnings(file, text, format, warning):
    assert warning in loaded(file(text), format=format).warnings


def test_python_objects():
    flags = np.array([[name in row for name in ("van", "ana", "dock")] for row in USES])
    table = pd.DataFrame([(i, name) for i, row in enumerate(USES) for name in row])
    for graph in (
        mwis.from_sets(USES, WEIGHTS),
        mwis.from_sets(dict(enumerate(map(set, USES))), dict(enumerate(WEIGHTS))),
        mwis.from_sets(flags, WEIGHTS),
        mwis.from_sets(scipy.sparse.csc_array(flags), np.array(WEIGHTS)),
        mwis.from_groups([(0, 1), range(1, 4)], WEIGHTS),
        mwis.from_groups({"van": [0, 1], "ana": [1, 2, 3]}, pd.Series(WEIGHTS)),
        mwis.load([[0, 1], [1, 2, 3]], format="groups", weights=WEIGHTS),
        mwis.load(table, format="usage", weights=WEIGHTS),
    ):
        assert mwis.solve(graph).vertices == [0, 2, 4]
        assert mwis.validate(graph, [2, 3]).conflict == (2, 3)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: mwis.from_sets({"a": "van"}), "must be a list"),
        (lambda: mwis.from_sets([["van"], [None]]), "an empty cell"),
        (lambda: mwis.from_sets(USES, [1]), "1 weights for 5"),
        (lambda: mwis.from_sets(np.eye(2)), "flags or resources"),
        (lambda: mwis.from_groups([[0, 3]], [1, 2]), "out of range"),
        (lambda: mwis.from_groups(pd.DataFrame({"a": [1]})), "as lists"),
    ],
)
def test_bad_python_objects(call, cause):
    with pytest.raises(mwis.InputError, match=cause):
        call()
