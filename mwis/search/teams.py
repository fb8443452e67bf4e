"""Local search on all ranks: a portfolio on a small graph, shifting regions on a large one."""

import math
from collections.abc import Sequence
from typing import Protocol

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import BoolArray
from mwis.graph.build import balanced_boundaries
from mwis.graph.partitioned import Graph
from mwis.graph.transform import gather, induced, redistribute, scatter
from mwis.search.arena import Arena, Pace, Recruiter
from mwis.search.borders import draw_core, draw_regions
from mwis.search.scheduler import METHODS, LocalSearch

# No rank gets a copy of a graph with more vertices and edges than this.
LARGEST_COPY = 12 << 20
# A smaller graph is split too if that gives each rank this many and cuts few edges.
SMALLEST_REGION = 1 << 19
LARGEST_CUT, SAMPLED_ARCS = 0.02, 1 << 14
# Narrow bands keep the load even. Where this share of the vertices is barred, wide bands and short
# leases matter more.
NARROW_BAND, WIDE_BAND, MANY_BARRED = 1 / 8, 1 / 3, 0.1
SHORTEST_LEASE, LONGEST_LEASE = 2, 12  # in iterations
# A graph is crowded with more vertices than this, and a higher mean degree than that.
FEWEST_CROWDED, CROWDED_DEGREE = 1 << 13, 32
FIRST_CORE, CORE_GROWTH = 3, 1.5  # the size of a core over that of the set
CORE_ATTEMPTS, GOOD_GAIN = 24, 1e-3  # of a lease


class Team(Protocol):
    """All is collective, and `weight` is the same on every rank."""

    weight: int

    def advance(self, until: float, iterations: float = math.inf) -> int:
        """Search until the clock shows `until`, or for that many iterations.

        Counts this rank's attempts.
        """

    def chosen(self) -> BoolArray:
        """The best set, as a flag for each owned vertex."""


class Portfolio:
    """Every rank samples the whole graph, and fuses its best set with a changing partner's."""

    def __init__(
        self,
        graph: Graph,
        start: BoolArray,
        seed: int,
        clock: Clock,
        deadline: float,
        methods: Sequence[Recruiter] = METHODS,
    ) -> None:
        self._graph, comm = graph, graph.comm
        rng = np.random.default_rng([seed, comm.rank])
        whole = gather(graph, everywhere=True)
        self._search = LocalSearch(
            Arena(whole, comm.concatenate(start), rng, clock, deadline), methods
        )
        self._stride = 1
        self.weight = self._search.weight

    def advance(self, until: float, iterations: float = math.inf) -> int:
        comm, search = self._graph.comm, self._search
        drawn = search.run(until, iterations)
        if comm.size > 1:
            packed, counts = np.packbits(search.chosen()), np.zeros(comm.size, np.int64)
            counts[(comm.rank + self._stride) % comm.size] = len(packed)
            packed, _ = comm.exchange(packed, counts)
            search.offer(np.unpackbits(packed, count=self._graph.n).view(np.bool_))
            self._stride = self._stride * 2 if self._stride * 2 < comm.size else 1
        self.weight = comm.max(search.weight)
        return drawn

    def chosen(self) -> BoolArray:
        comm = self._graph.comm
        winner = comm.min(comm.rank if self._search.weight == self.weight else comm.size)
        return scatter(self._graph, self._search.chosen(), winner)


class Regions:
    """Every rank leases a region until all have searched theirs for a term; then borders shift."""

    def __init__(
        self,
        graph: Graph,
        start: BoolArray,
        seed: int,
        clock: Clock,
        deadline: float,
        methods: Sequence[Recruiter] = METHODS,
    ) -> None:
        # Reductions leave some ranks much more than others.
        boundaries = balanced_boundaries(graph.comm, graph.offsets)
        owners = np.searchsorted(boundaries, graph.global_ids()[: graph.owned], side="right") - 1
        self._graph, self._balancing = redistribute(graph, owners)
        self._clock, self._deadline, self._methods = clock, deadline, methods
        self._rng = np.random.default_rng([seed, graph.comm.rank])
        self._common_rng = np.random.default_rng(seed)
        self._precedence = np.arange(graph.comm.size)
        self._band = NARROW_BAND
        self._leases = 0
        self._lease_over = False
        self._pace = Pace(clock.elapsed())
        self._lease(self._balancing.forth(start))
        self.weight = graph.comm.sum(self._search.weight)

    def _lease(self, chosen: BoolArray) -> None:
        # Each order is followed by its reverse, so every border moves both ways.
        self._leases += 1
        fresh = self._common_rng.permutation(self._precedence)
        self._precedence = fresh if self._leases % 2 else -self._precedence
        regions, self._free = draw_regions(
            self._graph, chosen, self._precedence, self._band, self._rng
        )
        region, self._route = redistribute(induced(self._graph, self._free), regions[self._free])
        start = self._route.forth(chosen[self._free])
        if region.n < (1 - MANY_BARRED) * self._graph.n:
            self._band, self._pace = WIDE_BAND, Pace(self._clock.elapsed())
        arena = Arena(region, start, self._rng, self._clock, self._deadline, self._pace)
        self._search = LocalSearch(arena, self._methods)
        # A lease lasts for half of the search so far, within limits.
        iteration = arena.iteration_work
        self._term = min(
            max(self._pace.work // 2, SHORTEST_LEASE * iteration), LONGEST_LEASE * iteration
        )

    def advance(self, until: float, iterations: float = math.inf) -> int:
        if self._lease_over:
            self._lease(self._collect())
        search = self._search
        drawn = search.run(until, iterations)
        playing = search.work < self._term
        mine = np.array([search.weight, playing])
        self.weight, unfinished = self._graph.comm.allreduce(mine).tolist()
        self._lease_over = not unfinished
        return drawn

    def chosen(self) -> BoolArray:
        return self._balancing.back(self._collect())

    def _collect(self) -> BoolArray:
        chosen = np.zeros(self._graph.owned, np.bool_)
        chosen[self._free] = self._route.back(self._search.chosen())
        return chosen


class Cores:
    """Searches the set with the vertices closest to joining it, drawn anew from time to time.

    A move costs a degree, which in a core is far lower. Cores grow when they gain little.
    """

    def __init__(
        self,
        graph: Graph,
        start: BoolArray,
        seed: int,
        clock: Clock,
        deadline: float,
        methods: Sequence[Recruiter] = METHODS,
    ) -> None:
        self._graph, self._terms = graph, (clock, deadline, methods)
        self._rng = np.random.default_rng([seed, graph.comm.rank])
        self._seed, self._leases = seed, 0
        self._share = FIRST_CORE * (graph.comm.sum(int(start.sum())) + 1) / max(graph.n, 1)
        self._lease(start)

    def _lease(self, chosen: BoolArray) -> None:
        graph = self._graph
        self._leases += 1
        self._core = np.ones(graph.owned, np.bool_)
        if self._share < 1:
            self._core = draw_core(graph, chosen, self._share, self._rng)
        core, seed = induced(graph, self._core), self._seed + (self._leases << 32)
        self._team = on_all_ranks(core)(core, chosen[self._core], seed, *self._terms)
        self.weight = self._weight_before = self._team.weight
        self._attempts_left = min(2 << self._leases, CORE_ATTEMPTS) * graph.comm.size

    def advance(self, until: float, iterations: float = math.inf) -> int:
        if self._attempts_left <= 0 and self._share < 1:
            self._share *= CORE_GROWTH if self.weight < self._weight_before * (1 + GOOD_GAIN) else 1
            self._lease(self.chosen())
        drawn = self._team.advance(until, iterations)
        self._attempts_left -= self._graph.comm.sum(drawn)
        self.weight = self._team.weight
        return drawn

    def chosen(self) -> BoolArray:
        chosen = np.zeros(self._graph.owned, np.bool_)
        chosen[self._core] = self._team.chosen()
        return chosen


def is_crowded(graph: Graph) -> bool:
    return graph.n > FEWEST_CROWDED and 2 * graph.m > CROWDED_DEGREE * graph.n


def too_large_to_copy(graph: Graph) -> bool:
    return graph.n + graph.m > LARGEST_COPY


def suits_cores(graph: Graph) -> bool:
    return is_crowded(graph) and too_large_to_copy(graph) and not is_easy_to_split(graph)


def is_easy_to_split(graph: Graph) -> bool:
    step = len(graph.neighbours) // SAMPLED_ARCS + 1
    cut = graph.comm.sum(step * int(np.count_nonzero(graph.neighbours[::step] >= graph.owned)))
    return graph.comm.size > 1 and cut <= LARGEST_CUT * 2 * graph.m


def suits_regions(graph: Graph) -> bool:
    if graph.comm.size == 1:
        return False
    if too_large_to_copy(graph):
        return True
    return graph.n + graph.m >= SMALLEST_REGION * graph.comm.size and is_easy_to_split(graph)


def on_all_ranks(graph: Graph) -> type[Regions | Portfolio]:
    return Regions if suits_regions(graph) else Portfolio


def form_team(
    graph: Graph,
    start: BoolArray,
    seed: int,
    clock: Clock,
    deadline: float,
    methods: Sequence[Recruiter] = METHODS,
) -> Team:
    """A search from an independent set. Its anneals end by the deadline, a time on the clock."""
    return (Cores if suits_cores(graph) else on_all_ranks(graph))(
        graph, start, seed, clock, deadline, methods
    )
