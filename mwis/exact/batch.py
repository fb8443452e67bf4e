"""Exact search on all the components of a graph that one rank holds."""

import numpy as np

from mwis.arrays import BoolArray, Int32Array, Int64Array
from mwis.exact.agenda import COMPONENT, Turns, take_turns
from mwis.exact.state import Search
from mwis.exact.undoable import UndoableGraph
from mwis.graph.components import breadth_first
from mwis.graph.partitioned import Graph
from mwis.jit import SLICE, Status


class Batch:
    """The search on symmetric adjacency lists with positive weights."""

    def __init__(self, offsets: Int64Array, neighbours: Int32Array, weights: Int64Array) -> None:
        self._weights = weights
        self._order, self._starts = order, starts = breadth_first(offsets, neighbours)
        self._sizes = sizes = starts[1:] - starts[:-1]
        self.components = len(sizes)
        self._by_size = by_size = sizes.argsort(kind="stable")
        components = np.zeros(len(sizes), COMPONENT)
        components["low"], components["high"] = starts[by_size], starts[by_size + 1]
        components["upper"] = self._totals(weights)
        components["grain"] = np.gcd.reduceat(weights[order], starts[:-1])[by_size]
        graph = UndoableGraph.of(offsets, neighbours, weights)
        graph.order[:] = order
        self.search = Search.of(graph, int(sizes[by_size[-1]]) if len(sizes) else 0)
        self.chosen: BoolArray = self.search.answer
        self._turns = Turns(search=self.search, components=components, unsolved=len(sizes))

    @property
    def unsolved(self) -> int:
        """Components that are not proven yet."""
        return self._turns.unsolved

    @property
    def upper_bound(self) -> int:
        return int(self._turns.components["upper"].sum())

    def advance(self, budget: int) -> bool:
        """Do about this much work; return whether there is more."""
        deadline = self.search.graph.work + budget
        while take_turns(self._turns, deadline) == Status.NEEDS_ROOM:
            self.search.make_room()
        return self.unsolved > 0

    def offer(self, chosen: BoolArray) -> None:
        """Adopt an independent set in each component where it is heavier."""
        components = self._turns.components
        weights = self._totals(self._weights * chosen)
        np.copyto(self.chosen, chosen, where=self._for_vertices(weights > components["best"]))
        components["best"] = np.maximum(components["best"], weights)
        self._recount()

    def limit(self, portions: Int64Array, shift: int) -> None:
        """Adopt, for each unsolved component, the bound that is its portions' sum over 2^shift."""
        components = self._turns.components
        units, upper = self._totals(portions), components["upper"]
        if shift >= 0:
            bounds = np.minimum(units >> shift, upper)
        else:
            bounds = np.where(units <= upper >> -shift, units << -shift, upper)
        np.copyto(upper, bounds - bounds % components["grain"], where=self._open())
        self._recount()

    def solved(self) -> BoolArray:
        """For each vertex, whether `chosen` is optimal in its component."""
        return self._for_vertices(~self._open())

    def _open(self) -> BoolArray:
        components = self._turns.components
        unsolved: BoolArray = components["best"] != components["upper"]
        return unsolved

    def _recount(self) -> None:
        self._turns.unsolved = int(np.count_nonzero(self._open()))

    def _totals(self, values: Int64Array) -> Int64Array:
        totals: Int64Array = np.add.reduceat(values[self._order], self._starts[:-1])
        return totals[self._by_size]

    def _for_vertices(self, component_flags: BoolArray) -> BoolArray:
        in_order = np.empty(len(component_flags), np.bool_)
        in_order[self._by_size] = component_flags
        flags = np.empty(len(self._order), np.bool_)
        flags[self._order] = np.repeat(in_order, self._sizes)
        return flags


def solve_whole(graph: Graph, budget: int = SLICE) -> BoolArray | None:
    """An optimal set of a one-rank graph, or None if the budget runs out first."""
    batch = Batch(graph.offsets, graph.neighbours, graph.weights)
    return None if batch.advance(budget) else batch.chosen
