import json
from dataclasses import replace

import numpy as np
import pytest

import mwis
from mwis.algorithm import Clock, Options
from mwis.comm.simulated import simulate
from mwis.graph.sets import packed
from mwis.packing import cores, recovery
from mwis.search.record import Record
from mwis.solvers.auto import auto, auto_on_edges
from mwis.solvers.packing import auto_on_sets
from mwis.solvers.priced import solve_sets
from tests.cli.processes import BIN, call
from tests.packing.samples import bids, random_sets
from tests.support import solve_simulated


def never_expanding_at_once(sets, options):
    return solve_sets(sets, Record(sets, options), options, auto_on_edges)


def solved(sample, options, ranks=1, seed=0, solver=auto_on_sets):
    """The weight of a maximal packing on which all ranks agree, and their solution."""

    def program(comm):
        return solver(sample.sets(comm), replace(options, clock=Clock(options.time_limit)))

    first, *others = simulate(ranks, program, seed)
    for other in others:
        assert np.array_equal(other.chosen, first.chosen)
        assert (other.upper_bound, other.trace) == (first.upper_bound, first.trace)
    taken = [r for row, flag in zip(sample.rows, first.chosen, strict=True) if flag for r in row]
    assert len(taken) == len(held := set(taken))
    assert all(first.chosen[v] or held.intersection(row) for v, row in enumerate(sample.rows))
    weight = int(first.chosen @ np.array(sample.weights, np.int64))
    assert first.trace == sorted(first.trace) and (not weight or first.trace[-1][1] == weight)
    return weight, first


@pytest.mark.parametrize("solver", [auto_on_sets, never_expanding_at_once])
def test_sets_their_expansion_and_brute_force_agree(solver):
    for seed in range(120):
        sample, ranks = random_sets(seed, 30, 1), 1 + seed % 4
        graph = sample.expanded()
        options = Options(seed=seed, iterations=2) if seed % 2 else Options(time_limit=60)
        weight, solution = solved(sample, options, ranks, seed, solver)
        assert weight == solution.upper_bound == graph.optimum()[0], seed
        chosen, expanded = solve_simulated(graph, auto, options, ranks, seed)
        assert graph.weight_of(chosen) == expanded.upper_bound == weight, seed


def test_no_report_claims_too_much_when_cores_leave_items_out(monkeypatch):
    monkeypatch.setattr(cores, "MOST_EDGES", 4)
    monkeypatch.setattr(cores, "USES_PER_EDGE", 1 << 30)
    for seed in range(60):
        sample, reports = bids(34, 14, 3, seed), []
        options = Options(seed=seed, iterations=seed % 3, progress=reports.append)
        if seed % 4 == 0:
            options = replace(options, iterations=None, time_limit=0.05)
        weight, solution = solved(sample, options, 1 + seed % 3, seed)
        optimum = sample.expanded().optimum()[0]
        assert weight <= optimum <= solution.upper_bound, seed
        assert all(now.weight <= weight and now.upper_bound >= optimum for now in reports), seed


@pytest.mark.parametrize("ranks", [1, 3])
def test_iterations_repeat(ranks):
    sample, options = bids(900, 120, 3), Options(seed=4, iterations=2)
    first, second = (solved(sample, options, ranks, schedule)[1] for schedule in (0, 1))
    assert np.array_equal(first.chosen, second.chosen) and first.upper_bound == second.upper_bound


def test_without_time_there_is_still_a_set_and_a_useful_bound():
    sample = bids(3000, 90, 3)
    weight, solution = solved(sample, Options(time_limit=0), 2)
    assert solution.timed_out and weight <= solution.upper_bound <= 1.3 * weight


@pytest.mark.parametrize("options", [Options(time_limit=0), Options(iterations=0)])
def test_the_initial_set_is_never_lost(options):
    sample = bids(900, 120, 3)
    weight, good = solved(sample, Options(iterations=6))
    assert solved(sample, replace(options, initial=good.chosen), 2)[0] >= weight
    poor = packed(sample.sets(), np.arange(3))
    assert solved(sample, replace(options, initial=poor), 2)[0] > sum(poor * sample.weights)


def test_the_gap_and_the_caller_end_a_run():
    sample = bids(9000, 120, 3)
    given = mwis.from_sets(sample.rows, weights=sample.weights)
    result = mwis.solve(given, time_limit=600, gap=0.02)
    assert result.stopped and result.weight >= 0.98 * result.upper_bound
    enough = result.weight
    result = mwis.solve(given, time_limit=600, stop=lambda now: (now.weight or 0) >= enough)
    assert result.stopped and result.weight >= enough


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_large_union_of_cliques_is_solved_as_sets(monkeypatch, ranks):
    monkeypatch.setattr(recovery, "FEWEST_EDGES", 0)
    sample = bids(1200, 120, 3)
    graph = sample.expanded()
    chosen, solution = solve_simulated(graph, auto, Options(iterations=3), ranks)
    assert solution.counters["cores"] == 1
    assert solution.upper_bound >= graph.weight_of(chosen) >= 0.93 * solution.upper_bound


def test_real_ranks_solve_routes_without_their_edges():
    done = call(BIN / "mwis", "run", "routes:n=50000", "-n", "2", "--iterations", "1", "--json")
    report = json.loads(done.stdout)
    assert report["maximal"] and report["m"] is None and report["counters"]["priced_rounds"] == 2
    assert report["weight"] > 0.88 * report["upper_bound"]
