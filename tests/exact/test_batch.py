import igraph
import numpy as np
import pytest

from mwis.exact.batch import Batch, solve_whole
from tests.exact.oracle import (
    highs_optimum,
    medium_sample,
    side_by_side,
    small_sample,
    stubborn_sample,
    with_huge_weights,
)
from tests.support import Sample, random_sample

# The size up to which a part goes to the bitset search: never, sometimes, as usual.
SMALL = [0, 6, 64]


def batch_of(sample, small=64):
    graph = sample.graph()
    batch = Batch(graph.offsets, graph.neighbours, graph.weights)
    batch.search.small = small
    return batch


def finish(batch, budget):
    while batch.advance(budget):
        pass
    assert batch.solved().all()
    return batch.chosen


def random_set(sample, rng):
    chosen, lists = np.zeros(sample.n, bool), sample.adjacency()
    for v in rng.permutation(sample.n):
        chosen[v] = not chosen[lists[v]].any()
    return chosen


@pytest.mark.parametrize("huge", [False, True])
def test_the_optimum_is_that_of_brute_force(huge):
    nodes = 0
    for seed in range(300):
        sample = small_sample(seed) if seed % 4 else random_sample(seed, 26)
        sample = with_huge_weights(sample, seed) if huge and seed % 7 else sample
        optimum = sample.optimum()[0]
        for small in SMALL:
            batch = batch_of(sample, small)
            assert sample.weight_of(finish(batch, [7, 10**6][seed % 2])) == optimum, seed
            nodes += max(batch.search.nodes - batch.components, 0)
    assert nodes > 200


def test_the_optimum_is_that_of_highs():
    for seed in range(12):
        sample = medium_sample(seed, 90)
        optimum = highs_optimum(sample)
        for small in SMALL:
            assert sample.weight_of(finish(batch_of(sample, small), 5000)) == optimum, seed


def test_the_relaxation_and_the_bitset_search_agree_to_the_last_bit():
    for seed in range(48):
        sample = with_huge_weights(medium_sample(seed, 80), seed)
        assert len({sample.weight_of(finish(batch_of(sample, s), 10**6)) for s in (0, 80)}) == 1


def test_dense_graphs_agree_with_igraph():
    for seed, (n, density) in enumerate([(70, 0.4), (130, 0.6), (200, 0.8)]):
        joined = np.random.default_rng(seed).random((n, n)) < density
        sample = Sample([1] * n, np.argwhere(np.triu(joined, 1)).tolist())
        expected = igraph.Graph(n, sample.edges).complementer(loops=False).clique_number()
        assert sample.weight_of(finish(batch_of(sample), 999)) == expected


def test_sets_offered_in_the_middle_of_a_search_do_not_hide_the_optimum():
    for seed in range(150):
        sample, rng = medium_sample(seed, 50), np.random.default_rng(seed)
        best = finish(batch_of(sample), 10**6)
        nearly = best.copy()
        nearly[min(np.flatnonzero(best), key=sample.weights.__getitem__)] = False
        batch = batch_of(sample, SMALL[seed % 5 % 3])
        for offer in (random_set(sample, rng), nearly, random_set(sample, rng)):
            batch.advance(int(2 ** rng.uniform(8, 16)))
            batch.offer(offer)
            assert sample.weight_of(batch.chosen) >= sample.weight_of(offer)
        assert sample.weight_of(finish(batch, 10**6)) == sample.weight_of(best), seed


def test_components_that_start_afresh_still_reach_their_optima():
    parts = [medium_sample(seed, 140) for seed in (0, 2, 8, 20)]
    alone = [batch_of(part, 0) for part in parts]
    optima = [part.weight_of(finish(b, 10**6)) for part, b in zip(parts, alone, strict=True)]
    union = side_by_side(parts, 0)
    together = batch_of(union, 0)
    assert union.weight_of(finish(together, 10**5)) == sum(optima)
    assert together.search.nodes > sum(batch.search.nodes for batch in alone)


def test_a_hard_component_holds_up_no_easy_one():
    easy = [random_sample(seed) for seed in range(200)]
    hard = Sample([1] * 512, igraph.Graph.De_Bruijn(8, 3).simplify().get_edgelist())
    batch = batch_of(side_by_side([hard, *easy], 0))
    assert batch.advance(10**6)
    assert batch.unsolved == 1
    assert np.count_nonzero(~batch.solved()) == hard.n


def test_a_whole_graph_is_solved_or_given_up():
    sample = medium_sample(2, 100)
    assert solve_whole(sample.graph(), 10) is None
    assert sample.weight_of(solve_whole(sample.graph(), 10**9)) == highs_optimum(sample)
    assert solve_whole(Sample([], []).graph()).tolist() == []


def test_approaching_from_above_never_passes_the_optimum():
    for seed in range(100):
        sample = stubborn_sample(seed)
        sample = with_huge_weights(sample, seed) if seed % 4 == 0 else sample
        optimum, batch = sample.optimum()[0], batch_of(sample, SMALL[seed % 5 % 3])
        batch._turns.components["step"] = 1
        while batch.advance(200):
            assert batch.upper_bound >= optimum
        assert sample.weight_of(batch.chosen) == batch.upper_bound == optimum, seed


def test_the_bound_falls_while_a_hard_component_is_searched():
    batch, bounds = batch_of(medium_sample(8, 1000)), []
    for _ in range(80):
        assert batch.advance(10**6)
        bounds.append(batch.upper_bound)
    assert bounds == sorted(bounds, reverse=True)
    assert len(set(bounds)) > 2


def test_the_best_weight_is_that_of_the_best_set_at_any_time():
    """Lifting a set that is not optimal can gain more than its folds have secured."""
    for seed in range(2, 120, 3):
        sample = medium_sample(seed, 110)
        batch = batch_of(sample)
        while batch.advance(2000):
            assert sample.weight_of(batch.chosen) == batch._turns.components["best"].sum(), seed
