import igraph
import numpy as np
import pytest
from scipy.optimize import linprog

from mwis.comm.simulated import simulate
from mwis.relaxation.pricing import Pricing
from mwis.relaxation.quick import bound_by_cliques, bound_by_edges, quick_bound
from tests.exact.oracle import with_huge_weights
from tests.packing.samples import SetSample, random_sets
from tests.support import Sample, random_sample


def priced(sample, passes):
    pricing = Pricing(sample.sets())
    while pricing.passes < passes:
        pricing.step()
    return pricing


def lp_value(weights, cliques):
    matrix = np.zeros((len(cliques), len(weights)))
    for row, members in zip(matrix, cliques, strict=True):
        row[list(members)] = 1
    return -linprog(-np.array(weights), matrix, np.ones(len(cliques)), bounds=(0, 1)).fun


def test_prices_never_bound_sets_below_brute_force():
    for seed in range(200):
        sample = random_sets(seed)
        assert priced(sample, 1 + seed % 2).bound >= sample.expanded().optimum()[0], seed


def test_prices_reach_the_lp_and_explain_the_excess():
    rng = np.random.default_rng(0)
    rows = [sorted(rng.choice(60, rng.integers(1, 6), replace=False)) for _ in range(800)]
    sample = SetSample([int(rng.integers(1, 100)) * len(row) for row in rows], rows)
    pricing = priced(sample, 1)
    users = [[v for v, row in enumerate(rows) if r in row] for r in range(60)]
    assert 0.9999 <= pricing.bound / lp_value(sample.weights, users) <= 1.005
    costs = [pricing.prices()[row].sum() for row in rows]
    assert pricing.excess() + costs == pytest.approx(sample.weights)


def test_quick_bounds_never_fall_below_brute_force():
    for seed in range(200):
        sample = random_sample(seed, 20)
        sample = with_huge_weights(sample, seed) if sample.n and seed % 3 == 0 else sample

        def program(comm, sample=sample, seed=seed):
            graph = sample.graph(comm, seed)
            return quick_bound(graph), bound_by_cliques(graph), bound_by_edges(graph, seed % 40)

        first, *others = simulate(1 + seed % 4, program, seed)
        assert all(bounds == first for bounds in others)
        assert sample.optimum()[0] <= min(first) <= max(first) <= sum(sample.weights), seed


@pytest.mark.parametrize("ranks", [1, 3])
def test_without_triangles_the_quick_bound_nears_the_lp(ranks):
    rng = np.random.default_rng(0)
    edges = {(min(e), max(e)) for e in rng.integers(400, size=(1600, 2)).tolist() if e[0] != e[1]}
    sample = Sample(rng.integers(1, 200, 400).tolist(), sorted(edges))
    bound = simulate(ranks, lambda comm: quick_bound(sample.graph(comm), 12), 0)[0]
    assert bound <= 1.03 * lp_value(sample.weights, sample.edges)


def test_the_quick_bound_sees_cliques():
    assert (
        quick_bound(Sample(list(range(1, 41)), igraph.Graph.Full(40).get_edgelist()).graph()) == 40
    )
