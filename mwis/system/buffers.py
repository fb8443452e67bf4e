"""Zeroed arrays that cost time and memory only where they are touched.

Once a process has freed large arrays, malloc serves those of up to 32 MiB from its heap, clearing
them at once and on small pages. A rank's share of a graph is often of just that size.
"""

import mmap
import sys
from contextlib import suppress

import numpy as np
from numpy.typing import DTypeLike

from mwis.arrays import AnyArray

CACHE_LINE = 64
SMALLEST_MAPPING = 1 << 17
HUGE_PAGE = 1 << 21


def buffer(count: int, dtype: DTypeLike, dense: bool = False) -> AnyArray:
    """It starts on a cache line. A `dense` one is touched all over, and gets huge pages."""
    size = count * np.dtype(dtype).itemsize
    alignment = HUGE_PAGE if dense and size >= HUGE_PAGE else CACHE_LINE
    # Room to align the start, and for the last huge page to be whole.
    raw = zeroed_bytes(size + 2 * alignment, huge_pages=alignment == HUGE_PAGE)
    skip = -raw.ctypes.data % alignment
    return raw[skip : skip + size].view(dtype)


def zeroed_bytes(size: int, huge_pages: bool) -> AnyArray:
    if sys.platform != "linux" or size < SMALLEST_MAPPING:
        return np.zeros(size, np.uint8)
    try:
        pages = mmap.mmap(-1, size, mmap.MAP_PRIVATE)
    except OSError:
        raise MemoryError(f"unable to allocate {size:,} bytes") from None
    with suppress(OSError):  # a kernel without huge pages
        pages.madvise(mmap.MADV_HUGEPAGE if huge_pages else mmap.MADV_NOHUGEPAGE)
    return np.frombuffer(pages, np.uint8)


def grown(array: AnyArray, used: int, count: int, dense: bool = False) -> AnyArray:
    """A longer buffer that starts with the array's first `used` items."""
    bigger = buffer(count, array.dtype, dense)
    # As bytes, because numpy copies records field by field.
    bigger.view(np.uint8)[: used * array.itemsize] = array[:used].view(np.uint8)
    return bigger
