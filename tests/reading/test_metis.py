import pytest

from mwis.problem.instance import Repairs
from mwis.reading.text import source
from tests.reading.support import loaded, metis, refusal
from tests.support import Sample, random_sample

# 1 - 2 - 3   4
PATH = {(1, 2), (2, 3)}
ONES, WEIGHTS = [1, 1, 1, 1], [5, 6, 7, 8]


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("4 2\n2\n1 3\n2\n\n", ONES),
        ("4 2 0\n2\n3 1\n2\n\n\n", ONES),
        ("4 2\n2\n1 3\n2\n", ONES),
        ("4 2 1\n2 9\n1 9 3 0.5\n2 0.5\n\n", ONES),
        ("4 2 10\n5 2\n6 1 3\n7 2\n8", WEIGHTS),
        ("4 2 010\r\n5\t2 \r\n 6 1\t3\r\n7 2\r\n8\r\n\r\n", WEIGHTS),
        ("4 2 10\r5 2\r6 1 3\r7 2\r8\r", WEIGHTS),
        ("4 2 11\n5 2 9\n6 1 9 3 9\n7 2 9\n8\n", WEIGHTS),
        ("4 2 100\n9 2\n9 1 3\n9 2\n9\n", ONES),
        ("4 2 111\n9 5 2 1\n9 6 1 1 3 1\n9 7 2 1\n9 8\n", WEIGHTS),
        ("\ufeff% a\n\n4 2 10 % b\n%c\n5 2 % d\n  % e\n6 1 3\n7 2\n%\n8\n% f", WEIGHTS),
        ("4 2 10\n5 2\n6.0 1 3\n+7 2\n8e0\n", WEIGHTS),
    ],
)
def test_every_spelling_gives_the_same_graph(file, text, weights):
    graph = loaded(file(text))
    assert (graph.format, graph.edges, graph.weights, graph.warnings) == (
        "metis",
        PATH,
        weights,
        "",
    )


def test_the_first_of_several_weights_counts(file):
    graph = loaded(file("2 1 10 3\n4 0 0 2\n5 1 1 1\n"))
    assert graph.weights == [4, 5]
    assert "first of 3" in graph.warnings


def test_lists_are_repaired_with_warnings(file):
    graph = loaded(file("4 2 10\n5 2 2\n6 1 2 3 1\n7\n8\n"))
    assert (graph.edges, graph.weights) == (PATH, WEIGHTS)
    assert graph.repairs == Repairs(self_loops=1, repeated_edges=1, one_directional=1)
    for warning in ("2 repeated neighbours", "1 one-directional edge", "dropped 1 self-loop"):
        assert warning in graph.warnings


def test_arcs_that_only_balance_in_number_are_not_symmetric(file):
    graph = loaded(file("4 2\n2\n3\n4\n1\n"))
    assert graph.edges == {(1, 2), (2, 3), (3, 4), (1, 4)}


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("3 2\n1\n0 2\n1\n", 3, "add 1 to 0-based ids"),
        ("3 3\n1 2\n0 2\n0 1\n", 3, "add 1 to 0-based ids"),
        ("3 2\n2\n% note\n1 4\n2\n", 4, "neighbour 4 is out of range"),
        ("3 2\n2\n1 99999999999999999999999\n2\n", 3, "out of range"),
        ("3 2\n2\n1 18446744073709551619\n2\n", 3, "out of range"),
        ("3 2\n2\n1 -3\n2\n", 3, "out of range"),
        ("3 2\n2\n1 3x\n2\n", 3, "'3x' is not a vertex id"),
        ("3 2\n2\n1 \x1b[2J\n2\n", 3, "'\\x1b[2J'"),
        ("5 3\n2\n1 3\n2\n", 4, "truncated: it ends after 3 of the header's 5 vertices"),
        ("3 3\n2 3 \n1 3 \n1", 4, "truncated"),
        ("2 1\n2\n1\n\n1\n", 5, "more vertex lines"),
        ("3 1 10\n1 2\n\n1\n", 3, "vertex 2 lacks a weight"),
        ("2 1 10\n1 2\nheavy 1\n", 3, "vertex 2 has 'heavy' in place of a weight"),
        ("2 1 1\n2 5\n1\n", 3, "lacks an edge weight"),
        ("2 1 12\n2\n1\n", 1, "fmt 12"),
        ("2000000000 1\n2\n1\n", 1, "promises"),
        ("2 900000000000000000000\n2\n1\n", 1, "promises"),
        ("3 7\n2     \n1 3     \n2\n", 1, "gives 7 edges"),
    ],
)
def test_a_fault_is_named_with_its_line(file, text, line, cause):
    path = file(text, "g.graph")
    assert refusal(path).startswith(f"{path}, line {line}: ")
    assert cause in refusal(path)


def test_lines_may_straddle_blocks_and_shares(file, monkeypatch):
    monkeypatch.setattr(source.Source.chunks, "__defaults__", (0, None, 7, None))
    for seed in range(8):
        sample = random_sample(seed, largest=30)
        graph = loaded(file(metis(sample).replace(b"\n", b"\n% x\n")), rank_counts=(1, 7))
        assert graph.weights == sample.weights
        assert graph.edges == {(u + 1, v + 1) for u, v in sample.edges}


def test_a_long_cycle_is_not_an_edge_list(file):
    n = 400
    lines = "".join(f"{(v - 1) % n + 1} {(v + 1) % n + 1}\n" for v in range(n))
    assert len(loaded(file(f"{n} {n}\n{lines}")).edges) == n
    assert loaded(file(f"{n} {n}\n{lines}")).format == "metis"


@pytest.mark.parametrize("sample", [Sample([], []), Sample([3], []), Sample([3, 4], [])])
def test_trivial_graphs(file, sample):
    assert loaded(file(metis(sample))).weights == sample.weights
