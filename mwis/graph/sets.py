"""Items that conflict where they use the same resource."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mwis.arrays import NONE, BoolArray, Int32Array, Int64Array
from mwis.comm.communicator import Communicator
from mwis.graph.build import even_boundaries, from_adjacency, prefix_sums
from mwis.graph.partitioned import Graph
from mwis.graph.transform import numbering, renamed_lists
from mwis.jit import SLICE, entry, span


@dataclass(frozen=True, eq=False)
class Sets:
    """Every rank holds it all. Item v uses resources[offsets[v] : offsets[v + 1]], ascending."""

    comm: Communicator
    offsets: Int64Array
    resources: Int32Array
    resource_count: int
    weights: Int64Array

    @property
    def n(self) -> int:
        return len(self.weights)

    @cached_property
    def users(self) -> tuple[Int64Array, Int32Array]:
        """The offsets and lists of each resource's items, ascending."""
        return transposed(self.offsets, self.resources, self.resource_count)


def most_edges(uses: Int32Array, n: int) -> int:
    """The conflicts of n items, where a pair that shares several resources counts for each."""
    sizes = np.bincount(uses).astype(np.float64)
    return min(int(sizes @ (sizes - 1) / 2), n * (n - 1) // 2)


@entry
def transpose(
    offsets: Int64Array, entries: Int32Array, new_offsets: Int64Array, new_entries: Int32Array
) -> None:
    """The new offsets must be zeros."""
    for column in entries:
        new_offsets[column] += 1
    for column in range(1, len(new_offsets)):
        new_offsets[column] += new_offsets[column - 1]
    for row in range(len(offsets) - 2, -1, -1):
        for column in span(entries, offsets[row], offsets[row + 1] - offsets[row]):
            new_offsets[column] -= 1
            new_entries[new_offsets[column]] = row


def transposed(
    offsets: Int64Array, entries: Int32Array, count: int
) -> tuple[Int64Array, Int32Array]:
    """For each of `count` ids, the lists that it is in."""
    new_offsets, new_entries = np.zeros(count + 1, np.int64), np.empty(len(entries), np.int32)
    transpose(offsets, entries, new_offsets, new_entries)
    return new_offsets, new_entries


def restricted(sets: Sets, items: Int64Array, resources: BoolArray | None = None) -> Sets:
    """These items in this order, with all resources or only the flagged ones."""
    kept = np.arange(sets.resource_count) if resources is None else np.flatnonzero(resources)
    new_ids = numbering(sets.resource_count, kept)
    lists = renamed_lists(sets.offsets, sets.resources, items, new_ids)
    return Sets(sets.comm, *lists, len(kept), sets.weights[items])


@entry
def take_in_order(
    offsets: Int64Array,
    resources: Int32Array,
    order: Int64Array,
    taken: BoolArray,
    chosen: BoolArray,
) -> None:
    for v in order:
        wanted, free = span(resources, offsets[v], offsets[v + 1] - offsets[v]), True
        for r in wanted:
            if taken[r]:
                free = False
                break
        if free:
            chosen[v] = True
            for r in wanted:
                taken[r] = True


def by_promise(sets: Sets) -> Int64Array:
    """The items by falling weight over the root of their size, as Lehmann et al. rank bids."""
    return np.argsort(sets.weights / -np.sqrt(np.diff(sets.offsets) + 1e-9))


def packed(sets: Sets, *orders: Int64Array) -> BoolArray:
    """Go through these lists of items, and take each whose resources are still free."""
    chosen, taken = np.zeros(sets.n, np.bool_), np.zeros(sets.resource_count, np.bool_)
    for order in orders:
        take_in_order(sets.offsets, sets.resources, order, taken, chosen)
    return chosen


@entry
def list_rivals(
    offsets: Int64Array,
    resources: Int32Array,
    starts: Int64Array,
    users: Int32Array,
    first: int,
    listed_by: Int32Array,
    ends: Int64Array,
    rivals: Int32Array,
) -> None:
    """Write the lists of the items from `first` on, from ends[0]. Needs one spare entry."""
    end = ends[0]
    for v in range(first, first + len(ends) - 1):
        listed_by[v] = v
        for r in span(resources, offsets[v], offsets[v + 1] - offsets[v]):
            for u in span(users, starts[r], starts[r + 1] - starts[r]):
                # Always written, then perhaps overwritten: a branch here would be unpredictable.
                rivals[np.uint64(end)] = u
                end += listed_by[np.uint32(u)] != v
                listed_by[np.uint32(u)] = v
        ends[v - first + 1] = end


def rival_lists(sets: Sets, first: int, end: int) -> tuple[Int64Array, Int32Array]:
    """The offsets and unsorted lists of the conflicts of the items from `first` up to `end`."""
    starts, users = sets.users
    block = sets.offsets[first : end + 1]
    work = prefix_sums(np.diff(starts)[sets.resources[block[0] : block[-1]]])[block - block[0]]
    # Pages that are never written cost no memory.
    rivals = np.empty(np.minimum(np.diff(work), sets.n).sum() + 1, np.int32)
    offsets, listed_by = np.zeros(len(block), np.int64), np.full(sets.n, NONE, np.int32)
    done = 0
    while done < end - first:  # in steps short enough for Ctrl-C
        ends = offsets[done : np.searchsorted(work, work[done] + 64 * SLICE) + 1]
        list_rivals(
            sets.offsets, sets.resources, starts, users, first + done, listed_by, ends, rivals
        )
        done += len(ends) - 1
    rivals.resize(offsets[-1], refcheck=False)
    return offsets, rivals


def expand(sets: Sets) -> Graph:
    """The conflict graph, in even blocks. Collective."""
    comm = sets.comm
    first, end = even_boundaries(sets.n, comm.size)[comm.rank : comm.rank + 2].tolist()
    lists = rival_lists(sets, first, end)
    return from_adjacency(comm, *lists, sets.weights[first:end], overwrite=True)
