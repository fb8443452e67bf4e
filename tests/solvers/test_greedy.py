from itertools import pairwise

import numpy as np
import pytest

from mwis.algorithm import RATINGS, Clock, Options, Solution
from mwis.check.checker import check
from mwis.comm.simulated import simulate
from mwis.comm.transport import Asynchronous, Synchronous
from mwis.solvers.free_vertices import maximise_hastily
from mwis.solvers.greedy import ga, gs, maximise
from tests.support import Sample, random_sample, solve_simulated


def sequential_greedy(sample, ratings, start=()):
    chosen = np.zeros(sample.n, bool)
    chosen[list(start)] = True
    adjacency = sample.adjacency()
    for v in sorted(range(sample.n), key=lambda v: (-ratings[v], v)):
        chosen[v] |= sample.weights[v] >= 0 and not chosen[adjacency[v]].any()
    return chosen.tolist()


def maximised(sample, start, ranks, seed):
    def program(comm):
        graph = sample.graph(comm, seed)
        flags = np.isin(graph.global_ids()[: graph.owned], start)
        chosen = maximise(graph, flags, Asynchronous(2) if seed % 2 else Synchronous())
        assert check(graph, chosen).maximal
        return chosen, comm.traffic.rounds

    sets, rounds = zip(*simulate(ranks, program, seed), strict=True)
    return np.concatenate(sets).tolist(), max(rounds)


@pytest.mark.parametrize("rating", RATINGS)
@pytest.mark.parametrize("solver", [gs, ga])
def test_every_rank_count_gives_the_sequential_greedy_set(solver, rating):
    for seed in range(100):
        sample = random_sample(seed, 40)
        ratings = np.array(sample.weights)
        if rating == "weight-diff":
            ratings = ratings - [ratings[row].sum() for row in sample.adjacency()]
        options = Options(rating=rating, buffer_size=1 + seed % 3)
        chosen, _ = solve_simulated(sample, solver, options, 1 + seed % 7, seed)
        assert chosen.tolist() == sequential_greedy(sample, ratings), seed


def test_maximise_adds_free_vertices_by_weight_but_no_negative_ones():
    for seed in range(150):
        sample = random_sample(seed, 30)
        sample.weights = [weight - 2 for weight in sample.weights]
        start = np.flatnonzero(sequential_greedy(sample, range(sample.n)))[:: 1 + seed % 4]
        chosen, _ = maximised(sample, start, 1 + seed % 5, seed)
        assert chosen == sequential_greedy(sample, sample.weights, start), seed


def test_a_hasty_finish_keeps_the_set_and_makes_it_maximal():
    for seed in range(150):
        sample = random_sample(seed, 40)
        start = np.zeros(sample.n, bool)
        start[np.flatnonzero(sequential_greedy(sample, range(sample.n)))[:: 2 + seed % 9]] = True

        def hasty(graph, _, start=start):
            return Solution(maximise_hastily(graph, start[graph.first :][: graph.owned]))

        chosen, _ = solve_simulated(sample, hasty, Options(), 1 + seed % 7, seed)
        assert chosen[start].all()


def test_maximise_ranks_weights_of_any_size_alike_on_any_rank_count():
    weights = [0, 255, 256, 258, 511, 512, 2**40, 2**61]
    pairs = Sample(
        [w for pair in pairwise(weights) for w in pair], [(v, v + 1) for v in range(0, 14, 2)]
    )
    for ranks in (1, 3):
        assert maximised(pairs, [], ranks, seed=1)[0] == [False, True] * 7


def test_maximise_does_not_follow_a_chain_of_nearly_equal_weights_across_ranks():
    order = np.random.default_rng(0).permutation(2000).tolist()
    path = Sample((10**6 + np.argsort(order)).tolist(), list(pairwise(order)))
    _, rounds = maximised(path, [], 3, seed=2)
    assert rounds < 20


@pytest.mark.parametrize("solver", [gs, ga])
def test_a_run_out_of_time_still_returns_a_maximal_set(solver):
    _, solution = solve_simulated(random_sample(1, 40, 30), solver, Options(clock=Clock(0)), 3)
    assert solution.timed_out
