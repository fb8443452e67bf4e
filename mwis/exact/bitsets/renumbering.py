"""Numbering a level's candidates afresh: in a good order, and in as few words as they need.

Covers take the items from the front and leave those at the back to be branched on. So the back is
for heavy items whose choice leaves little: a weighted degeneracy order.
"""

import math

import numpy as np

from mwis.arrays import Word
from mwis.exact.bitsets.state import (
    ALIVE,
    ALL_BITS,
    CANDIDATES,
    COVERED,
    NO_BITS,
    ONE_BIT,
    BitsetSearch,
    bit,
    invert,
    level_row,
    matrix_of,
    open_matrix,
    row,
    weights_of,
)
from mwis.jit import kernel, lowest_bit, popcount, span


@kernel
def can_renumber(search: BitsetSearch, count: int) -> bool:
    level = search.levels[search.depth]
    end = level.first_word + len(matrix_of(search)) + count * level.words
    return bool(level.item_end + count <= len(search.weights) and end <= len(search.conflicts))


@kernel
def list_candidates(search: BitsetSearch) -> tuple[int, Word]:
    """Write them to `members`; return their number, and a mask that makes rows mostly zeros."""
    words, matrix = search.levels[search.depth].words, matrix_of(search)
    candidates = level_row(search, search.depth, CANDIDATES, words)
    count = arcs = 0
    for i, word in enumerate(candidates):
        while word:
            item = search.members[count] = 64 * i + lowest_bit(word)
            word &= word - ONE_BIT
            count += 1
            for j, conflicts in enumerate(row(matrix, item, words)):
                arcs += popcount(conflicts & candidates[j])
    return count, ALL_BITS if 2 * arcs > count * count else NO_BITS


@kernel
def spread(search: BitsetSearch, item: int, flip: Word, amount: float) -> None:
    """Add to `blocked` of the unplaced items in the flipped row."""
    words = search.levels[search.depth].words
    unplaced = row(search.scratch, ALIVE, words)
    for i, conflicts in enumerate(row(matrix_of(search), item, words)):
        word = (conflicts ^ flip) & unplaced[i]
        search.work += 1 + popcount(word)
        while word:
            search.blocked[np.uint64(64 * i + lowest_bit(word))] += amount
            word &= word - ONE_BIT


@kernel
def order_members(search: BitsetSearch, count: int, flip: Word) -> None:
    """In a dense matrix an item blocks `common`, all that is unplaced, less what it spares."""
    words, weights = search.levels[search.depth].words, weights_of(search)
    members, blocked, leanings = span(search.members, 0, count), search.blocked, search.leanings
    unplaced = row(search.scratch, ALIVE, words)
    for i, word in enumerate(level_row(search, search.depth, CANDIDATES, words)):
        unplaced[i] = word
    sign, common = -1.0 if flip else 1.0, 0.0
    for item in members:
        blocked[item] = 0.0
        # A higher power of the weight loses sight of the conflicts; none costs twice the nodes.
        leanings[item] = math.sqrt(math.sqrt(weights[item]))
        common += weights[item] if flip else 0
    for item in members:
        spread(search, item, flip, sign * weights[item])
    for last in range(count - 1, -1, -1):
        place, highest = last, (common + blocked[members[last]]) * leanings[members[last]]
        for i in range(last):
            score = (common + blocked[members[i]]) * leanings[members[i]]
            if score > highest:
                place, highest = i, score
        item = members[place]
        members[place], members[last] = members[last], item
        unplaced[item >> 6] ^= bit(item)
        spread(search, item, flip, -sign * weights[item])
        common -= weights[item] if flip else 0
    search.work += count * count // 2


@kernel
def renumber(search: BitsetSearch) -> None:
    """Give the deepest level a matrix of its own."""
    level, matrix, places = search.levels[search.depth], matrix_of(search), search.residuals
    words, first_item = level.words, level.item_end
    count, flip = list_candidates(search)
    order_members(search, count, flip)
    members, kept = span(search.members, 0, count), row(search.scratch, COVERED, words)
    for i, word in enumerate(level_row(search, search.depth, CANDIDATES, words)):
        kept[i] = word
    for place, item in enumerate(members):
        places[item] = place
        search.weights[first_item + place] = search.weights[level.first_item + item]
        search.vertices[first_item + place] = search.vertices[level.first_item + item]
    open_matrix(search, first_item, level.first_word + len(matrix), count)
    for place, item in enumerate(members):
        new_row = row(matrix_of(search), place, level.words)
        for i, conflicts in enumerate(row(matrix, item, words)):
            word = (conflicts ^ flip) & kept[i]
            while word:
                other = places[np.uint64(64 * i + lowest_bit(word))]
                new_row[np.uint64(other >> 6)] |= bit(other)
                word &= word - ONE_BIT
    if flip:
        invert(search)
