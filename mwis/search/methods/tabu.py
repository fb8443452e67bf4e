"""Tabu search for small, dense graphs, where every move changes much of the graph anyway.

Each step adds the vertex with the largest gain, even a negative one, and bars those it evicts for
a few steps (the PUSH move of Zhou, Hao and Goëffon). Runs take turns: in one ties are broken at
random, and in the next vertices tire with use, which finds sets of vertices that look poor.

Gains have 32 bits, so that a step is a few vectorised loops. They only guide: evictions and the
set's weight are exact.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from mwis.arrays import NONE, BoolArray, Int32Array, Int64Array
from mwis.jit import SLICE, Struct, entry, kernel, span
from mwis.search.arena import Arena
from mwis.search.walk import Walk, adjacency_matrix, list_of, random_below, start_walk

Int8Array = NDArray[np.int8]

# A key is a gain, then a priority. Members and barred vertices have BARRED taken off.
GAIN_BITS, PRIORITY_BITS = 19, 10
BARRED = 1 << 30
DEEPEST_BIAS = 1 << 27

CALENDAR = 32  # more than the longest bar
SHORTEST_BAR = 2
BAR_SPREAD = 10
STEPS_PER_SHAKE = 4000
FEWEST_STEPS, MOST_STEPS = 1000, 16_000  # of a run
# Unless weights are mostly equal: the share of the mean weight that a use costs, the most of its
# own weight that a vertex is distrusted by, and the steps after which all have tired.
TIRING, MOST_DISTRUST, TIRED_STEPS = 0.01, 0.7, 3000
# Each step reads every vertex, so a move must touch a fair share of them too. From the second
# density on, a row of the matrix is quicker than a list.
LEAST_DENSITY, MATRIX_DENSITY = 1 / 128, 1 / 12
MOST_VERTICES = 1 << 13
LARGEST_SET = 512  # it mends one place at a time


class Tabu(Struct):
    walk: Walk  # for its graph, random numbers and work count
    matrix: Int8Array  # -1 for an edge; empty if lists are used
    units: Int32Array  # the weights, as they count in keys
    keys: Int32Array
    biases: Int32Array  # what each key holds beside the gain
    held: BoolArray
    members: Int64Array
    size: int = 0
    first_released: Int64Array  # at each step, modulo CALENDAR
    next_released: Int64Array
    best: BoolArray
    best_weight: int = 0
    tiring: int = 0  # what a use takes off a key; 0 for random priorities
    step: int = 0
    steps_left: int = 0


@kernel
def best_move(tabu: Tabu) -> int:
    keys = tabu.keys
    best = keys[0]
    for v in range(len(keys)):
        best = max(best, keys[v])
    first = 0
    while first + 32 <= len(keys):
        found = False
        for v in range(32):
            found |= keys[first + v] == best
        if found:
            break
        first += 32
    while keys[first] != best:
        first += 1
    tabu.walk.work += 32 + len(keys) // 16
    return first


@kernel
def change_neighbours(tabu: Tabu, v: int, amount: int) -> None:
    keys, n = tabu.keys, len(tabu.keys)
    if len(tabu.matrix):
        row = span(tabu.matrix, v * n, n)
        for u in range(n):
            keys[u] += row[u] & amount
        tabu.walk.work += 16 + n // 16
    else:
        for u in list_of(tabu.walk, v):
            keys[u] += amount


@kernel
def evict(tabu: Tabu, v: int) -> None:
    walk = tabu.walk
    tabu.held[v] = False
    walk.weight -= walk.weights[v]
    change_neighbours(tabu, v, tabu.units[v])
    release = (tabu.step + SHORTEST_BAR + random_below(walk, BAR_SPREAD)) % CALENDAR
    tabu.next_released[v] = tabu.first_released[release]
    tabu.first_released[release] = v
    bias = max(tabu.biases[v] - tabu.tiring, -DEEPEST_BIAS)
    if tabu.tiring == 0:
        bias = -random_below(walk, 1 << PRIORITY_BITS)
    tabu.keys[v] += bias - tabu.biases[v]
    tabu.biases[v] = bias


@kernel
def push(tabu: Tabu, v: int) -> None:
    members, n = tabu.members, len(tabu.keys)
    if len(tabu.matrix):
        for place in range(tabu.size - 1, -1, -1):
            if tabu.matrix[v * n + members[place]]:
                evict(tabu, members[place])
                tabu.size -= 1
                members[place] = members[tabu.size]
        members[tabu.size] = v
        tabu.size += 1
    else:
        for u in list_of(tabu.walk, v):
            if tabu.held[u]:
                evict(tabu, u)
    tabu.held[v] = True
    tabu.keys[v] -= BARRED
    tabu.walk.weight += tabu.walk.weights[v]
    change_neighbours(tabu, v, -tabu.units[v])


@entry
def take_steps(tabu: Tabu, budget: int) -> bool:
    """Go on with the steps that are left; return whether there are more."""
    walk, keys = tabu.walk, tabu.keys
    limit = walk.work + budget
    while tabu.steps_left > 0 and walk.work < limit:
        tabu.steps_left -= 1
        tabu.step += 1
        v = tabu.first_released[tabu.step % CALENDAR]
        tabu.first_released[tabu.step % CALENDAR] = NONE
        while v != NONE:
            keys[v] += BARRED
            tabu.next_released[v], v = v, tabu.next_released[v]
        v = best_move(tabu) if tabu.step % STEPS_PER_SHAKE else random_below(walk, len(keys))
        if tabu.held[v] or tabu.next_released[v] != v:
            continue
        push(tabu, v)
        if walk.weight > tabu.best_weight:
            tabu.best_weight = walk.weight
            for u in range(len(keys)):
                tabu.best[u] = tabu.held[u]
    return tabu.steps_left > 0


def start_tabu(walk: Walk, known_weight: int) -> Tabu:
    """Keys keep their order while the set is at most a few times as heavy as a known one."""
    n, heaviest = len(walk.weights), int(walk.weights.max())
    loss = min(4 * max(known_weight, heaviest), heaviest * len(walk.evicted))
    units = np.maximum(walk.weights >> max(loss.bit_length() - GAIN_BITS, 0), 1) << PRIORITY_BITS
    dense = len(walk.neighbours) >= MATRIX_DENSITY * n * n
    matrix = adjacency_matrix(walk, n).view(np.int8).ravel() if dense else np.empty(0, np.int8)
    return Tabu(
        walk=walk,
        matrix=np.negative(matrix, out=matrix),
        units=units.astype(np.int32),
        keys=units.astype(np.int32),
        biases=np.zeros(n, np.int32),
        held=np.zeros(n, np.bool_),
        members=np.empty(n, np.int64),
        first_released=np.full(CALENDAR, NONE),
        next_released=np.arange(n),  # a vertex that is not barred names itself
        best=np.zeros(n, np.bool_),
    )


def begin_run(tabu: Tabu, steps: int, tiring: int, distrust: float = 0.0) -> None:
    tabu.tiring, tabu.steps_left = tiring, steps
    tabu.best, tabu.best_weight = tabu.held.copy(), tabu.walk.weight
    tabu.keys -= tabu.biases
    tabu.biases[:] = np.maximum(-distrust * tabu.units, -DEEPEST_BIAS)
    tabu.keys += tabu.biases


class TabuSearch:
    def __init__(self, arena: Arena) -> None:
        self._arena, self._runs = arena, 0

    @cached_property
    def _tabu(self) -> Tabu:
        arena = self._arena
        walk = start_walk(arena.graph, arena.rng)
        return start_tabu(walk, int(walk.weights @ arena.best))

    def attempt(self, allowance: int) -> Iterator[int]:
        arena, tabu, more = self._arena, self._tabu, True
        steps = min(max(allowance // len(arena.weights), FEWEST_STEPS), MOST_STEPS)
        self._runs += 1
        if self._runs % (2 if arena.flat else 6) == 1:
            begin_run(tabu, steps, 0)
        elif arena.flat:
            begin_run(tabu, steps, 1)
        else:
            tiring = int(TIRING * arena.rng.uniform(0.3, 1.5) * tabu.units.mean()) + 1
            begin_run(tabu, min(steps, TIRED_STEPS), tiring, arena.rng.uniform(0, MOST_DISTRUST))
        while more:
            before = tabu.walk.work
            more = take_steps(tabu, SLICE)
            if not more or arena.weigh(tabu.best) > arena.weight:
                arena.offer(tabu.best)
            yield tabu.walk.work - before


def tabu_search(arena: Arena) -> TabuSearch | None:
    suits = len(arena.weights) <= MOST_VERTICES and arena.density >= LEAST_DENSITY
    return TabuSearch(arena) if suits and arena.best.sum() <= LARGEST_SET else None
