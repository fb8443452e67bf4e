"""An MPI program: the first 1, 2, 3 and 5 ranks of one job in turn run everything."""

import networkx
import numpy as np
import pytest
import scipy.sparse
from mpi4py import MPI

import mwis
from mwis.algorithm import Options
from mwis.comm import mpi
from mwis.graph.build import from_adjacency
from mwis.reading.assembly import instance_from_graph
from mwis.running.placement import sleep_until_all_arrive
from mwis.running.runner import run
from tests.support import Sample, random_sample

TRIVIAL = [Sample([], []), Sample([4], []), Sample([1, 0, 2], []), Sample([1, 2], [(0, 1)])]


def all_on_the_last_rank(sample, comm):
    graph = (sample if comm.rank == comm.size - 1 else TRIVIAL[0]).graph()
    return from_adjacency(comm, graph.offsets, graph.neighbours, graph.weights)


def every_algorithm(comm):
    small, larger = random_sample(comm.size, 18, 14), random_sample(comm.size, 120, 100)
    cases = [(sample, sample.graph(comm)) for sample in [*TRIVIAL, larger]]
    cases += [(small, small.graph(comm, seed=1)), (small, all_on_the_last_rank(small, comm))]
    for algorithm in mwis.algorithms().values():
        for sample, graph in cases if algorithm.requires is None else []:
            options = Options(iterations=20, time_limit=0.05 if algorithm.anytime else None)
            report, chosen = run(instance_from_graph(graph), algorithm, options)
            assert report.maximal, algorithm.name
            assert report.weight == sample.weight_of(comm.concatenate(chosen)), algorithm.name
            if report.upper_bound is not None and sample is not larger:
                assert report.upper_bound >= sample.optimum()[0], algorithm.name


def blocks_of_a_users_program(world):
    sample = random_sample(7, 20, 20)
    mine = np.array_split(np.arange(sample.n), world.size)[world.rank]
    edges, weights = np.array(sample.edges), np.array(sample.weights)
    rows = scipy.sparse.csr_array((np.ones(len(edges)), edges.T), (sample.n, sample.n))[mine]
    for block in (rows, edges[world.rank :: world.size]):
        result = mwis.solve(block, "exact", weights=weights[mine], comm=world)
        assert set(result.vertices) <= set(mine)
        chosen = np.isin(range(sample.n), np.concatenate(world.allgather(result.vertices)))
        assert sample.weight_of(chosen) == result.weight == sample.optimum()[0]
        assert mwis.validate(block, result, weights=weights[mine], comm=world).maximal
    assert mwis.solve(networkx.path_graph("abcde"), "gs", comm=world).weight == 3
    with pytest.raises(mwis.InputError, match="out of range"):
        mwis.solve([(0, 99)] if world.rank == 0 else [], weights=[1], comm=world)


def exchange_in_pieces(comm):
    """Counts past 2^31 are split; a lower threshold shows that on small data."""
    usual, mpi.LARGEST_MESSAGE_BYTES = mpi.LARGEST_MESSAGE_BYTES, 20
    rows = np.arange(14 * comm.size).reshape(-1, 2) + 1000 * comm.rank
    received, _ = comm.exchange(rows, np.full(comm.size, 7))
    mpi.LARGEST_MESSAGE_BYTES = usual
    expected = [1000 * rank + 14 * comm.rank + i for rank in range(comm.size) for i in range(14)]
    assert received.ravel().tolist() == expected


if __name__ == "__main__":
    everyone = mpi.MpiCommunicator()
    for size in (1, 2, 3, 5):
        group = MPI.COMM_WORLD.Split(0 if everyone.rank < size else MPI.UNDEFINED)
        if group:
            every_algorithm(mpi.communicator_of(group))
            exchange_in_pieces(mpi.communicator_of(group))
            blocks_of_a_users_program(group)
            group.Free()
        sleep_until_all_arrive(everyone)
        if everyone.rank == 0:
            print(size)
