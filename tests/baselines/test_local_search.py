from itertools import combinations, pairwise
from math import isqrt

import numpy as np
import pytest

from mwis.algorithm import Clock, Options
from mwis.baselines import arw as arw_module
from mwis.baselines.arw import arw
from mwis.baselines.degree_order import cut_high_degrees, fill_greedily
from mwis.baselines.ker_mis import ker_mis, kernelise
from mwis.baselines.online_mis import online_mis
from mwis.baselines.swaps import FEW_FREE, new_swaps
from mwis.check.checker import check
from mwis.comm.communicator import SingleRank
from mwis.graph.arcs import from_edges
from tests.support import Sample, random_sample

SEARCHES = [arw, online_mis, ker_mis]


def unweighted(seed, largest, smallest=0):
    sample = random_sample(seed, largest, smallest)
    return Sample([1] * sample.n, sample.edges)


def hard_sample(n, seed=0):
    """Three random paths through all vertices: few reductions apply, and greedy is far off."""
    rng = np.random.default_rng(seed)
    edges = {tuple(sorted(e)) for _ in range(3) for e in pairwise(rng.permutation(n).tolist())}
    return Sample([1] * n, sorted(edges))


def solved(function, sample, **options):
    graph = sample.graph()
    solution = function(graph, Options(**options))
    assert check(graph, solution.chosen).maximal
    return solution


def swaps_left(sample, chosen):
    adjacency = sample.adjacency()
    return [
        (x, u, v)
        for x in np.flatnonzero(chosen)
        for u, v in combinations(adjacency[x], 2)
        if u not in adjacency[v] and chosen[adjacency[u]].sum() == chosen[adjacency[v]].sum() == 1
    ]


@pytest.mark.parametrize("function", [arw, online_mis])
def test_no_swap_is_left(function):
    for seed in range(150):
        sample = unweighted(seed, 120)
        start = {"initial": np.arange(sample.n) == 0} if seed % 2 else {}
        iterations = [0, 3, 200][seed % 3]
        solution = solved(
            function, sample, seed=seed, iterations=iterations, cut_fraction=0, **start
        )
        assert not swaps_left(sample, solution.chosen), seed


def test_the_descent_alone_escapes_a_poor_maximal_set():
    #  1   3   5      From the centres 0 and 7, two swaps reach the leaves.
    #   \ /   / \
    #    0   6 - 7 - 2, 4
    sample = Sample([1] * 8, [(0, 1), (0, 3), (5, 6), (5, 7), (6, 7), (2, 7), (4, 7)])
    initial = np.isin(np.arange(8), [0, 7])
    assert swaps_left(sample, initial)
    solution = solved(arw, sample, iterations=0, initial=initial)
    assert (solution.chosen.sum(), solution.counters["swaps"]) == (5, 2)


@pytest.mark.parametrize("function", SEARCHES)
def test_small_graphs_are_solved_optimally(function):
    for seed in range(150):
        sample = unweighted(seed, 24)
        solution = solved(function, sample, seed=seed, iterations=1000)
        assert solution.chosen.sum() == sample.optimum()[0], seed


@pytest.mark.parametrize("function", SEARCHES)
def test_iterations_improve_repeat_and_are_traced(function):
    sample = hard_sample(3000)
    first, long, again, other = (
        solved(function, sample, seed=seed, iterations=iterations)
        for seed, iterations in [(0, 0), (0, 50_000), (0, 50_000), (1, 50_000)]
    )
    assert long.counters["iterations"] == 50_000
    assert long.chosen.sum() > 1.02 * first.chosen.sum()
    assert np.array_equal(long.chosen, again.chosen)
    assert not np.array_equal(long.chosen, other.chosen)
    times, weights = map(list, zip(*long.trace, strict=True))
    assert len(times) > 2
    assert (times, weights) == (sorted(times), sorted(set(weights)))
    assert weights[-1] == long.chosen.sum()


@pytest.mark.parametrize("function", SEARCHES)
@pytest.mark.parametrize("limit", [0, None])
def test_the_result_is_never_smaller_than_the_initial_set(function, limit):
    sample = hard_sample(500)
    initial = solved(arw, sample, iterations=50_000).chosen
    options = {"iterations": 5, "cut_fraction": 0.3, "clock": Clock(limit)}
    assert solved(function, sample, initial=initial, **options).chosen.sum() >= initial.sum()


@pytest.mark.parametrize("function", SEARCHES)
def test_an_interrupt_returns_the_best_set(function):
    clock, reported = Clock(), []

    def interrupt(progress):
        if progress.phase == "local search":
            reported.append(progress.weight)
            clock.interrupted = len(reported) >= 2

    solution = solved(function, hard_sample(3000), clock=clock, progress=interrupt)
    assert solution.chosen.sum() == reported[-1] > reported[0]
    assert not solution.timed_out


@pytest.mark.parametrize("function", SEARCHES)
def test_with_no_time_the_set_is_greedy_and_weighed_in_the_graphs_weights(function):
    sample = random_sample(5, 300, 200)
    solution = solved(function, sample, clock=Clock(0))
    assert solution.timed_out
    assert solution.trace[-1][1] == sample.weight_of(solution.chosen)


@pytest.mark.parametrize("function", SEARCHES)
def test_cut_vertices_rejoin_when_free(function):
    for seed, fraction in enumerate([0.1, 0.5, 0.9, 1]):
        assert solved(function, hard_sample(200, seed), iterations=100, cut_fraction=fraction).trace


def test_online_mis_stops_once_it_has_reduced_a_shuffled_tree():
    rng = np.random.default_rng(0)
    names = rng.permutation(500).tolist()
    tree = Sample(
        [1] * 500, [(names[v], names[rng.integers(max(0, v - 3), v)]) for v in range(1, 500)]
    )
    solution = solved(online_mis, tree, cut_fraction=0, iterations=10**6)
    assert 0 < solution.counters["iterations"] < 10**6
    assert solution.counters["excluded_vertices"] + solution.chosen.sum() == 500


def test_the_first_set_is_a_minimum_degree_greedy_one():
    for seed in range(60):
        sample = unweighted(seed, 60)
        swaps = new_swaps(sample.graph(), 0, np.zeros(sample.n, bool), None)
        fill_greedily(sample.graph(), swaps, Clock())
        left = {v: set(row) for v, row in enumerate(sample.adjacency())}
        for v in swaps.log["vertex"][: swaps.log_count].tolist():
            assert len(left[v]) == min(map(len, left.values()))
            gone = left[v] | {v}
            left = {u: row - gone for u, row in left.items() if u not in gone}
        assert not left


def test_relative_cutting_spares_what_absolute_cutting_takes():
    # A clique of six, each of degree 5, and two stars of four leaves.
    stars = [(centre, centre + leaf) for centre in (6, 11) for leaf in range(1, 5)]
    graph = Sample([1] * 16, [*combinations(range(6), 2), *stars]).graph()
    cuts = set()
    for seed in range(10):
        options = Options(seed=seed, cut_fraction=0.25)
        assert cut_high_degrees(graph, options, "absolute")[:6].sum() == 4
        relative = np.flatnonzero(cut_high_degrees(graph, options, "relative")).tolist()
        assert relative[2:] == [6, 11]
        cuts.add(tuple(relative))
    assert len(cuts) > 1


def graph_of(heads, tails):
    return from_edges(SingleRank(), int(tails.max()) + 1, heads, tails)


def biclique(left, right):
    heads, tails = np.divmod(np.arange(left * right), right)
    return graph_of(heads, left + tails)


# Each has about m edges.
SHAPES = {
    "star": lambda m: biclique(1, m),
    "two hubs": lambda m: biclique(2, m // 2),
    "bipartite": lambda m: biclique(isqrt(m), isqrt(m)),
    "path": lambda m: graph_of(np.arange(m), np.arange(m) + 1),
    "clique": lambda m: graph_of(*np.triu_indices(isqrt(2 * m), 1)),
}


@pytest.fixture
def searched(monkeypatch):
    """The swaps of each search that starts, with their counts of work and of random draws."""
    found, new_search = [], arw_module.new_search

    def spy(swaps, *arguments):
        found.append(swaps)
        return new_search(swaps, *arguments)

    monkeypatch.setattr(arw_module, "new_search", spy)
    return found


@pytest.mark.parametrize("function", SEARCHES)
@pytest.mark.parametrize("shape", SHAPES)
def test_ten_iterations_take_linear_work_on_awkward_shapes(function, shape, searched):
    for cut_fraction in (None, 0):
        work = []
        for graph in map(SHAPES[shape], (40_000, 160_000)):
            solution = function(graph, Options(iterations=10, cut_fraction=cut_fraction))
            assert check(graph, solution.chosen).maximal
            reducing = kernelise(graph, Options()).counters()["work"] if function is ker_mis else 0
            work.append(reducing + searched[-1].work)
        assert work[1] < 5 * work[0]


def test_the_leaves_of_a_hub_rejoin_without_a_random_access_each(searched):
    solution = arw(SHAPES["star"](20_000), Options(iterations=10))
    assert (solution.chosen.sum(), solution.counters["swaps"]) == (20_000, 10)
    assert searched[0].draws < 2000


def test_freed_neighbours_of_each_other_still_join_at_random():
    # Vertex 0 is next to all: to some pairs, then to many leaves.
    n, pairs = 3 * FEW_FREE, [(v, v + 1) for v in range(1, 400, 2)]
    sample = Sample([1] * n, [*((0, v) for v in range(1, n)), *pairs])
    chosen = solved(arw, sample, iterations=0, initial=np.arange(n) == 0).chosen
    assert chosen.sum() == n - 1 - len(pairs)
    assert 70 < sum(chosen[first] for first, _ in pairs) < 130


@pytest.mark.parametrize("function", SEARCHES)
def test_a_search_ends_where_nothing_can_improve(function):
    cycle = graph_of(np.arange(101), (np.arange(101) + 1) % 101)
    largest = {"star": 300, "two hubs": 150, "bipartite": 17, "path": 151, "clique": 1}
    cases = [(SHAPES[name](300), size) for name, size in largest.items()]
    cases += [(SHAPES["clique"](13), 1), (SHAPES["clique"](200_000), 1), (cycle, 50)]
    cases += [(s.graph(), s.optimum()[0]) for s in map(hard_sample, (20, 25, 30))]
    for graph, size in cases:
        options = Options(clock=Clock(60), cut_fraction=0)
        solution = function(graph, options)
        assert solution.chosen.sum() == size
        assert solution.upper_bound in (size, None)
        assert not options.clock.expired()


@pytest.mark.parametrize("function", SEARCHES)
def test_the_ceiling_proves_nothing_of_other_weights_or_of_cut_vertices(function):
    sample = hard_sample(30)
    uneven = Sample([2, *sample.weights[1:]], sample.edges)
    assert solved(function, sample, clock=Clock(60)).upper_bound == sample.optimum()[0]
    assert solved(function, uneven, clock=Clock(60)).upper_bound is None
    if function is not arw:
        assert solved(function, sample, clock=Clock(60), cut_fraction=0.2).upper_bound is None
