"""The solvers that are built on the reducer: rnpa, rnps, rga, rgs and htwis."""

import numpy as np
import pytest

from mwis.algorithm import Clock, Options
from mwis.baselines.htwis import htwis
from mwis.check.checker import check
from mwis.comm.communicator import Communicator
from mwis.comm.simulated import simulate
from mwis.graph.arcs import from_edges
from mwis.graph.build import with_weights
from mwis.reductions import reducer
from mwis.solvers.reduce_and_greedy import rga, rgs
from mwis.solvers.reduce_and_peel import rnpa, rnps
from tests.support import random_sample, solve_simulated

DISTRIBUTED = [rnpa, rnps, rga, rgs]


def solve_edges(function, n, edges, weights, ranks=1, options=None, schedule=0):
    """Returns the checked weight, rank 0's solution and its number of rounds."""

    def program(comm):
        heads, tails = np.array(edges, np.int32)[:, comm.rank :: comm.size].copy()
        graph = from_edges(comm, n, heads, tails)
        graph = with_weights(graph, np.array(weights[graph.first :][: graph.owned], np.int64))
        solution = function(graph, options or Options())
        verdict = check(graph, solution.chosen)
        assert verdict.maximal
        return verdict.weight, solution, comm.traffic.rounds

    return simulate(ranks, program, schedule)[0]


def random_graph(seed, n=3000):
    rng = np.random.default_rng(seed)
    return n, rng.integers(0, n, (2, 4 * n)), rng.integers(1, 201, n)


@pytest.mark.parametrize("function", [*DISTRIBUTED, htwis])
def test_sets_are_maximal_and_claimed_optima_are_true(function):
    proofs = 0
    for seed in range(35):
        sample, ranks = random_sample(seed, 30, 1), 1 if function is htwis else 1 + seed % 7
        options = Options(partition=("none", "pr", "rpr")[seed % 3])
        chosen, solution = solve_simulated(sample, function, options, ranks, seed)
        assert sample.weight_of(chosen) >= solution.kernel.offset
        if solution.upper_bound is not None:
            assert sample.weight_of(chosen) == solution.upper_bound == sample.optimum()[0]
            proofs += 1
    assert 0 < proofs < 35


@pytest.mark.parametrize("function", [rnps, rgs])
@pytest.mark.parametrize("partition", ["none", "pr"])
def test_synchronous_solvers_repeat_under_any_delays(function, partition):
    options = Options(partition=partition)
    runs = [solve_edges(function, *random_graph(1, 600), 3, options, delays) for delays in range(3)]
    assert len({(weight, solution.chosen.tobytes()) for weight, solution, _ in runs}) == 1


@pytest.mark.parametrize("function", [rnpa, rnps])
def test_peeling_holds_its_weight_when_most_edges_are_cut(function):
    alone, greedy = (solve_edges(f, *random_graph(2))[0] for f in (function, rga))
    weight, solution, _ = solve_edges(function, *random_graph(2), ranks=4)
    assert solution.counters["border_v_shape"] > 0
    assert weight > 0.99 * alone > greedy


def test_a_slow_network_sends_a_small_graph_with_a_wide_border_to_one_rank(monkeypatch):
    assert solve_edges(rnpa, *random_graph(3), ranks=2)[1].counters["gathered"] == 0
    monkeypatch.setattr(Communicator, "latency", lambda comm: 1e-3)
    weight, solution, rounds = solve_edges(rnpa, *random_graph(3), ranks=2)
    assert solution.counters["gathered"] == 3000 and rounds < 60
    assert weight == solve_edges(rnpa, *random_graph(3))[0]
    path = 3000, [range(2999), range(1, 3000)], [1] * 3000
    assert solve_edges(rnpa, *path, ranks=2)[1].counters["gathered"] == 0


def test_asynchronous_ranks_with_a_small_cut_peel_without_rounds(monkeypatch):
    rows, columns = 400, 12
    cells = np.arange(rows * columns).reshape(rows, columns)
    pairs = [(cells[1:], cells[:-1]), (cells[:, 1:], cells[:, :-1])]
    pairs.append((cells[1:, 1:], cells[:-1, :-1]))
    edges = np.hstack([[heads.ravel(), tails.ravel()] for heads, tails in pairs])
    mesh = cells.size, edges, np.random.default_rng(0).integers(100, 201, cells.size)
    weight, solution, few = solve_edges(rnpa, *mesh, ranks=2)
    monkeypatch.setattr(reducer, "SMALL_CUT", 0)
    in_step, _, many = solve_edges(rnpa, *mesh, ranks=2)
    assert solution.counters["peel"] > 100
    assert weight > 0.995 * in_step
    assert 3 * few < many


@pytest.mark.parametrize("wake_ups", [0, 64])
def test_peeling_at_each_ranks_own_pace_is_sound_on_any_cut(monkeypatch, wake_ups):
    monkeypatch.setattr(reducer, "SMALL_CUT", 1)
    monkeypatch.setattr(reducer, "MOST_WAKE_UPS", wake_ups)
    for seed in range(20):
        options = Options(buffer_size=1 + seed % 3)
        weight, solution, _ = solve_edges(
            rnpa, *random_graph(seed, 150), 2 + seed % 5, options, seed
        )
        assert solution.counters["peel"] > 0
        assert weight > solution.kernel.offset


def test_peeling_tells_close_ratings_apart():
    """In a dense graph all ratings lie within a few percent; the worst must still go first."""
    rng = np.random.default_rng(0)
    n, planted = 600, 25
    edges = np.argwhere(np.triu(rng.random((n, n)) < 0.9, 1))
    weights = np.where(np.arange(n) < planted, 2000, 1000)
    weight, _, _ = solve_edges(rnps, n, edges[edges[:, 1] >= planted].T, weights)
    assert weight == 2000 * planted


class Countdown(Clock):
    """Expires after so many looks at it."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def remaining(self):
        self.looks -= 1
        return 1000.0 * (self.looks > 0)


@pytest.mark.parametrize("rules", ["paper", "strong"])
@pytest.mark.parametrize("function", [*DISTRIBUTED, htwis])
def test_time_may_run_out_at_any_point(function, rules):
    late = 0
    for looks in (0, 1, 2, 3, 5, 8, 13, 30, 70, 200):
        options = Options(
            rules=rules, partition="rpr" if looks % 2 else "none", clock=Countdown(looks)
        )
        ranks = 1 if function is htwis else 3
        late += solve_edges(function, *random_graph(looks, 300), ranks, options)[1].timed_out
    assert late >= 3


@pytest.mark.parametrize("function", [rga, rgs])
def test_a_kernel_that_would_overrun_the_limit_is_not_solved(function, monkeypatch):
    _, in_time, _ = solve_edges(function, *random_graph(1), 2, Options(clock=Clock(1000)))
    monkeypatch.setattr("mwis.solvers.reduce_and_greedy.KERNEL_SECONDS", 1)
    monkeypatch.delattr("mwis.reductions.reduction.Reduction.kernel")
    _, hurried, _ = solve_edges(function, *random_graph(1), 2, Options(clock=Clock(1000)))
    assert hurried.timed_out and not in_time.timed_out


def shapes():
    n, side = 20_000, 300
    line, upper = np.arange(n), np.array(np.triu_indices(side, 1))
    zigzag = np.random.default_rng(0).permutation(n)
    yield "star", n, [0 * line[1:], line[1:]], np.r_[n, np.ones(n - 1)]
    yield (
        "spider",
        n,
        [np.where(line[1:] % 2, 0, line[:-1]), line[1:]],
        np.r_[3 * n, 2 + line[1:] % 2],
    )
    yield "path", n, [line[:-1], line[1:]], np.ones(n)
    yield "shuffled path", n, [zigzag[:-1], zigzag[1:]], np.ones(n)
    yield "rising path", n, [line[:-1], line[1:]], line + 1
    yield (
        "two hubs",
        n,
        [np.repeat([0, 1], n - 2), np.tile(line[2:], 2)],
        np.r_[n // 3, n // 3, np.ones(n - 2)],
    )
    yield "clique", side, upper, line[:side] + 1
    yield (
        "clique less a matching",
        side,
        upper[:, upper[0] // 2 != upper[1] // 2],
        line[:side] + side,
    )
    yield "complete bipartite", side, upper[:, upper.sum(axis=0) % 2 == 1], line[:side] % 7 + 1


@pytest.mark.parametrize("shape", list(shapes()), ids=lambda shape: shape[0])
def test_awkward_shapes_take_linear_work_and_few_rounds(shape):
    _, n, edges, weights = shape
    for function, rules, ranks in [
        (htwis, None, 1),
        (rnps, "paper", 1),
        (rnps, "paper", 2),
        (rnpa, "strong", 2),
    ]:
        _, solution, rounds = solve_edges(function, n, edges, weights, ranks, Options(rules=rules))
        assert solution.counters["work"] < 400 * (n + len(edges[0])), (function, rules, ranks)
        assert rounds < 2500, (function, rules, ranks)
