import math

import numpy as np
import pytest

from mwis.algorithm import Clock
from mwis.comm.simulated import simulate
from mwis.comm.transport import Asynchronous, Synchronous
from mwis.exact import stealing
from mwis.exact.batch import Component
from mwis.exact.prover import Prover
from mwis.exact.stealing import SharedSearch
from tests.exact.oracle import dense_sample, medium_sample, small_sample
from tests.exact.test_batch import SMALL, batch_of, finish, random_set
from tests.support import mpiexec, sample_of


@pytest.fixture
def frequent_polls(monkeypatch):
    monkeypatch.setattr(stealing, "POLL", 200)


def largest_component(sample):
    batch = batch_of(sample)
    return sample_of(Component(batch, batch.components - 1).graph())


def share(sample, optimum, ranks, seed, small, work):
    """Checks the set and the bound after every turn; returns the number of stolen tasks."""
    owner, transport = seed % ranks, Asynchronous(1) if seed % 5 else Synchronous()

    def program(comm):
        batch = batch_of(sample)
        mine = Component(batch, 0) if comm.rank == owner else None
        if mine is not None and seed % 3 == 0:
            mine.record["step"] = 1
        shared, rng = SharedSearch(comm, owner, mine), np.random.default_rng(seed)
        shared.worker.batch.search.small = small
        while shared.is_open:
            shared.advance(transport, math.inf, work)
            if mine is not None:
                assert sample.weight_of(batch.chosen) == mine.best <= optimum <= mine.upper, seed
                if rng.random() < 0.05:
                    batch.offer(random_set(sample, rng))
        assert mine is None or mine.best == optimum, seed
        return shared.worker.stolen

    return sum(simulate(ranks, program, seed))


@pytest.mark.usefixtures("frequent_polls")
@pytest.mark.parametrize("small", SMALL)
def test_every_claim_is_true_by_brute_force_under_any_schedule(small):
    stolen = 0
    for seed in range(40):
        sample = largest_component(small_sample(seed))
        work = [300, 3000, math.inf][seed % 4 % 3] * (1 if small == 64 else 10)
        stolen += share(sample, sample.optimum()[0], 2 + seed % 4, seed, small, work)
    assert stolen > 10


def test_tasks_from_below_folds_and_parts_keep_the_optimum(monkeypatch):
    monkeypatch.setattr(stealing, "POLL", 3000)
    stolen = 0
    for seed in range(2, 50, 3):
        sample = largest_component(medium_sample(seed - 2 * (seed % 2), 130))
        optimum = sample.weight_of(finish(batch_of(sample), 10**6))
        stolen += share(sample, optimum, 2 + seed % 3, seed, [0, 6, 30][seed % 5 % 3], 10**5)
    assert stolen > 30


@pytest.mark.parametrize("seed", [2, 3])
def test_ranks_that_start_from_no_set_do_about_the_work_of_one(seed):
    sample = dense_sample(seed, 500, 0.6)
    alone = batch_of(sample)
    optimum = sample.weight_of(finish(alone, 10**6))

    def program(comm):
        mine = Component(batch_of(sample), 0) if comm.rank == 0 else None
        shared, work = SharedSearch(comm, 0, mine), 0
        while shared.is_open:
            work += shared.advance(Asynchronous(1), math.inf, 10**6)
        assert mine is None or mine.best == optimum
        return work

    assert simulate(2, program, seed)[0] < 1.5 * alone.search.graph.work


def prove(graph, work=10**6):
    prover = Prover(graph)
    prover.advance(math.inf, Clock(), work)
    assert prover.optimal
    return prover.weight, prover.counters()["stolen_tasks"]


HARD = dense_sample(2, 220, 0.2)


def test_the_prover_shares_its_last_component_and_counted_runs_repeat():
    runs = [simulate(3, lambda comm: prove(HARD.graph(comm)), seed)[0] for seed in range(2)]
    assert runs[0] == runs[1]
    assert runs[0][0] == prove(HARD.graph())[0]
    assert runs[0][1] > 0


def test_real_ranks_steal():
    weight, stolen = map(int, mpiexec(2, "-m", "tests.exact.test_stealing").split())
    assert weight == prove(HARD.graph())[0]
    assert stolen > 0


if __name__ == "__main__":
    from mwis.comm.mpi import MpiCommunicator

    world = MpiCommunicator()
    result = prove(HARD.graph(world), None)
    if world.rank == 0:
        print(*result)
