"""Many quick restarts on bitsets, steered by vertex penalties, for very dense graphs.

A climb adds free vertices, or else swaps one for one, always taking a vertex of low penalty that
it has not used yet. Its final set is penalised, and the next climb starts from one vertex. This
finds sets whose vertices look poor, which searches that follow gains avoid. After Pullan and Hoos,
"Dynamic Local Search for the Maximum Clique Problem". Weights only rank the results.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from mwis.arrays import NONE, BoolArray, Int64Array, UInt64Array
from mwis.jit import SLICE, Struct, entry, kernel, lowest_bit, span
from mwis.search.arena import Arena
from mwis.search.walk import Walk, adjacency_matrix, random_below, start_walk

ONE = np.uint64(1)
CANDIDATES = 100  # a choice looks at about this many
# Penalties fade as fast as is needed to keep this share of the vertices penalised.
PENALISED_SHARE = 0.75


class Climber(Struct):
    walk: Walk  # for its weights, random numbers and work count
    rows: UInt64Array  # the adjacency matrix
    unused: UInt64Array
    once: UInt64Array  # the vertices with at least one neighbour in the set
    twice: UInt64Array
    members: Int64Array
    penalties: Int64Array
    best: BoolArray
    best_weight: int = 0
    size: int = 0
    last: int = 0
    delay: int = 2  # climbs between two fadings
    climbs_to_fading: int = 2


@kernel
def cover(climber: Climber, v: int) -> None:
    once, twice = climber.once, climber.twice
    row = span(climber.rows, v * len(once), len(once))
    for i in range(len(once)):
        twice[i] |= once[i] & row[i]
        once[i] |= row[i]
    climber.walk.work += 2 + len(once) // 2


@kernel
def cover_afresh(climber: Climber) -> None:
    for i in range(len(climber.once)):
        climber.once[i] = climber.twice[i] = 0
    for v in span(climber.members, 0, climber.size):
        cover(climber, v)


@kernel
def least_penalised(climber: Climber, excluded: UInt64Array) -> int:
    """An unused vertex, from a random place on, or NONE."""
    unused, penalties = climber.unused, climber.penalties
    i = random_below(climber.walk, len(unused))
    salt = random_below(climber.walk, 64)
    best, seen = 1 << 62, 0
    for _ in range(len(unused)):
        word = unused[i] & ~excluded[i]
        while word:
            bit = lowest_bit(word)
            word &= word - ONE
            v = 64 * i + bit
            best = min(best, (penalties[v] << 6 | bit ^ salt) << 32 | v)
            seen += 1
        if seen >= CANDIDATES:
            break
        i = i + 1 if i + 1 < len(unused) else 0
    climber.walk.work += len(unused) + seen
    return best & 0xFFFFFFFF if seen else NONE


@kernel
def use(climber: Climber, v: int, place: int) -> None:
    climber.unused[v >> 6] &= ~(ONE << np.uint64(v & 63))
    climber.members[place] = climber.last = v


@kernel
def place_of_neighbour(climber: Climber, v: int) -> int:
    row = span(climber.rows, v * len(climber.once), len(climber.once))
    found = 0
    for place in range(climber.size):
        u = climber.members[place]
        if row[u >> 6] >> np.uint64(u & 63) & ONE:
            found = place
    return found


@kernel
def keep_if_best(climber: Climber) -> None:
    members, weight = span(climber.members, 0, climber.size), 0
    for v in members:
        weight += climber.walk.weights[v]
    if weight > climber.best_weight:
        climber.best_weight = weight
        for v in range(len(climber.best)):
            climber.best[v] = False
        for v in members:
            climber.best[v] = True


@kernel
def penalise(climber: Climber) -> None:
    penalties = climber.penalties
    for v in span(climber.members, 0, climber.size):
        penalties[v] = min(penalties[v] + 1, 1 << 20)
    climber.climbs_to_fading -= 1
    if climber.climbs_to_fading == 0:
        penalised = 0
        for v in range(len(penalties)):
            penalties[v] = max(penalties[v] - 1, 0)
            penalised += penalties[v] > 0
        too_few = penalised < PENALISED_SHARE * len(penalties)
        climber.delay = max(1, min(climber.delay + (1 if too_few else -1), len(penalties)))
        climber.climbs_to_fading = climber.delay


@entry
def climb(climber: Climber, budget: int) -> None:
    n, limit = len(climber.best), climber.walk.work + budget
    while climber.walk.work < limit:
        for i in range(len(climber.unused)):
            climber.unused[i] = ~np.uint64(0) >> np.uint64(max(0, 64 * (i + 1) - n))
        use(climber, climber.last, 0)
        climber.size, swaps = 1, 0
        cover_afresh(climber)
        while True:
            v = least_penalised(climber, climber.once)
            if v != NONE:
                use(climber, v, climber.size)
                climber.size, swaps = climber.size + 1, 0
                cover(climber, v)
                continue
            v = least_penalised(climber, climber.twice)
            if v == NONE or swaps >= climber.size:
                break
            use(climber, v, place_of_neighbour(climber, v))
            swaps += 1
            cover_afresh(climber)
        keep_if_best(climber)
        penalise(climber)


def start_climber(walk: Walk) -> Climber:
    n = len(walk.weights)
    words = -(-n // 64)
    return Climber(
        walk=walk,
        rows=np.packbits(adjacency_matrix(walk, 64 * words), bitorder="little").view("<u8"),
        unused=np.empty(words, np.uint64),
        once=np.empty(words, np.uint64),
        twice=np.empty(words, np.uint64),
        members=np.empty(n, np.int64),
        penalties=np.zeros(n, np.int64),
        best=np.zeros(n, np.bool_),
    )


class PenalisedRestarts:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena

    @cached_property
    def _climber(self) -> Climber:
        return start_climber(start_walk(self._arena.graph, self._arena.rng))

    def attempt(self, allowance: int) -> Iterator[int]:
        climber = self._climber
        work, weight = climber.walk.work, climber.best_weight
        climb(climber, 4 * SLICE)
        if climber.best_weight > weight:
            self._arena.offer(climber.best)
        yield climber.walk.work - work


def penalised_restarts(arena: Arena) -> PenalisedRestarts | None:
    return PenalisedRestarts(arena) if arena.dense and arena.flat else None
