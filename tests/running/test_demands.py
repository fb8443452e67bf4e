"""What users ask of a run: vertices in or out, a start to repair, an early end."""

import time

import numpy as np
import pytest

import mwis
from mwis.algorithm import Algorithm, Options, Progress, Solution
from mwis.comm.simulated import simulate
from mwis.running.demands import Demands, repaired
from mwis.running.registry import algorithms
from mwis.running.runner import run
from mwis.running.validation import validate_set
from tests.running.problems import KINDS, Problem, own
from tests.support import Sample

OWN = [name for name, found in algorithms().items() if found.requires is None]
PATH = [("a", "b"), ("b", "c"), ("c", "d")]


def demanding(problem):
    """Vertices to include and to exclude, and the optimum given those."""
    truth, include = problem.truth, problem.flags(0.2)
    for u, v in truth.edges:
        include[v] &= not include[u]
    exclude = problem.flags(0.2) & ~include
    weights = np.where(include, 10**6, np.where(exclude, -1, truth.weights))
    return include, exclude, truth.weight_of(Sample(weights.tolist(), truth.edges).optimum()[1])


def solved(problem, name, include, exclude):
    def program(comm):
        instance = problem.instance(comm)
        demands = Demands(own(instance, include), own(instance, exclude))
        report, chosen = run(instance, algorithms()[name], Options(iterations=20), 0, demands)
        verdict = validate_set(instance, chosen, Options(), demands) if name == "exact" else None
        return report, comm.concatenate(chosen), verdict

    return simulate(1 + problem.seed % 3, program, problem.seed)[0]


@pytest.mark.parametrize("kind", KINDS)
def test_every_algorithm_heeds_the_demands_and_bounds_are_relative_to_them(kind):
    for seed, name in enumerate([*OWN, *["auto", "exact"] * 15]):
        problem = Problem(kind, seed)
        include, exclude, optimum = demanding(problem)
        report, chosen, verdict = solved(problem, name, include, exclude)
        assert chosen[include].all() and not chosen[exclude].any()
        assert report.weight == problem.truth.weight_of(chosen) <= optimum
        assert report.upper_bound is None or report.upper_bound >= optimum
        assert all(weight <= optimum for _, weight in report.trace)
        for v, row in enumerate(problem.truth.adjacency()):
            assert chosen[[v, *row]].any() or exclude[v] or problem.truth.weights[v] < 0
        assert report.maximal
        if name == "exact":
            assert report.optimal and report.weight == optimum
            assert verdict and verdict.maximal and verdict.upper_bound >= optimum


@pytest.mark.parametrize(
    ("demands", "cause"),
    [
        ({"include": ["b", "c"]}, "adjacent vertices b and c"),
        ({"include": ["b"], "exclude": ["b"]}, "b is to be included, but"),
        ({"include": ["d"], "self_loops": "exclude"}, "d is to be included, but has a self-loop"),
        ({"exclude": ["e"]}, "no vertex e"),
    ],
)
@pytest.mark.filterwarnings("ignore::mwis.InputWarning")
def test_impossible_demands_are_refused(demands, cause):
    with pytest.raises(mwis.InputError, match=cause):
        mwis.solve([*PATH, ("d", "d")], **demands)


def test_validate_names_a_demand_that_is_not_met():
    verdict = mwis.validate(PATH, ["a", "c"], include=["d"], exclude=["c"], bound=True)
    assert verdict.independent and not verdict and not verdict.optimal
    assert (verdict.missing_vertex, verdict.excluded_vertex) == ("d", "c")


def test_an_included_vertex_counts_with_its_own_weight_however_it_is_rounded():
    weights = dict(zip("abcd", [-np.pi, 1e-9 / 3, np.e, 1 / 3], strict=True))
    result = mwis.solve(PATH, weights=weights, include=["a"])
    assert result.vertices == ["a", "c"] and result.optimal
    assert result.upper_bound == pytest.approx(np.e - np.pi, rel=1e-12)


@pytest.mark.parametrize("kind", KINDS)
def test_a_repair_drops_only_what_it_must(kind):
    for seed in range(1, 60, 3):
        problem = Problem(kind, seed)
        given = problem.flags(0.6)

        def program(comm, problem=problem, given=given):
            instance = problem.instance(comm)
            return comm.concatenate(repaired(instance.graph, own(instance, given)))

        kept = simulate(1 + seed % 4, program, seed)[0]
        problem.truth.weight_of(kept)
        assert not (kept & ~given).any()
        rows = problem.truth.adjacency()
        assert all(kept[rows[v]].any() for v in np.flatnonzero(given & ~kept))


def test_only_auto_repairs_a_dependent_start():
    with pytest.warns(mwis.InputWarning, match="repaired it by dropping 1 vertex"):
        assert mwis.solve(PATH, initial=["a", "b", "d"]).weight == 2
    with pytest.raises(mwis.InputError, match="not independent"):
        mwis.solve(PATH, "exact", initial=["a", "b"])


def creeping(graph, options):
    """Reports a weight of 1, 2, ... beside a bound that it states once."""
    options.progress(Progress("bounding", upper_bound=100))
    steps = 0
    while steps < 100 and not options.clock.expired():
        steps += 1
        options.progress(Progress("searching", weight=steps))
    return Solution(np.arange(graph.n) == 0, 100, counters={"steps": steps}, timed_out=steps < 100)


@pytest.mark.parametrize(
    ("ending", "steps"),
    [
        ({"gap": 0.25}, 75),
        ({"gap": 0.25, "include": [2]}, 50),
        ({"stop": lambda now: now.weight == 7}, 7),
        ({"stop": lambda now: now.weight and now.upper_bound == 100}, 1),
        ({"stop": lambda now: True}, 0),
    ],
)
def test_a_gap_or_the_callers_word_ends_a_run(ending, steps):
    algorithm = Algorithm("creeping", "", creeping, anytime=True)
    result = mwis.solve(
        [(0, 1)], algorithm, weights=[100, 1, 100 if "include" in ending else 0], **ending
    )
    assert result.counters["steps"] == steps
    assert result.stopped and not result.timed_out and not result.interrupted


def test_a_gap_without_a_bound_is_remarked():
    with pytest.warns(mwis.InputWarning, match="no upper bound"):
        mwis.solve(PATH, "ga", gap=0.5)


@pytest.mark.parametrize(("name", "ranks"), [("auto", 1), ("auto", 2), ("exact", 1), ("arw", 1)])
def test_stop_is_still_asked_when_a_search_gains_nothing(name, ranks):
    edges, since = np.argwhere(np.triu(np.random.default_rng(0).random((400, 400)) < 0.1, 1)), {}

    def has_stalled(now):
        return now.weight and since.setdefault(now.weight, time.time()) + 0.2 < time.time()

    result = mwis.solve(edges, name, stop=has_stalled, time_limit=60, ranks=ranks)
    assert result.stopped and result.maximal and not result.timed_out
    assert result.weight >= max(since)


@pytest.mark.parametrize(
    "flags", [[False, True], np.array([0, 0, 0, 1]), (0.0, 1.0, 0.0, 1.0), {0: False, 3: True}]
)
def test_flags_are_not_taken_for_the_labels_zero_and_one(flags):
    path = [(0, 1), (1, 2), (2, 3)]
    for argument in ("include", "exclude", "initial"):
        with pytest.raises(mwis.InputError, match="not flag them"):
            mwis.solve(path, **{argument: flags})
    with pytest.raises(mwis.InputError, match="not flag them"):
        mwis.validate(path, flags)
