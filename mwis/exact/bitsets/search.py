"""The search tree on bitsets. The stack is explicit, so that it can stop, resume and be divided.

A node covers as many candidates as it can with a budget of what the best set leaves it. A better
set must hold one of the rest, so there is a branch for each: for the sets in which it is the last.
"""

from mwis.arrays import NONE
from mwis.exact.bitsets.cover import cover, is_empty
from mwis.exact.bitsets.refutation import absorb_all
from mwis.exact.bitsets.renumbering import can_renumber, renumber
from mwis.exact.bitsets.state import (
    BRANCHES,
    CANDIDATES,
    NO_BITS,
    ONE_BIT,
    WAITING,
    BitsetSearch,
    bit,
    level_row,
    matrix_of,
    row,
    weights_of,
)
from mwis.jit import inlined, kernel, lowest_bit, popcount
from mwis.relaxation.prices import HEAVIEST

# A level is renumbered if its branches promise this much work for each pair of its candidates.
RENUMBERING_WORTH = 2
REMEMBERED_BRANCHES = 256


@inlined
def find_branches(search: BitsetSearch, budget: int, words: int) -> int:
    candidates = level_row(search, search.depth, CANDIDATES, words)
    branches = level_row(search, search.depth, BRANCHES, words)
    for i in range(words):
        branches[i] = candidates[i]
    priced, left = cover(search, branches, budget, words)
    if priced and not is_empty(branches):
        absorb_all(search, candidates, branches, priced, words)
    count = 0
    for i in range(words):
        level_row(search, search.depth, WAITING, words)[i] = branches[i]
        count += popcount(branches[i])
    return count - left


@kernel
def list_branches(search: BitsetSearch, target: int) -> int:
    """Set the branches that could beat the target, and return their number.

    If there is none, the result is zero less the part of the target that was not needed.
    """
    level = search.levels[search.depth]
    budget = max(target - level.weight, 0)
    search.work += 32
    if level.words == 1:
        return find_branches(search, budget, 1)
    if level.words == 2:
        return find_branches(search, budget, 2)
    if level.words == 3:
        return find_branches(search, budget, 3)
    return find_branches(search, budget, level.words)


@kernel
def cover_bound(search: BitsetSearch) -> int:
    """No set of the problem that was posed is heavier."""
    return HEAVIEST + list_branches(search, HEAVIEST)


@kernel
def open_level(search: BitsetSearch) -> None:
    level = search.levels[search.depth]
    branches = list_branches(search, search.best)
    if branches <= 0:
        return
    count = 0
    for word in level_row(search, search.depth, CANDIDATES, level.words):
        count += popcount(word)
    worthwhile = branches * level.spent > RENUMBERING_WORTH * count * count * level.branches
    if (worthwhile or level.first_item == 0) and can_renumber(search, count):
        renumber(search)
        list_branches(search, search.best)


@kernel
def start_bitset(search: BitsetSearch, best: int) -> None:
    """Set out to find a set heavier than `best` in the problem that was posed."""
    search.best = max(best, 0)
    open_level(search)


@kernel
def next_branch(search: BitsetSearch) -> int:
    waiting = level_row(search, search.depth, WAITING, search.levels[search.depth].words)
    for i, word in enumerate(waiting):
        if word:
            waiting[i] = word & (word - ONE_BIT)
            return 64 * i + lowest_bit(word)
    return NONE


@kernel
def descend(search: BitsetSearch, item: int) -> None:
    depth = search.depth
    level, below = search.levels[depth], search.levels[depth + 1]
    words = below.words = level.words
    level.vertex, level.started = search.vertices[level.first_item + item], search.work
    below.weight = level.weight + weights_of(search)[item]
    below.first_item, below.item_end = level.first_item, level.item_end
    below.first_word = level.first_word
    candidates = level_row(search, depth, CANDIDATES, words)
    branches = level_row(search, depth, BRANCHES, words)
    remaining = level_row(search, depth + 1, CANDIDATES, words)
    for i, conflicts in enumerate(row(matrix_of(search), item, words)):
        later = branches[i] if i >= item >> 6 else NO_BITS
        if i == item >> 6:
            later &= ~(bit(item) - ONE_BIT)
        remaining[i] = candidates[i] & ~conflicts & ~later
    search.depth += 1


@kernel
def ascend(search: BitsetSearch) -> None:
    search.depth -= 1
    level = search.levels[search.depth]
    level.spent += search.work - level.started
    level.branches += 1
    if level.branches == REMEMBERED_BRANCHES:
        level.spent >>= 1
        level.branches >>= 1


@kernel
def advance_bitset(search: BitsetSearch, deadline: int) -> bool:
    """Search until the work count reaches the deadline; return whether the search is complete."""
    while True:
        item = next_branch(search)
        if item == NONE:
            if search.depth == 0:
                return True
            ascend(search)
            continue
        descend(search, item)
        if search.levels[search.depth].weight > search.best:
            search.best = search.levels[search.depth].weight
            search.solution_size = search.depth
            for depth in range(search.depth):
                search.solution[depth] = search.levels[depth].vertex
        open_level(search)
        if search.work >= deadline:
            return False
