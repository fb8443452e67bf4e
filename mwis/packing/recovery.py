"""Sets from a graph that is a union of few cliques."""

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
from mwis.packing.borders import joined
from mwis.system.memory import ALWAYS_AVAILABLE, available_bytes

# Smaller and sparser graphs lose little by their edges, and denser ones suit bitsets.
FEWEST_EDGES, LEAST_DEGREE, DENSEST = 1 << 19, 32, 0.5
PROBES, LARGEST_PROBE, PROBE_WORK = 3, 256, 48  # neighbourhoods; their vertices; work for an arc
# A cover pays if it has a member for no fewer than this many arcs, and takes no more than that
# much work for each.
LEAST_SAVING, MOST_WORK = 3.5, 160
# Around a vertex cliques are smaller. There the saving must reach this, and that many times the
# cliques that hold an edge.
PROBED_SAVING, OVERLAP_FACTOR = 2.5, 1.5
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
    if graph.m == 0 or covering.advance(PROBE_WORK * 2 * graph.m):
        return False
    sizes = np.bincount(covering.sets().resources)
    arcs = 2 * graph.m
    return bool(
        arcs / sizes.sum() >= max(PROBED_SAVING, OVERLAP_FACTOR * sizes @ (sizes - 1) / arcs)
    )


def is_union_of_cliques(graph: Graph) -> bool:
    """Judged by most of a few neighbourhoods, in a few milliseconds. Collective."""
    passed = 0
    for probe in range(PROBES if graph.m else 0):
        passed += has_compact_cover(around(graph, (probe + 0.5) / PROBES))
        if 2 * max(passed, probe + 1 - passed) > PROBES:
            break
    return 2 * passed > PROBES


def is_worth_covering(graph: Graph) -> bool:
    """Whether it is better solved as sets from the start. Collective."""
    if graph.m < FEWEST_EDGES or not LEAST_DEGREE <= 2 * graph.m / graph.n <= DENSEST * graph.n:
        return False
    return is_union_of_cliques(graph)


def is_futile(covering: Covering) -> bool:
    arcs = len(covering.cover.neighbours)
    return covering.cover.work > MOST_WORK * arcs or LEAST_SAVING * covering.size > arcs


def covered_in_time(graph: Graph, clock: Clock) -> Sets | None:
    """A rank's block. Not collective."""
    covering = Covering(graph)
    while covering.advance(16 * SLICE):
        if is_futile(covering) or clock.expired():
            return None
    return replace(covering.sets(), comm=SingleRank())  # which can be sent


def recovered(graph: Graph, clock: Clock) -> Sets | None:
    """The cover, unless it proves too costly for its use, the clock or memory. Collective.

    If the blocks hold too little of each clique to tell it, rank 0 covers a copy of the graph.
    """
    comm, sets = graph.comm, covered_in_time(graph, clock)
    if comm.any(sets is None) or sets is None:
        return None
    if comm.size > 1 and (sets := joined(graph, sets)) is None:
        needed = COPY_BYTES * graph.m if comm.rank == 0 else 0
        if comm.any(clock.expired() or (needed > ALWAYS_AVAILABLE and needed > available_bytes())):
            return None
        whole = gather(graph)
        sets = comm.broadcast(covered_in_time(whole, clock) if comm.rank == 0 else None)
    return sets and replace(sets, comm=comm)
