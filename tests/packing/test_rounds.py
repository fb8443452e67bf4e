import math
from functools import partial

import igraph
import numpy as np
import pytest

from mwis.algorithm import Clock
from mwis.comm.simulated import simulate
from mwis.datasets.sources import open_graph
from mwis.graph.cover import cover_by_cliques
from mwis.graph.sets import Sets
from mwis.packing import borders
from mwis.packing.beliefs import propagate, start_beliefs
from mwis.packing.cores import Cores
from mwis.packing.recovery import is_union_of_cliques, recovered
from mwis.packing.rounds import Rounds
from mwis.search.arena import Arena
from mwis.search.methods.priced import priced_rounds
from mwis.search.scheduler import LocalSearch
from mwis.solvers.priced import fused
from tests.packing.samples import SetSample, bids, random_sets, rows_of
from tests.support import Sample, random_sample


def searched(sets, count, seed=0):
    clock = Clock()
    start, rng = np.zeros(sets.n, bool), np.random.default_rng(seed)
    rounds = Rounds(sets, start, partial(fused, sets, clock), rng, clock, math.inf)
    while rounds.count < count:
        rounds.step()
    return rounds


def test_beliefs_are_exact_where_resources_form_a_tree():
    sample = SetSample([1] * 6, [[0], [0, 1], [1], [1, 2], [2], [0]])
    weights, prices = np.array([0.3, 2, 1, 1.5, 0.2, 0.9]), np.array([0.5, 1.0, 0.1])
    excess = weights - [prices[row].sum() for row in sample.rows]
    beliefs = start_beliefs(sample.sets(), prices, excess)
    propagate(beliefs, 0.0)
    flags = np.arange(64)[:, None] >> np.arange(6) & 1
    edges = np.array(sample.expanded().edges)
    flags = flags[~flags[:, edges].all(axis=2).any(axis=1)]
    chances = np.exp(flags @ weights)
    assert beliefs.odds == pytest.approx((chances @ flags) / (chances @ (1 - flags)))


@pytest.mark.filterwarnings("error")
def test_rounds_give_maximal_packings_and_cores_that_lose_no_optimum():
    for seed in range(150):
        sample = random_sets(seed, smallest=1)
        sample.rows = [row or [0] for row in sample.rows]
        rounds, graph = searched(sample.sets(), seed % 5, seed), sample.expanded()
        assert graph.weight_of(rounds.best) == rounds.weight
        assert all(rounds.best[[v, *row]].any() for v, row in enumerate(graph.adjacency()))
        core = Cores(rounds, np.random.default_rng(seed)).whole()
        within = Sample((core * sample.weights).tolist(), graph.edges)
        assert within.optimum()[0] == graph.optimum()[0], seed


def test_rounds_come_far_closer_to_the_bound_than_greedy_sets():
    sets = open_graph("routes:n=12000,seed=7").graph.as_sets()
    rounds = searched(sets, 6)
    assert searched(sets, 0).weight < 0.88 * rounds.pricing.bound < 0.96 * rounds.weight


@pytest.mark.parametrize("ranks", [1, 3, 20])
def test_a_union_of_cliques_is_told_and_recovered(ranks):
    sample = bids(1500, 150, 3)
    graph = sample.expanded()

    def program(comm):
        mine = graph.graph(comm, 1)
        assert is_union_of_cliques(mine) and recovered(mine, Clock()).comm is comm
        return recovered(mine, Clock())

    for sets in simulate(ranks, program, 0):
        assert isinstance(sets, Sets) and sets.weights.tolist() == sample.weights
        assert SetSample(sample.weights, rows_of(sets)).expanded() == graph


def test_guesses_of_any_quality_are_joined_into_a_true_cover(monkeypatch):
    monkeypatch.setattr(borders, "MEMBERS_PER_LOOSE_EDGE", 1)
    found = 0
    for seed in range(150):
        graph = random_sample(seed, 40, 1) if seed % 2 else random_sets(seed, 60, 1).expanded()

        def program(comm, graph=graph, seed=seed):
            mine = graph.graph(comm, seed)
            return borders.joined(mine, cover_by_cliques(mine))

        for sets in filter(None, simulate(2 + seed % 3, program, seed)[-1:]):
            assert SetSample(graph.weights, rows_of(sets)).expanded() == graph, seed
            found += 1
    assert found > 100


@pytest.mark.parametrize(
    "spec", ["rgg2d:n=3000,degree=150", "gnm:n=2000,degree=100", "gnm:n=300,degree=150"]
)
def test_other_dense_graphs_are_declined(spec):
    graph = open_graph(spec).graph
    assert not is_union_of_cliques(graph)
    assert recovered(graph, Clock(0)) is None


def test_priced_rounds_improve_an_arena_with_isolated_vertices():
    sample = bids(1500, 150, 3)
    graph = Sample([*sample.weights, 7], sample.expanded().edges)
    arena = Arena(graph.graph(), np.zeros(graph.n, bool), np.random.default_rng(0), Clock())
    search = LocalSearch(arena, [priced_rounds])
    search.run(math.inf, 4)
    assert graph.weight_of(search.chosen()) == search.weight and search.chosen()[-1]
    assert search.weight > 0.93 * searched(sample.sets(), 1).pricing.bound


def test_priced_rounds_leave_a_graph_without_cliques_alone():
    graph = Sample([1] * 400, igraph.Graph.Full_Bipartite(200, 200).get_edgelist()).graph()
    assert (
        priced_rounds(Arena(graph, np.zeros(400, bool), np.random.default_rng(0), Clock())) is None
    )


def test_one_huge_weight_does_not_blind_the_rounds_to_the_others():
    sample = bids(3000, 600, 3)
    usual = searched(sample.sets(), 9).weight
    sample.weights[0] += 10**10
    assert searched(sample.sets(), 9).weight - 10**10 > 0.98 * usual
