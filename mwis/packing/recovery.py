"""Sets from a graph that is a union of few cliques, which hardly overlap."""

from dataclasses import replace

import numpy as np

from mwis.algorithm import Clock
from mwis.comm.communicator import SingleRank
from mwis.graph.build import from_adjacency, prefix_sums
from mwis.graph.cover import Covering
from mwis.graph.partitioned import Graph
from mwis.graph.sets import Sets
from mwis.graph.transform import DROPPED, gather, renamed_lists
from mwis.jit import SLICE
from mwis.system.memory import ALWAYS_AVAILABLE, available_bytes

PROBES, LARGEST_PROBE = 3, 256  # neighbourhoods, and their vertices
# A cover pays if its cliques have this many arcs for each member, and hold an edge no more often
# than that on average.
LEAST_SAVING, MOST_OVERLAP = 2.5, 3
# Covering such a graph takes less work than this for each arc.
MOST_WORK = 64
COPY_BYTES = 24  # for an edge, while the graph is gathered


def around(graph: Graph, arc_share: float) -> Graph:
    """On every rank, the graph on some neighbours of a vertex of the rank with the most arcs."""
    comm, ids = graph.comm, graph.global_ids()
    arcs = comm.allgather(len(graph.neighbours))
    root, members = arcs.index(max(arcs)), ids[:0]
    if comm.rank == root:
        v = int(graph.offsets.searchsorted(int(arc_share * arcs[root]), "right")) - 1
        members = ids[graph.neighbours[graph.offsets[v] : graph.offsets[v + 1]]]
        members = np.sort(members[:: (len(members) - 1) // LARGEST_PROBE + 1])
    members = comm.broadcast(members, root)
    found = np.flatnonzero(np.isin(ids, members))
    places = np.full(len(ids), DROPPED, np.int32)
    places[found] = members.searchsorted(ids[found])
    offsets, lists = renamed_lists(
        graph.offsets, graph.neighbours, found[found < graph.owned], places
    )
    offsets, lists = prefix_sums(comm.concatenate(np.diff(offsets))), comm.concatenate(lists)
    return from_adjacency(SingleRank(), offsets, lists, np.ones(len(members), np.int64))


def has_compact_cover(graph: Graph) -> bool:
    """For a small graph on one rank."""
    covering = Covering(graph)
    if graph.m == 0 or covering.advance(MOST_WORK * 2 * graph.m):
        return False
    sizes = np.bincount(covering.sets().resources)
    return bool(LEAST_SAVING * sizes.sum() <= 2 * graph.m >= sizes @ (sizes - 1) / MOST_OVERLAP)


def is_union_of_cliques(graph: Graph) -> bool:
    """Judged by most of a few neighbourhoods, in a few milliseconds. Collective."""
    passed = 0
    for probe in range(PROBES if graph.m else 0):
        passed += has_compact_cover(around(graph, (probe + 0.5) / PROBES))
        if 2 * max(passed, probe + 1 - passed) > PROBES:
            break
    return 2 * passed > PROBES


def recovered(graph: Graph, clock: Clock) -> Sets | None:
    """The cover, unless it proves too costly for its use, the clock or memory. Collective.

    Rank 0 holds the whole graph meanwhile.
    """
    comm, needed = graph.comm, COPY_BYTES * graph.m
    copies = comm.size > 1 and comm.rank == 0 and needed > ALWAYS_AVAILABLE
    if comm.any(copies and needed > available_bytes()):
        return None
    whole = gather(graph)
    sets = comm.broadcast(covered_in_time(whole, clock) if comm.rank == 0 else None)
    return sets and replace(sets, comm=comm)


def covered_in_time(graph: Graph, clock: Clock) -> Sets | None:
    covering = Covering(graph)
    while covering.advance(16 * SLICE):
        costly = covering.cover.work > MOST_WORK * 2 * graph.m
        if costly or LEAST_SAVING * covering.size > 2 * graph.m or clock.expired():
            return None
    return replace(covering.sets(), comm=SingleRank())  # which can be sent
