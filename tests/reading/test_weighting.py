import random
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from mwis.comm.communicator import SingleRank
from mwis.errors import InputError
from mwis.reading.assembly import assemble, instance_from_graph
from mwis.reading.door import load, take_in
from mwis.reading.objects.arrays import contents_of_arrays
from mwis.reading.options import DEFAULTS, InputOptions
from tests.reading.support import agreed, flatten, loaded, refusal
from tests.support import random_sample

PATH = "3 2\n2\n1 3\n2\n"
NO_EDGES = np.empty(0, np.int64)


def weighted(values, comm=None, options=DEFAULTS, **arguments):
    comm = comm or SingleRank()
    given = values if comm.rank == 0 else []
    contents = contents_of_arrays(comm, len(values), NO_EDGES, NO_EDGES, weights=given, **arguments)
    return assemble(contents, options)


def test_mod_follows_the_numbers_in_the_file(file):
    assert loaded(file(PATH), weights="mod:3").weights == [2, 3, 1]
    assert loaded(file("0 7\n7 412\n"), weights="mod:200").weights == [1, 8, 13]
    assert loaded(file("b,a\na,c\n"), weights="mod:200").weights == [2, 3, 4]


def test_uniform_weights_cover_their_range_and_follow_their_seed(file):
    path = file("p edge 300 0\n")
    weights = loaded(path, weights="uniform:-1:4").weights
    assert set(weights) == set(range(-1, 5))
    assert weights != loaded(path, weights="uniform:-1:4:1").weights


@pytest.mark.parametrize("rule", ["mod", "mod:0", "mod:x", "uniform:5:1", "uniform:1", "unit:2"])
def test_a_malformed_rule_is_refused(file, rule):
    assert "weights must be" in refusal(file(PATH), weights=rule)


def test_a_rule_overrides_unusable_weights(file):
    path = file("2 1 10\nnan 2\n-inf 1\n")
    assert "vertex 1 has a weight that is NaN" in refusal(path)
    assert loaded(path, weights="unit").weights == [1, 1]


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n2\n30\n",
        "weight\r\n1.5\r\n2\r\n3e1",
        "1.5 2 30\n",
        "1.5,2,30",
        "# note\n3 30\n1 1.5\n2 2.0\n",
        "0 1.5\n1 2\n2 30\n",
        "id,weight\n1,1.5\n2,2\n3,30\n",
        "Gewichte;\nKnoten;Gewicht\n1;1,5\n;\n2;2\n3;30\n",
        '1,"1,5"\n2,2\n3,30\n',
        "id,name,weight\n1,a,1.5\n2,b,2\n3,c,30\n",
        "1\t1,5\r\n2\t2\r\n3\t30\r\n".encode("utf-16"),
    ],
)
def test_weight_files(file, content):
    graph = loaded(file(PATH), weights=file(content, "weights"))
    assert (graph.weights, graph.total) == ([15, 20, 300], 33.5)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1\n2\n", "2 weights for 3 vertices, so vertex 3 has no weight"),
        ("1\n2\n3\n4\n", "4 weights for 3 vertices"),
        ("1 5\n3 5\n", "vertex 2 has no weight"),
        ("1,5\n2,\n3,5\n", "vertex 2 has no weight"),
        ("1 5\n2 inf\n3 5\n", "vertex 2 has a weight that is NaN, infinite"),
        ("1 5\n2 x\n3 5\n", "line 2: the weight 'x' of vertex 2 is not a number"),
        ("1 x\n2 5\n3 5\n", "line 1: the weight 'x' of vertex 1"),
        ("1 5\n2 5\n3 5\n9 5\n", "no vertex 9"),
        ("1\t1,500\n2\t5\n3\t5\n", "line 1: the weight '1,500' is ambiguous"),
        ("1;1.500\n2;2,5\n3;5\n", "line 1: the weight '1.500' is ambiguous"),
        ("id,weight\n1,1\n2,2,5\n3,5\n", "line 3: more columns"),
    ],
)
def test_bad_weight_files(file, content, cause):
    weights = file(content, "weights")
    assert refusal(file(PATH), weights=weights).startswith(weights)
    assert cause in refusal(file(PATH), weights=weights)


def test_a_vertex_named_only_among_the_weights_is_isolated(file):
    for edges, weights, labels in (
        ("5 9\n", f"9 3\n{2**62} 4\n5 2\n1 1\n", [1, 5, 9, 2**62]),
        ("b,c\n", "name;weight\nd;4\nc;3\nb;2\na;1\n", ["a", "b", "c", "d"]),
        ("5,9\n", "5,2\n9,3\nx,4\n1,1\n", ["1", "5", "9", "x"]),
        ("0 3\n", "1\n2\n3\n4\n", [0, 1, 2, 3]),
        ("2 4\n", "1\n2\n3\n4\n", [1, 2, 3, 4]),
        ("graph [ node [ id 7 ] node [ id 8 ] ]", "7 1\n8 2\n3 3\n4 4\n", [7, 8, 3, 4]),
    ):
        graph = loaded(file(edges), weights=file(weights, "weights"))
        assert (graph.labels, graph.weights) == (labels, [1, 2, 3, 4])


@pytest.mark.parametrize(
    ("values", "integers", "total"),
    [
        ([0, -3, 2**61, 2**61 - 4], [0, -3, 2**61, 2**61 - 4], 2**62 - 7),
        ([0.1, 0.2, -0.25], [10, 20, -25], 0.05),
        (np.array([0.1, 2], np.float32), [1, 20], 2.1),
        (np.array([1e6, 2e6]), [10**6, 2 * 10**6], 3 * 10**6),
        (["8.6e+21", "1e20", 3 * 10**30], [86, 1, 3 * 10**10], 87 * 10**20 + 3 * 10**30),
        ([Decimal("1e-300"), 0, "2.50e-300"], [10, 0, 25], 3.5e-300),
        ([True, False], [1, 0], 1),
    ],
)
def test_weights_are_scaled_exactly_where_decimals_allow(values, integers, total):
    graph = agreed(lambda comm: flatten(weighted(values, comm)))
    assert (graph.weights, graph.total, graph.warnings) == (integers, total, "")
    assert type(graph.total) is type(total)


def test_rounding_keeps_bounds_valid_and_sums_true():
    for seed in range(40):
        rng = random.Random(seed)
        spread = rng.choice([0, 3, 30, 300])
        texts = [
            f"{rng.randrange(-(10**17), 10**18)}e{rng.randint(-spread, spread) - 20}"
            for _ in range(40)
        ]
        exact = [Fraction(Decimal(text)) for text in texts]
        instance = weighted(texts)
        integers = agreed(lambda comm, texts=texts: flatten(weighted(texts, comm)), (1, 3)).weights
        assert instance.rounded and sum(map(abs, integers)) < 2**62
        for integer, weight in zip(integers, exact, strict=True):
            assert (integer > 0) == (weight > 0)
            if weight > 0:
                assert 0 <= integer * instance.scale.unit - weight <= max(exact) / 2**45
        chosen = instance.graph.weights > 0
        assert instance.weight_of(chosen) == float(sum(weight for weight in exact if weight > 0))
        bound = instance.in_units(instance.graph.weights[chosen].sum())
        assert bound >= instance.weight_of(chosen)


def test_integers_whose_sum_overflows_are_rounded_but_reported_exactly(file):
    instance = load(file(f"2 0 10\n{2**62 + 1}\n{2**62 + 3}\n"))
    assert instance.rounded
    assert instance.weight_of(np.array([True, True])) == 2**63 + 4


@pytest.mark.parametrize("bad", [None, float("nan"), float("inf"), "x", "1\n2", "1e999", [1]])
def test_a_bad_weight_in_memory_names_its_vertex(bad):
    with pytest.raises(InputError, match="vertex b has"):
        agreed(lambda comm: flatten(weighted([1, bad], comm, labels=["a", "b"])))


def test_edges_in_memory_are_checked():
    with pytest.raises(InputError, match="vertex 2 is out of range"):
        contents_of_arrays(SingleRank(), 2, np.array([0]), np.array([2]))
    with pytest.raises(InputError, match="integers"):
        contents_of_arrays(SingleRank(), 2, np.array([0.5]), np.array([1]))


def test_new_weights_leave_a_barred_vertex_barred(file):
    def program(comm):
        instance, _ = take_in(
            file("a,b\nb,b\n"), [0.5, 2], comm, InputOptions(self_loops="exclude")
        )
        vertex = instance.barred_vertex(instance.flags_of(["b"]))
        return flatten(instance).weights, instance.label_of(vertex)

    assert agreed(program) == ([5, -1], "b")


def test_the_complement_keeps_labels_and_weights(file):
    graph = loaded(file("10 20\n10 30\n10 40\n"), weights="mod:7", complement=True)
    assert (graph.edges, graph.weights) == ({(20, 30), (20, 40), (30, 40)}, [4, 7, 3, 6])
    for seed in range(10):
        sample = random_sample(seed)
        options = InputOptions(complement=True)
        graph = agreed(
            lambda comm, sample=sample, options=options: flatten(
                instance_from_graph(sample.graph(comm, 1), options, 0)
            )
        )
        assert graph.edges == {(u, v) for v in range(sample.n) for u in range(v)} - set(
            sample.edges
        )
        assert graph.weights == sample.weights


def test_a_complement_that_cannot_fit_is_refused_with_its_size(file):
    with pytest.raises(InputError, match="1,000,000 vertices and 499,999,500,000 edges"):
        load(file("p edge 1000000 0\n"), options=InputOptions(complement=True)).graph.expand()
