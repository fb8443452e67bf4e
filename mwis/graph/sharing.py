"""The graph of items that conflict by sharing a resource, and perhaps by stated edges besides."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from mwis.arrays import NONE, AnyArray, BoolArray, Int32Array, Int64Array
from mwis.graph.build import even_boundaries, from_adjacency, prefix_sums
from mwis.graph.capacity import require_room
from mwis.graph.implied import Implied, blocked_by, by_weight, row_sums
from mwis.graph.partitioned import Graph
from mwis.graph.sets import Sets, packed, restricted, rival_lists
from mwis.graph.tidying import Lists
from mwis.graph.transform import induced
from mwis.jit import entry

# Edges are counted unasked if that meets no more pairs than this, or so many for a stated edge.
FEW_PAIRS, PAIRS_PER_STATED_EDGE = 1 << 23, 16
SMALL = 1 << 12  # vertices and edges that take less time to list than to count
SAMPLES = 64  # items whose degrees tell whether an expansion could fit


class Sharing(Implied):
    """Every rank holds all of `sets`, whose own weights count for nothing."""

    sets: Sets
    names: Sequence[Hashable]  # of the resources

    def __init__(self, stated: Graph, sets: Sets, names: Sequence[Hashable]) -> None:
        super().__init__(stated, sets=sets, names=names)

    @cached_property
    def sizes(self) -> Int64Array:
        """How many items use each resource. Local."""
        return np.bincount(self.sets.resources, minlength=self.sets.resource_count)

    @cached_property
    def pairs(self) -> int:
        """Of items that share a resource, once for each that they share. Local."""
        return int(self.sizes @ (self.sizes - 1)) // 2

    @cached_property
    def known_m(self) -> int | None:
        if self._is_small:
            return self.expanded.m
        if self.pairs > max(FEW_PAIRS, PAIRS_PER_STATED_EDGE * self.stated.m):
            return None
        return self.comm.sum(int(self.degrees().sum())) // 2

    @property
    def _is_small(self) -> bool:
        return self.n + self.pairs + self.stated.m <= SMALL

    def degrees(self) -> Int64Array:
        """Counted in runs of items, whose lists are not kept."""
        before = self._pairs_before()
        cuts = before.searchsorted(np.arange(0, before[-1], max(FEW_PAIRS, self.n)))
        runs = pairwise(sorted({0, *cuts.tolist(), self.owned}))
        degrees = (np.diff(self._lists(*run)[0]) for run in runs)
        return np.concatenate([np.empty(0, np.int64), *degrees])

    def expand(self) -> Graph:
        if not self._is_small:
            m = self._estimate_m() if self.known_m is None else self.known_m
            require_room(self.comm, self.n, m, "the conflict graph", estimated=self.known_m is None)
        lists = Lists(self.comm, *self._lists(0, self.owned))
        lists.tidy()
        return from_adjacency(self.comm, lists.offsets, lists.neighbours, self.owned_weights, True)

    def _estimate_m(self) -> int:
        """From items drawn by their number of pairs, so that no large resource is missed."""
        before, arcs = self._pairs_before(), 0.0
        total = int(before[-1])
        drawn = before.searchsorted(even_boundaries(total, SAMPLES)[:-1], "right") - 1
        for v in drawn.tolist() if total else ():
            arcs += total / SAMPLES * len(self._lists(v, v + 1)[1]) / (before[v + 1] - before[v])
        return self.comm.sum(round(arcs)) // 2

    def _pairs_before(self) -> Int64Array:
        """The offsets that the owned items' lists would have, were no neighbour met twice."""
        pairs = row_sums(self._offsets, self.sets.resources, (self.sizes - 1).astype(np.int32))
        return prefix_sums(pairs) + self.stated.offsets

    def _lists(self, start: int, end: int) -> tuple[Int64Array, Int32Array]:
        """The neighbours of a run of owned items, as global ids. Local."""
        offsets, rivals = rival_lists(self.sets, self.first + start, self.first + end)
        edges = self.stated.offsets[start : end + 1]
        if edges[0] == edges[-1]:
            return offsets, rivals
        arcs = slice(edges[0], edges[-1])
        heads = np.arange(end - start, dtype=np.int32).repeat(np.diff(edges))[self._loose[arcs]]
        tails = self._ids[self.stated.neighbours[arcs][self._loose[arcs]]]
        added = prefix_sums(np.bincount(heads, minlength=end - start))
        return offsets + added, np.insert(rivals, offsets[heads], tails)

    @cached_property
    def _ids(self) -> Int32Array:
        return self.stated.global_ids().astype(np.int32)

    @cached_property
    def _loose(self) -> BoolArray:
        """For each stated arc, whether its ends share no resource."""
        graph, sets = self.stated, self.sets
        loose = np.empty(len(graph.neighbours), np.bool_)
        marks = np.full(sets.resource_count, NONE, np.int32)
        mark_loose(
            graph.offsets, graph.neighbours, self._ids, sets.offsets, sets.resources, marks, loose
        )
        return loose

    @property
    def loose_m(self) -> int:
        """How many stated edges no resource implies."""
        return self.comm.sum(int(np.count_nonzero(self._loose))) // 2

    @property
    def _offsets(self) -> Int64Array:
        return self.sets.offsets[self.first : self.first + self.owned + 1]

    def over(self, stated: Graph) -> Self:
        return type(self)(stated, self.sets, self.names)

    def induced(self, keep: BoolArray) -> Self:
        sets = restricted(self.sets, np.flatnonzero(self.comm.concatenate(keep)))
        return type(self)(induced(self.stated, keep), sets, self.names)

    def blocked_by(self, chosen: BoolArray) -> BoolArray:
        sets = self.sets
        taken = sets.resources[self.comm.concatenate(chosen).repeat(np.diff(sets.offsets))]
        holders = np.bincount(taken, minlength=sets.resource_count).astype(np.int32)
        shared = row_sums(self._offsets, sets.resources, holders) > chosen * np.diff(self._offsets)
        return shared | blocked_by(self.stated, chosen)

    def heaviest_first(self) -> BoolArray:
        sets = self.as_sets()
        return packed(sets, by_weight(sets.weights))[self.first : self.first + self.owned]

    def shared_by(self, u: int, v: int) -> Hashable | None:
        offsets, resources = self.sets.offsets, self.sets.resources
        of_u, of_v = (resources[offsets[item] : offsets[item + 1]] for item in (u, v))
        both = np.intersect1d(of_u, of_v)
        return self.names[int(both[0])] if len(both) else None

    def as_sets(self) -> Sets:
        """All conflicts and weights, with a resource for each edge that needs one."""
        sets, weights = self.sets, self.comm.concatenate(self.owned_weights)
        if not self.loose_m:
            return replace(sets, weights=weights)
        arcs = np.flatnonzero(self._loose)
        heads = self.stated.offsets.searchsorted(arcs, "right") - 1
        edges = np.column_stack([self._ids[heads], self._ids[self.stated.neighbours[arcs]]])
        edges = self.comm.concatenate(edges[edges[:, 0] < edges[:, 1]])
        count = sets.resource_count + len(edges)
        items = np.append(np.arange(self.n).repeat(np.diff(sets.offsets)), edges)
        resources = np.append(sets.resources, np.arange(sets.resource_count, count).repeat(2))
        return Sets(self.comm, *lists_of_pairs(items, resources, self.n), count, weights)


def sharing(
    stated: Graph, items: Int32Array, resources: Int32Array, names: Sequence[Hashable]
) -> Sharing:
    """From uses that every rank gives in full, in any order and perhaps repeated."""
    lists = lists_of_pairs(items, resources, stated.n)
    return Sharing(
        stated, Sets(stated.comm, *lists, len(names), np.ones(stated.n, np.int64)), names
    )


def lists_of_pairs(rows: AnyArray, columns: AnyArray, count: int) -> tuple[Int64Array, Int32Array]:
    """The offsets of `count` rows, and each row's distinct columns in ascending order."""
    keys = rows.astype(np.int64)
    keys <<= 32
    keys |= columns
    keys.sort()
    if (repeats := keys[1:] == keys[:-1]).any():
        keys = keys[np.append(True, ~repeats)]
    return keys.searchsorted(np.arange(count + 1) << 32), keys.astype(np.int32)


@entry
def mark_loose(
    edge_offsets: Int64Array,
    neighbours: Int32Array,
    ids: Int32Array,
    offsets: Int64Array,
    resources: Int32Array,
    marks: Int32Array,
    loose: BoolArray,
) -> None:
    for v in range(len(edge_offsets) - 1):
        for r in resources[offsets[ids[v]] : offsets[ids[v] + 1]]:
            marks[r] = v
        for arc in range(edge_offsets[v], edge_offsets[v + 1]):
            u = ids[neighbours[arc]]
            use = offsets[u]
            while use < offsets[u + 1] and marks[resources[use]] != v:
                use += 1
            loose[arc] = use == offsets[u + 1]
