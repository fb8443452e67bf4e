"""From a generator's compiled function to a partitioned graph, in steps short enough for Ctrl-C."""

from collections.abc import Callable

import numpy as np

from mwis.arrays import Int32Array, Int64Array
from mwis.comm.communicator import Communicator
from mwis.graph.arcs import from_edges
from mwis.graph.build import prefix_sums
from mwis.graph.partitioned import Graph
from mwis.graph.tidying import Lists
from mwis.jit import Struct, kernel

EDGES_PER_STEP = 1 << 16


class Draft(Struct):
    """Lists of global ids being written. `end` runs on past a full buffer to say what is needed."""

    offsets: Int64Array
    neighbours: Int32Array
    end: int = 0


@kernel
def append(draft: Draft, vertex: int, wanted: bool) -> None:
    """Add the vertex if it is wanted, with no branch on that, which is hard to predict."""
    if draft.end < len(draft.neighbours):
        draft.neighbours[draft.end] = vertex
    draft.end += wanted


def spread(n: int, chunks: int, seed: int) -> Int64Array:
    """The first id in each of some equal parts of space, when n points fall at random."""
    # Unlike numpy's newer generators, this one is promised never to change.
    return prefix_sums(np.random.RandomState(seed).multinomial(n, np.full(chunks, 1 / chunks)))


def share(comm: Communicator, count: int) -> range:
    return range(count * comm.rank // comm.size, count * (comm.rank + 1) // comm.size)


def write_lists(count: int, expected: int, write: Callable[[Draft, int, int], None]) -> Draft:
    """Have `write(draft, first, end)` fill `count` lists of about `expected` entries in all."""
    # Pages that are never written cost no memory.
    room = np.empty(expected + expected // 8 + 64, np.int32)
    draft = Draft(offsets=np.zeros(count + 1, np.int64), neighbours=room)
    step = max(1, EDGES_PER_STEP * count // max(expected, count, 1))
    for first in range(0, count, step):
        start, end = draft.end, min(first + step, count)
        write(draft, first, end)
        if draft.end > len(draft.neighbours):
            room = np.empty(draft.end * 3 // 2, np.int32)
            room[:start] = draft.neighbours[:start]
            draft.neighbours, draft.end = room, start
            write(draft, first, end)
    draft.neighbours = draft.neighbours[: draft.end]
    return draft


def graph_of_draft(comm: Communicator, draft: Draft) -> Graph:
    """Each rank gives the whole lists of the next block of vertices."""
    lists = Lists(comm, draft.offsets, draft.neighbours)
    lists.tidy()
    return lists.into_graph()


def graph_of_draws(
    comm: Communicator, n: int, m: int, draw_edges: Callable[[int, Int32Array, Int32Array], None]
) -> Graph:
    """`draw_edges(first, heads, tails)` writes the edges from number `first` on."""
    mine = share(comm, m)
    heads, tails = np.empty(len(mine), np.int32), np.empty(len(mine), np.int32)
    for start in range(0, len(mine), EDGES_PER_STEP):
        step = slice(start, start + EDGES_PER_STEP)
        draw_edges(mine.start + start, heads[step], tails[step])
    return from_edges(comm, n, heads, tails)
