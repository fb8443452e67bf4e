"""The complement graph, whose independent sets are the original's cliques."""

from typing import Self

import numpy as np

from mwis.arrays import BoolArray, Int32Array, Int64Array
from mwis.graph.build import balanced_boundaries, from_adjacency, prefix_sums
from mwis.graph.capacity import require_room
from mwis.graph.implied import Implied, by_weight, chosen_neighbours
from mwis.graph.partitioned import Graph
from mwis.graph.transform import gather, induced, redistribute, scatter
from mwis.jit import entry


class Complement(Implied):
    """Vertices conflict where the stated graph has no edge."""

    @property
    def known_m(self) -> int:
        return self.n * (self.n - 1) // 2 - self.stated.m

    def degrees(self) -> Int64Array:
        return self.n - 1 - self.stated.degrees()

    def expand(self) -> Graph:
        graph = self.stated
        require_room(self.comm, self.n, self.known_m, "the complement")
        offsets = prefix_sums(self.degrees())
        lists, marks = np.empty(offsets[-1], np.int32), np.full(self.n, -1, np.int32)
        list_strangers(graph.offsets, graph.neighbours, graph.global_ids(), marks, lists)
        return from_adjacency(self.comm, offsets, lists, self.owned_weights, overwrite=True)

    def over(self, stated: Graph) -> Self:
        return type(self)(stated)

    def induced(self, keep: BoolArray) -> Self:
        return self.over(induced(self.stated, keep))

    def blocked_by(self, chosen: BoolArray) -> BoolArray:
        size = self.comm.sum(int(np.count_nonzero(chosen)))
        return chosen_neighbours(self.stated, chosen) + chosen < size

    def heaviest_first(self) -> BoolArray:
        whole = gather(self.stated)
        chosen, ties = np.zeros(whole.n, np.bool_), np.zeros(whole.n, np.int32)
        grow_clique(whole.offsets, whole.neighbours, by_weight(whole.weights), ties, chosen)
        return scatter(self, chosen)


def complement(graph: Graph) -> Complement:
    """The same vertices, and weights, in blocks that balance the new edges. Collective."""
    if graph.comm.size > 1:
        boundaries = balanced_boundaries(graph.comm, prefix_sums(Complement(graph).degrees()))
        ids = np.arange(graph.first, graph.first + graph.owned)
        graph, _ = redistribute(graph, boundaries.searchsorted(ids, "right") - 1)
    return Complement(graph)


@entry
def list_strangers(
    offsets: Int64Array,
    neighbours: Int32Array,
    global_ids: Int64Array,
    marks: Int32Array,
    strangers: Int32Array,
) -> None:
    end = 0
    for v in range(len(offsets) - 1):
        marks[global_ids[v]] = v
        for i in range(offsets[v], offsets[v + 1]):
            marks[global_ids[neighbours[i]]] = v
        for u in range(len(marks)):
            if marks[u] != v:
                strangers[end] = u
                end += 1


@entry
def grow_clique(
    offsets: Int64Array,
    neighbours: Int32Array,
    order: Int64Array,
    ties: Int32Array,
    chosen: BoolArray,
) -> None:
    """`ties` counts each vertex's neighbours in the clique."""
    size = 0
    for v in order:
        if ties[v] == size:
            chosen[v] = True
            size += 1
            for u in neighbours[offsets[v] : offsets[v + 1]]:
                ties[u] += 1
