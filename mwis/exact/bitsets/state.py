"""The memory of the bitset search, and how a problem is put into it.

A *matrix* is a numbering of some vertices, its *items*, with a row of conflicts for each. The
problem as posed is the first. A level of the search may renumber its candidates into a narrower
one, which the levels below it share. Bits beyond a matrix's items mean nothing.
"""

from typing import Annotated, Self

import numpy as np

from mwis.arrays import AnyArray, FloatArray, Int32Array, Int64Array, UInt32Array, UInt64Array, Word
from mwis.jit import Struct, inlined, kernel, span

NO_BITS, ONE_BIT, ALL_BITS = np.uint64(0), np.uint64(1), np.uint64(2**64 - 1)
LARGEST_BITSET = 1 << 13  # vertices of a component or part
MATRICES = 5  # there is room for this many as large as the first
KEPT = 64  # the last cliques of a cover that are kept, so that a set of them is one word

LEVEL = np.dtype(
    [
        (name, np.int64)
        for name in (
            "weight",  # of the vertices chosen above it
            "vertex",  # the one that it has chosen
            "words",  # its matrix: the width, and where the items and the rows start and end
            "first_item",
            "item_end",
            "first_word",
            "started",  # the work count when its branch began
            "spent",  # the work of recent branches at this depth, and their number
            "branches",
        )
    ]
)
# A level's rows of `sets`: its candidates, those to branch on, and those of them still to be done.
CANDIDATES, BRANCHES, WAITING, LEVEL_ROWS = 0, 1, 2, 3
# Rows of `scratch`.
JOINABLE, COVERED, SPARED, ALIVE, NEEDED, SCRATCH_ROWS = 0, 1, 2, 3, 4, 5


class BitsetSearch(Struct):
    work: int = 0
    best: int = 0
    solution: Int32Array  # empty until a set beats the `best` that was given
    solution_size: int = 0
    levels: Annotated[AnyArray, LEVEL]
    depth: int = 0
    sets: UInt64Array
    stride: int = 0  # the width of the first matrix, and of the rows of `sets`
    # The matrices, as stacks:
    weights: Int64Array
    vertices: Int32Array
    conflicts: UInt64Array
    # A node's cover by cliques:
    scratch: UInt64Array
    residuals: Int64Array
    memberships: UInt64Array  # for each item, the kept cliques that hold it
    members: UInt32Array
    cliques: UInt64Array
    prices: Int64Array
    old_prices: Int64Array
    # The steps of a propagation: the clique that forced an item, and the items that this removed.
    causes: UInt32Array
    removals: UInt64Array
    # For renumbering:
    blocked: FloatArray
    leanings: FloatArray
    dice: float = 0.0

    @classmethod
    def of(cls, largest: int) -> Self:
        """For problems of up to `largest` vertices."""
        n, words = largest + 1, largest // 64 + 1
        return cls(
            solution=np.empty(n, np.int32),
            levels=np.zeros(n, LEVEL),
            sets=np.empty(n * LEVEL_ROWS * words, np.uint64),
            weights=np.empty(MATRICES * n, np.int64),
            vertices=np.empty(MATRICES * n, np.int32),
            conflicts=np.empty(MATRICES * n * words, np.uint64),
            scratch=np.empty(SCRATCH_ROWS * words, np.uint64),
            residuals=np.empty(n, np.int64),
            memberships=np.empty(n, np.uint64),
            members=np.empty(n, np.uint32),
            cliques=np.empty(KEPT * words, np.uint64),
            prices=np.empty(KEPT, np.int64),
            old_prices=np.empty(KEPT, np.int64),
            causes=np.empty(KEPT, np.uint32),
            removals=np.empty(KEPT * words, np.uint64),
            blocked=np.empty(n, np.float64),
            leanings=np.empty(n, np.float64),
        )


@inlined
def bit(item: int) -> Word:
    return ONE_BIT << np.uint64(item & 63)


@inlined
def row(table: UInt64Array, index: int, words: int) -> UInt64Array:
    found: UInt64Array = span(table, index * words, words)
    return found


@inlined
def level_row(search: BitsetSearch, depth: int, kind: int, words: int) -> UInt64Array:
    found: UInt64Array = span(search.sets, (LEVEL_ROWS * depth + kind) * search.stride, words)
    return found


@inlined
def matrix_of(search: BitsetSearch) -> UInt64Array:
    """The rows of the deepest level's matrix."""
    level = search.levels[np.uint64(search.depth)]
    size = (level.item_end - level.first_item) * level.words
    matrix: UInt64Array = span(search.conflicts, level.first_word, size)
    return matrix


@inlined
def weights_of(search: BitsetSearch) -> Int64Array:
    level = search.levels[np.uint64(search.depth)]
    weights: Int64Array = span(search.weights, level.first_item, level.item_end - level.first_item)
    return weights


@kernel
def open_matrix(search: BitsetSearch, first_item: int, first_word: int, size: int) -> None:
    """Give the deepest level a matrix without conflicts, all of whose items are candidates."""
    level = search.levels[search.depth]
    level.words = words = max((size + 63) >> 6, 1)
    level.first_item, level.item_end, level.first_word = first_item, first_item + size, first_word
    for i in range(first_word, first_word + size * words):
        search.conflicts[i] = 0
    candidates = level_row(search, search.depth, CANDIDATES, words)
    for i in range(words):
        candidates[i] = ALL_BITS if size >= 64 * (i + 1) else bit(size) - ONE_BIT


@kernel
def pose(search: BitsetSearch, size: int) -> None:
    """Begin a problem. The caller sets the first `size` weights, and calls `forbid`."""
    search.depth = search.solution_size = search.levels[0].weight = 0
    open_matrix(search, 0, 0, size)
    search.stride = search.levels[0].words
    for v in range(size):
        search.vertices[v] = v


@inlined
def forbid(search: BitsetSearch, v: int, u: int) -> None:
    """One direction of a conflict."""
    search.conflicts[np.uint64(v * search.stride + (u >> 6))] |= bit(u)


@kernel
def invert(search: BitsetSearch) -> None:
    """Swap conflict and compatibility in the deepest level's matrix."""
    matrix, words = matrix_of(search), search.levels[search.depth].words
    for i in range(len(matrix)):
        matrix[i] = ~matrix[i]
    for item in range(len(weights_of(search))):
        matrix[item * words + (item >> 6)] &= ~bit(item)
