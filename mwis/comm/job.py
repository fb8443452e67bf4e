"""A job is a picklable function that every rank calls with its `Rank`. Rank 0's value counts."""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from mwis.algorithm import Clock, Progress
from mwis.errors import MwisError, RunError
from mwis.system.interrupts import stopping

if TYPE_CHECKING:
    from mwis.comm.communicator import Communicator

T = TypeVar("T")
Listener = Callable[[Progress], None]

PROGRESS_SECONDS = 0.05
JOINED = "joined"  # a rank's word to its launcher that MPI works and the job begins
SATISFIED = b"satisfied"  # a launcher's word that the best set so far will do


@dataclass(frozen=True)
class Rank:
    comm: Communicator
    clock: Clock  # Ctrl-C and SIGTERM stop it
    progress: Listener  # heard on rank 0 only
    share: Any = None  # data that the launcher sent to this rank alone


def ignore(progress: Progress) -> None:
    """The listener of a run that nobody watches."""


def work(job: Callable[[Rank], T], comm: Communicator, listener: Listener, share: Any = None) -> T:
    """Do this rank's part of a job."""
    clock = Clock()
    heard = throttled(listener) if comm.rank == 0 and listener is not ignore else ignore
    with stopping(clock):
        return job(Rank(comm, clock, heard, share))


def throttled(listener: Listener) -> Listener:
    """Pass on each new phase, weight and bound, and other reports a few times a second."""
    known: tuple[str, float | None, float | None] = ("", None, None)
    due = 0.0

    def listen(progress: Progress) -> None:
        nonlocal known, due
        _, weight, bound = known
        now = (
            progress.phase,
            weight if progress.weight is None else progress.weight,
            bound if progress.upper_bound is None else progress.upper_bound,
        )
        if now != known or time.monotonic() >= due:
            known, due = now, time.monotonic() + PROGRESS_SECONDS
            listener(progress)

    return listen


def explained(error: Exception, who: str = "the run") -> MwisError:
    """Any failure as one of the package's errors, with a one-line message."""
    if os.environ.get("MWIS_DEBUG"):
        import traceback

        traceback.print_exception(error)
    if isinstance(error, MwisError):
        return error
    if isinstance(error, MemoryError):
        return RunError(f"{who} ran out of memory")
    return RunError(
        f"{who} failed with {type(error).__name__}: {error} (MWIS_DEBUG=1 shows the traceback)"
    )
