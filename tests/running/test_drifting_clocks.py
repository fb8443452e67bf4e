"""Ranks' clocks never agree. A rank that decides by its own leaves the others' collectives."""

import random
import sys
import time
from collections import defaultdict

import pytest
from greenlet import getcurrent

import mwis
from mwis.comm.simulated import SimulatedRank, simulate
from mwis.datasets.sources import open_graph
from mwis.packing import cores
from mwis.running.registry import algorithms

DISTRIBUTED = [name for name, algorithm in algorithms().items() if algorithm.distributed]
pytestmark = pytest.mark.filterwarnings("ignore::mwis.InputWarning")
SPARSE = ("gnm:n=1500,degree=8", "rgg2d:n=1500,degree=14")
OTHERS = ("rgg2d:n=500,degree=60", "gnm:n=300,degree=6")


@pytest.fixture
def drift(monkeypatch):
    """Each reading advances the reader's own time, and a collective knows where it was called."""
    rng, times, join = random.Random(), defaultdict(float), SimulatedRank._join

    def read():
        times[getcurrent()] += rng.lognormvariate(0, 1.5) * 3e-4
        return times[getcurrent()]

    def join_from_one_place(rank, name, *arguments):
        frame, places = sys._getframe(), []
        while frame := frame.f_back:
            places.append(f"{frame.f_code.co_name}:{frame.f_lineno}")
        return join(rank, f"{name} at {' < '.join(places)}", *arguments)

    monkeypatch.setattr(time, "perf_counter", read)
    monkeypatch.setattr(SimulatedRank, "_join", join_from_one_place)
    return rng


def assert_ranks_stay_together(drift, spec, name, seed):
    drift.seed(seed)
    limit = 10 ** drift.uniform(-2, 0.5)

    def program(comm):
        report = mwis.solve(open_graph(spec, comm), name, seed=seed, time_limit=limit)
        return report.weight, report.upper_bound

    assert len(set(simulate(2 + seed % 2, program, seed))) == 1


@pytest.mark.parametrize("name", DISTRIBUTED)
def test_every_algorithm(drift, name):
    for seed in range(6):
        assert_ranks_stay_together(drift, SPARSE[seed // 3], name, seed)


@pytest.mark.parametrize("spec", SPARSE + OTHERS)
def test_every_way_through_auto(drift, spec):
    for seed in range(10, 22):
        assert_ranks_stay_together(drift, spec, "auto", seed)


def test_cores_of_sets(drift, monkeypatch):
    monkeypatch.setattr(cores, "MOST_EDGES", 20_000)
    for seed in range(15, 30):
        assert_ranks_stay_together(drift, "routes:n=12000", "auto", seed)
