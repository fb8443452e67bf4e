"""Tabu search for small, dense graphs, where every move changes much of the graph anyway.

Each step adds the vertex with the largest gain, even a negative one, and bars those it evicts for
a few steps (the PUSH move of Zhou, Hao and Goëffon). Runs take turns in how they break ties: at
random, or for the vertex used least, which finds sets hidden among vertices of high degree.
"""

from collections.abc import Iterator

import numpy as np

from mwis.arrays import NONE, BoolArray, Int64Array
from mwis.jit import SLICE, Struct, entry, kernel, span
from mwis.search.arena import Arena
from mwis.search.walk import (
    LOCKED,
    LOWEST_OUTSIDE,
    Walk,
    flip,
    join,
    members,
    random_below,
    start_walk,
)

# A key is a gain, then a priority, then the vertex: one vectorised maximum picks the move.
VERTEX_BITS = 13
PRIORITY_BITS = 12
MOST_VERTICES = 1 << VERTEX_BITS
TOP_PRIORITY = (1 << PRIORITY_BITS) - 1

CALENDAR = 32  # more than the longest bar
SHORTEST_BAR = 2
BAR_SPREAD = 10
STEPS_PER_SHAKE = 4000
FEWEST_STEPS, MOST_STEPS = 1000, 16_000  # of a run
# Each step reads every vertex, so a move must touch a fair share of them too.
LEAST_DENSITY = 1 / 128


class Tabu(Struct):
    walk: Walk
    tie_breaks: Int64Array
    first_released: Int64Array  # at each step, modulo CALENDAR
    next_released: Int64Array
    best: BoolArray
    best_weight: int = 0
    by_use: bool = False
    step: int = 0
    steps_left: int = 0


@kernel
def best_move(tabu: Tabu) -> int:
    gains, tie_breaks = tabu.walk.gains, tabu.tie_breaks
    best = LOWEST_OUTSIDE << VERTEX_BITS + PRIORITY_BITS
    for v in range(len(gains)):
        best = max(best, (gains[v] << VERTEX_BITS + PRIORITY_BITS) + tie_breaks[v])
    tabu.walk.work += len(gains) // 4
    return best & MOST_VERTICES - 1


@kernel
def bar(tabu: Tabu, v: int) -> None:
    walk = tabu.walk
    release = (tabu.step + SHORTEST_BAR + random_below(walk, BAR_SPREAD)) % CALENDAR
    walk.gains[v] -= LOCKED
    tabu.next_released[v] = tabu.first_released[release]
    tabu.first_released[release] = v
    if tabu.by_use:
        priority = max(0, (tabu.tie_breaks[v] >> VERTEX_BITS) - 1)
    else:
        priority = random_below(walk, TOP_PRIORITY)
    tabu.tie_breaks[v] = priority << VERTEX_BITS | v


@entry
def take_steps(tabu: Tabu, budget: int) -> bool:
    """Go on with the steps that are left; return whether there are more."""
    walk = tabu.walk
    gains, limit = walk.gains, walk.work + budget
    while tabu.steps_left > 0 and walk.work < limit:
        tabu.steps_left -= 1
        tabu.step += 1
        v = tabu.first_released[tabu.step % CALENDAR]
        tabu.first_released[tabu.step % CALENDAR] = NONE
        while v != NONE:
            gains[v] += LOCKED
            v = tabu.next_released[v]
        v = best_move(tabu) if tabu.step % STEPS_PER_SHAKE else random_below(walk, len(gains))
        if gains[v] < -LOCKED // 2:
            continue
        for u in span(walk.evicted, 0, join(walk, v, 0)):
            flip(walk, u, 0)
            bar(tabu, u)
        if walk.weight > tabu.best_weight:
            tabu.best_weight = walk.weight
            for u in range(len(gains)):
                tabu.best[u] = gains[u] < LOWEST_OUTSIDE
    return tabu.steps_left > 0


def start_tabu(walk: Walk) -> Tabu:
    n = len(walk.gains)
    return Tabu(
        walk=walk,
        tie_breaks=np.arange(n),
        first_released=np.full(CALENDAR, NONE),
        next_released=np.empty(n, np.int64),
        best=np.zeros(n, np.bool_),
    )


def begin_run(tabu: Tabu, steps: int) -> None:
    tabu.by_use = not tabu.by_use
    tabu.steps_left = steps
    tabu.best, tabu.best_weight = members(tabu.walk), tabu.walk.weight
    tabu.tie_breaks[:] = np.arange(len(tabu.best)) | TOP_PRIORITY << VERTEX_BITS


class TabuSearch:
    def __init__(self, arena: Arena) -> None:
        self._arena, self._tabu = arena, start_tabu(start_walk(arena.graph, arena.rng))

    def attempt(self, allowance: int) -> Iterator[int]:
        arena, tabu, more = self._arena, self._tabu, True
        begin_run(tabu, min(max(allowance // len(arena.weights), FEWEST_STEPS), MOST_STEPS))
        while more:
            before = tabu.walk.work
            more = take_steps(tabu, SLICE)
            if tabu.best_weight > arena.weight or not more:
                arena.offer(tabu.best)
            yield tabu.walk.work - before


def tabu_search(arena: Arena) -> TabuSearch | None:
    suits = len(arena.weights) <= MOST_VERTICES and arena.density >= LEAST_DENSITY
    return TabuSearch(arena) if suits else None
