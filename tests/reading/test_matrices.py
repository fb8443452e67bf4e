"""Matrices and lists of neighbours, all of the path ivy - rue - tea beside the lone yam."""

import pytest

from tests.reading.support import loaded, refusal

NAMES = ["ivy", "rue", "tea", "yam"]


@pytest.mark.parametrize(
    "text",
    [
        "plant,ivy,rue,tea,yam\nivy,0,1,0,0\nrue,1,0,1,0\ntea,0,1,0,0\nyam,0,0,0,0\n",
        "ivy rue tea yam\nivy 0 1 0 0\nrue 1 0 1 0\ntea 0 1 0 0\nyam 0 0 0 0\n",
        "ivy,rue,tea,yam\n0,1,0,0\n1,0,1,0\n0,1,0,0\n0,0,0,0\n",
        "ivy,0,1,0,0\nrue,1,0,1,0\ntea,0,1,0,0\nyam,0,0,0,0\n",
        ";ivy;rue;tea;yam\nyam;;;;\ntea;;x;;\nrue;x;;x;\nivy;;x;;\n",
        "Clashes\n,ivy,rue,tea,yam\nivy,-,2.5,0,0\nrue,,-,7,0\ntea,,,-,0\nyam,,,,-\n",
        '"","V1","V2","V3","V4"\n"ivy",0,1,0,0\n"rue",1,0,1,0\n"tea",0,1,0,0\n"yam",0,0,0,0\n',
        ",ivy,rue,tea,yam\n0,0,1,0,0\n1,1,0,1,0\n2,0,1,0,0\n3,0,0,0,0\n",
        ",ivy,rue,tea,yam\nivy,1,1,0,0\nrue,1,1,1,0\ntea,0,1,1,0\nyam,0,0,0,1\n",
        ",ivy,rue,tea,yam\nivy,no,yes,no,no\nrue,yes,no,yes,no\ntea,no,yes,no,no\nyam,no,no,no,no",
        ",ivy,rue,tea,yam,Total\nivy,0,1,0,0,1\nrue,1,0,1,0,2\ntea,0,1,0,0,1\nyam,0,0,0,0,0\n"
        "Total,1,2,1,0,4\n",
        ",ivy,rue,tea,yam\nivy,0,1,0,0\nrue,1,0,1,0\ntea,0,1,0,0\nyam,0,0,0,0\nSum,1,2,1,0\n",
        "ivy: rue\nrue: ivy, tea\ntea: rue\nyam:\n",
        "ivy : rue\nrue : tea\nyam :\n",
        '{"ivy": ["rue"], "rue": ["ivy", "tea"], "yam": []}',
        "{'ivy': {'rue'}, 'rue': {'tea'}, 'yam': []}",
    ],
)
def test_with_names(file, text):
    graph = loaded(file(text))
    assert (graph.labels, graph.edges) == (NAMES, {("ivy", "rue"), ("rue", "tea")})


@pytest.mark.parametrize(
    "text",
    [
        "0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
        "0,3,0,0\n3,0,9,0\n0,9,0,0\n0,0,0,0\n",
        "4\n0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n",
        "FALSE\tTRUE\tFALSE\tFALSE\nTRUE\tFALSE\tTRUE\tFALSE\nFALSE\tTRUE\tFALSE\tFALSE\n"
        "FALSE\tFALSE\tFALSE\tFALSE\n",
        "[[0, 1, 0, 0], [1, 0, 1, 0], [0, 1, 0, 0], [0, 0, 0, 0]]",
        "0: 1\n1: 0 2\n2: 1\n3:\n",
        "{0: [1], 1: [0, 2], 3: []}",
        "Cg\n",
        ">>graph6<<Cg\n",
    ],
)
def test_without_names(file, text):
    graph = loaded(file(text))
    assert (graph.labels, graph.edges) == ([0, 1, 2, 3], {(0, 1), (1, 2)})


def test_measures_need_a_threshold(file):
    correlations = file(";a;b;c\na;1;0,95;0,1\nb;0,95;1;-0,97\nc;0,1;-0,97;1\n", "correlations")
    distances = file("0 4 9\n4 0 3\n9 3 0\n", "distances")
    for path in (correlations, distances):
        assert "--where" in refusal(path)
    graph = loaded(correlations, where="abs(value)>0.9")
    assert (graph.edges, graph.warnings) == ({("a", "b"), ("b", "c")}, "")
    assert loaded(distances, where="value<5").edges == {(0, 1), (1, 2)}
    assert "the column 'value'" in refusal(distances, where="km<5")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("0 1 0 0\n1 0 1 0\n0 1 0 0\n", {}, "--"),
        ("0 1 0 0 1\n1 0 1 0 0\n0 1 0 0 0\n0 0 0 0 0\n", {}, "--format matrix"),
        ("0 1 0\n0 0 1\n", {"format": "matrix"}, "not a square"),
        (",a,b,c\na,0,1,0\nb,1,0,NA\nc,0,1,0\n", {}, "lack a value"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nC,0,1,0\n", {}, "line 4: no column is called 'C'; the nearest"),
        (",a,b,c\na,0,1,0\nb,1,0,?!\nc,0,1,0\n", {}, "line 3: '?!' in the matrix"),
        ("Cg\nCg\n", {}, "each graph its own file"),
        ("Dg\n", {"format": "graph6"}, "truncated"),
    ],
)
def test_refusals(file, text, options, cause):
    assert cause in refusal(file(text), **options)


def test_rows_of_neighbours_by_flag_or_extension(file):
    text = "node,neighbours\nivy,rue\nrue,ivy,tea,,\nyam\n"
    for graph in (loaded(file(text), format="adjlist"), loaded(file(text, "plants.adjlist"))):
        assert (graph.labels, graph.edges) == (NAMES, {("ivy", "rue"), ("rue", "tea")})
        assert "adjacency lists of 3 vertices" in graph.read_as
