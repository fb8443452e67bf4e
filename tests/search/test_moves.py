import numpy as np
import pytest

from mwis.jit import SLICE
from mwis.search.annealing import start_annealer, sweep
from mwis.search.methods import edge_weighting
from mwis.search.methods.edge_weighting import begin_from, repair, start_repairer, without_conflicts
from mwis.search.methods.penalties import climb, start_climber
from mwis.search.methods.tabu import begin_run, start_tabu, take_steps
from mwis.search.walk import MEMBER, members, move_to, start_walk
from tests.search.samples import random_set, uniform
from tests.support import Sample, random_sample


def walk_on(sample, seed=0):
    return start_walk(sample.graph(), np.random.default_rng(seed))


def anneal(annealer, temperature, sweeps, kick_temperature=None, budget=SLICE):
    annealer.temperature, annealer.sweeps_left = temperature, sweeps
    annealer.kicks, annealer.kick_temperature = kick_temperature is not None, kick_temperature or 0
    while sweep(annealer, budget):
        pass


def assert_consistent(sample, walk):
    chosen, weights = members(walk), np.array(sample.weights)
    assert walk.weight == sample.weight_of(chosen)
    losses = [(weights * chosen)[row].sum() for row in sample.adjacency()]
    assert walk.gains.tolist() == (weights - losses - MEMBER * chosen).tolist()


@pytest.mark.parametrize("kick_temperature", [None, 0.0, 0.5])
def test_sweeps_keep_the_set_independent_and_the_gains_right(kick_temperature):
    for seed in range(100):
        sample = random_sample(seed, 60, 1)
        walk = walk_on(sample, seed)
        anneal(start_annealer(walk), 0.6, 20, kick_temperature, budget=1 + seed * 20)
        assert_consistent(sample, walk)


def test_cold_kicks_never_lose_weight():
    for seed in range(40):
        walk = walk_on(random_sample(seed, 60, 1), seed)
        annealer, weights = start_annealer(walk), []
        for _ in range(10):
            anneal(annealer, 1.0, 1, kick_temperature=0.0)
            weights.append(walk.weight)
        assert weights == sorted(weights)


def test_a_kick_swaps_one_for_two_where_cold_sweeps_are_stuck():
    #  6 - 10 - 6
    walk = walk_on(Sample([6, 10, 6], [(0, 1), (1, 2)]))
    move_to(walk, np.array([False, True, False]))
    annealer = start_annealer(walk)
    anneal(annealer, 0.0, 50)
    assert walk.weight == 10
    anneal(annealer, 1.0, 50, kick_temperature=0.0)
    assert walk.weight == 12


def test_chains_longer_than_the_log_and_crowds_of_favoured_vertices():
    n = 700
    star = Sample([n // 2] + [1] * n, [(0, v) for v in range(1, n + 1)])
    rising_path = Sample(list(range(1, n + 1)), [(v, v + 1) for v in range(n - 1)])
    for sample, start in ((star, np.arange(n + 1) == 0), (rising_path, np.arange(n) % 2 == 0)):
        walk = walk_on(sample)
        move_to(walk, start)
        anneal(start_annealer(walk), 2.0, 5, kick_temperature=0.1)
        assert_consistent(sample, walk)


def test_huge_weights_are_scaled_and_the_set_stays_independent():
    for seed in range(30):
        sample = random_sample(seed, 30, 2)
        sample.weights = [w << (48 if v % 3 else 0) for v, w in enumerate(sample.weights)]
        walk = walk_on(sample, seed)
        anneal(start_annealer(walk), 0.7, 20, kick_temperature=0.2)
        assert_consistent(Sample(walk.weights.tolist(), sample.edges), walk)


def test_tabu_search_finds_the_optimum_with_either_way_of_breaking_ties():
    for seed in range(60):
        sample = random_sample(seed, 24, 1)
        tabu = start_tabu(walk_on(sample, seed), sum(sample.weights))
        for tiring in (0, 1):
            begin_run(tabu, 20_000, tiring)
            while take_steps(tabu, SLICE):
                pass
            assert sample.weight_of(tabu.best) == tabu.best_weight == sample.optimum()[0]


@pytest.mark.parametrize("n", [1, 30, 64, 65, 200])
def test_penalised_climbs_find_a_planted_set(n):
    sample, planted = uniform(n, n / 2, n, heaviest=1), range(0, n, max(2, n // 15))
    sample.edges = [(u, v) for u, v in sample.edges if u not in planted or v not in planted]
    climber = start_climber(walk_on(sample))
    climb(climber, 16 * SLICE)
    assert sample.weight_of(climber.best) == climber.best_weight >= len(planted)


def repaired(sample, repairer, slices, budget):
    """The weights of the independent sets that it reports."""
    weights = []
    for _ in range(slices):
        done = repair(repairer, budget)
        weight = sample.weight_of(without_conflicts(repairer))
        if done:
            assert weight == repairer.weight > repairer.weight_to_beat
            repairer.weight_to_beat = weight
            weights.append(weight)
    return weights


def test_edge_weighting_finds_the_optimum_of_unit_weights():
    for seed in range(60):
        sample = random_sample(seed, 30, 1)
        sample.weights = [1] * sample.n
        repairer = start_repairer(walk_on(sample, seed))
        assert repaired(sample, repairer, 40, 20_000)[-1] == sample.optimum()[0]


def test_edge_weighting_keeps_costs_and_conflicts_right_as_prices_rise_and_fade():
    for seed in range(60):
        sample, rng = random_sample(seed, 60, 1), np.random.default_rng(seed)
        repairer = start_repairer(walk_on(sample, seed))
        begin_from(repairer, start := random_set(sample, rng))
        assert without_conflicts(repairer).tolist() == start.tolist()
        for raises in (0, edge_weighting.MOST_RAISES):
            repairer.raises = raises
            repaired(sample, repairer, 20, 1 + 100 * seed)
            held, walk = repairer.keys >= edge_weighting.MEMBER, repairer.walk
            heads = np.repeat(np.arange(sample.n), np.diff(walk.offsets))
            costs = np.bincount(heads, repairer.prices * held[walk.neighbours], sample.n)
            keys = repairer.keys & ~(edge_weighting.MEMBER | edge_weighting.BELOW_COST)
            assert keys.tolist() == (costs.astype(int) * repairer.rates).tolist()
            assert repairer.conflict_count == sum(held[u] and held[v] for u, v in sample.edges)
            assert repairer.weight == held @ np.array(sample.weights)


def test_edge_weighting_finds_a_set_hidden_among_cliques():
    """One vertex of each clique is planted, as in the frb benchmarks."""
    rng, cliques, size = np.random.default_rng(0), 20, 11
    pairs = np.argwhere(np.triu(np.ones((cliques * size,) * 2), 1))
    inside = pairs[:, 0] // size == pairs[:, 1] // size
    across = (rng.random(len(pairs)) < 0.2) & (pairs % size).any(axis=1)
    sample = Sample([1] * (cliques * size), list(map(tuple, pairs[inside | across].tolist())))
    assert repaired(sample, start_repairer(walk_on(sample)), 150, SLICE)[-1] == cliques
