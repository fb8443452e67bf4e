"""What every adapter needs to call foreign code fairly and safely."""

import ctypes
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from mwis.errors import InputError
from mwis.system.environment import launched_size

T = TypeVar("T")
INT32_LIMIT = 2**31


def threads() -> int:
    """OMP_NUM_THREADS, which is set to the number of ranks if it is unset.

    Call this before importing a peer: OpenMP reads the variable once, and else takes all cores.
    """
    count = os.environ.setdefault("OMP_NUM_THREADS", str(launched_size() or 1)).split(",")[0]
    return max(1, int(count)) if count.isdigit() else 1


def require_32_bits(peer: str, what: str, amount: int) -> None:
    if amount >= INT32_LIMIT:
        raise InputError(f"{peer} would cut {what} ({amount:,}) to 32 bits")


@contextmanager
def silenced() -> Iterator[None]:
    """Keep what C++ prints out of standard output, which holds the result alone."""
    sys.stdout.flush()
    saved, sink = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(sink, 1)
    try:
        yield
    finally:
        ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)
        os.close(sink)


def measured(call: Callable[[], T]) -> tuple[T, dict[str, int | float]]:
    """The peer's answer, and a counter with its time apart from our converting the graph."""
    with silenced():
        started = time.perf_counter()
        return call(), {"solve_seconds": time.perf_counter() - started}
