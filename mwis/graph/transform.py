"""New graphs from old: subgraphs and other distributions. Collective unless said."""

import numpy as np

from mwis.arrays import AnyArray, BoolArray, Int32Array, Int64Array
from mwis.comm.communicator import SingleRank
from mwis.comm.routing import Route, group_by_rank
from mwis.graph.build import block_boundaries, from_adjacency, prefix_sums
from mwis.graph.partitioned import Graph
from mwis.jit import entry, span

DROPPED = -1


@entry
def copy_lists(
    offsets: Int64Array,
    neighbours: Int32Array,
    vertices: Int64Array,
    new_ids: Int32Array,
    new_offsets: Int64Array,
    new_neighbours: Int32Array,
) -> None:
    """Write the vertices' lists in new ids, without the dropped. Needs one spare entry."""
    end = 0
    for i, v in enumerate(vertices):
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            # Always written, then perhaps overwritten: a branch here would be unpredictable.
            new_neighbours[end] = new_ids[u]
            end += new_ids[u] != DROPPED
        new_offsets[i + 1] = end


def renamed_lists(
    offsets: Int64Array, neighbours: Int32Array, vertices: Int64Array, new_ids: Int32Array
) -> tuple[Int64Array, Int32Array]:
    """The lists of some vertices, given every local id's new id or DROPPED. Not collective."""
    new_offsets = np.zeros(len(vertices) + 1, np.int64)
    lists = np.empty((offsets[vertices + 1] - offsets[vertices]).sum() + 1, np.int32)
    copy_lists(offsets, neighbours, vertices, new_ids, new_offsets, lists)
    lists.resize(new_offsets[-1], refcheck=False)
    return new_offsets, lists


def numbering(count: int, vertices: AnyArray) -> Int32Array:
    """For each of `count` ids, its place among the vertices, or DROPPED. Not collective."""
    places = np.full(count, DROPPED, np.int32)
    places[vertices] = np.arange(len(vertices), dtype=np.int32)
    return places


def induced(graph: Graph, keep: BoolArray) -> Graph:
    """The subgraph of the owned vertices marked `keep`, each on its rank and in its order."""
    comm = graph.comm
    vertices = np.flatnonzero(keep)
    boundaries = block_boundaries(comm, len(vertices))
    if boundaries[-1] == graph.n:
        return graph
    if comm.size == 1:
        places = numbering(graph.owned, vertices)
        lists = renamed_lists(graph.offsets, graph.neighbours, vertices, places)
        return from_adjacency(comm, *lists, graph.weights[vertices])
    new_ids = np.full(graph.owned, DROPPED, np.int64)
    new_ids[vertices] = np.arange(*boundaries[comm.rank : comm.rank + 2])
    ghost_ids = graph.with_ghosts(new_ids)[graph.owned :]
    ghosts = np.flatnonzero((ghost_ids != DROPPED) & ghosts_next_to(graph, keep))
    kept = np.concatenate([vertices, graph.owned + ghosts])
    places = numbering(len(graph.weights), kept)
    offsets, neighbours = renamed_lists(graph.offsets, graph.neighbours, vertices, places)
    m = comm.sum(len(neighbours)) // 2
    return Graph(comm, boundaries, offsets, neighbours, graph.weights[kept], ghost_ids[ghosts], m)


@entry
def mark_neighbours(
    offsets: Int64Array, neighbours: Int32Array, vertices: Int64Array, marks: BoolArray
) -> None:
    for v in vertices:
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            marks[u] = True


def ghosts_next_to(graph: Graph, marked: BoolArray) -> BoolArray:
    """For each ghost, whether it has a marked owned neighbour. Not collective."""
    found = np.zeros(len(graph.weights), np.bool_)
    if len(graph.ghost_ids):
        mark_neighbours(graph.offsets, graph.neighbours, np.flatnonzero(marked), found)
    return found[graph.owned :]


def redistribute(graph: Graph, owners: AnyArray) -> tuple[Graph, Route]:
    """Give each owned vertex to a rank. The route carries values between the two numberings."""
    comm = graph.comm
    route = Route(comm, owners)
    if not comm.any(bool((owners != comm.rank).any())):
        return graph, route
    weights = route.forth(graph.owned_weights)
    first = block_boundaries(comm, len(weights))[comm.rank]
    new_ids = graph.with_ghosts(route.back(np.arange(first, first + len(weights), dtype=np.int32)))
    order, counts = group_by_rank(owners, comm.size)
    offsets, lists = renamed_lists(graph.offsets, graph.neighbours, order, new_ids)
    lists, _ = comm.exchange(lists, np.diff(offsets[prefix_sums(counts)]))
    degrees, _ = comm.exchange(np.diff(offsets), counts)
    return from_adjacency(comm, prefix_sums(degrees), lists, weights), route


def gather(graph: Graph, everywhere: bool = False) -> Graph:
    """The whole graph as a one-rank graph: on rank 0 (empty elsewhere), or on every rank."""
    comm = graph.comm
    if comm.size == 1:
        return graph
    collect = comm.concatenate if everywhere else comm.gather
    neighbours = collect(graph.global_ids().astype(np.int32)[graph.neighbours])
    offsets, weights = prefix_sums(collect(graph.degrees())), collect(graph.owned_weights)
    boundaries, no_ghosts = np.array([0, len(weights)]), np.empty(0, np.int64)
    return Graph(
        SingleRank(), boundaries, offsets, neighbours, weights, no_ghosts, len(neighbours) // 2
    )


def scatter(graph: Graph, values: AnyArray, root: int = 0) -> AnyArray:
    """The root's value for every vertex, to the owners. Other ranks' values give the type only."""
    counts = np.diff(graph.boundaries)
    if graph.comm.rank != root:
        values, counts = values[:0], np.zeros_like(counts)
    return graph.comm.exchange(values, counts)[0]
