"""Arrays whose length a reader learns only as it reads."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from mwis.arrays import AnyArray
from mwis.graph.tidying import shortened
from mwis.reading.text.source import Source
from mwis.system.memory import require_bytes


class Growing:
    """An array that is appended to, for as long as memory lasts."""

    def __init__(self, source: Source, dtype: DTypeLike, expected: int = 0) -> None:
        self._source = source
        self._array = np.empty(expected, dtype)
        self.length = 0

    def extend(self, values: AnyArray) -> None:
        end = self.length + len(values)
        if end > len(self._array):
            # What has been read is needed at least once more, to build the graph.
            require_bytes(2 * end * self._array.itemsize, self._source.note("its content"))
            self._array.resize(end + end // 8, refcheck=False)
        self._array[self.length : end] = values
        self.length = end

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._array.dtype

    def convert(self, conversion: Callable[[AnyArray], AnyArray]) -> None:
        self._array = conversion(self._array[: self.length])

    def finish(self) -> AnyArray:
        array, self._array = self._array, np.empty(0, self._array.dtype)
        return shortened(array, self.length)
