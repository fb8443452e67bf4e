import json
from dataclasses import replace

import numpy as np
import pytest

from mwis.algorithm import Algorithm, Options, Solution
from mwis.comm.simulated import simulate
from mwis.errors import InputError, InvalidSet, RunError
from mwis.reading.assembly import instance_from_graph
from mwis.running.registry import algorithms
from mwis.running.runner import run
from tests.support import Sample, random_sample, sample_of

PATH = Sample([1, 5, 1, 4, 2], [(0, 1), (1, 2), (2, 3), (3, 4)])
OWN = [name for name, found in algorithms().items() if found.requires is None]


def run_on(sample, algorithm, ranks=1, seed=None, initial=None, **settings):
    def program(comm):
        graph = sample.graph(comm, seed)
        flags = initial and np.isin(graph.global_ids()[: graph.owned], initial)
        return run(instance_from_graph(graph), algorithm, Options(initial=flags, **settings))

    reports, parts = zip(*simulate(ranks, program), strict=True)
    assert all(report == reports[0] for report in reports)
    return reports[0], np.concatenate(parts)


def brute_force(graph, options):
    assert graph.comm.size == 1
    assert (graph.weights > 0).all()
    weight, chosen = sample_of(graph).optimum()
    return Solution(chosen, upper_bound=weight)


def answering(vertices, **facts):
    return Algorithm("fixed", "", lambda g, _: Solution(np.isin(range(g.n), vertices), **facts))


def with_zeros_and_negatives(seed):
    sample = random_sample(seed, largest=12)
    signs = np.random.default_rng(seed).choice([1, 1, 0, -1], sample.n)
    return Sample((signs * sample.weights).astype(int).tolist(), sample.edges)


@pytest.mark.parametrize("anytime", [False, True])
def test_solvers_see_positive_weights_only_and_free_zeros_are_added(anytime):
    for seed in range(40):
        sample = with_zeros_and_negatives(seed)
        algorithm = Algorithm("brute", "", brute_force, anytime=anytime)
        report, chosen = run_on(sample, algorithm, 1 + seed % 4, seed)
        assert report.weight == sample.weight_of(chosen) == sample.optimum()[0]
        assert report.optimal
        assert report.maximal
        assert not chosen[np.array(sample.weights) < 0].any()


@pytest.mark.parametrize("name", OWN)
@pytest.mark.parametrize("time_limit", [0, 5])
def test_every_algorithm_gives_a_maximal_set_and_valid_json_even_with_no_time(name, time_limit):
    for seed in range(6):
        sample = with_zeros_and_negatives(seed) if seed % 2 else random_sample(seed)
        report, chosen = run_on(
            sample, algorithms()[name], 1 + seed % 3, seed, time_limit=time_limit, iterations=20
        )
        optimum = sample.optimum()[0]
        assert report.maximal
        assert report.weight == sample.weight_of(chosen)
        assert report.upper_bound is None or report.upper_bound >= optimum
        assert json.loads(json.dumps(report.to_json(), allow_nan=False))["weight"] == report.weight


@pytest.mark.parametrize("weights", [[], [7], [3, 0, -2, 4]])
def test_a_graph_without_edges_never_reaches_the_algorithm(weights):
    report, chosen = run_on(Sample(weights, []), Algorithm("absent", "", "no.such:module"), 3)
    assert chosen.tolist() == [weight >= 0 for weight in weights]
    assert report.optimal


def test_an_anytime_algorithm_runs_a_seed_on_each_rank_and_the_best_wins():
    seeds = []

    def lucky_on_the_second_rank(graph, options):
        seeds.append(options.seed)
        vertices, point = ([0, 2, 4], (0.1, 4)) if len(seeds) != 2 else ([1, 3], (0.2, 9))
        return Solution(np.isin(range(5), vertices), trace=[point])

    algorithm = Algorithm("lucky", "", lucky_on_the_second_rank, anytime=True)
    report, _ = run_on(PATH, algorithm, 3, seed=1)
    assert len(set(seeds)) == 3
    assert (report.weight, report.trace) == (9, [(0.1, 4), (0.2, 9)])
    assert report.counters["bytes"] > 0


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_result_is_never_lighter_than_the_initial_set(ranks):
    report, chosen = run_on(PATH, replace(answering([0, 2, 4]), anytime=True), ranks, initial=[1])
    assert np.flatnonzero(chosen).tolist() == [1, 3]
    assert report.maximal
    with pytest.raises(InputError, match=r"initial set .* adjacent vertices 2 and 3"):
        run_on(PATH, answering([0]), ranks, initial=[1, 2])


def test_wrong_answers_are_caught():
    with pytest.raises(InvalidSet, match="adjacent vertices 4 and 5"):
        run_on(PATH, answering([0, 3, 4]), 2)
    with pytest.raises(RunError, match="bound below"):
        run_on(PATH, answering([1, 3], upper_bound=8))
    report, _ = run_on(PATH, answering([1], upper_bound=9))
    assert not report.maximal
    assert not report.optimal


def test_the_report_says_when_weights_were_ignored_or_time_ran_out():
    report, _ = run_on(PATH, replace(answering([1, 3], timed_out=True), weighted=False), 2)
    assert report.timed_out
    assert "did not guide" in report.warnings[0]
    assert "finished greedily" in report.warnings[1]


@pytest.mark.parametrize(
    ("settings", "limit"), [({}, 10), ({"time_limit": 3}, 3), ({"iterations": 5}, np.inf)]
)
def test_the_default_time_limit_yields_to_either_budget(settings, limit):
    def note_the_limit(graph, options):
        return Solution(np.zeros(5, bool), counters={"limit": np.float64(options.clock.limit)})

    algorithm = Algorithm("limited", "", note_the_limit, default_time_limit=10)
    assert run_on(PATH, algorithm, **settings)[0].counters["limit"] == limit
