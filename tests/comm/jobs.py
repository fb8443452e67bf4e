"""Jobs for launched ranks. This module is light, so that the ranks start quickly."""

import os
import sys
import time

from mwis.algorithm import Progress
from mwis.errors import InputError
from mwis.system.files import atomic_write


def introduce(rank):
    rank.progress(Progress("greeting", weight=rank.comm.rank))
    text = sys.stdin.read() if rank.comm.rank == 0 else None
    return rank.comm.allgather(rank.share), text


def fail_while_rank_zero_writes(path, rank):
    if rank.comm.rank == 0:
        with atomic_write(path):
            rank.comm.barrier()
            time.sleep(600)
    rank.comm.barrier()
    raise InputError("bad")


def fail(how, rank):
    """The last rank fails while the others wait for it."""
    rank.progress(Progress(str(rank.comm.allgather(os.getpid()))))
    rank.comm.barrier()
    if rank.comm.rank == rank.comm.size - 1:
        time.sleep(0.1)
        if how == "input":
            raise InputError("line 3 is bad")
        if how == "bug":
            raise ZeroDivisionError("oops")
        if how == "memory":
            raise MemoryError
        os.kill(os.getpid(), how)
    rank.comm.barrier()


def wait_for_the_clock(rank):
    rank.progress(Progress("waiting"))
    while not rank.clock.expired():
        time.sleep(0.01)
    return rank.comm.allgather((rank.clock.satisfied, rank.clock.interrupted))
