"""How much work a search will take, from a few random paths down its tree (Knuth)."""

import math

from mwis.arrays import NONE
from mwis.exact.bitsets.search import descend, list_branches
from mwis.exact.bitsets.state import BRANCHES, ONE_BIT, BitsetSearch, level_row
from mwis.jit import kernel, lowest_bit, popcount

FEWEST_PATHS, MOST_PATHS = 4, 1024
# Paths are added until they have cost this share of the estimate, or of what is of interest, or
# this much work.
EFFORT, MOST_EFFORT = 1 / 64, 1 << 23
GOLDEN = 0.6180339887498949


@kernel
def nth_branch(search: BitsetSearch, place: int) -> int:
    words = search.levels[search.depth].words
    for i, word in enumerate(level_row(search, search.depth, BRANCHES, words)):
        if place < popcount(word):
            for _ in range(place):
                word &= word - ONE_BIT
            return 64 * i + lowest_bit(word)
        place -= popcount(word)
    return NONE


@kernel
def follow_path(search: BitsetSearch, branches: int, ceiling: float) -> float:
    """The tree's work, if every node were like this path's at its depth."""
    total, nodes = 0.0, 1.0
    while branches > 0 and total < ceiling:
        # Later branches are larger, so the i-th is drawn with a chance in proportion to 2i + 1.
        search.dice = (search.dice * 5.0 + GOLDEN + (search.work & 1023) * GOLDEN) % 1.0
        place = min(int(math.sqrt(search.dice) * branches), branches - 1)
        nodes *= branches * branches / (2 * place + 1)
        before = search.work
        descend(search, nth_branch(search, place))
        branches = list_branches(search, search.best)
        total += nodes * (search.work - before)
    search.depth = 0
    return total


@kernel
def foresee(search: BitsetSearch, interest: float) -> float:
    """For a search that has just been started. An estimate far above `interest` is too low."""
    branches = 0
    for word in level_row(search, 0, BRANCHES, search.levels[0].words):
        branches += popcount(word)
    started, total, paths = search.work, 0.0, 0
    while paths < MOST_PATHS and total <= FEWEST_PATHS * interest * max(paths, FEWEST_PATHS):
        effort = min(EFFORT * min(total / max(paths, 1), interest), MOST_EFFORT)
        if paths >= FEWEST_PATHS and search.work - started >= effort:
            break
        total += follow_path(search, branches, MOST_PATHS * interest)
        paths += 1
    return total / paths
