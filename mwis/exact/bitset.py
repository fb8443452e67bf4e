"""Branch-and-bound on bitsets, for small or dense subproblems.

A node covers its candidates with cliques, splitting weights among them (Tavares), and so orders
them that each has a bound on itself and those before it. Only those whose bound beats the best set
are branched on, last first. The stack is explicit, so the search can stop and resume.
"""

from typing import Annotated, Self

import numpy as np

from mwis.arrays import AnyArray, Int32Array, Int64Array, UInt64Array, Word
from mwis.jit import Struct, kernel, lowest_bit, span

LARGEST_BITSET = 2048
HEAVIEST = 2**63 - 1
ITEM = np.dtype(
    [("weight", np.int64), ("residual", np.int64), ("vertex", np.int32), ("member", np.int32)]
)
# `first` and `end` delimit the level's open branches; `item` is the one being explored.
LEVEL = np.dtype([("weight", np.int64), ("first", np.int64), ("end", np.int64), ("item", np.int64)])
BRANCH = np.dtype([("bound", np.int64), ("item", np.int64)])
# Rows of `sets` below the levels' candidates.
UNCOVERED, JOINABLE, FIRST_LEVEL = 0, 1, 2


class BitsetSearch(Struct):
    work: int = 0
    size: int = 0
    weights: Int64Array  # the problem, as given
    conflicts: UInt64Array
    words: int = 0
    items: Annotated[AnyArray, ITEM]  # `member` lists the clique being built
    places: Int64Array  # for each vertex, scratch, then its item
    adjacency: UInt64Array
    sets: UInt64Array
    levels: Annotated[AnyArray, LEVEL]
    depth: int = 0
    branches: Annotated[AnyArray, BRANCH]
    best: int = 0
    top: int = 0  # the root's bound
    solution: Int32Array
    solution_size: int = 0

    @classmethod
    def of(cls, n: int) -> Self:
        words = (n + 63) // 64
        return cls(
            weights=np.empty(n, np.int64),
            conflicts=np.empty(n * words, np.uint64),
            items=np.empty(n, ITEM),
            places=np.empty(n, np.int64),
            adjacency=np.empty(n * words, np.uint64),
            sets=np.empty((FIRST_LEVEL + n + 1) * words, np.uint64),
            levels=np.empty(n + 1, LEVEL),
            branches=np.empty(n * (n + 1) // 2 + 1, BRANCH),
            solution=np.empty(n, np.int32),
        )


@kernel
def bit(item: int) -> Word:
    return np.uint64(1) << np.uint64(item & 63)


@kernel
def row(search: BitsetSearch, table: UInt64Array, index: int) -> UInt64Array:
    words: UInt64Array = span(table, index * search.words, search.words)
    return words


@kernel
def pose(search: BitsetSearch, size: int) -> None:
    """Begin a problem without conflicts. The caller fills in `weights` and calls `forbid`."""
    search.size, search.words = size, (size + 63) // 64
    for i in range(size * search.words):
        search.conflicts[i] = 0


@kernel
def forbid(search: BitsetSearch, v: int, u: int) -> None:
    """One direction of a conflict."""
    search.conflicts[v * search.words + (u >> 6)] |= bit(u)


@kernel
def invert(search: BitsetSearch) -> None:
    """Swap conflict and compatibility, to search for cliques."""
    for v in range(search.size):
        conflicts = row(search, search.conflicts, v)
        for i in range(search.words):
            conflicts[i] = ~conflicts[i]
        conflicts[v >> 6] ^= bit(v)
        conflicts[search.words - 1] &= ~np.uint64(0) >> np.uint64(-search.size & 63)


@kernel
def in_conflict(search: BitsetSearch, v: int, u: int) -> bool:
    return bool(search.conflicts[v * search.words + (u >> 6)] & bit(u))


@kernel
def order_items(search: BitsetSearch) -> None:
    """Number the vertices, each time putting last the one whose choice would leave least."""
    n, blocked, vertices = search.size, search.places, search.solution
    for v in range(n):
        vertices[v] = v
        blocked[v] = 0
        for u in range(n):
            blocked[v] += search.weights[u] * in_conflict(search, v, u)
    for last in range(n - 1, -1, -1):
        worst = last
        for i in range(last):
            if blocked[vertices[i]] > blocked[vertices[worst]]:
                worst = i
        v = vertices[worst]
        vertices[worst] = vertices[last]
        search.items[last].vertex = v
        search.items[last].weight = search.weights[v]
        for u in range(n):
            blocked[u] -= search.weights[v] * in_conflict(search, v, u)
    search.work += n * n


@kernel
def open_bound(search: BitsetSearch) -> int:
    """No set is heavier than this. Valid at any point of the search."""
    root = search.levels[0]
    end = root.end + (search.depth > 0)
    return max(search.best, search.top if end > root.first else 0)


@kernel
def start_bitset(search: BitsetSearch, best: int) -> None:
    """Set out to find a set heavier than `best`."""
    n = search.size
    order_items(search)
    candidates = row(search, search.sets, FIRST_LEVEL)
    for i in range(search.words):
        candidates[i] = 0
    for item in range(n):
        candidates[item >> 6] |= bit(item)
        neighbours = row(search, search.adjacency, item)
        for i in range(search.words):
            neighbours[i] = 0
        for other in range(n):
            if in_conflict(search, search.items[item].vertex, search.items[other].vertex):
                neighbours[other >> 6] |= bit(other)
    search.best = best
    search.solution_size = search.depth = 0
    search.levels[0].weight = search.levels[0].first = 0
    list_branches(search)
    search.top = search.branches[max(search.levels[0].end - 1, 0)].bound


@kernel
def grow_clique(search: BitsetSearch, first_word: int) -> tuple[int, int]:
    """Greedily list a clique of uncovered items; return its size and least residual."""
    items, words, adjacency = search.items, search.words, search.adjacency
    uncovered, joinable = row(search, search.sets, UNCOVERED), row(search, search.sets, JOINABLE)
    for i in range(first_word, words):
        joinable[i] = uncovered[i]
    size = 0
    least = HEAVIEST
    for i in range(first_word, words):
        word = joinable[i]
        while word:
            item = 64 * i + lowest_bit(word)
            items[np.uint64(size)].member = item
            size += 1
            least = min(least, items[np.uint64(item)].residual)
            word &= adjacency[np.uint64(item * words + i)]
            for j in range(i + 1, words):
                joinable[np.uint64(j)] &= adjacency[np.uint64(item * words + j)]
    return size, least


@kernel
def list_branches(search: BitsetSearch) -> None:
    level, items = search.levels[search.depth], search.items
    uncovered = row(search, search.sets, UNCOVERED)
    for i, word in enumerate(row(search, search.sets, FIRST_LEVEL + search.depth)):
        uncovered[i] = word
        while word:
            record = items[64 * i + lowest_bit(word)]
            record.residual = record.weight
            word &= word - np.uint64(1)
    bound, end, work = level.weight, level.first, 0
    for i in range(search.words):
        while uncovered[i]:
            size, price = grow_clique(search, i)
            bound += price
            work += size
            for member in range(size):
                item = items[member].member
                items[item].residual -= price
                if items[item].residual == 0:
                    uncovered[item >> 6] ^= bit(item)
                    search.branches[end].bound = bound
                    search.branches[end].item = item
                    end += bound > search.best
    level.end = end
    search.work += 16 + work * (5 + search.words // 2)


@kernel
def advance_bitset(search: BitsetSearch, deadline: int) -> bool:
    """Search until the work count reaches the deadline; return whether it is complete."""
    while search.work < deadline:
        level = search.levels[search.depth]
        if level.end == level.first or search.branches[level.end - 1].bound <= search.best:
            if search.depth == 0:
                return True
            search.depth -= 1
            continue
        level.end -= 1
        item = level.item = search.branches[level.end].item
        candidates = row(search, search.sets, FIRST_LEVEL + search.depth)
        candidates[item >> 6] ^= bit(item)
        search.depth += 1
        remaining = row(search, search.sets, FIRST_LEVEL + search.depth)
        for i, neighbours in enumerate(row(search, search.adjacency, item)):
            remaining[i] = candidates[i] & ~neighbours
        below = search.levels[search.depth]
        below.weight = level.weight + search.items[item].weight
        below.first = level.end
        if below.weight > search.best:
            search.best = below.weight
            search.solution_size = search.depth
            for depth in range(search.depth):
                search.solution[depth] = search.items[search.levels[depth].item].vertex
        list_branches(search)
    return False
