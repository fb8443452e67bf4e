"""Python's objects, most of which hold the path 0 - 1 - 2 - 3."""

import random
from itertools import pairwise

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow
import pytest
import rustworkx
import scipy.sparse

import mwis
from mwis.reading.objects import frames
from tests.reading.support import flatten

PAIRS = [(0, 1), (1, 2), (2, 3)]
HEADS, TAILS = map(list, zip(*PAIRS, strict=True))
MATRIX = nx.to_numpy_array(nx.path_graph(4))
NAMES = ["ivy", "rue", "tea", "yam"]
NAMED = pd.DataFrame({"from": NAMES[:-1], "to": NAMES[1:]})
LABELLED = pd.DataFrame(MATRIX, NAMES, NAMES)


def read(graph, **options):
    return flatten(mwis.load(graph, **options))


@pytest.mark.parametrize(
    "graph",
    [
        *(MATRIX, MATRIX > 0, np.triu(MATRIX) * 2.5, MATRIX.astype(int).tolist()),
        *(scipy.sparse.csr_matrix(MATRIX).todense(), pd.DataFrame(MATRIX)),
        *(np.array(PAIRS).T, np.array([*PAIRS, (1, 0)], np.uint8).T, np.nonzero(MATRIX)),
        *(set(PAIRS), map(frozenset, PAIRS), zip(HEADS, TAILS, strict=True)),
        *(nx.path_graph(4).edges, nx.path_graph(4).edges(data=True), nx.path_graph(4).adj),
        [(u, v, 0.5) for u, v in PAIRS],
        np.array([(u, v, 7) for u, v in [*PAIRS, (1, 0)]]),
        {0: [1], 1: {2}, 2: np.array([3])},
        pd.Series({0: [1], 2: [1, 3]}),
        pd.DataFrame(MATRIX).to_dict(),
        {"source": HEADS, "target": TAILS},
        [{"to": v, "from": u} for u, v in PAIRS],
        pd.DataFrame(PAIRS),
        pd.DataFrame({"edge_id": [7, 8, 9], "job_a": HEADS, "job_b": TAILS}),
        pd.DataFrame({"weight": 0.5, "u": HEADS, "v": TAILS}).astype({"u": "Int64", "v": float}),
        pyarrow.table({"src": HEADS, "dst": TAILS, "note": ["x"] * 3}),
        rustworkx.generators.path_graph(4),
        rustworkx.generators.directed_path_graph(4),
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_numbered(graph):
    found = read(graph)
    assert (found.labels, found.edges) == ([0, 1, 2, 3], set(PAIRS))
    assert set(map(type, found.labels)) == {int}


@pytest.mark.parametrize("many", [1, 99])
@pytest.mark.parametrize(
    "graph",
    [
        *(NAMED, NAMED.astype(object), NAMED.astype("category"), NAMED.to_numpy(), NAMED.to_dict()),
        *(
            NAMED.reset_index().assign(r2=0.5),
            NAMED.set_axis(["p", "q"], axis=1).assign(n=[1, 2, 3]),
        ),
        *(pyarrow.table(NAMED), NAMED.to_numpy().T, LABELLED, LABELLED.iloc[::-1] > 0),
        *(LABELLED.reset_index(), LABELLED.reset_index(drop=True)),
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_named(graph, many, monkeypatch):
    monkeypatch.setattr(frames, "MANY_ROWS", many)
    found = read(graph)
    assert (found.labels, found.edges) == (NAMES, set(pairwise(NAMES)))


def test_columns_and_conditions():
    table = NAMED.assign(other=NAMES[::-1][:3], r=[0.9, -0.8, 0.1], kind=list("xyx"))
    found = read(table, columns=("from", "to"), where="abs(r)>0.5")
    assert (found.labels, len(found.edges)) == (NAMES, 2)
    assert "table of 3 rows, columns from and to (ignored: columns other, kind)" in found.read_as
    assert read(table, columns=(3, 1), where="kind=y").edges == {("rue", "tea")}
    correlations = LABELLED * 0.8 + 0.1
    assert len(read(correlations, where="value>0.5").edges) == 3
    assert len(read(scipy.sparse.csr_array(correlations), where="value>0.5").edges) == 3


def test_vertices_name_those_without_edges(file):
    assert (
        read([(0, 2)], vertices=4).labels == read(file("0 2\n"), vertices=4).labels == [0, 1, 2, 3]
    )
    found = read(NAMED[:1], vertices=NAMES[::-1], weights=[1, 2, 3, 4])
    assert (found.labels, found.weights, found.edges) == (
        NAMES[::-1],
        [1, 2, 3, 4],
        {("rue", "ivy")},
    )
    assert read(file("ivy,rue\n"), vertices=NAMES).labels == NAMES
    assert read(MATRIX, vertices=NAMES).edges == read(NAMED).edges


def test_attributes():
    graph = rustworkx.PyGraph()
    graph.add_nodes_from([{"name": name, "WEIGHT": len(NAMES) - i} for i, name in enumerate(NAMES)])
    graph.add_edges_from_no_data(PAIRS)
    graph.remove_node(0)
    assert (read(graph).labels, read(graph).weights) == ([1, 2, 3], [3, 2, 1])
    assert read(graph, label_attribute="name").edges == {("rue", "tea"), ("tea", "yam")}
    graph = igraph.Graph(PAIRS, vertex_attrs={"gain": [4, 3, 2, 1]})
    assert read(graph, weight_attribute="gain").read_as.endswith("weights from attribute gain")


@pytest.mark.parametrize(
    "label", [str, lambda v: (v % 3, str(v)), lambda v: v if v % 2 else str(v)]
)
def test_the_order_of_edges_does_not_change_the_set(label):
    edges, found = [(label(u), label(v)) for u, v in nx.circular_ladder_graph(7).edges], set()
    for seed in range(4):
        random.Random(seed).shuffle(edges)
        graph = nx.Graph(edges)
        chosen = mwis.solve(graph).vertices
        assert chosen == [v for v in graph if v in chosen]
        found |= {frozenset(chosen), frozenset(mwis.solve(edges).vertices)}
    assert len(found) == 1


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        (NAMED.assign(to=["rue", None, "yam"]), {}, "row 2: an empty cell in column to"),
        (NAMED.assign(to=["rue", "tea", ""]), {}, "row 3: an empty cell"),
        (pd.DataFrame({"a": [1, 2], "b": [2, np.nan]}), {}, "an empty cell"),
        (pd.DataFrame({"a": [1, 2], "b": [2, pd.NA]}), {}, "an empty cell"),
        ([("a", None)], {}, "an empty cell"),
        (np.ma.masked_equal([[0, 1], [1, 9], [2, 3]], 9), {}, "a masked cell"),
        (np.array([[0, 1], [1, np.nan], [2, 3]]), {}, "an empty cell"),
        (np.array([[0, 2], [2, 0]]), {}, "format='matrix'"),
        (np.array([[0, 1, 5], [1, 2, 6], [2, 3, 7]]), {}, "two ways"),
        (np.corrcoef(np.random.default_rng(0).random((4, 9))), {}, "where="),
        (pd.DataFrame({"name": NAMES, "weight": [1, 2, 3, 4]}), {}, "their weights"),
        (pd.DataFrame({"p": NAMES, "q": NAMES[::-1], "r": NAMES[1:] + NAMES[:1]}), {}, "columns="),
        ([[0, 1, 2], [2, 3]], {}, "from_groups"),
        ({"a": "b"}, {}, "must be a list"),
        ([("ivy", "rew")], {"vertices": NAMES}, "'rew' is not among the vertices"),
        ([(0, 4)], {"vertices": 4}, "out of range"),
        (nx.path_graph(2), {"where": "weight>1"}, "does not apply"),
        (NAMED, {"weights": {"ivy": 1, "Rue": 1, "tea": 1, "yam": 1}}, "the nearest is 'Rue'"),
    ],
)
def test_refusals(graph, options, cause):
    with pytest.raises(mwis.InputError, match=cause):
        mwis.load(graph, **options)


def test_a_two_by_two_array_is_read_as_its_weights_demand():
    assert read(np.array([[0, 2], [2, 0]]), weights=[1, 1]).edges == {(0, 1)}
    assert read(np.array([[0, 2], [2, 0]]), weights=[1, 1, 1]).edges == {(0, 2)}
    with pytest.warns(mwis.InputWarning, match="each row"):
        assert read(np.array([[0, 1], [2, 3]])).edges == {(0, 1), (2, 3)}
