"""Closing the gap from above: exact search on components, and a bound on those still open."""

import math
import time

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import NONE, BoolArray, Int32Array, Int64Array
from mwis.exact.batch import Batch
from mwis.exact.bound import STEP, CliqueBound
from mwis.exact.searches import Searches
from mwis.graph.components import component_labels, spread_components
from mwis.graph.partitioned import Graph
from mwis.graph.transform import induced, redistribute
from mwis.jit import SLICE, entry, span

# Vertices plus arcs of the largest component that is brought to one rank and searched.
LARGEST_COMPONENT = 1 << 20
# Steps that the search has to itself, after which most components need no bound.
HEAD_START = 8
# A step that solves this many components earns the search another.
FRUITFUL = 8
# The bound's steps for each of the search: at first, after this many of them, and where the search
# is foreseen to need at most this much work, which makes it the better source of bounds.
EARLY_SHARE, LATE_SHARE, EARLY_STEPS = 1, 1 / 3, 256
LEAST_SHARE, SEARCHABLE = 1 / 32, 1 << 40
SECONDS_PER_WORK = 3e-9


@entry
def pair_off(offsets: Int64Array, neighbours: Int32Array, portions: Int64Array) -> None:
    """A rough bound in one pass: weight that both ends of an edge have counts only once.

    Turns the owned vertices' weights into terms of the bound.
    """
    for v in range(len(offsets) - 1):
        unpaired = portions[v]
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            if v < u < len(offsets) - 1:
                paired = min(unpaired, portions[u])
                portions[u] -= paired
                unpaired -= paired


class Prover:
    """For positive weights. All is collective, and the attributes are the same on every rank."""

    def __init__(self, graph: Graph, largest: int = LARGEST_COMPONENT) -> None:
        self._comm = comm = graph.comm
        ranks = spread_components(graph, component_labels(graph), largest)
        self._graph, self._route = redistribute(graph, np.where(ranks == NONE, comm.rank, ranks))
        self._whole = self._route.forth(ranks != NONE)
        held = induced(self._graph, self._whole)
        self._batch = Batch(held.offsets, held.neighbours, held.owned_weights)
        self._searches = Searches(comm, self._batch)
        self._chosen = np.zeros(self._graph.owned, np.bool_)
        self._solved = np.zeros_like(self._chosen)
        self._bound: CliqueBound | None = None
        self._bounded = ~self._solved  # the vertices that the bound was built on
        self._dry_steps = 0.0  # those of the search in which few components were solved
        self._owed = 0.0  # steps, to the bound
        self._longest_step = 0.0  # in seconds; no step starts with less than this on the clock
        portions = self._graph.owned_weights.copy()
        pair_off(self._graph.offsets, self._graph.neighbours, portions)
        self._batch.limit(portions[self._whole], 0)
        # Of the components that were left where they lay.
        self._spanning_bound = comm.sum(int(portions[~self._whole].sum()))
        self.weight = 0
        self.upper_bound = comm.sum(int(portions.sum()))

    @property
    def optimal(self) -> bool:
        return self.weight == self.upper_bound

    @property
    def foreseen_seconds(self) -> float:
        """What the proof is likely to take from now, at most; infinite if that is unknown."""
        foreseen = math.inf if self._spanning_bound else self._searches.foreseen
        return foreseen * SECONDS_PER_WORK / self._comm.size

    def offer(self, chosen: BoolArray) -> None:
        """Adopt an independent set where it is heavier than the best so far."""
        chosen, spanning = self._route.forth(chosen), ~self._whole
        self._batch.offer(chosen[self._whole])
        if self._weigh(chosen & spanning) > self._weigh(self._chosen & spanning):
            self._chosen[spanning] = chosen[spanning]
        self._take_stock()

    def advance(self, seconds: float, clock: Clock, work: int | None = None) -> None:
        """Work until the seconds are over on any rank, or else for `work` SLICEs on each."""
        started, steps = time.perf_counter(), 0
        while not self.optimal:
            if work is None:
                left = min(seconds - (time.perf_counter() - started), clock.remaining())
            else:
                left = math.inf if steps * STEP < work * SLICE else 0
            if self._comm.any(left <= 0 or clock.remaining() <= self._longest_step):
                break
            step_started = time.perf_counter()
            self._step(None if work is not None else left)
            steps += 1
            self._longest_step = max(self._longest_step, time.perf_counter() - step_started)
        self._take_stock()

    def chosen(self) -> BoolArray:
        """The best set. It need not be maximal where it is not proven."""
        return self._route.back(self._chosen)

    def solved(self) -> BoolArray:
        """The vertices of the components in which the best set is proven optimal."""
        return self._route.back(self._solved | self.optimal)

    def counters(self) -> dict[str, int | float]:
        return self._searches.counters()

    def _step(self, seconds: float | None) -> None:
        searches = self._searches
        unsolved = searches.count_open()
        if unsolved and self._owed < 1:
            steps = searches.step(STEP, seconds)
            left = searches.count_open()
            if unsolved - left < FRUITFUL:
                self._dry_steps += steps
                self._owed += steps * self._share_of_bound()
            if left == 0:
                self._take_stock()
            return
        self._owed -= 1
        if self._bound is None:
            self._take_stock()
            self._bounded = ~self._solved
            self._bound = CliqueBound(induced(self._graph, self._bounded))
        else:
            before = self._bound.value
            self._bound.step()
            if self._bound.value < before:
                self._take_stock()

    def _share_of_bound(self) -> float:
        if self._dry_steps < HEAD_START:
            return 0
        if self._searches.foreseen <= SEARCHABLE and not self._spanning_bound:
            return LEAST_SHARE
        return EARLY_SHARE if self._dry_steps < EARLY_STEPS else LATE_SHARE

    def _take_stock(self) -> None:
        batch = self._batch
        if self._bound is not None:
            self._adopt(self._bound)
        self._chosen[self._whole] = batch.chosen
        self._solved[self._whole] = batch.solved()
        self.weight = self._weigh(self._chosen)
        self.upper_bound = self._comm.sum(batch.upper_bound) + self._spanning_bound

    def _adopt(self, bound: CliqueBound) -> None:
        bound.exclude(self._solved[self._bounded])
        portions = np.zeros(self._graph.owned, np.int64)
        portions[self._bounded] = bound.portions()
        self._batch.limit(portions[self._whole], bound.shift)
        spanning = bound.in_weight(self._comm.sum(int(portions[~self._whole].sum())))
        self._spanning_bound = min(self._spanning_bound, spanning)

    def _weigh(self, flags: BoolArray) -> int:
        return self._comm.sum(int((self._graph.owned_weights * flags).sum()))
