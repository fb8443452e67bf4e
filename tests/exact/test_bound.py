import igraph
import numpy as np
import pytest

from mwis.comm.simulated import simulate
from mwis.exact import weight_split as shares
from mwis.exact.batch import solve_whole
from mwis.exact.bound import CliqueBound
from tests.exact.oracle import medium_sample, side_by_side, with_huge_weights
from tests.support import Sample, random_sample


def values_of(sample, steps, ranks=1, seed=0):
    """The bound after each step, which all ranks must agree on."""

    def program(comm):
        bound, values = CliqueBound(sample.graph(comm, seed)), []
        for _ in range(steps):
            bound.step()
            bound.update()
            values.append(bound.value)
        return values

    first, *others = simulate(ranks, program, seed)
    assert all(values == first for values in others)
    assert first == sorted(first, reverse=True)
    return first


def optimum_of(sample):
    return sample.weight_of(solve_whole(sample.graph(), 10**10))


@pytest.fixture
def ungathered(monkeypatch):
    """Treat every graph as too large to regroup."""
    monkeypatch.setattr(shares, "LARGEST_REGROUPED", 0)
    monkeypatch.setattr(shares, "gather", None)


@pytest.mark.usefixtures("ungathered")
@pytest.mark.parametrize("huge", [False, True])
def test_the_bound_never_falls_below_brute_force(huge):
    for seed in range(60):
        sample = random_sample(seed, 20, 1)
        sample = with_huge_weights(sample, seed) if huge else sample
        assert values_of(sample, 24, 1 + seed % 4, seed)[-1] >= sample.optimum()[0], seed


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_bound_comes_close(ranks):
    for seed in (0, 1, 3, 6, 7, 10):
        sample = medium_sample(seed, 200)
        assert 1 <= values_of(sample, 40, ranks, seed)[-1] / optimum_of(sample) <= 1.07, seed


@pytest.mark.usefixtures("ungathered")
def test_ranks_trade_shares_across_a_large_cut():
    edges = igraph.Graph.Lattice([20, 20], circular=False).get_edgelist()
    grid = side_by_side([Sample(np.random.default_rng(0).integers(1, 200, 400).tolist(), edges)], 0)
    assert 1 <= values_of(grid, 60, 3)[-1] / optimum_of(grid) <= 1.02


def test_clusters_see_the_odd_cycles_that_cliques_miss():
    pentagon = Sample([1] * 5, [(v, (v + 1) % 5) for v in range(5)])
    values = values_of(side_by_side([pentagon] * 100, 0), 24)
    assert 250 in values
    assert values[-1] == 200


def test_weights_of_wildly_different_sizes():
    for seed in range(6):
        sample = medium_sample(seed, 100)
        sample.weights = (2 ** np.random.default_rng(seed).integers(50, size=100)).tolist()
        assert 1 <= values_of(sample, 40)[-1] / optimum_of(sample) <= 1.01


@pytest.mark.parametrize(
    ("graph", "optimum"),
    [
        (igraph.Graph.Star(20_000), 19_999),
        (igraph.Graph.Full(300), 1),
        (igraph.Graph.Full_Bipartite(2, 10_000), 10_000),
    ],
    ids=["star", "clique", "bipartite"],
)
def test_hubs_and_cliques_take_few_steps(graph, optimum):
    sample = Sample([1] * graph.vcount(), graph.get_edgelist())
    assert optimum <= values_of(sample, 5)[-1] <= 1.001 * optimum
