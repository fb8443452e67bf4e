"""Exact search on all the components of a graph that one rank holds."""

import numpy as np

from mwis.arrays import BoolArray, Int8Array, Int32Array, Int64Array
from mwis.comm.communicator import SingleRank
from mwis.exact.agenda import COMPONENT, STEPS_PER_WEIGHT, Turns, take_turns
from mwis.exact.frames import abandon
from mwis.exact.state import FOREVER, Search
from mwis.exact.undoable import UndoableGraph
from mwis.graph.build import from_adjacency
from mwis.graph.components import breadth_first
from mwis.graph.partitioned import Graph
from mwis.graph.transform import induced
from mwis.jit import SLICE, Status


class Batch:
    """The search on symmetric adjacency lists with positive weights."""

    def __init__(self, offsets: Int64Array, neighbours: Int32Array, weights: Int64Array) -> None:
        self._lists, self._weights = (offsets, neighbours), weights
        self._order, self._starts = order, starts = breadth_first(offsets, neighbours)
        self._sizes = sizes = starts[1:] - starts[:-1]
        self.components = len(sizes)
        self._by_size = by_size = sizes.argsort(kind="stable")
        components = np.zeros(len(sizes), COMPONENT)
        components["low"], components["high"] = starts[by_size], starts[by_size + 1]
        components["upper"] = self._totals(weights)
        components["first_step"] = components["upper"] // (STEPS_PER_WEIGHT * sizes[by_size]) + 1
        components["foreseen"] = FOREVER
        components["grain"] = np.gcd.reduceat(weights[order], starts[:-1])[by_size]
        graph = UndoableGraph.of(offsets, neighbours, weights)
        graph.order[:] = order
        self.search = Search.of(graph, int(sizes[by_size[-1]]) if len(sizes) else 0)
        self.chosen: BoolArray = self.search.answer
        self._turns = Turns(search=self.search, components=components, unsolved=len(sizes))

    @property
    def unsolved(self) -> int:
        """Components that are neither proven nor lent."""
        return self._turns.unsolved

    @property
    def foreseen(self) -> int:
        """The work that the last component needs in all, roughly; FOREVER if that is unknown."""
        components, current = self._turns.components, self._turns.current
        known = self.unsolved <= 1 and current < len(components)
        return int(components["foreseen"][current]) if known else FOREVER

    @property
    def spent(self) -> int:
        """The work of the attempt under way."""
        return self.search.graph.work - self._turns.started

    @property
    def scouting(self) -> bool:
        """Whether the attempt under way will start afresh, so that none of it is worth giving."""
        return self._turns.scouting and self.unsolved > 0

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

    def count_solved(self) -> int:
        return int(np.count_nonzero(~self._open()))

    def open_indices(self) -> list[int]:
        """Those of the unsolved components, smallest first."""
        indices: list[int] = np.flatnonzero(self._searched()).tolist()
        return indices

    def assign(self, roles: Int8Array, to_beat: int, bound: int) -> None:
        """Drop the search of the only component, for a task in it."""
        turns = self._turns
        abandon(self.search)
        turns.is_task, turns.allowance = True, FOREVER
        self.search.roles[:] = roles
        turns.components["best"], turns.components["upper"] = to_beat, bound
        self._recount()

    def raise_task(self, to_beat: int) -> None:
        self._turns.components["best"] = to_beat
        self._recount()

    def _searched(self) -> BoolArray:
        searched: BoolArray = self._open() & (self._turns.components["lent"] == 0)
        return searched

    def _open(self) -> BoolArray:
        components = self._turns.components
        unsolved: BoolArray = components["best"] < components["upper"]
        return unsolved

    def _recount(self) -> None:
        self._turns.unsolved = int(np.count_nonzero(self._searched()))

    def _totals(self, values: Int64Array) -> Int64Array:
        totals: Int64Array = np.add.reduceat(values[self._order], self._starts[:-1])
        return totals[self._by_size]

    def _for_vertices(self, component_flags: BoolArray) -> BoolArray:
        in_order = np.empty(len(component_flags), np.bool_)
        in_order[self._by_size] = component_flags
        flags = np.empty(len(self._order), np.bool_)
        flags[self._order] = np.repeat(in_order, self._sizes)
        return flags


class Component:
    """One of a batch's components, for other searches to work on and report to."""

    def __init__(self, batch: Batch, index: int) -> None:
        self._batch = batch
        self.records = batch._turns.components[index : index + 1]  # a view of its own alone
        self.record = self.records[0]
        self._vertices = np.zeros(len(batch.chosen), np.bool_)
        self._vertices[batch._order[self.record["low"] : self.record["high"]]] = True

    @property
    def best(self) -> int:
        return int(self.record["best"])

    @property
    def upper(self) -> int:
        return int(self.record["upper"])

    @property
    def is_open(self) -> bool:
        return self.best < self.upper

    def graph(self) -> Graph:
        whole = from_adjacency(SingleRank(), *self._batch._lists, self._batch._weights)
        return induced(whole, self._vertices)

    def offer(self, chosen: BoolArray, weight: int) -> None:
        if weight > self.best:
            self._batch.chosen[self._vertices] = chosen
            self.record["best"] = weight
            self._batch._recount()

    def limit(self, bound: int) -> None:
        self.record["upper"] = min(self.upper, bound)
        self._batch._recount()

    def lend(self) -> None:
        """The batch leaves it alone from now on."""
        self.record["lent"] = True
        self._batch._recount()


def solve_whole(graph: Graph, budget: int = SLICE) -> BoolArray | None:
    """An optimal set of a one-rank graph, or None if the budget runs out first."""
    batch = Batch(graph.offsets, graph.neighbours, graph.weights)
    return None if batch.advance(budget) else batch.chosen
