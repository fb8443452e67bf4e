"""A graph whose changes can be taken back, for a backtracking search.

A list holds live neighbours only. Removing one swaps it behind the end, and adding one moves the
list to the top of the pool, so restoring a vertex's record restores its list. A removed vertex has
weight 0 and keeps the list that it had.
"""

from typing import Annotated, Self

import numpy as np

from mwis.arrays import AnyArray, Int32Array, Int64Array
from mwis.jit import Struct, kernel, span

VERTEX = np.dtype(
    [
        ("weight", np.int64),
        ("start", np.int64),
        ("mark", np.int64),
        ("degree", np.int32),
        ("changed", np.bool_),
        ("suspect", np.bool_),
    ],
    align=True,
)
RECORD = np.dtype(
    [("weight", np.int64), ("start", np.int64), ("degree", np.int32), ("vertex", np.int32)]
)


class UndoableGraph(Struct):
    vertex: Annotated[AnyArray, VERTEX]
    order: Int32Array  # the vertices; every subproblem is a range of it
    pool: Int32Array
    pool_end: int
    trail: Annotated[AnyArray, RECORD]  # what vertices were before each change
    trail_end: int = 0
    changed: Int32Array  # a stack of the vertices flagged so
    changed_end: int = 0
    last_mark: int = 0
    work: int = 0  # list entries looked at, by anyone

    @classmethod
    def of(cls, offsets: Int64Array, neighbours: Int32Array, weights: Int64Array) -> Self:
        """The graph shares `neighbours` until it is given a larger pool."""
        vertex = np.zeros(len(weights), VERTEX)
        vertex["weight"], vertex["start"] = weights, offsets[:-1]
        vertex["degree"] = offsets[1:] - offsets[:-1]
        return cls(
            vertex=vertex,
            order=np.arange(len(weights), dtype=np.int32),
            pool=neighbours,
            pool_end=len(neighbours),
            trail=np.empty(0, RECORD),
            changed=np.empty(len(weights), np.int32),
        )


def with_room(array: AnyArray, used: int, wanted: int) -> AnyArray:
    """The array, or a longer copy of its used part, with at least `wanted` free entries."""
    if len(array) >= used + wanted:
        return array
    longer = np.empty(2 * (used + wanted), array.dtype)
    longer[:used] = array[:used]
    return longer


@kernel
def around(graph: UndoableGraph, v: int) -> Int32Array:
    graph.work += graph.vertex[v].degree + 1
    neighbours: Int32Array = span(graph.pool, graph.vertex[v].start, graph.vertex[v].degree)
    return neighbours


@kernel
def between(graph: UndoableGraph, low: int, high: int) -> Int32Array:
    graph.work += high - low
    vertices: Int32Array = span(graph.order, low, high - low)
    return vertices


@kernel
def mark_neighbours(graph: UndoableGraph, v: int) -> int:
    """Give N(v) a mark that no other vertex has, and return it."""
    graph.last_mark += 1
    mark = graph.last_mark
    for u in around(graph, v):
        graph.vertex[u].mark = mark
    return mark


@kernel
def flag_changed(graph: UndoableGraph, v: int) -> None:
    if not graph.vertex[v].changed:
        graph.vertex[v].changed = True
        graph.changed[graph.changed_end] = v
        graph.changed_end += 1


@kernel
def remember(graph: UndoableGraph, v: int) -> None:
    """Call before any change to v."""
    now, record = graph.vertex[v], graph.trail[graph.trail_end]
    record.weight = now.weight
    record.start = now.start
    record.degree = now.degree
    record.vertex = v
    graph.trail_end += 1
    flag_changed(graph, v)


@kernel
def undo(graph: UndoableGraph, trail_end: int, pool_end: int) -> None:
    for i in range(graph.trail_end - 1, trail_end - 1, -1):
        record = graph.trail[i]
        now = graph.vertex[record.vertex]
        now.weight = record.weight
        now.start = record.start
        now.degree = record.degree
    graph.trail_end = trail_end
    graph.pool_end = pool_end


@kernel
def remove(graph: UndoableGraph, v: int) -> None:
    remember(graph, v)
    graph.vertex[v].weight = 0
    for u in around(graph, v):
        remember(graph, u)
        others = around(graph, u)
        place = 0
        while others[place] != v:
            place += 1
        last = len(others) - 1
        others[place] = others[last]
        others[last] = v
        graph.vertex[u].degree = last


@kernel
def drop_from_list(graph: UndoableGraph, v: int) -> None:
    """Move the removed vertices behind the end of v's list."""
    remember(graph, v)
    others, kept = around(graph, v), 0
    for i, u in enumerate(others):
        others[i] = others[kept]
        others[kept] = u
        kept += graph.vertex[u].weight != 0
    graph.vertex[v].degree = kept


@kernel
def remove_all(graph: UndoableGraph, vertices: Int32Array) -> None:
    """Reads each list once, where `remove` would read it for every removed neighbour."""
    graph.last_mark += 1
    for v in vertices:
        remember(graph, v)
        graph.vertex[v].weight = 0
    for v in vertices:
        for u in around(graph, v):
            if graph.vertex[u].weight != 0 and graph.vertex[u].mark != graph.last_mark:
                graph.vertex[u].mark = graph.last_mark
                drop_from_list(graph, u)


@kernel
def add_weight(graph: UndoableGraph, v: int, amount: int) -> None:
    """Change v's weight, and remove v if nothing is left."""
    if graph.vertex[v].weight + amount <= 0:
        remove(graph, v)
    else:
        remember(graph, v)
        graph.vertex[v].weight += amount


@kernel
def lighten_all(graph: UndoableGraph, vertices: Int32Array, amount: int) -> None:
    """Remove the vertices of which nothing is left. They are moved to the front."""
    gone = 0
    for i, v in enumerate(vertices):
        if graph.vertex[v].weight > amount:
            add_weight(graph, v, -amount)
        else:
            vertices[i], vertices[gone] = vertices[gone], v
            gone += 1
    remove_all(graph, span(vertices, 0, gone))


@kernel
def move_list(graph: UndoableGraph, v: int, spare: int) -> None:
    remember(graph, v)
    start = graph.pool_end
    for i, u in enumerate(around(graph, v)):
        graph.pool[start + i] = u
    graph.vertex[v].start = start
    graph.pool_end = start + graph.vertex[v].degree + spare


@kernel
def append_neighbour(graph: UndoableGraph, v: int, u: int) -> None:
    graph.pool[graph.vertex[v].start + graph.vertex[v].degree] = u
    graph.vertex[v].degree += 1


@kernel
def inherit_neighbours(graph: UndoableGraph, heir: int, v: int) -> None:
    """Join the heir to all of N(v), which must not contain it."""
    known = mark_neighbours(graph, heir)
    move_list(graph, heir, graph.vertex[v].degree)
    for u in around(graph, v):
        if graph.vertex[u].mark != known:
            move_list(graph, u, 1)
            append_neighbour(graph, u, heir)
            append_neighbour(graph, heir, u)
