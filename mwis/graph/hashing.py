"""Random bits addressed by a counter, so that any rank can draw any of them.

Generated graphs and stored fingerprints depend on these values: they must never change.
"""

import numpy as np

from mwis.arrays import Word
from mwis.jit import kernel


@kernel
def scrambled(word: Word) -> Word:
    """The output function of SplitMix64."""
    word = (word ^ word >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return word ^ word >> np.uint64(31)


@kernel
def draw(stream: int, counter: int) -> int:
    """64 random bits, which also serve to name a further stream."""
    step = (np.uint64(counter) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    return np.int64(scrambled(scrambled(np.uint64(stream)) + step))  # type: ignore[return-value]


@kernel
def unit_draw(stream: int, counter: int) -> float:
    """A uniform number in [0, 1)."""
    return (draw(stream, counter) & (1 << 53) - 1) * 2.0**-53
