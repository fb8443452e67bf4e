import numpy as np
import pytest

from mwis.reductions.state import VERTEX
from mwis.system.buffers import CACHE_LINE, HUGE_PAGE, buffer, grown


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("count", [1, 10_000, HUGE_PAGE // VERTEX.itemsize + 1])
def test_a_grown_buffer_is_aligned_and_zero_beyond_its_used_items(count, dense):
    old = buffer(count + 1, VERTEX, dense)
    old["weight"] = 7
    new = grown(old, count, 2 * count, dense)
    assert new["weight"].tolist() == [7] * count + [0] * count
    assert new.ctypes.data % CACHE_LINE == 0


def test_a_buffer_that_cannot_be_had_is_a_memory_error():
    with pytest.raises(MemoryError):
        buffer(1 << 58, np.int64)
