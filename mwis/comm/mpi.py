"""The communicator over mpi4py. Importing this module initialises MPI."""

import math
import os
import time
from collections.abc import Callable
from typing import NoReturn, TypeVar

import numpy as np
from mpi4py import MPI
from mpi4py.util import pkl5

from mwis.arrays import AnyArray, Int64Array
from mwis.comm.communicator import Communicator, Operation
from mwis.system.environment import allowed_cores, usable_cores

T = TypeVar("T")

OPERATIONS = {"sum": MPI.SUM, "min": MPI.MIN, "max": MPI.MAX}
EXCHANGE_TAG = 0
# MPI before version 4 counts in 32 bits.
LARGEST_MESSAGE_BYTES = 1 << 30
NAP_SECONDS = 2e-4
LATENCY_TRIALS = 4


class MpiCommunicator(Communicator):
    def __init__(self, world: MPI.Intracomm = MPI.COMM_WORLD) -> None:
        super().__init__(world.rank, world.size)
        # A private copy, so that a caller's own messages never meet ours.
        self.mpi = world.Dup()
        self._status = MPI.Status()
        self._sends: list[tuple[MPI.Request, Int64Array]] = []
        self._world = world
        self.crowded = has_more_ranks_than_cores(self.mpi)
        self._latency = 0.0 if self.crowded else self._time_a_collective()

    def _time_a_collective(self) -> float:
        times = []
        for _ in range(LATENCY_TRIALS):
            self.barrier()
            times.append(time.perf_counter())
        return float(
            self.allreduce(np.array([(times[-1] - times[0]) / (len(times) - 1)]), "min")[0]
        )

    def latency(self) -> float:
        return self._latency

    def _wait(self, *requests: MPI.Request) -> None:
        while self.crowded and not MPI.Request.Testall(requests):
            self.idle()
        MPI.Request.Waitall(requests)

    def _assemble(self) -> None:
        """Before a blocking collective, in which early ranks would spin."""
        if self.crowded:
            self._wait(self.mpi.Ibarrier())

    def close(self) -> None:
        """Give the private communicator back; MPI has only a few thousand."""
        MPI.Request.Waitall([request for request, _ in self._sends])
        self.mpi.Free()

    def all_arrive(self, seconds: float) -> bool:
        """Whether every rank calls this in time. It is safe in the midst of other collectives."""
        request, deadline = self._world.Ibarrier(), time.monotonic() + seconds
        while not (arrived := request.Test()) and time.monotonic() < deadline:
            time.sleep(0.001)
        return arrived

    def abort(self, status: int) -> NoReturn:
        self._world.Abort(status)

    def allreduce(self, values: AnyArray, operation: Operation = "sum") -> AnyArray:
        result = values.copy()
        self._wait(self.mpi.Iallreduce(MPI.IN_PLACE, result, OPERATIONS[operation]))
        return result

    def allgather(self, value: T) -> list[T]:
        self._assemble()
        return self.mpi.allgather(value)

    def broadcast(self, value: T, root: int = 0) -> T:
        self._assemble()
        received: T = pkl5.Intracomm(self.mpi).bcast(value, root)
        return received

    def _exchange(self, rows: AnyArray, counts: Int64Array) -> tuple[AnyArray, Int64Array]:
        outgoing, incoming = np.ascontiguousarray(counts, np.int64), np.empty(self.size, np.int64)
        self._wait(self.mpi.Ialltoall(outgoing, incoming))
        received = np.empty((incoming.sum(), *rows.shape[1:]), rows.dtype)
        requests = [
            self.mpi.Irecv(piece, source, EXCHANGE_TAG)
            for source, piece in pieces(received, incoming)
        ]
        requests += [
            self.mpi.Isend(piece, destination, EXCHANGE_TAG)
            for destination, piece in pieces(rows, counts)
        ]
        self._wait(*requests)
        return received, incoming

    def _send(self, destination: int, channel: int, words: Int64Array) -> None:
        while self._sends and self._sends[0][0].Test():
            self._sends.pop(0)
        self._sends.append((self.mpi.Isend(words, destination, channel), words))

    def poll(self, channel: int) -> Int64Array | None:
        message = self.mpi.Improbe(MPI.ANY_SOURCE, channel, self._status)
        if message is None:
            return None
        words = np.empty(self._status.Get_count(MPI.BYTE) // 8, np.int64)
        message.Recv(words)
        return words

    def start_sum(self, values: Int64Array) -> Callable[[], Int64Array | None]:
        total = values.copy()
        request = self.mpi.Iallreduce(MPI.IN_PLACE, total)
        return lambda: total if request.Test() else None

    def idle(self) -> None:
        # Launchers give each rank a scheduling group of its own, which a mere yield does not leave.
        if self.crowded:
            time.sleep(NAP_SECONDS)
        else:
            os.sched_yield()


def has_more_ranks_than_cores(comm: MPI.Intracomm) -> bool:
    """On any machine. Ranks may be bound to cores, so the cores of all on a machine count."""
    machine = comm.Split_type(MPI.COMM_TYPE_SHARED)
    crowded = machine.size > usable_cores(set().union(*machine.allgather(allowed_cores())))
    machine.Free()
    return any(comm.allgather(crowded))


def release(comm: MPI.Comm, key: int, ours: MpiCommunicator) -> None:
    if not MPI.Is_finalized():
        ours.close()


OURS = MPI.Comm.Create_keyval(delete_fn=release)


def communicator_of(comm: MPI.Intracomm) -> MpiCommunicator:
    """Ours for a caller's communicator. It is made once and freed with the caller's."""
    if (ours := comm.Get_attr(OURS)) is None:
        comm.Set_attr(OURS, ours := MpiCommunicator(comm))
    assert isinstance(ours, MpiCommunicator)
    return ours


def finalise() -> None:
    MPI.Finalize()


def pieces(rows: AnyArray, counts: Int64Array) -> list[tuple[int, AnyArray]]:
    """Each rank's rows as bytes, split into pieces that MPI can count."""
    data = rows.reshape(-1).view(np.uint8)
    row_bytes = rows.itemsize * math.prod(rows.shape[1:])
    found, end = [], 0
    for rank, count in enumerate(counts.tolist()):
        start, end = end, end + count * row_bytes
        for at in range(start, end, LARGEST_MESSAGE_BYTES):
            found.append((rank, data[at : min(end, at + LARGEST_MESSAGE_BYTES)]))
    return found
