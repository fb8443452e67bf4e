"""The default solver: a greedy set, exact reductions, then local search and proof in turns.

Some steps cannot be cut short. Their time is foreseen from that of the greedy set, which also
reads every edge, and a step that would not fit is left out.
"""

import math
from dataclasses import replace

import numpy as np

from mwis.algorithm import Clock, KernelSize, Options, Solution
from mwis.arrays import BoolArray
from mwis.comm.transport import Asynchronous, Synchronous
from mwis.exact.batch import solve_whole
from mwis.graph.partitioned import Graph
from mwis.graph.transform import gather
from mwis.jit import SLICE
from mwis.reductions import reduction as reductions
from mwis.reductions.reduction import Reduction
from mwis.search.borders import fuse_across_ranks
from mwis.search.record import Record
from mwis.search.teams import too_large_to_copy
from mwis.solvers.greedy import greedy_set, greedy_solution, maximise
from mwis.solvers.kernel_solver import KernelSolver

# In vertices plus edges: a graph that first gets some milliseconds of exact search, and one that is
# reduced on one rank, where no border stops a rule.
TINY = 1 << 12
GATHERED = 1 << 19
TINY_WORK = 8 * SLICE

REDUCTION_SHARE = 0.6  # of the time limit
PROVER_SHARES = (0.15, 0.7)
# In greedy sets: the least time for a reduction, for a search that beats peeling, and for lifting.
REDUCING_COST, SEARCHING_COST, LIFTING_COST = 2, 9, 1.5
# Seconds for a vertex or edge. More is a stall or start-up, and says nothing about later steps.
SLOWEST_GREEDY = 5e-7


def with_rules(options: Options) -> Options:
    return replace(options, rules=options.rules or "strong")


def prepare(options: Options) -> None:
    reductions.prepare(with_rules(options))


class Share(Clock):
    """A clock that runs out after a share of another's limit, at the latest time, or with it."""

    def __init__(self, whole: Clock, share: float, latest: float = math.inf) -> None:
        super().__init__(min(whole.limit * share, latest) - whole.elapsed())
        self._whole = whole

    def remaining(self) -> float:
        return min(super().remaining(), self._whole.remaining())


def weight_of(graph: Graph, chosen: BoolArray) -> int:
    return graph.comm.sum(int(graph.owned_weights @ chosen))


def solve_tiny(graph: Graph, options: Options) -> Solution | None:
    """The optimum, if every rank finds it at once for itself."""
    whole = gather(graph, everywhere=True)
    if (chosen := solve_whole(whole, TINY_WORK)) is None:
        return None
    weight = weight_of(whole, chosen)
    trace = [(graph.comm.broadcast(options.clock.elapsed()), weight)]
    return Solution(chosen[graph.first : graph.first + graph.owned], weight, trace=trace)


class Run:
    """The steps of one run, and the time that they have."""

    def __init__(self, graph: Graph, options: Options, shares: tuple[float, float]) -> None:
        self._graph, self._options, self._shares = graph, options, shares
        self._clock, self._record = options.clock, Record(graph, options)
        repeatable = options.iterations is not None
        self._transport = Synchronous() if repeatable else Asynchronous(options.buffer_size)
        self._counters: dict[str, int | float] = {}
        self._best = greedy_solution(graph, "weight-diff", self._transport, self._clock).chosen
        size = max(graph.n + graph.m, 1)
        greedy_time = min(self._record.now(), SLOWEST_GREEDY * size)
        self._greedy_rate = greedy_time / size
        self._deadline = self._clock.limit - LIFTING_COST * greedy_time
        if options.initial is not None:
            self._adopt(options.initial)
        self._record.note("reducing", weight_of(graph, self._best))

    def solve(self) -> Solution:
        graph, record = self._graph, self._record
        if not self._fits(REDUCING_COST, graph):
            return Solution(self._best, record.bound, trace=record.trace, timed_out=True)
        rules = self._options.rules or ("strong" if self._fits(SEARCHING_COST, graph) else "fast")
        steps = self._steps(rules, REDUCTION_SHARE)
        reduced = Reduction(graph, steps, self._transport, gathered=GATHERED)
        size, chosen = reduced.size, None
        self._counters = reduced.counters()
        if size.n == 0:
            record.note("lifting", record.weight, size.offset)
        elif self._fits(REDUCING_COST, size):
            chosen = self._solve_kernel(reduced.kernel(), size.offset)
        self._adopt(reduced.lift(chosen))
        record.note("lifting", weight_of(graph, self._best))
        return Solution(self._best, record.bound, size, self._counters, record.trace)

    def _solve_kernel(self, kernel: Graph, offset: int) -> BoolArray:
        options, record = self._options, self._record
        if self._fits(SEARCHING_COST, kernel) and not too_large_to_copy(kernel):
            start = greedy_set(kernel, "weight-diff", self._transport)
        else:
            # Search overtakes peeling late on a graph this large, and later still in regions.
            steps = replace(self._steps("fast", 1), partition="none")
            start = Reduction(kernel, steps, self._transport).peel()
            bound = offset + weight_of(kernel, np.ones(kernel.owned, np.bool_))
            record.note("peeling", offset + weight_of(kernel, start), bound)
            if not self._fits(SEARCHING_COST, kernel):
                return start
        solver = KernelSolver(kernel, start, offset, record, options, self._deadline)
        if options.iterations is None:
            solver.solve_in_time(self._shares)
        else:
            solver.solve_in_samples(options.iterations)
        self._counters |= solver.prover.counters() | {"samples": solver.samples}
        return solver.prover.chosen()

    def _fits(self, cost: float, size: Graph | KernelSize) -> bool:
        """Whether there is time for this many greedy sets of a graph. Collective."""
        return self._record.now() + cost * self._greedy_rate * (size.n + size.m) < self._deadline

    def _steps(self, rules: str, share: float) -> Options:
        clock = Share(self._clock, share, self._deadline)
        return replace(self._options, rules=rules, clock=clock, progress=self._record.relay)

    def _adopt(self, chosen: BoolArray) -> None:
        """Keep the heavier set. A user's set may be the better one in places, so it is fused."""
        graph = self._graph
        if self._options.initial is not None:
            chosen = fuse_across_ranks(graph, chosen, self._best, self._clock)
        chosen = maximise(graph, chosen, self._transport)
        if weight_of(graph, chosen) >= weight_of(graph, self._best):
            self._best = chosen


def reduce_search_and_prove(
    graph: Graph, options: Options, shares: tuple[float, float]
) -> Solution:
    """The shares divide the time between proof and search; see `KernelSolver.solve_in_time`."""
    if graph.n + graph.m <= TINY and (solution := solve_tiny(graph, options)):
        return solution
    return Run(graph, options, shares).solve()


def auto(graph: Graph, options: Options) -> Solution:
    return reduce_search_and_prove(graph, options, PROVER_SHARES)
