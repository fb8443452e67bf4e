"""Branch-and-reduce on a graph whose sets fit a machine word, for callers that solve thousands.

It spares such a graph the set-up of the general search, and the import of all other solvers. A
vertex that outweighs its neighbours joins; cliques that split the weights bound the rest.
"""

import numpy as np

from mwis.algorithm import Options, Solution
from mwis.arrays import NONE, BoolArray, Int32Array, Int64Array
from mwis.graph.partitioned import Graph
from mwis.graph.transform import gather
from mwis.jit import entry, kernel, lowest_bit, popcount, span

# A few milliseconds. What takes longer gains from the general search's rules and components.
MOST_NODES = 4000


@kernel
def outweighs(weights: Int64Array, v: int, others: int) -> bool:
    lead = weights[v]
    while others and lead >= 0:
        lead -= weights[lowest_bit(others)]
        others &= others - 1
    return bool(lead >= 0)


@kernel
def cover_weight(rivals: Int64Array, weights: Int64Array, left: Int64Array, free: int) -> int:
    """No set of the free vertices is heavier. `left` is the weight that no clique has taken yet."""
    for v in range(len(weights)):
        left[v] = weights[v]
    total = 0
    while free:
        clique, joinable, share = 0, free, left[lowest_bit(free)]
        while joinable:
            v = lowest_bit(joinable)
            clique |= 1 << v
            joinable &= rivals[v]
            share = min(share, left[v])
        total += share
        while clique:
            v = lowest_bit(clique)
            clique &= clique - 1
            left[v] -= share
            if left[v] == 0:
                free ^= 1 << v
    return total


@entry
def search_words(
    offsets: Int64Array,
    neighbours: Int32Array,
    weights: Int64Array,
    room: Int64Array,
    best: BoolArray,
) -> int:
    """The optimum, or NONE if the nodes run out. `room` has five zeros a vertex."""
    n = len(weights)
    rivals, left, stack = span(room, 0, n), span(room, n, n), span(room, 2 * n, 3 * n)
    free = chosen = weight = top = heaviest = 0
    for v in range(n):
        free |= 1 << v
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            rivals[v] |= 1 << u
    for _ in range(MOST_NODES):
        pivot, most, unseen = NONE, 0, free
        while unseen:
            v = lowest_bit(unseen)
            unseen &= unseen - 1
            near = rivals[v] & free
            if outweighs(weights, v, near):
                free, chosen, weight = free & ~near ^ 1 << v, chosen | 1 << v, weight + weights[v]
                pivot, most, unseen = NONE, 0, free
            elif popcount(near) > most:
                pivot, most = v, popcount(near)
        if free and weight + cover_weight(rivals, weights, left, free) > heaviest:
            free ^= 1 << pivot
            stack[top], stack[top + 1] = free & ~rivals[pivot], chosen | 1 << pivot
            stack[top + 2] = weight + weights[pivot]
            top += 3
            continue
        if weight > heaviest:
            heaviest = weight
            for v in range(n):
                best[v] = chosen >> v & 1
        if top == 0:
            return heaviest
        top -= 3
        free, chosen, weight = stack[top], stack[top + 1], stack[top + 2]
    return NONE


def tiny(graph: Graph, options: Options) -> Solution | None:
    """The optimum of at most 64 vertices, if it is found at once. Each rank finds the same."""
    whole = gather(graph, everywhere=True)
    room, best = np.zeros(5 * whole.owned, np.int64), np.zeros(whole.owned, np.bool_)
    weight = search_words(whole.offsets, whole.neighbours, whole.weights, room, best)
    if weight == NONE:
        return None
    trace = [(graph.comm.broadcast(options.clock.elapsed()), weight)]
    return Solution(best[graph.first : graph.first + graph.owned], weight, trace=trace)
