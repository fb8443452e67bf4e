"""The steps on sets: cheap reductions, then rounds from the prices and searches of a core in turns.

Every rank holds all the sets and runs rounds with its own seed. A core has few enough conflicts to
be listed, so all ranks reduce, search and prove it as a graph. All is collective.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from mwis.algorithm import Clock, Options, Progress, Solution, Solver
from mwis.arrays import BoolArray
from mwis.comm.communicator import SingleRank
from mwis.graph.sets import Sets, by_promise, expand, packed, restricted
from mwis.packing.cores import Cores
from mwis.packing.dominance import Reduced, reduce_sets
from mwis.packing.rounds import Rounds
from mwis.relaxation.pricing import Pricing, bound_by_shares
from mwis.search.fusion import Fuser
from mwis.search.record import Record, Share

SETTING_UP = 4  # the time that a search needs before it finds anything, over that of the first set
REDUCING_SHARE = 0.15  # of the time
# Ranks report and share their sets after this share of the time so far, within limits in seconds.
TURN_SHARE, SHORTEST_TURN, LONGEST_TURN = 0.1, 0.002, 0.25
# The first rounds go on while they gain: at least this many, and for at most a share of the time.
FIRST_ROUNDS, FIRST_SHARE = 6, 0.25
# Then the method that last gained faster gets this share of the time so far, and the other that.
LEADING, TRAILING = 0.5, 0.1


def fused(sets: Sets, clock: Clock, base: BoolArray, other: BoolArray) -> BoolArray:
    """The heaviest packing within the union of two, for sets on one rank."""
    differing = np.flatnonzero(base != other)
    part, chosen = base[differing], base.copy()
    Fuser(expand(restricted(sets, differing)), clock).fuse(part, other[differing])
    chosen[differing] = part
    return chosen


class Run:
    """On reduced sets. Between steps, all ranks have the same best set."""

    def __init__(
        self,
        reduced: Reduced,
        start: BoolArray,
        record: Record,
        options: Options,
        on_graphs: Solver,
    ) -> None:
        self._sets = sets = reduced.sets
        self._offset, self._record = reduced.offset, record
        self._options, self._on_graphs = options, on_graphs
        self._comm, self._clock = sets.comm, options.clock
        self._rng = np.random.default_rng([options.seed, sets.comm.rank])
        self._deadline = self._clock.limit if options.iterations is None else math.inf
        mine = replace(sets, comm=SingleRank())
        fuse = partial(fused, mine, self._clock)
        self.rounds = Rounds(mine, start, fuse, self._rng, self._clock, self._deadline)
        self.counters: dict[str, int | float] = {"cores": 0}
        self._cores = Cores(self.rounds, self._rng)

    def solve(self) -> None:
        self._share()
        if self._options.iterations is None:
            self._solve_in_time()
        else:
            self._solve_in_iterations(self._options.iterations)
        self.counters["priced_rounds"] = self._comm.sum(self.rounds.count)

    def _solve_in_time(self) -> None:
        self._begin()
        methods, rates = (self._search_core, self._run_rounds), [math.inf, 0.0]
        while (now := self._open_at()) < self._deadline and not self._finish():
            for method, advance in enumerate(methods):
                began, before = now, self.rounds.weight
                share = LEADING if rates[method] == max(rates) else TRAILING
                advance(min(now + share * now, self._deadline))
                if (now := self._open_at()) >= self._deadline:
                    return
                rates[method] = (self.rounds.weight - before) / (now - began)

    def _solve_in_iterations(self, iterations: int) -> None:
        """Each is a round on every rank, and then one of the search of a core."""
        while self.rounds.count < iterations and self._open_at() < math.inf:
            self._turn(math.inf, self.rounds.count + 1)
        if self._open_at() < math.inf and not self._finish():
            self._search_core(self._deadline)

    def _open_at(self) -> float:
        """The time, or infinity if it is over or the set is proven."""
        return self._record.now() if self._record.gap > 0 else math.inf

    def _begin(self) -> None:
        rounds, gained_at = self.rounds, 0
        while (now := self._open_at()) < self._deadline:
            count = self._comm.min(rounds.count)
            enough = count > 2 * gained_at or now > FIRST_SHARE * self._deadline
            if enough and count >= FIRST_ROUNDS:
                break
            before = rounds.weight
            self._turn(now + turn_at(now))
            gained_at = count + 1 if rounds.weight > before else gained_at

    def _run_rounds(self, until: float) -> None:
        """At least one of them is finished, as only that shows a gain."""
        count = self._comm.min(self.rounds.count)
        while (now := self._open_at()) < self._deadline:
            if now >= until and self._comm.min(self.rounds.count) > count:
                break
            self._turn(now + turn_at(now))

    def _turn(self, until: float, count: float = math.inf) -> None:
        rounds, clock = self.rounds, self._clock
        while rounds.count < count and not clock.expired():
            rounds.step()
            if clock.elapsed() >= until:
                break
        self._share()

    def _share(self) -> None:
        """Fuse all ranks' sets along a tree, and report."""
        comm, rounds, stride = self._comm, self.rounds, 1
        while stride < comm.size:
            counts, items = np.zeros(comm.size, np.int64), np.flatnonzero(rounds.best)
            if comm.rank % (2 * stride) == stride:
                counts[comm.rank - stride] = len(items)
            received, _ = comm.exchange(items[: counts.sum()], counts)
            if len(received):
                rounds.offer(packed(rounds.sets, received))
            stride *= 2
        if comm.size > 1:
            rounds.adopt(packed(rounds.sets, comm.broadcast(np.flatnonzero(rounds.best))))
        self._record.limit(self._offset + comm.min(rounds.pricing.bound))
        self._record.note("searching", self._offset + rounds.weight)

    def _finish(self) -> bool:
        """Spend the rest of the run on one core, if that can hold all that a better set needs."""
        core = self._comm.broadcast(None if self._comm.rank else self._cores.whole())
        if core is not None:
            self._solve_core(core, self._deadline)
        return core is not None

    def _search_core(self, until: float) -> None:
        core = self._comm.broadcast(None if self._comm.rank else self._cores.likely())
        assert core is not None
        self._solve_core(core, until)

    def _solve_core(self, core: BoolArray, until: float) -> None:
        comm, rounds, record, offset = self._comm, self.rounds, self._record, self._offset
        items = np.flatnonzero(core)
        graph = expand(restricted(self._sets, items))
        beyond = comm.min(rounds.pricing.bound_with(~core))

        def relay(progress: Progress) -> None:
            within = record.bound if progress.upper_bound is None else int(progress.upper_bound)
            bound = offset + max(within, beyond)
            record.show("searching", offset + int(progress.weight or 0), bound)

        began = comm.broadcast(self._clock.elapsed())
        steps = replace(
            self._options,
            seed=comm.broadcast(int(self._rng.integers(1 << 62))),
            initial=rounds.best[items[graph.first : graph.first + graph.owned]],
            clock=Share(self._clock, 1, until),
            progress=relay,
        )
        solution = self._on_graphs(graph, steps)
        assert solution.upper_bound is not None
        rounds.offer(packed(rounds.sets, items[comm.concatenate(solution.chosen)]))
        record.extend((began + at, offset + weight) for at, weight in solution.trace)
        record.limit(offset + max(solution.upper_bound, beyond))
        self._share()
        self.counters["cores"] += 1
        for name in ("samples", "branch_nodes", "solved_components"):
            self.counters[name] = self.counters.get(name, 0) + solution.counters.get(name, 0)
        self._cores.learn(graph.m, rounds.weight >= solution.upper_bound)


def turn_at(now: float) -> float:
    return min(max(TURN_SHARE * now, SHORTEST_TURN), LONGEST_TURN)


def first_set(sets: Sets, options: Options) -> BoolArray:
    """A given set may be poor in places, so it is fused with the greedy one."""
    order = by_promise(sets)
    chosen = packed(sets, order)
    if options.initial is None:
        return chosen
    # Ranks must agree, which a clock that cuts the fusion short could prevent.
    chosen = fused(replace(sets, comm=SingleRank()), Clock(), options.initial, chosen)
    return packed(sets, np.flatnonzero(chosen), order)


def solve_sets(sets: Sets, record: Record, options: Options, on_graphs: Solver) -> Solution:
    """Flags, the initial ones too, are of all items. `on_graphs` solves cores."""
    began, clock = record.now(), options.clock
    deadline = clock.limit if options.iterations is None else math.inf
    record.limit(bound_by_shares(sets))
    start = first_set(sets, options)
    record.note("reducing", int(sets.weights @ start))
    now = record.now()
    if record.gap == 0 or now == math.inf or now + SETTING_UP * (now - began) > deadline:
        only_price(sets, record)
        return Solution(start, record.bound, trace=record.trace, timed_out=record.gap > 0)
    reduced = reduce_sets(sets, start, Share(clock, 1, now + REDUCING_SHARE * (deadline - now)))
    chosen = start[reduced.items]
    if reduced.sets.n == 0:
        record.note("lifting", reduced.offset, reduced.offset)
        return Solution(reduced.lift(chosen), record.bound, trace=record.trace)
    run = Run(reduced, chosen, record, options, on_graphs)
    run.solve()
    return Solution(reduced.lift(run.rounds.best), record.bound, None, run.counters, record.trace)


def only_price(sets: Sets, record: Record) -> None:
    """Too little time to find a better set may still lower the bound."""
    pricing = None
    while record.gap > 0 and record.now() < math.inf and not (pricing and pricing.passes):
        pricing = pricing or Pricing(sets)
        pricing.step()
        record.note("bounding", record.weight, pricing.bound)
