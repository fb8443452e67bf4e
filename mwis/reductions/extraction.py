"""What is left of a dynamic graph, as a partitioned graph. Every rank must be quiet."""

import numpy as np

from mwis.arrays import NONE, Int32Array, Int64Array
from mwis.comm.communicator import Communicator
from mwis.comm.routing import Route
from mwis.graph.build import block_boundaries, from_adjacency, prefix_sums
from mwis.graph.partitioned import Graph
from mwis.jit import entry
from mwis.reductions.adjacency import entries
from mwis.reductions.messages import local_id
from mwis.reductions.state import DynamicGraph, State


@entry
def count_arcs(graph: DynamicGraph) -> int:
    arcs = 0
    for v in range(graph.size):
        if graph.vertex[v].state == State.OWNED:
            arcs += graph.vertex[v].degree
    return arcs


@entry
def translate(graph: DynamicGraph, ids: Int64Array, new_ids: Int64Array) -> None:
    for i in range(len(ids)):
        ids[i] = new_ids[local_id(graph.border, ids[i])]


@entry
def copy_remaining_lists(
    graph: DynamicGraph, vertices: Int32Array, new_ids: Int64Array, copy: Int64Array
) -> None:
    end = 0
    for v in vertices:
        for u in entries(graph, v):
            if new_ids[u] != NONE:
                copy[end] = new_ids[u]
                end += 1


def remaining_vertices(graph: DynamicGraph) -> Int32Array:
    return np.flatnonzero(graph.vertex["state"][: graph.size] == State.OWNED).astype(np.int32)


def remaining_graph(comm: Communicator, graph: DynamicGraph) -> Graph:
    """Its owned vertices are `remaining_vertices`, in order. Collective."""
    records, border, vertices = graph.vertex[: graph.size], graph.border, remaining_vertices(graph)
    first = block_boundaries(comm, len(vertices))[comm.rank]
    new_ids = np.full(graph.size, NONE, np.int64)
    new_ids[vertices] = np.arange(first, first + len(vertices))
    if comm.size > 1:
        extras = records[border.originals :]
        ghosts = np.flatnonzero((extras["state"] == State.GHOST) & (extras["degree"] > 0))
        route = Route(comm, border.owner[ghosts])
        asked = route.forth(border.global_id[ghosts])
        translate(graph, asked, new_ids)
        new_ids[border.originals + ghosts] = route.back(asked)
    offsets = prefix_sums(records["degree"][vertices])
    lists = np.empty(offsets[-1], np.int64)
    copy_remaining_lists(graph, vertices, new_ids, lists)
    return from_adjacency(comm, offsets, lists, records["weight"][vertices])
