"""From edges to adjacency lists: count the degrees, then place the arcs.

Arcs travel to their owners in batches, anew for each step, so that no rank stores them.
"""

from collections.abc import Iterator

import numpy as np

from mwis.arrays import AnyArray, Int32Array, Int64Array
from mwis.comm.communicator import Communicator, SingleRank
from mwis.errors import InputError
from mwis.graph.build import as_ids, balanced_boundaries, even_boundaries, prefix_sums, reblock
from mwis.graph.capacity import MOST_VERTICES
from mwis.graph.partitioned import Graph
from mwis.graph.tidying import Lists
from mwis.jit import entry, kernel, prefetch

BATCH = 1 << 18
FEW_EDGES = 1 << 12
LOOKAHEAD = 12
GUESS_BITS = 12


def from_edges(comm: Communicator, n: int, heads: AnyArray, tails: AnyArray) -> Graph:
    """An edge-balanced graph with unit weights; any rank may give any edge, in global ids.

    Loops are dropped and repeated edges merged. Lists are sorted by global id.
    """
    return lists_of_edges(comm, n, heads, tails).into_graph()


def lists_of_edges(comm: Communicator, n: int, heads: AnyArray, tails: AnyArray) -> Lists:
    """Tidy lists of the edges that any rank gives. A loop counts as two entries. Collective."""
    if n > MOST_VERTICES:
        raise InputError(f"{n:,} vertices are beyond the limit of {MOST_VERTICES:,}")
    if comm.size == 1 and len(heads) <= FEW_EDGES:
        return lists_of_few(comm, n, heads, tails)
    boundaries = even_boundaries(n, comm.size)
    degrees = count_degrees(comm, boundaries, heads, tails)
    if comm.size > 1:
        boundaries = balanced_boundaries(comm, prefix_sums(degrees))
        degrees = reblock(comm, degrees, boundaries)
    offsets = prefix_sums(degrees)
    del degrees
    neighbours, ends = np.empty(offsets[-1], np.int32), offsets[:-1].copy()
    for sources, targets in owned_arcs(comm, boundaries, heads, tails):
        place_arcs(sources, targets, int(boundaries[comm.rank]), ends, neighbours)
    del ends
    lists = Lists(comm, offsets, neighbours)
    lists.tidy()
    return lists


def lists_of_few(comm: Communicator, n: int, heads: AnyArray, tails: AnyArray) -> Lists:
    """The same on one rank in one batch, where the calls cost more than the edges."""
    ends = np.concatenate([tails, heads, tails], dtype=np.int32, casting="unsafe")
    sources, targets = ends[: 2 * len(heads)], ends[len(heads) :]
    offsets = prefix_sums(np.bincount(sources, minlength=n))
    lists = Lists(comm, offsets, np.empty(len(sources), np.int32))
    place_arcs(sources, targets, 0, offsets.copy(), lists.neighbours)
    lists.tidy()
    return lists


def count_degrees(
    comm: Communicator, boundaries: Int64Array, heads: AnyArray, tails: AnyArray
) -> Int64Array:
    """The number of arcs that leave each vertex of this rank's block."""
    n, first, owned = int(boundaries[-1]), int(boundaries[comm.rank]), np.diff(boundaries)
    if comm.size > 1 and n <= comm.max(len(heads)):
        # A count for every vertex is then less to hold and to send than the edges.
        counts = count_degrees(SingleRank(), np.array([0, n]), heads, tails)
        counts, _ = comm.exchange(counts, owned)
        return np.asarray(counts.reshape(comm.size, owned[comm.rank]).sum(axis=0))
    degrees = np.zeros(owned[comm.rank], np.int64)
    for sources, _ in owned_arcs(comm, boundaries, heads, tails, with_targets=False):
        count_arcs(sources, first, degrees)
    return degrees


def owned_arcs(
    comm: Communicator,
    boundaries: Int64Array,
    heads: AnyArray,
    tails: AnyArray,
    with_targets: bool = True,
) -> Iterator[tuple[Int32Array, Int32Array]]:
    """Batches of the arcs that leave this rank's block."""
    starts = range(0, comm.max(len(heads)), BATCH)
    if comm.size > 1:
        grouped = np.empty((2, min(len(heads), BATCH)), np.int32)
        shift = max(int(boundaries[-1]).bit_length() - GUESS_BITS, 0)
        guesses = boundaries.searchsorted(np.arange(0, boundaries[-1], 1 << shift), "right") - 1
    # In this order, edges sorted by their lower end give sorted lists.
    for all_sources, all_targets in ((tails, heads), (heads, tails)):
        for start in starts:
            sources = as_ids(all_sources[start : start + BATCH])
            targets = as_ids(all_targets[start : start + BATCH])
            if comm.size > 1:
                ends = np.zeros(comm.size + 1, np.int64)
                group_arcs(
                    sources, targets, boundaries, guesses, shift, ends, grouped[0], grouped[1]
                )
                counts, length = np.diff(ends[:-1], prepend=0), len(sources)
                sources, _ = comm.exchange(grouped[0, :length], counts)
                if with_targets:
                    targets, _ = comm.exchange(grouped[1, :length], counts)
            yield sources, targets


@kernel
def owner_of(boundaries: Int64Array, guesses: Int64Array, shift: int, v: int) -> int:
    """`guesses` has the owner of the lowest id with the same leading bits."""
    rank: int = guesses[np.uint64(v >> shift)]
    while v >= boundaries[np.uint64(rank + 1)]:
        rank += 1
    return rank


@entry
def group_arcs(
    sources: Int32Array,
    targets: Int32Array,
    boundaries: Int64Array,
    guesses: Int64Array,
    shift: int,
    ends: Int64Array,
    grouped_sources: Int32Array,
    grouped_targets: Int32Array,
) -> None:
    """Sort arcs by the owner of their source; rank r's then end at ends[r]."""
    for source in sources:
        ends[np.uint64(owner_of(boundaries, guesses, shift, source) + 1)] += 1
    for rank in range(1, len(ends)):
        ends[rank] += ends[rank - 1]
    for i in range(len(sources)):
        owner = np.uint64(owner_of(boundaries, guesses, shift, sources[i]))
        place = np.uint64(ends[owner])
        ends[owner] += 1
        grouped_sources[place], grouped_targets[place] = sources[i], targets[i]


@entry
def count_arcs(sources: Int32Array, first: int, degrees: Int64Array) -> None:
    for i in range(len(sources)):
        if i + LOOKAHEAD < len(sources):
            prefetch(degrees, sources[i + LOOKAHEAD] - first)
        degrees[sources[i] - first] += 1


@entry
def place_arcs(
    sources: Int32Array, targets: Int32Array, first: int, ends: Int64Array, neighbours: Int32Array
) -> None:
    for i in range(len(sources)):
        if i + 2 * LOOKAHEAD < len(sources):
            prefetch(ends, sources[i + 2 * LOOKAHEAD] - first)
            prefetch(neighbours, ends[sources[i + LOOKAHEAD] - first])
        v = sources[i] - first
        neighbours[ends[v]] = targets[i]
        ends[v] += 1
