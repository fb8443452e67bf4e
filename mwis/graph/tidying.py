"""Adjacency lists as input gives them, on their way to a simple graph."""

import os
from dataclasses import dataclass, field

import numpy as np

from mwis.arrays import AnyArray, BoolArray, Int32Array, Int64Array, Word
from mwis.comm.communicator import Communicator
from mwis.graph.build import balance, block_boundaries, from_adjacency, reblock
from mwis.graph.hashing import scrambled
from mwis.graph.partitioned import Graph
from mwis.jit import entry, kernel, span

LONGEST_FOR_INSERTION = 48
DIGIT_BITS = 8
DIGITS = 1 << DIGIT_BITS


@dataclass
class Lists:
    """Each rank holds the lists of the next block of vertices, in global ids."""

    comm: Communicator
    offsets: Int64Array
    neighbours: Int32Array
    # What `tidy` has removed on this rank.
    looped: Int64Array = field(default_factory=lambda: np.empty(0, np.int64))
    loop_entries: int = 0
    repeated_entries: int = 0

    def first(self) -> int:
        """Collective."""
        return int(block_boundaries(self.comm, len(self.offsets) - 1)[self.comm.rank])

    def tidy(self) -> None:
        """Sort every list, and drop its loops and repeats. Collective."""
        first = self.first()
        looped = np.zeros(len(self.offsets) - 1, np.bool_)
        longest = (self.offsets[1:] - self.offsets[:-1]).max(initial=0)
        scratch, counts = np.empty(longest, np.int32), np.empty(DIGITS, np.int64)
        self.loop_entries = tidy_lists(
            self.offsets, self.neighbours, first, looped, scratch, counts
        )
        self.looped = first + looped.nonzero()[0]
        self.repeated_entries = len(self.neighbours) - int(self.offsets[-1]) - self.loop_entries
        self.neighbours = shortened(self.neighbours, int(self.offsets[-1]))

    def tidy_and_symmetric(self) -> bool:
        """Tidy the lists if any need it; return whether every arc then has its reverse.

        A hash tells, with no exchange of lists. Its key is fresh each time, so that no file can
        be made to fool it. Collective.
        """
        first, key = self.first(), np.uint64(self.comm.broadcast(int.from_bytes(os.urandom(8))))
        tidy, skew = survey_lists(self.offsets, self.neighbours, first, key)
        if self.comm.any(not tidy):
            self.tidy()
            _, skew = survey_lists(self.offsets, self.neighbours, first, key)
        return sum(self.comm.allgather(int(skew))) % 2**64 == 0

    def into_graph(self, weights: Int64Array | None = None) -> Graph:
        """The edge-balanced graph, which takes over the lists. Collective.

        Each rank gives the weights of the next run of vertices; by default all are 1.
        """
        owned = len(self.offsets) - 1
        if weights is None:
            weights = np.ones(owned, np.int64)
        weights = reblock(self.comm, weights, block_boundaries(self.comm, owned))
        block = balance(self.comm, self.offsets, self.neighbours, weights, overwrite=True)
        del self.offsets, self.neighbours, weights
        return from_adjacency(self.comm, *block, overwrite=True)


def shortened(array: AnyArray, length: int) -> AnyArray:
    """The start of an array that nobody else uses, with the rest of its memory given back."""
    if not array.flags.owndata:
        return array[:length]
    array.resize(length, refcheck=False)
    return array


@entry
def tidy_lists(
    offsets: Int64Array,
    neighbours: Int32Array,
    first: int,
    looped: BoolArray,
    scratch: Int32Array,
    counts: Int64Array,
) -> int:
    """Close the lists up in place; return the number of loops dropped."""
    loops = start = end = 0
    for v in range(len(looped)):
        row = span(neighbours, start, offsets[v + 1] - start)
        if len(row) <= LONGEST_FOR_INSERTION:
            insertion_sort(row)
        else:
            radix_sort(row, scratch, counts)
        previous = -1
        for u in row:
            if u == first + v:
                looped[v] = True
                loops += 1
            elif u != previous:
                neighbours[end] = previous = u
                end += 1
        start = offsets[v + 1]
        offsets[v + 1] = end
    return loops


@kernel
def insertion_sort(row: Int32Array) -> None:
    """Passing all earlier entries costs less than a mispredicted stop at the right one."""
    for i in range(1, len(row)):
        value = row[i]
        if row[i - 1] > value:
            for j in range(i):
                row[j], value = min(row[j], value), max(row[j], value)
            row[i] = value


@kernel
def radix_sort(row: Int32Array, scratch: Int32Array, counts: Int64Array) -> None:
    differing = descents = 0
    for i in range(1, len(row)):
        differing |= row[i] ^ row[0]
        descents += row[i] < row[i - 1]
    shift = 0
    while descents and differing >> shift:
        for digit in range(DIGITS):
            counts[digit] = 0
        for i in range(len(row)):
            scratch[i] = row[i]
            counts[row[i] >> shift & DIGITS - 1] += 1
        total = 0
        for digit in range(DIGITS):
            total, counts[digit] = total + counts[digit], total
        for i in range(len(row)):
            digit = scratch[i] >> shift & DIGITS - 1
            row[counts[digit]] = scratch[i]
            counts[digit] += 1
        shift += DIGIT_BITS


@entry
def survey_lists(
    offsets: Int64Array, neighbours: Int32Array, first: int, key: Word
) -> tuple[bool, Word]:
    """Whether the lists are tidy, and a sum to which an arc adds what its reverse subtracts."""
    total, tidy = np.uint64(0), True
    for i in range(len(offsets) - 1):
        v, previous = first + i, -1
        for u in span(neighbours, offsets[i], offsets[i + 1] - offsets[i]):
            tidy &= (u > previous) & (u != v)
            previous = u
            mixed = scrambled(np.uint64(u << 32 | v if u < v else v << 32 | u) ^ key)
            total = total + mixed if u < v else total - mixed
    return tidy, total
