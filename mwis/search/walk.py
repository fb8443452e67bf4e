"""An independent set in motion, and what each vertex would gain by joining it.

A vertex's gain is its weight less its neighbours' in the set: the change if it joined and evicted
them. Members and locked vertices have a large constant taken off, so one comparison finds a move.
Very large weights are scaled down here: a walk only proposes sets, and fusion weighs them exactly.
"""

import numpy as np

from mwis.arrays import BoolArray, Int64Array, UInt32Array, Word
from mwis.graph.partitioned import Graph
from mwis.jit import Struct, entry, kernel, span

NEIGHBOURHOOD_BITS = 32  # no neighbourhood is heavier than about 2^32
LOCKED = 1 << 35
MEMBER = 1 << 37
LOWEST_OUTSIDE = -MEMBER // 2
# The work of a move beside its lists, in edges looked at.
MOVE_WORK = 16

MULTIPLIER, INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)


class Walk(Struct):
    offsets: Int64Array
    neighbours: UInt32Array  # unsigned, so that indexing need not test for negative ids
    weights: Int64Array
    gains: Int64Array
    evicted: UInt32Array  # by the last vertex that joined
    random: Word
    weight: int = 0
    work: int = 0


@kernel
def random_below(walk: Walk, limit: int) -> int:
    """For limits up to 2^31."""
    walk.random = walk.random * MULTIPLIER + INCREMENT
    return int(np.int64(walk.random >> np.uint64(32))) * limit >> 32


@kernel
def list_of(walk: Walk, v: int) -> UInt32Array:
    start = walk.offsets[v]
    degree = walk.offsets[v + 1] - start
    walk.work += MOVE_WORK + degree
    neighbours: UInt32Array = span(walk.neighbours, start, degree)
    return neighbours


@kernel
def raise_neighbours(walk: Walk, v: int, amount: int) -> None:
    gains = walk.gains
    for u in list_of(walk, v):
        gains[u] += amount


@kernel
def join(walk: Walk, v: int, lock: int) -> int:
    """Add v, and `lock` to its neighbours' losses. Lists those who must leave, and counts them."""
    gains, evicted = walk.gains, walk.evicted
    loss = walk.weights[v] + lock
    count = 0
    for u in list_of(walk, v):
        gain = gains[u]
        gains[u] = gain - loss
        # Always written, then perhaps overwritten: a branch here would be unpredictable.
        evicted[np.uint64(count)] = u
        count += gain < LOWEST_OUTSIDE
    gains[v] -= MEMBER
    walk.weight += walk.weights[v]
    return count


@kernel
def flip(walk: Walk, v: int, lock: int) -> None:
    """Take a member out, lifting its neighbours' `lock`, or put in a vertex that evicts none."""
    sign = 1 if walk.gains[v] < LOWEST_OUTSIDE else -1
    walk.gains[v] += sign * MEMBER
    walk.weight -= sign * walk.weights[v]
    raise_neighbours(walk, v, sign * walk.weights[v] + lock)


@entry
def move_to(walk: Walk, chosen: BoolArray) -> None:
    for v in range(len(chosen)):
        if chosen[v] != (walk.gains[v] < LOWEST_OUTSIDE):
            flip(walk, v, 0)


@entry
def lock_border(walk: Walk) -> None:
    """Keep ghosts and their neighbours from joining, so that ranks cannot clash."""
    owned = len(walk.offsets) - 1
    for v in range(len(walk.gains)):
        highest = v
        if v < owned:
            for u in list_of(walk, v):
                highest = max(highest, u)
        walk.gains[v] -= LOCKED // 2 * (highest >= owned)  # with a kick's lock, still no member


@entry
def fill_matrix(walk: Walk, cells: BoolArray, columns: int) -> None:
    for v in range(len(walk.weights)):
        for u in list_of(walk, v):
            cells[v * columns + u] = True


def members(walk: Walk) -> BoolArray:
    return walk.gains < LOWEST_OUTSIDE


def adjacency_matrix(walk: Walk, columns: int) -> BoolArray:
    n = len(walk.weights)
    matrix = np.zeros((n, columns), np.bool_)
    fill_matrix(walk, matrix.ravel(), columns)
    return matrix


def start_walk(graph: Graph, rng: np.random.Generator) -> Walk:
    """A walk at the empty set, on a rank's block. If that has ghosts, see `lock_border`."""
    widest = int(graph.degrees().max(initial=0)) + 1
    weights = graph.weights
    heaviest = min(int(weights.max(initial=0)) * widest, int(weights.sum()))
    if (surplus := heaviest.bit_length() - NEIGHBOURHOOD_BITS) > 0:
        weights = np.maximum(weights >> surplus, 1)
    return Walk(
        offsets=graph.offsets,
        neighbours=graph.neighbours.view(np.uint32),
        weights=weights,
        gains=weights.copy(),
        evicted=np.empty(widest, np.uint32),
        random=rng.integers(1 << 63),
    )
