"""The conventions of compiled code. numba is imported only if something has to be compiled.

- `@kernel` compiles a function for the one signature that its annotations give. It counts
  no references and so cannot allocate: Python allocates.
- `@entry` is one that Python calls. Entries are shipped or cached, and `compile_entries` gets
  those imported so far ready, so that this stays outside every timed span.
- A `Struct` hands any number of arrays and scalars to compiled code as one pointer.
- A long entry takes a work budget and returns a `Status`, so that Python can poll, grow a
  buffer, watch the clock and call it again.
"""

from enum import IntEnum

from mwis.jit.functions import compile_entries, compile_seconds, entry, inlined, kernel
from mwis.jit.intrinsics import highest_bit, lowest_bit, popcount, prefetch, span
from mwis.jit.struct import Struct

__all__ = [
    "SLICE",
    "Status",
    "Struct",
    "compile_entries",
    "compile_seconds",
    "entry",
    "highest_bit",
    "inlined",
    "kernel",
    "lowest_bit",
    "popcount",
    "prefetch",
    "span",
]

# A work budget, in edges looked at, that lasts about a millisecond.
SLICE = 1 << 18


class Status(IntEnum):
    """Why a resumable entry returned."""

    DONE = 0
    BUDGET_SPENT = 1
    OUTBOX_FULL = 2
    NEEDS_ROOM = 3
