"""The heaviest clique of a graph as it was given, with no complement.

A greedy clique rules out the vertices whose neighbourhoods are too light. Every rank gets what is
left, the core, and searches its share of the core's neighbourhoods.
"""

import numpy as np

from mwis.algorithm import Options, Solution
from mwis.arrays import NONE, BoolArray, Int32Array, Int64Array
from mwis.comm.communicator import Communicator
from mwis.exact.bitsets.neighbourhoods import Neighbourhoods, search_roots
from mwis.graph.partitioned import Graph
from mwis.graph.transform import gather, induced
from mwis.jit import SLICE, Status, entry, span
from mwis.search.record import Record

SEEDS = 16  # greedy cliques on each rank
# Pruning is repeated while it leaves at most this share of the vertices.
SHRUNK = 0.8
# A root's work in each pass. The first is short, so that no hard root hides a heavy clique.
ALLOWANCES = (SLICE // 4, 1 << 60)
STEP = 8 * SLICE  # the work between two exchanges of the best weight


@entry
def weigh_neighbourhoods(
    offsets: Int64Array, neighbours: Int32Array, weights: Int64Array, totals: Int64Array
) -> None:
    for v in range(len(totals)):
        total = weights[v]
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            total += weights[u]
        totals[v] = total


@entry
def grow_clique(
    offsets: Int64Array,
    neighbours: Int32Array,
    scores: Int64Array,
    counts: Int32Array,
    clique: Int32Array,
    size: int,
) -> int:
    """Add owned vertices, highest score first, to clique[:size]; return the new size.

    `counts` is zero before and after.
    """
    done = 0
    while done < size:
        v = clique[done]
        done += 1
        best = NONE
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            if u < len(scores):
                counts[u] += 1
                if counts[u] == size and (best == NONE or scores[u] > scores[best]):
                    best = u
        if best != NONE:
            clique[size] = best
            size += 1
    for v in span(clique, 0, size):
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            if u < len(scores):
                counts[u] = 0
    return size


def reach_of(graph: Graph) -> Int64Array:
    """The weight of each owned vertex with its neighbours."""
    totals = np.empty(graph.owned, np.int64)
    weigh_neighbourhoods(graph.offsets, graph.neighbours, graph.weights, totals)
    return totals


def heaviest_extension(graph: Graph, starts: list[Int64Array]) -> BoolArray:
    """The best that comes of growing each of these cliques within the block. Not collective."""
    reach, chosen = reach_of(graph), np.zeros(graph.owned, np.bool_)
    counts, members = np.zeros(graph.owned, np.int32), np.empty(graph.owned, np.int32)
    best = members[:0]
    for start in starts:
        members[: len(start)] = start
        size = grow_clique(graph.offsets, graph.neighbours, reach, counts, members, len(start))
        if graph.weights[members[:size]].sum() > graph.weights[best].sum():
            best = members[:size].copy()
    chosen[best] = True
    return chosen


def first_clique(graph: Graph, initial: BoolArray | None) -> tuple[BoolArray, int]:
    """The heaviest of some greedy cliques and the user's, with its weight."""
    comm, count = graph.comm, min(SEEDS, graph.owned)
    seeds = np.argpartition(-reach_of(graph), count - 1)[:count]
    chosen = heaviest_extension(graph, list(seeds[:, None]))
    weight, rank = max(comm.allgather((int(graph.owned_weights @ chosen), comm.rank)))
    if initial is not None and (given := comm.sum(int(graph.owned_weights @ initial))) >= weight:
        return initial, given
    return chosen & (rank == comm.rank), weight


def core_of(graph: Graph, weight: int) -> tuple[Graph, Int64Array]:
    """A subgraph with every clique of at least this weight, and its owned vertices' old numbers."""
    vertices = np.arange(graph.owned)
    while True:
        before, keep = graph.n, reach_of(graph) >= weight
        graph, vertices = induced(graph, keep), vertices[keep]
        if graph.n >= SHRUNK * before:
            return graph, vertices


def search_core(core: Graph, comm: Communicator, record: Record) -> Int64Array | None:
    """A clique of the whole core that beats the record, if one is found."""
    hoods = Neighbourhoods.of(core)
    mine = np.arange(core.n - 1 - comm.rank, -1, -comm.size)
    for allowance in ALLOWANCES:
        hoods.roots, hoods.next_root, hoods.allowance = mine, 0, allowance
        busy = True
        while busy and record.gap > 0 and record.now() < np.inf:
            hoods.best = record.weight
            unfinished = search_roots(hoods, STEP) != Status.DONE
            bound = hoods.bounds[mine].max(initial=hoods.best)
            weight, bound, busy = comm.allreduce(
                np.array([hoods.best, bound, unfinished]), "max"
            ).tolist()
            record.note("searching", weight, bound)
    weight, rank = max(comm.allgather((int(hoods.clique_weight), comm.rank)))
    clique = comm.broadcast(hoods.clique[: hoods.clique_size].astype(np.int64), rank)
    return clique if weight else None


def heaviest_clique(graph: Graph, options: Options) -> Solution:
    """For positive weights. At the time limit, a maximal clique and an upper bound."""
    comm, record = graph.comm, Record(graph, options)
    chosen, weight = first_clique(graph, options.initial)
    spread, vertices = core_of(graph, weight)
    record.note("reducing", weight, comm.max(int(reach_of(spread).max(initial=0))))
    core = gather(spread, everywhere=True)
    clique = search_core(core, comm, record)
    if clique is None:
        clique = np.flatnonzero(comm.concatenate(chosen[vertices]))
    # Whatever extends the clique is in a heavier one, and so in the core.
    in_core = heaviest_extension(core, [clique])
    record.note("searching", int(core.weights @ in_core))
    chosen = np.zeros(graph.owned, np.bool_)
    chosen[vertices] = in_core[spread.first : spread.first + spread.owned]
    counters: dict[str, int | float] = {"core_vertices": core.n}
    return Solution(chosen, record.bound, None, counters, record.trace, timed_out=record.gap > 0)
