from dataclasses import replace

import pytest

from mwis.algorithm import Options
from mwis.baselines.peers.catalogue import ALGORITHMS
from mwis.datasets.sources import open_graph
from mwis.errors import InputError
from mwis.reading.assembly import instance_from_graph
from mwis.running.runner import run
from tests.support import random_sample

SAMPLE = random_sample(5, 30, 30)
PEERS = {peer.name: peer for peer in ALGORITHMS}
MODELLED = ("cp-sat", "highs")


def solved(name, sample, seconds=0.1):
    pytest.importorskip(PEERS[name].requires)
    return run(instance_from_graph(sample.graph()), PEERS[name], Options(time_limit=seconds))[0]


@pytest.fixture(autouse=True)
def one_thread(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")


@pytest.mark.parametrize("name", PEERS)
def test_a_peer_solves_a_small_graph_in_silence(name, capfd):
    sample = replace(SAMPLE, weights=[v % 7 * PEERS[name].weighted + 1 for v in range(SAMPLE.n)])
    report = solved(name, sample, 60 if name in MODELLED else 0.1)
    assert report.maximal and report.counters["solve_seconds"] <= report.seconds.solve
    assert report.weight == sample.optimum()[0] or name == "networkit-luby"
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("name", ["kamis-branch-reduce", "learn-and-reduce"])
def test_weights_that_a_peer_would_cut_are_refused(name):
    with pytest.raises(InputError, match="32 bits"):
        solved(name, replace(SAMPLE, weights=[2**27] * SAMPLE.n))


@pytest.mark.parametrize("name", MODELLED)
def test_an_integer_program_proves_the_optimum(name):
    for seed in range(6):
        sample = random_sample(seed, 14, 14)
        sample = replace(sample, weights=[weight + 1 for weight in map(abs, sample.weights)])
        report = solved(name, sample, 60)
        assert report.optimal and report.weight == sample.optimum()[0]


@pytest.mark.parametrize("name", MODELLED)
@pytest.mark.parametrize(("base", "seconds"), [(2**55, 60), (1, 0)])
def test_its_bound_holds_with_huge_weights_and_without_time(name, base, seconds):
    sample = replace(SAMPLE, weights=[base + v for v in range(SAMPLE.n)])
    report = solved(name, sample, seconds)
    assert report.maximal and report.weight <= sample.optimum()[0] <= report.upper_bound


@pytest.mark.parametrize("name", MODELLED)
def test_a_gap_ends_it_early_with_no_claim_of_a_proof(name):
    pytest.importorskip(PEERS[name].requires)
    options = Options(time_limit=600, gap=0.9)
    report, _ = run(open_graph("gnm:n=300,degree=30"), PEERS[name], options)
    assert 0.1 * report.upper_bound <= report.weight < report.upper_bound
    assert report.maximal


def test_chils_takes_large_weights():
    sample = replace(SAMPLE, weights=[2**40 + v for v in range(SAMPLE.n)])
    assert solved("chils", sample).weight > 2**42
