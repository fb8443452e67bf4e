"""One cover from the cliques that each rank has found in its block.

A rank cannot see the edges between its ghosts, so the ghosts in its cliques are guesses. Every
owner checks its vertices' cliques, and the members that miss the most edges are struck out.
"""

import numpy as np

from mwis.arrays import Int32Array, Int64Array
from mwis.graph.build import prefix_sums
from mwis.graph.implied import row_sums
from mwis.graph.partitioned import Graph
from mwis.graph.sets import Sets, transposed
from mwis.jit import Struct, entry, kernel, span

MOST_CHECKS = 4
# Edges that no clique holds become resources, if there is at most one for this many members.
MEMBERS_PER_LOOSE_EDGE = 8


class Check(Struct):
    """In local ids. One more stands for every vertex that is not next to the block."""

    offsets: Int64Array
    neighbours: Int32Array
    starts: Int64Array
    members: Int32Array
    use_offsets: Int64Array  # of each owned vertex's cliques
    uses: Int32Array
    marks: Int32Array
    misses: Int32Array  # beside `uses`: the members that are no neighbours
    loose: Int32Array  # pairs of ends
    loose_end: int = 0  # runs on past a full buffer


@kernel
def check_vertex(check: Check, v: int) -> None:
    marks, near, covered = check.marks, 2 * v + 1, 2 * v + 2
    neighbours = span(check.neighbours, check.offsets[v], check.offsets[v + 1] - check.offsets[v])
    for u in neighbours:
        marks[u] = near
    marks[v], unseen = covered, len(neighbours)
    for use in range(check.use_offsets[v], check.use_offsets[v + 1]):
        start, misses = check.starts[check.uses[use]], 0
        for u in span(check.members, start, check.starts[check.uses[use] + 1] - start):
            mark = marks[u]
            misses += mark < near
            unseen -= mark == near
            marks[u] = mark + (mark == near)
        check.misses[use] = misses
    for u in span(neighbours, 0, len(neighbours) if unseen else 0):
        if marks[u] == near:
            if check.loose_end < len(check.loose):
                check.loose[check.loose_end], check.loose[check.loose_end + 1] = v, u
            check.loose_end += 2


@entry
def check_vertices(check: Check, vertices: Int64Array) -> None:
    for v in vertices:
        check_vertex(check, v)


def distinct(sizes: Int64Array, members: Int32Array, n: int) -> tuple[Int64Array, Int32Array]:
    """One of each clique, told by a hash. A collision would only leave edges loose."""
    keys = np.random.default_rng(0).integers(1 << 63, size=n, dtype=np.uint64)
    hashes = np.add.reduceat(keys[members], prefix_sums(sizes)[:-1])
    first = np.zeros(len(sizes), np.bool_)
    first[np.unique(hashes, return_index=True)[1]] = True
    return sizes[first], members[first.repeat(sizes)]


def joined(graph: Graph, guesses: Sets) -> Sets | None:
    """From each rank's cliques, over its local ids. None if they are too poor. Collective."""
    comm, ids, n = graph.comm, graph.global_ids().astype(np.int32), graph.n
    starts, members = guesses.users
    sizes, members = distinct(comm.concatenate(np.diff(starts)), comm.concatenate(ids[members]), n)
    local_ids = np.full(n, len(ids), np.int32)
    local_ids[ids] = np.arange(len(ids))
    starts, room = prefix_sums(sizes), len(members) // MEMBERS_PER_LOOSE_EDGE
    due, loose = np.ones(graph.owned, np.bool_), np.empty((0, 2), np.int32)
    for _ in range(MOST_CHECKS):
        offsets, uses = transposed(starts, members, n)
        block = offsets[graph.first : graph.first + graph.owned + 1]
        check = Check(
            offsets=graph.offsets,
            neighbours=graph.neighbours,
            starts=starts,
            members=local_ids[members],
            use_offsets=block - block[0],
            uses=uses[block[0] : block[-1]],
            marks=np.zeros(len(ids) + 1, np.int32),
            misses=np.zeros(block[-1] - block[0], np.int32),
            loose=np.empty(4 * room, np.int32),
        )
        check_vertices(check, np.flatnonzero(due))
        loose = loose[~due[loose[:, 0]]]
        if comm.sum(loose.size + check.loose_end) > 4 * room:
            return None
        loose = np.concatenate([loose, check.loose[: check.loose_end].reshape(-1, 2)])
        if not comm.any(bool(check.misses.any())):
            return as_resources(graph, starts, members, ids[loose])
        misses, most = comm.concatenate(check.misses), np.zeros(len(sizes), np.int32)
        np.maximum.at(most, uses, misses)
        due = row_sums(check.use_offsets, check.uses, most) > 0
        kept = 2 * misses <= most[uses]
        starts, members = transposed(prefix_sums(kept)[offsets], uses[kept], len(sizes))
    return None


def as_resources(graph: Graph, starts: Int64Array, members: Int32Array, arcs: Int32Array) -> Sets:
    """The cliques as resources, and one more for the edge of each rank's arcs."""
    comm = graph.comm
    edges = comm.concatenate(arcs[arcs[:, 0] < arcs[:, 1]])
    starts = prefix_sums(np.append(np.diff(starts), np.full(len(edges), 2)))
    lists = transposed(starts, np.append(members, edges), graph.n)
    return Sets(comm, *lists, len(starts) - 1, comm.concatenate(graph.owned_weights))
