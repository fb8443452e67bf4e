"""Making a partitioned graph from adjacency lists.

Whatever takes a communicator or a graph is collective.
"""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from mwis.arrays import AnyArray, Int32Array, Int64Array, UInt64Array
from mwis.comm.communicator import Communicator
from mwis.graph.capacity import MOST_VERTICES
from mwis.graph.partitioned import Graph
from mwis.jit import entry, lowest_bit, popcount


def prefix_sums(counts: AnyArray) -> Int64Array:
    """0, then the running totals."""
    sums = np.zeros(len(counts) + 1, np.int64)
    counts.cumsum(out=sums[1:])
    return sums


def sums_by(places: AnyArray, values: AnyArray, count: int) -> Int64Array:
    """For each of `count` places, the sum of its values: np.bincount, but exact."""
    sums = np.zeros(count, np.int64)
    np.add.at(sums, places, values)
    return sums


def block_boundaries(comm: Communicator, owned: int) -> Int64Array:
    if comm.size == 1:
        return np.array([0, owned], np.int64)
    sizes = np.zeros(comm.size, np.int64)
    sizes[comm.rank] = owned
    return prefix_sums(comm.allreduce(sizes))


def even_boundaries(n: int, ranks: int) -> Int64Array:
    return np.array([n * rank // ranks for rank in range(ranks + 1)], np.int64)


def as_ids(values: AnyArray) -> Int32Array:
    """The array as compiled functions take it; a copy only if need be."""
    return values.astype(np.int32, order="C", copy=not values.flags.writeable)


def reblock(comm: Communicator, values: AnyArray, boundaries: Int64Array) -> AnyArray:
    """From any run of consecutive vertices' values on each rank, to the given blocks."""
    if comm.size == 1:
        return values
    held = block_boundaries(comm, len(values))
    if np.array_equal(held, boundaries):
        return values
    return comm.exchange(values, np.diff((boundaries - held[comm.rank]).clip(0, len(values))))[0]


def from_adjacency(
    comm: Communicator,
    offsets: Int64Array,
    neighbours: AnyArray,
    weights: Int64Array,
    overwrite: bool = False,
) -> Graph:
    """Each rank gives the next block of vertices: symmetric, loop-free lists of global ids.

    With `overwrite`, the lists may be renamed in place.
    """
    boundaries = block_boundaries(comm, len(weights))
    if comm.size == 1:
        local, ghost_ids = as_ids(neighbours), np.empty(0, np.int64)
    else:
        local, ghost_ids = localise(neighbours, int(boundaries[comm.rank]), len(weights), overwrite)
    m = comm.sum(len(neighbours)) // 2
    graph = Graph(comm, boundaries, offsets, local, weights, ghost_ids, m)
    return graph if comm.size == 1 else with_weights(graph, weights)


def with_weights(graph: Graph, owned_weights: Int64Array) -> Graph:
    return replace(graph, weights=graph.with_ghosts(owned_weights))


def localise(
    neighbours: AnyArray, first: int, owned: int, overwrite: bool = False
) -> tuple[Int32Array, Int64Array]:
    """Global ids as local ids, and the sorted global ids of the ghosts among them."""
    highest = int(neighbours.max(initial=0))
    words = highest // 64 + 1
    # A bit for each global id is far quicker than sorting, but must not outgrow the block.
    if words > len(neighbours) or highest > MOST_VERTICES:
        return localise_by_sorting(neighbours, first, owned)
    local = neighbours.astype(np.int32, order="C", copy=not overwrite)
    marks = np.zeros(words, np.uint64)
    mark_ghosts(local, first, owned, marks)
    ghosts_before = prefix_sums(np.bitwise_count(marks))
    ghost_ids = np.empty(ghosts_before[-1], np.int64)
    rename_marked(local, first, owned, marks, ghosts_before, ghost_ids)
    return local, ghost_ids


def localise_by_sorting(
    neighbours: AnyArray, first: int, owned: int
) -> tuple[Int32Array, Int64Array]:
    foreign = (neighbours < first) | (neighbours >= first + owned)
    ghost_ids, ghosts = np.unique(neighbours[foreign], return_inverse=True)
    local = (neighbours - np.int64(first)).astype(np.int32)
    local[foreign] = owned + ghosts
    return local, ghost_ids.astype(np.int64)


@entry
def mark_ghosts(neighbours: Int32Array, first: int, owned: int, marks: UInt64Array) -> None:
    for u in neighbours:
        if np.uint64(u - first) >= np.uint64(owned):
            marks[u >> 6] |= np.uint64(1) << np.uint64(u & 63)


@entry
def rename_marked(
    neighbours: Int32Array,
    first: int,
    owned: int,
    marks: UInt64Array,
    ghosts_before: Int64Array,
    ghost_ids: Int64Array,
) -> None:
    """A ghost's place among the ghosts is the number of marks before its own."""
    one = np.uint64(1)
    for i in range(len(neighbours)):
        u = neighbours[i]
        if np.uint64(u - first) < np.uint64(owned):
            neighbours[i] = u - first
        else:
            earlier = marks[u >> 6] & ((one << np.uint64(u & 63)) - one)
            neighbours[i] = owned + ghosts_before[u >> 6] + popcount(earlier)
    for word in range(len(marks)):
        bits = marks[word]
        for ghost in range(ghosts_before[word], ghosts_before[word + 1]):
            ghost_ids[ghost] = 64 * word + lowest_bit(bits)
            bits &= bits - one


def balanced_boundaries(comm: Communicator, offsets: Int64Array) -> Int64Array:
    """The blocks that give each rank as many arcs plus vertices, from the offsets of any blocks."""
    vertices = range(len(offsets) - 1)
    loads = block_boundaries(comm, int(offsets[-1]) + len(vertices))
    shares = even_boundaries(int(loads[-1]), comm.size) - loads[comm.rank]
    cuts = np.where(shares > 0, len(vertices), 0)
    for rank in np.flatnonzero((shares > 0) & (shares < offsets[-1] + len(vertices))):
        cuts[rank] = bisect_left(vertices, shares[rank], key=lambda v: offsets[v] + v)
    return comm.allreduce(cuts)


def shift_in_place(comm: Communicator, values: AnyArray, cuts: Int64Array) -> AnyArray:
    """As `exchange`, for an array that nobody else uses. Most of it stays, in the same memory."""
    start, end = cuts[comm.rank : comm.rank + 2].tolist()
    counts = np.diff(cuts)
    counts[comm.rank] = 0
    arrived, counts = comm.exchange(np.concatenate([values[:start], values[end:]]), counts)
    before, length = int(counts[: comm.rank].sum()), end - start + len(arrived)
    values.resize(max(length, len(values)), refcheck=False)
    if before != start:
        values[before : before + end - start] = values[start:end]
    values[:before], values[before + end - start : length] = arrived[:before], arrived[before:]
    values.resize(length, refcheck=False)
    return values


def balance(
    comm: Communicator,
    offsets: Int64Array,
    neighbours: AnyArray,
    weights: Int64Array,
    overwrite: bool = False,
) -> tuple[Int64Array, AnyArray, Int64Array]:
    """Shift consecutive blocks of lists so that each rank has as many arcs plus vertices."""
    if comm.size == 1:
        return offsets, neighbours, weights
    held, wanted = block_boundaries(comm, len(weights)), balanced_boundaries(comm, offsets)
    if np.array_equal(held, wanted):
        return offsets, neighbours, weights
    cuts = (wanted - held[comm.rank]).clip(0, len(weights))
    degrees, _ = comm.exchange(np.diff(offsets), np.diff(cuts))
    if overwrite and neighbours.flags.owndata:
        neighbours = shift_in_place(comm, neighbours, offsets[cuts])
    else:
        neighbours, _ = comm.exchange(neighbours, np.diff(offsets[cuts]))
    weights, _ = comm.exchange(weights, np.diff(cuts))
    return prefix_sums(degrees), neighbours, weights
