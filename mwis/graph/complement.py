"""The complement graph, whose independent sets are the original's cliques."""

import numpy as np

from mwis.arrays import Int32Array, Int64Array
from mwis.graph.build import prefix_sums
from mwis.graph.capacity import require_room
from mwis.graph.partitioned import Graph
from mwis.graph.tidying import Lists
from mwis.jit import entry


def complement(graph: Graph) -> Graph:
    """The same vertices, and weights, in new blocks. Collective."""
    require_room(graph.comm, graph.n, graph.n * (graph.n - 1) // 2 - graph.m, "the complement")
    offsets = prefix_sums(graph.n - 1 - graph.degrees())
    lists = Lists(graph.comm, offsets, np.empty(offsets[-1], np.int32))
    marks = np.full(graph.n, -1, np.int32)
    list_strangers(graph.offsets, graph.neighbours, graph.global_ids(), marks, lists.neighbours)
    return lists.into_graph(graph.owned_weights)


@entry
def list_strangers(
    offsets: Int64Array,
    neighbours: Int32Array,
    global_ids: Int64Array,
    marks: Int32Array,
    strangers: Int32Array,
) -> None:
    end = 0
    for v in range(len(offsets) - 1):
        marks[global_ids[v]] = v
        for i in range(offsets[v], offsets[v + 1]):
            marks[global_ids[neighbours[i]]] = v
        for u in range(len(marks)):
            if marks[u] != v:
                strangers[end] = u
                end += 1
