"""Loading a batch of scattered vertices into the cache at once, so that the misses overlap.

A vertex needs a table cell, an id, a record, a list and its neighbours' records, each found
through the one before.
"""

from mwis.arrays import NONE, Int32Array, Int64Array
from mwis.jit import kernel, prefetch, span
from mwis.reductions.messages import home_cell, local_id
from mwis.reductions.state import DynamicGraph, Queue

BATCH = 16


@kernel
def load_vertices(graph: DynamicGraph, vertices: Int32Array) -> None:
    for v in vertices:
        prefetch(graph.vertex, v)
    for v in vertices:
        prefetch(graph.edges, graph.vertex[v].start)
    for v in vertices:
        for u in span(graph.edges, graph.vertex[v].start, min(graph.vertex[v].length, BATCH)):
            prefetch(graph.vertex, u)


@kernel
def load_queued(graph: DynamicGraph, queue: Queue) -> None:
    """Call it before every pop."""
    waiting = graph.queue_size[queue]
    if waiting % BATCH == 0:
        load_vertices(graph, span(graph.queue[queue], waiting - BATCH, BATCH))


@kernel
def load_by_id(graph: DynamicGraph, ids: Int64Array) -> None:
    """Unknown ids are passed over."""
    border, count = graph.border, 0
    for global_id in ids:
        prefetch(border.lookup, home_cell(border, global_id))
    for global_id in ids:
        prefetch(border.global_id, border.lookup[home_cell(border, global_id)])
    for global_id in ids:
        graph.candidates[count] = local_id(border, global_id)
        count += graph.candidates[count] != NONE
    load_vertices(graph, graph.candidates[:count])
