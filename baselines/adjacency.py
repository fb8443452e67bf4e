"""A graph's adjacency lists, as compiled functions see them."""

from mwis.arrays import Int32Array, Int64Array
from mwis.graph.partitioned import Graph
from mwis.jit import Struct, kernel, span


class Adjacency(Struct):
    offsets: Int64Array
    neighbours: Int32Array


@kernel
def neighbours_of(graph: Adjacency, v: int) -> Int32Array:
    start = graph.offsets[v]
    neighbours: Int32Array = span(graph.neighbours, start, graph.offsets[v + 1] - start)
    return neighbours


def adjacency_of(graph: Graph) -> Adjacency:
    return Adjacency(offsets=graph.offsets, neighbours=graph.neighbours)
