import numpy as np

from mwis.algorithm import Clock
from mwis.graph.sets import packed
from mwis.packing.dominance import reduce_sets
from tests.packing.samples import SetSample, random_sets, rows_of


def reduced_of(sample, spared=None, clock=None):
    spared = np.zeros(len(sample.rows), bool) if spared is None else spared
    return reduce_sets(sample.sets(), spared, clock or Clock())


def test_reductions_keep_the_optimum_and_the_spared():
    for seed in range(400):
        sample = random_sets(seed)
        order = np.random.default_rng(seed).permutation(len(sample.rows))
        spared = packed(sample.sets(), order[: seed % 5])
        reduced = reduced_of(sample, spared, Clock(None if seed % 7 else 0))
        rest = SetSample(reduced.sets.weights.tolist(), rows_of(reduced.sets))
        assert all(rest.rows)
        weight, chosen = rest.expanded().optimum()
        graph = sample.expanded()
        assert graph.weight_of(reduced.lift(chosen)) == weight + reduced.offset, seed
        assert weight + reduced.offset == graph.optimum()[0], seed
        assert (reduced.lift(spared[reduced.items]) >= spared).all()


def test_dominated_items_and_resources_go():
    ring = [[0, 1], [1, 2], [2, 3], [3, 4], [0, 4]]
    rows = [[*ring[0], 5], [*ring[1], 5, 6], *ring[2:], [2, 3, 4], [2, 3]]
    reduced = reduced_of(SetSample([5, 5, 5, 5, 5, 5, 4], rows))
    assert (reduced.items.tolist(), reduced.sets.resource_count) == ([0, 1, 2, 3, 4], 5)


def test_one_large_group_is_settled_even_in_its_worst_order():
    n = 100_000
    reduced = reduced_of(SetSample(list(range(1, n + 1)), [[0]] * n))
    assert (reduced.sets.n, reduced.offset) == (0, n)
