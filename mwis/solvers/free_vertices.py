"""Adding the vertices that have no neighbour in a set, with each rank working by itself."""

import numpy as np

from mwis.arrays import BoolArray, Int16Array, Int32Array, Int64Array
from mwis.graph.partitioned import Graph
from mwis.jit import entry, prefetch, span

# Weights are told apart by their eight leading bits. Such grades sort in linear time, and give
# short chains of waiting across ranks.
LEADING_BITS = 8
LOOK_AHEAD = 8


@entry
def grade_free_vertices(
    offsets: Int64Array,
    neighbours: Int32Array,
    weights: Int64Array,
    chosen: BoolArray,
    free: Int64Array,
    grades: Int16Array,
) -> int:
    """List and count the vertices that could join. Grades rise with the weights' leading bits."""
    count = 0
    for v in range(len(free)):
        if chosen[v] or weights[v] < 0:
            continue
        for i in range(offsets[v], offsets[v + 1]):
            if chosen[neighbours[i]]:
                break
        else:
            dropped = 0
            while weights[v] >> dropped >> LEADING_BITS:
                dropped += 1
            free[count] = v
            grades[count] = (dropped << LEADING_BITS) + (weights[v] >> dropped)
            count += 1
    return count


@entry
def choose_in_order(
    offsets: Int64Array,
    neighbours: Int32Array,
    order: Int64Array,
    chosen: BoolArray,
    blocked: BoolArray,
) -> None:
    """Sequential greedy."""
    for turn, v in enumerate(order):
        if turn + 2 * LOOK_AHEAD < len(order):
            prefetch(offsets, order[turn + 2 * LOOK_AHEAD])
            prefetch(neighbours, offsets[order[turn + LOOK_AHEAD]])
        if not blocked[v]:
            chosen[v] = True
            for i in range(offsets[v], offsets[v + 1]):
                blocked[neighbours[i]] = True


@entry
def withdraw_clashing(
    offsets: Int64Array,
    neighbours: Int32Array,
    vertices: Int64Array,
    chosen: BoolArray,
    lower_ghosts_end: int,
) -> bool:
    """Take out those of the vertices that meet a lower rank's member; return whether any did."""
    owned, withdrawn = len(offsets) - 1, False
    for v in vertices:
        if chosen[v]:
            for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
                if owned <= u < lower_ghosts_end and chosen[u]:
                    chosen[v], withdrawn = False, True
    return withdrawn


def free_vertices(graph: Graph, chosen: BoolArray) -> tuple[Int64Array, Int16Array]:
    """The owned vertices that could join, and their grades. Collective."""
    free, grades = np.empty(graph.owned, np.int64), np.empty(graph.owned, np.int16)
    flags = graph.with_ghosts(chosen)
    count = grade_free_vertices(graph.offsets, graph.neighbours, graph.weights, flags, free, grades)
    return free[:count], grades[:count]


def add_locally(graph: Graph, chosen: BoolArray, free: Int64Array, grades: Int16Array) -> BoolArray:
    """A copy of the set with free vertices added, heaviest first, unseen by other ranks."""
    order, chosen = free[(-grades).argsort(kind="stable")], chosen.copy()
    blocked = np.zeros(len(graph.weights), np.bool_)
    choose_in_order(graph.offsets, graph.neighbours, order, chosen, blocked)
    return chosen


def maximise_hastily(graph: Graph, chosen: BoolArray) -> BoolArray:
    """A maximal set when time is up: all ranks add at once, and where they clash the lower wins.

    Each round finishes at least one rank. The set is lighter than `maximise`'s if many edges are
    cut, but no vertex waits for another. Collective.
    """
    clashed = True
    while clashed:
        free, grades = free_vertices(graph, chosen)
        chosen = graph.with_ghosts(add_locally(graph, chosen, free, grades))
        clashed = graph.comm.size > 1 and graph.comm.any(
            withdraw_clashing(graph.offsets, graph.neighbours, free, chosen, graph.lower_ghosts_end)
        )
        chosen = chosen[: graph.owned]
    return chosen
