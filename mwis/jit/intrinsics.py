"""Machine operations that numba does not offer. They work inside compiled code only."""

from collections.abc import Callable
from functools import cached_property
from typing import Any


class Intrinsic:
    """Stands for the function of its name in `compiler.intrinsics`, without importing numba."""

    def __init__(self, name: str) -> None:
        self.__name__ = name

    def __call__(self, *args: Any) -> Any:
        raise TypeError(f"{self.__name__} works inside compiled code only")

    @cached_property
    def _numba_type_(self) -> Any:
        from mwis.jit.compiler.intrinsics import type_of

        return type_of(self.__name__)


# array[start : start + length] of a vector, without a slice's clamping.
span: Callable[[Any, int, int], Any] = Intrinsic("span")
# Start loading array[index] of a vector into the cache. Any index is safe.
prefetch: Callable[[Any, int], None] = Intrinsic("prefetch")
# The number of set bits in a 64-bit word.
popcount: Callable[[Any], int] = Intrinsic("popcount")
# The index of the lowest set bit of a 64-bit word; 64 for zero.
lowest_bit: Callable[[Any], int] = Intrinsic("lowest_bit")
# The index of the highest set bit of a 64-bit word; -1 for zero.
highest_bit: Callable[[Any], int] = Intrinsic("highest_bit")
