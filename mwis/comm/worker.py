"""A rank that `mwis.comm.launcher` has started."""

from __future__ import annotations

import os
import pickle
import signal
import socket
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any

from mwis.comm.job import JOINED, SATISFIED, Rank, explained, ignore, work
from mwis.comm.world import join_world
from mwis.system.environment import launched_rank, start_quickly
from mwis.system.interrupts import SIGNALS, satisfy_clock, start_watchdog


def connect(address: str) -> tuple[Connection, list[int]]:
    """The line to the launcher, and its standard streams."""
    with socket.socket(socket.AF_UNIX) as link:
        link.connect(address)
        _, streams, _, _ = socket.recv_fds(link, 1, 3)
        return Connection(link.detach()), streams


def await_dismissal(launcher: Connection) -> None:
    """Return when all ranks have finished; end the process if the launcher dies first."""
    try:
        while launcher.recv_bytes() == SATISFIED:
            satisfy_clock()
    except (EOFError, OSError):
        os._exit(1)


def perform(order: bytes, share: Any, size: int, launcher: Connection, streams: list[int]) -> Any:
    sys.path[:], job, watched = pickle.loads(order)
    listener = launcher.send if watched else ignore

    def begin(rank: Rank) -> Any:
        # Only now, so that what a failing MPI prints goes to the launcher's log.
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
            os.close(stream)
        launcher.send(JOINED)
        return pickle.loads(job)(rank)

    if size == 1:
        from mwis.comm.communicator import SingleRank

        return work(begin, SingleRank(), listener, share)
    world = join_world(size)
    result = work(begin, world, listener, share)
    return result if world.rank == 0 else None


def main(address: str, size: int) -> None:
    for number in SIGNALS:
        signal.signal(number, signal.SIG_DFL)
    start_quickly()
    start_watchdog()
    rank = launched_rank() or 0
    launcher, streams = connect(address)
    launcher.send((rank, os.getpid()))
    order, share = launcher.recv_bytes(), launcher.recv()
    lifeline = threading.Thread(target=await_dismissal, args=[launcher], daemon=True)
    lifeline.start()
    outcome: Any
    try:
        outcome = (perform(order, share, size, launcher, streams),)
        sys.stdout.flush()
    except KeyboardInterrupt:
        outcome = KeyboardInterrupt()
    except Exception as error:
        outcome = explained(error, f"rank {rank}" if size > 1 else "the run")
    for number in SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    with suppress(OSError):  # the launcher has died, which the lifeline will see
        launcher.send(outcome)
    # Leaving any earlier would make mpiexec kill ranks that have yet to report.
    lifeline.join()
    if size > 1:
        from mwis.comm.mpi import finalise

        finalise()
    os._exit(0)  # tearing the interpreter down would take a tenth of a second


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
