"""Splitting a partitioned graph's weights so that each rank can bound its part alone.

Every copy of a vertex, the owner's and each ghost, carries a share of its weight. Whatever the
shares, the ranks' optima over their copies add up to at least the graph's.
"""

import numpy as np

from mwis.arrays import Int32Array, Int64Array
from mwis.graph.build import prefix_sums
from mwis.graph.components import breadth_first
from mwis.graph.partitioned import Graph
from mwis.graph.transform import gather, scatter

# A graph of up to this many vertices plus arcs is regrouped if more of its arcs than this cross.
LARGEST_REGROUPED = 1 << 23
TOLERABLE_CUT = 0.02


def compact_owners(graph: Graph) -> Int64Array:
    """Owners under which few cliques span ranks: slices of a breadth-first order, if that fits."""
    comm, size = graph.comm, graph.n + 2 * graph.m
    cut = comm.sum(int(np.count_nonzero(graph.neighbours >= graph.owned)))
    if size > LARGEST_REGROUPED or cut <= TOLERABLE_CUT * 2 * graph.m:
        return np.full(graph.owned, comm.rank)
    whole = gather(graph)
    order, _ = breadth_first(whole.offsets, whole.neighbours)
    owners = np.empty(whole.n, np.int64)
    owners[order] = prefix_sums(whole.degrees()[order] + 1)[:-1] * comm.size // size
    return scatter(graph, owners)


def lists_with_ghosts(graph: Graph) -> tuple[Int64Array, Int32Array]:
    """Symmetric lists for all local ids. A ghost's holds its owned neighbours."""
    arcs = np.flatnonzero(graph.neighbours >= graph.owned)
    if len(arcs) == 0:
        return graph.offsets, graph.neighbours
    heads = np.repeat(np.arange(graph.owned, dtype=np.int32), graph.degrees())[arcs]
    ghosts = graph.neighbours[arcs].astype(np.int64) - graph.owned
    ends = graph.offsets[-1] + np.cumsum(np.bincount(ghosts))
    reversed_arcs = np.sort(ghosts << 32 | heads).astype(np.int32)
    return np.concatenate([graph.offsets, ends]), np.concatenate([graph.neighbours, reversed_arcs])


class Shares:
    """Deals out the owned vertices' weights. All is collective, and in integers."""

    def __init__(self, graph: Graph, weights: Int64Array) -> None:
        self._graph = graph
        self._weights = weights
        self._copies = self.totals(np.ones(len(graph.weights), np.int64))

    def for_equal_excess(self, covers: Int64Array) -> Int64Array:
        """The share of each local id at which a vertex's copies exceed their covers equally."""
        graph = self._graph
        excess = (self._weights - self.totals(covers)) // self._copies
        shares: Int64Array = covers + graph.with_ghosts(excess)
        shares[: graph.owned] += self._weights - self.totals(shares)
        shares[shares == 0] = 1  # zero would mean removed
        return shares

    def totals(self, values: Int64Array) -> Int64Array:
        """For each owned vertex, the sum over its copies."""
        graph = self._graph
        totals = values[: graph.owned].copy()
        if graph.comm.size > 1:
            counts = np.diff(np.searchsorted(graph.ghost_ids, graph.boundaries))
            received, _ = graph.comm.exchange(values[graph.owned :], counts)
            np.add.at(totals, graph.replicas[0], received)
        return totals
