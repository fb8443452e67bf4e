import itertools

import igraph
import numpy as np
import pytest

from mwis.algorithm import Clock, Options
from mwis.comm.simulated import simulate
from mwis.solvers import cliques
from mwis.solvers.cliques import heaviest_clique
from tests.exact.oracle import with_huge_weights
from tests.support import Sample, random_sample


def complement_of(sample):
    pairs = set(itertools.combinations(range(sample.n), 2))
    return Sample(sample.weights, sorted(pairs - set(sample.edges)))


def solve(sample, ranks=1, seed=0, initial=None, **options):
    """The weight of the clique, checked to be a maximal one, and rank 0's answer."""

    def program(comm):
        graph = sample.graph(comm, seed)
        mine = None if initial is None else initial[graph.first : graph.first + graph.owned]
        return heaviest_clique(graph, Options(initial=mine, **options))

    solutions = simulate(ranks, program, seed)
    members = set(np.flatnonzero(np.concatenate([s.chosen for s in solutions])).tolist())
    for v, neighbours in enumerate(sample.adjacency()):
        assert (members - {v} <= set(neighbours)) == (v in members)
    return sum(sample.weights[v] for v in members), solutions[0]


class Countdown(Clock):
    """Runs out after so many looks."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def remaining(self):
        self.looks -= 1
        return float(self.looks > 0)


def sparse_or_dense(seed):
    sample = random_sample(seed, 22)
    sample = complement_of(sample) if seed % 2 else sample
    return with_huge_weights(sample, seed) if seed % 5 == 0 else sample


def test_the_clique_is_that_of_brute_force():
    for seed in range(150):
        sample = sparse_or_dense(seed)
        weight, solution = solve(sample, 1 + seed % 3, seed)
        assert weight == solution.upper_bound == complement_of(sample).optimum()[0], seed
        assert not solution.timed_out


def test_an_interrupted_search_gives_a_maximal_clique_and_a_true_bound(monkeypatch):
    monkeypatch.setattr(cliques, "STEP", 100)
    monkeypatch.setattr(cliques, "ALLOWANCES", (50, 1 << 60))
    unproven = 0
    for seed in range(120):
        sample = sparse_or_dense(seed)
        weight, solution = solve(sample, 1 + seed % 3, seed, clock=Countdown(seed % 17))
        assert weight <= complement_of(sample).optimum()[0] <= solution.upper_bound, seed
        assert solution.timed_out == (weight < solution.upper_bound)
        unproven += solution.timed_out
    assert unproven > 20


def test_an_initial_clique_is_never_lost():
    for seed in range(30):
        sample = sparse_or_dense(seed)
        optimum, best = complement_of(sample).optimum()
        assert solve(sample, 1 + seed % 3, seed, best, clock=Clock(0))[0] == optimum


@pytest.mark.parametrize(("n", "density"), [(2000, 0.01), (300, 0.35)])
def test_larger_graphs_agree_with_igraph(n, density):
    joined = np.random.default_rng(n).random((n, n)) < density
    sample = Sample([1] * n, np.argwhere(np.triu(joined, 1)).tolist())
    assert solve(sample, 2)[0] == igraph.Graph(n, sample.edges).clique_number()
