"""Edge weighting, for mostly equal weights: hold a set that is too heavy, and repair it.

The set always outweighs the best one known, so it has conflicts: edges with both ends in it. A step
adds the vertex whose conflicts would cost least, drops one end of a random conflict, and raises the
price of those that remain. Prices push the search off plateaus where annealing has no slope to
follow. After Cai, Su, Luo and Sattar's NuMVC, with costs taken per unit of weight.
"""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from mwis.arrays import AnyArray, BoolArray, Int32Array, Int64Array
from mwis.jit import SLICE, Struct, entry, kernel, span
from mwis.search.arena import Arena
from mwis.search.walk import Walk, list_of, random_below, start_walk

# A vertex's key is, from the top: MEMBER, its cost, the time of its last move, and DISTURBED.
MEMBER = 1 << 62
HIGHEST_KEY = 2 * MEMBER - 1
COST_SHIFT = 24
BELOW_COST = (1 << COST_SHIFT) - 1
DISTURBED = 1  # a neighbour has moved since the vertex did, so it may leave again
USUAL_RATE, HIGHEST_RATE = 12, 48

# Prices fade to a third after this many raises for each arc, or before a cost could overflow.
RAISES_PER_ARC = 500
MOST_RAISES = 1 << 30
STEP_WORK = 64
# It mends a few places at a time, so sweeps overtake it on more vertices than this.
MOST_VERTICES = 1 << 15
LONGEST_ATTEMPT = 32 * SLICE

# `arc` is the edge's place in the list of `end`.
CONFLICT = np.dtype([(name, np.int64) for name in ("end", "arc", "other_end", "other_arc")])


class Repairer(Struct):
    walk: Walk  # for its graph, random numbers and work count
    prices: Int32Array  # of each arc
    rates: Int64Array  # what one unit of price adds to a vertex's key
    keys: Int64Array
    floors: Int64Array  # no key in a block of vertices is lower
    block_bits: int
    conflicts: Annotated[AnyArray, CONFLICT]
    conflict_count: int = 0
    weight: int = 0
    weight_to_beat: int = 0
    time: int = 0
    last_dropped: int = 0
    raises: int = 0


@kernel
def lower_floor(repairer: Repairer, v: int) -> None:
    block = np.uint64(v >> repairer.block_bits)
    repairer.floors[block] = min(repairer.floors[block], repairer.keys[np.uint64(v)])


@kernel
def lowest(values: Int64Array) -> int:
    least = HIGHEST_KEY
    for i in range(len(values)):
        least = min(least, values[i])
    return least


@kernel
def place_of(values: Int64Array, value: int) -> int:
    place = 0
    while values[place] != value:
        place += 1
    return place


@kernel
def cheapest_outsider(repairer: Repairer) -> int:
    """The one that has rested longest among equals, and not the one just dropped."""
    keys, floors, barred = repairer.keys, repairer.floors, repairer.last_dropped
    key, keys[barred] = keys[barred], keys[barred] | MEMBER - 1
    while True:
        floor = lowest(floors)
        block = place_of(floors, floor)
        first = block << repairer.block_bits
        candidates = span(keys, first, min(1 << repairer.block_bits, len(keys) - first))
        floors[block] = lowest(candidates)
        repairer.walk.work += len(floors) // 2
        if floors[block] == floor:
            break
    found = first + place_of(candidates, floor)
    keys[barred] = key
    lower_floor(repairer, barred)
    return found


@kernel
def switch_sides(repairer: Repairer, v: int) -> None:
    repairer.time += 2 * DISTURBED
    repairer.keys[v] = (repairer.keys[v] ^ MEMBER) & ~BELOW_COST | repairer.time & BELOW_COST


@kernel
def note_conflict(repairer: Repairer, v: int, arc: int) -> None:
    walk, conflict = repairer.walk, repairer.conflicts[repairer.conflict_count]
    repairer.conflict_count += 1
    u = walk.neighbours[arc]
    back = walk.offsets[u]
    while walk.neighbours[back] != v:
        back += 1
    walk.work += back - walk.offsets[u]
    conflict.end, conflict.arc, conflict.other_end, conflict.other_arc = v, arc, u, back


@kernel
def add(repairer: Repairer, v: int) -> None:
    keys, rates, start = repairer.keys, repairer.rates, repairer.walk.offsets[v]
    switch_sides(repairer, v)
    repairer.weight += repairer.walk.weights[v]
    listed = list_of(repairer.walk, v)
    prices = span(repairer.prices, start, len(listed))
    for i in range(len(listed)):
        u = listed[i]
        keys[u] = keys[u] + prices[i] * rates[u] | DISTURBED
        if keys[u] >= MEMBER:
            note_conflict(repairer, v, start + i)


@kernel
def drop(repairer: Repairer, v: int) -> None:
    keys, rates, conflicts = repairer.keys, repairer.rates, repairer.conflicts
    switch_sides(repairer, v)
    repairer.weight -= repairer.walk.weights[v]
    repairer.last_dropped = v
    lower_floor(repairer, v)
    listed = list_of(repairer.walk, v)
    prices = span(repairer.prices, repairer.walk.offsets[v], len(listed))
    for i in range(len(listed)):
        u = listed[i]
        keys[u] = keys[u] - prices[i] * rates[u] | DISTURBED
        lower_floor(repairer, u)
    repairer.walk.work += repairer.conflict_count
    for i in range(repairer.conflict_count - 1, -1, -1):
        if conflicts[i].end == v or conflicts[i].other_end == v:
            repairer.conflict_count -= 1
            conflicts[i] = conflicts[repairer.conflict_count]


@kernel
def end_to_drop(repairer: Repairer) -> int:
    """Of a random conflict: the costlier end, or the older, unless it has not been disturbed."""
    conflict = repairer.conflicts[random_below(repairer.walk, repairer.conflict_count)]
    key, other_key = repairer.keys[conflict.end], repairer.keys[conflict.other_end]
    if (key ^ other_key) & DISTURBED:
        return int(conflict.end if key & DISTURBED else conflict.other_end)
    return int(conflict.end if key ^ BELOW_COST > other_key ^ BELOW_COST else conflict.other_end)


@kernel
def raise_prices(repairer: Repairer) -> None:
    keys, rates, prices = repairer.keys, repairer.rates, repairer.prices
    for conflict in span(repairer.conflicts, 0, repairer.conflict_count):
        prices[conflict.arc] += 1
        prices[conflict.other_arc] += 1
        keys[conflict.end] += rates[conflict.end]
        keys[conflict.other_end] += rates[conflict.other_end]
    repairer.raises += repairer.conflict_count
    repairer.walk.work += STEP_WORK + 2 * repairer.conflict_count


@kernel
def fade_prices(repairer: Repairer) -> None:
    keys, prices = repairer.keys, repairer.prices
    for v in range(len(keys)):
        arc, cost = repairer.walk.offsets[v], 0
        for u in list_of(repairer.walk, v):
            prices[arc] = max(1, prices[arc] // 3)
            cost += prices[arc] * (keys[u] >= MEMBER)
            arc += 1
        keys[v] = keys[v] & (MEMBER | BELOW_COST) | cost * repairer.rates[v]
        lower_floor(repairer, v)
    repairer.raises //= 3


@entry
def repair(repairer: Repairer, budget: int) -> bool:
    """Returns whether the set has become independent, and heavier than the weight to beat."""
    walk = repairer.walk
    limit = walk.work + budget
    while repairer.conflict_count or repairer.weight <= repairer.weight_to_beat:
        if walk.work >= limit:
            return False
        v = cheapest_outsider(repairer)
        room = len(repairer.conflicts) - repairer.conflict_count
        stuck = repairer.keys[v] >= MEMBER or room < walk.offsets[v + 1] - walk.offsets[v]
        if not stuck:
            add(repairer, v)
        while repairer.conflict_count:
            v = end_to_drop(repairer)
            if repairer.weight - walk.weights[v] <= repairer.weight_to_beat and not stuck:
                break
            drop(repairer, v)
        raise_prices(repairer)
        if repairer.raises > min(RAISES_PER_ARC * len(repairer.prices), MOST_RAISES):
            fade_prices(repairer)
    return True


@entry
def begin_from(repairer: Repairer, chosen: BoolArray) -> None:
    """Give a new repairer an independent set, which is then the one to beat."""
    for v in range(len(chosen)):
        if chosen[v]:
            add(repairer, v)
    repairer.weight_to_beat = repairer.weight


def without_conflicts(repairer: Repairer) -> BoolArray:
    chosen = repairer.keys >= MEMBER
    chosen[repairer.conflicts["end"][: repairer.conflict_count]] = False
    return chosen


def start_repairer(walk: Walk) -> Repairer:
    n = len(walk.weights)
    rates = np.clip(np.rint(USUAL_RATE * np.median(walk.weights) / walk.weights), 1, HIGHEST_RATE)
    block_bits = max(4, n.bit_length() // 2)
    return Repairer(
        walk=walk,
        prices=np.ones(len(walk.neighbours), np.int32),
        rates=rates.astype(np.int64) << COST_SHIFT,
        keys=np.zeros(n, np.int64),
        floors=np.zeros(-(-n >> block_bits), np.int64),
        block_bits=block_bits,
        conflicts=np.empty(n + len(walk.evicted), CONFLICT),
    )


class EdgeWeighting:
    """It keeps to a path of its own: its prices take long to learn, and suit no other set."""

    def __init__(self, arena: Arena) -> None:
        self._arena, self._repairer = arena, start_repairer(start_walk(arena.graph, arena.rng))

    def attempt(self, allowance: int) -> Iterator[int]:
        arena, repairer, walk = self._arena, self._repairer, self._repairer.walk
        if walk.work == 0:
            begin_from(repairer, arena.best)
        end = walk.work + min(max(allowance, arena.iteration_work), LONGEST_ATTEMPT)
        while (before := walk.work) < end:
            if repair(repairer, min(SLICE, end - before)):
                repairer.weight_to_beat = repairer.weight
                if arena.weigh(found := without_conflicts(repairer)) > arena.weight:
                    arena.offer(found)
            yield walk.work - before
        arena.offer(without_conflicts(repairer))


def edge_weighting(arena: Arena) -> EdgeWeighting | None:
    suits = len(arena.weights) <= MOST_VERTICES and arena.flat and not arena.dense
    return EdgeWeighting(arena) if suits else None
