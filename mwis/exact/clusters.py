"""Tightening a clique certificate by solving clusters of its cliques exactly.

A cluster's cliques give each of their members a weight: the sum of their prices. The optimum under
those weights can stand in for the cluster's prices, and is lower wherever an odd cycle, a wheel or
any other structure inside the cluster keeps a set from meeting every clique.
"""

from collections.abc import Iterator

import numpy as np

from mwis.arrays import NONE, Int32Array, Int64Array
from mwis.exact.batch import Batch
from mwis.exact.separation import Stage
from mwis.exact.undoable import UndoableGraph, around
from mwis.graph.build import prefix_sums, sums_by
from mwis.jit import entry
from mwis.relaxation.prices import members_of

# Clusters are solved in groups of about this many clique members, to bound time and memory.
GROUP = 1 << 15
# What a group may cost: list entries read for each member, to build it; work, to solve it.
BUILDING_EFFORT = 1 << 9
SOLVING_EFFORT = 1 << 8


@entry
def grow_regions(
    stage: Stage, size: int, queue: Int32Array, regions: Int64Array, clusters: Int64Array
) -> None:
    """Cut the graph into balls of `size` vertices, and give each clique its members' first."""
    graph, lp = stage.graph, stage.lp
    for seed in range(len(regions)):
        if regions[seed] != NONE:
            continue
        regions[seed] = queue[0] = seed
        head, end = 0, 1
        while head < end < size:
            for u in around(graph, queue[head]):
                if regions[u] == NONE and end < size:
                    regions[u] = seed
                    queue[end] = u
                    end += 1
            head += 1
    for clique in range(lp.end):
        clusters[clique] = len(regions)
        for v in members_of(lp, clique):
            clusters[clique] = min(clusters[clique], regions[v])


@entry
def join_copies(
    graph: UndoableGraph,
    originals: Int64Array,
    starts: Int64Array,
    copy_of: Int32Array,
    offsets: Int64Array,
    neighbours: Int32Array,
) -> None:
    """Write the lists of the clusters' copies of vertices, each cluster inducing its own graph."""
    end = 0
    for cluster in range(len(starts) - 1):
        graph.last_mark += 1
        for copy in range(starts[cluster], starts[cluster + 1]):
            graph.vertex[originals[copy]].mark = graph.last_mark
            copy_of[originals[copy]] = copy
        for copy in range(starts[cluster], starts[cluster + 1]):
            for u in around(graph, originals[copy]):
                if graph.vertex[u].mark == graph.last_mark:
                    neighbours[end] = copy_of[u]
                    end += 1
            offsets[copy + 1] = end


def solve_clusters(stage: Stage, portions: Int64Array, size: int, budget: int) -> Iterator[bool]:
    """Lower a copy of the certificate's portions, yielding after each budget of work."""
    lp, n = stage.lp, len(portions)
    clusters = np.empty(lp.end, np.int64)
    grow_regions(stage, size, np.empty(size, np.int32), np.full(n, NONE), clusters)
    yield True
    priced = np.flatnonzero(lp.cliques["certified"][: lp.end])
    order = np.sort(clusters[priced] << 32 | priced)
    cliques, clusters = order & 0xFFFFFFFF, order >> 32
    members_before = prefix_sums(lp.cliques["size"][cliques])
    first = 0
    while first < len(cliques):
        last = np.searchsorted(members_before[:-1], members_before[first] + GROUP) - 1
        end = int(np.searchsorted(clusters, clusters[last], side="right"))
        yield from solve_group(
            stage, portions, cliques[first:end], clusters[first:end], size, budget
        )
        first = end


def solve_group(
    stage: Stage,
    portions: Int64Array,
    cliques: Int64Array,
    clusters: Int64Array,
    size: int,
    budget: int,
) -> Iterator[bool]:
    lp = stage.lp
    originals, homes, weights = copies_of_members(stage, lp.cliques[cliques], clusters)
    arcs = int(stage.graph.vertex["degree"][originals].sum())
    if arcs > BUILDING_EFFORT * GROUP:
        return
    names, firsts = np.unique(homes, return_index=True)
    offsets, neighbours = np.zeros(len(originals) + 1, np.int64), np.empty(arcs, np.int32)
    starts, copy_of = np.append(firsts, len(originals)), np.empty(len(portions), np.int32)
    join_copies(stage.graph, originals, starts, copy_of, offsets, neighbours)
    batch = Batch(offsets, neighbours[: offsets[-1]], weights)
    yield True
    for _ in range(SOLVING_EFFORT * size * len(originals) // budget + 1):
        if not batch.advance(budget):
            break
        yield True
    prices = np.add.reduceat(lp.cliques["certified"][cliques], np.searchsorted(clusters, names))
    savings = prices - np.add.reduceat(weights * batch.chosen, firsts)
    solved = np.logical_and.reduceat(batch.solved(), firsts)
    portions[names[solved]] -= savings[solved]


def copies_of_members(
    stage: Stage, cliques: np.ndarray, clusters: Int64Array
) -> tuple[Int64Array, Int64Array, Int64Array]:
    """A copy of each vertex for each cluster that has it: the vertex, the cluster, the weight."""
    lp, sizes = stage.lp, cliques["size"]
    before = prefix_sums(sizes)
    members = lp.members[np.repeat(cliques["start"] - before[:-1], sizes) + np.arange(before[-1])]
    keys, copies = np.unique(np.repeat(clusters, sizes) << 32 | members, return_inverse=True)
    originals = keys & 0xFFFFFFFF
    covers = sums_by(copies, np.repeat(cliques["certified"], sizes), len(keys))

    # Where the prices cover more than the weight, the copies give up the surplus in proportion.
    # The margin is far above the rounding error, so together they never give up more.
    weights, excess = stage.graph.vertex["weight"][originals], lp.excess[originals]
    relief = np.maximum(-excess, 0) * (covers / (weights - excess)) * (1 - 1e-12)
    trimmed = np.minimum(covers - relief.astype(np.int64), weights)
    return originals, keys >> 32, np.maximum(trimmed, 1)
