"""The steps of `auto`: a quick set, exact reductions while they pay, then search and proof.

A step that would not fit into the time gives way to a cheaper one.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from mwis.algorithm import Options, Solution, Solver
from mwis.arrays import BoolArray
from mwis.comm.transport import Asynchronous, Synchronous
from mwis.graph.partitioned import Graph
from mwis.packing.recovery import is_worth_covering, recovered
from mwis.reductions.patience import Patience
from mwis.reductions.reduction import Reduction
from mwis.relaxation.quick import quick_bound
from mwis.search.beliefs import FIRM, GENTLE, Beliefs, is_tree_like, settle, start_beliefs
from mwis.search.borders import fuse_across_ranks
from mwis.search.record import Record
from mwis.search.teams import is_crowded, suits_cores, too_large_to_copy
from mwis.solvers.budget import Budget
from mwis.solvers.first_sets import by_weight_ratio, carried_over, has_few_loose_ends, polished
from mwis.solvers.free_vertices import maximise_hastily
from mwis.solvers.kernel_solver import KernelSolver
from mwis.solvers.priced import solve_sets

GATHERED = 1 << 19  # vertices plus edges that are reduced on one rank, where no border stops a rule

# In passes: the least time that makes a step worth starting.
EXTRACTING, REDUCING, SEARCHING, BOUNDING, PEELING = 1.5, 2, 4, 1, 10
# With this many there is time for a first set before the rules, and search overtakes peeling.
AMPLE = 40
PLENTY = 400  # the cost of building a kernel no longer counts
WARMING, WARMING_SHARE = 16, 0.04  # the most for a search before the rules
MISLED = 2  # for beliefs and kicks to beat a greedy pass, where triangles abound
COVERING, CORING = 11, 0.4  # until a cover by cliques, or a search of cores, has given a good set
LEAST_KEPT = 0.9  # of the vertices, in a kernel that is not worth any more edges
LEAST_WAIT = 1 << 18  # vertices plus edges on which the rules take a noticeable time

# The rules may be this many times too slow to leave nothing: they speed up towards their end, and
# a search with many passes gains less by more of them than by a smaller kernel.
HOPES, PASSES_PER_HOPE = (1.2, 8), 100

# Sweeps of belief propagation: for the first set, and in the rounds on a graph like a tree.
FIRST_SWEEPS, STARTING_SWEEPS, MOST_SWEEPS = 4, 16, 1024
SWEEP_GROWTH, SWEEPS_IN_PASS = 8, 8
VERTICES_PER_SWEEP = 16  # a small graph is left to the search
BELIEF_SHARE, MISLED_SHARE = 0.6, 0.3  # of the time that is left, without triangles and with them
POLISHING_SWEEPS = 2
BOUND_SWEEPS_PER_PASS, MOST_BOUND_SWEEPS = 0.25, 12


class Run:
    """The steps of one run. All is collective."""

    def __init__(self, graph: Graph, options: Options, shares: tuple[float, float]) -> None:
        self._graph, self._options, self._shares = graph, options, shares
        self._record = Record(graph, options)
        self._budget = Budget(graph, options, self._record)
        repeatable = options.iterations is not None
        self._transport = Synchronous() if repeatable else Asynchronous(options.buffer_size)
        self._counters: dict[str, int | float] = {}
        self._beliefs: Beliefs | None = None  # of the input, as the first set left them
        self._best = np.zeros(graph.owned, np.bool_)
        self._bounded = self._coverable = False

    def solve(self, on_cores: "Solver | None" = None) -> Solution:
        """With a solver for cores, a large union of cliques is solved as sets."""
        graph, record, budget = self._graph, self._record, self._budget
        self._coverable = on_cores is not None and is_worth_covering(graph)
        tight = has_few_loose_ends(graph)
        # On these graphs the rules are slow, and seldom finish the job.
        stubborn = is_crowded(graph) or self._coverable or (tight and self._tree_like)
        if self._options.initial is not None:
            self._resume(self._options.initial)
        elif stubborn or budget.fits(AMPLE, graph) or not budget.fits(REDUCING, graph):
            self._start()
        if on_cores and (solution := self._solve_as_sets(on_cores)):
            return solution
        size, finished = None, False
        if budget.fits(AMPLE if stubborn else REDUCING, graph):
            if tight and self._options.initial is None and budget.fits(AMPLE, graph):
                self._provide_for_a_wait()
            hope = np.clip(budget.passes_left(graph) / PASSES_PER_HOPE, *HOPES)
            patience = Patience(self._options.clock, budget.deadline, hope)
            steps = self._steps(self._options.rules or "strong")
            reduced = Reduction(graph, steps, self._transport, None, GATHERED, patience)
            size, self._counters = reduced.size, reduced.counters()
            finished = self._finish(reduced)
            del reduced, patience  # their memory
        if not finished:
            if record.weight == 0:
                self._start()
            self._adopt(self._improve(graph, self._best, 0))
        late = size is None and record.gap > 0 and "samples" not in self._counters
        return Solution(self._best, record.bound, size, self._counters, record.trace, late)

    @cached_property
    def _tree_like(self) -> bool:
        return is_tree_like(self._graph)

    def _start(self) -> None:
        graph, seed, clock = self._graph, self._options.seed, self._options.clock
        with self._budget.timing_a_pass():
            if (passes := self._budget.passes_left(graph)) <= 0:
                chosen = self._best
            elif is_crowded(graph) or self._coverable or (passes < MISLED and not self._tree_like):
                chosen = by_weight_ratio(graph)
            elif self._tree_like:
                self._beliefs = start_beliefs(graph, seed)
                chosen = settle(graph, self._beliefs, FIRST_SWEEPS, FIRM, clock)
            else:  # triangles mislead beliefs, and kicks soon mend that
                share = self._budget.share(MISLED_SHARE)
                chosen = settle(graph, start_beliefs(graph, seed), FIRST_SWEEPS, FIRM, share)
                chosen = polished(graph, chosen, seed, POLISHING_SWEEPS, clock)
            self._adopt(chosen, "starting")

    def _provide_for_a_wait(self) -> None:
        """A fair set and bound, for whoever stops the run while the rules are at work."""
        graph, budget = self._graph, self._budget
        if graph.n + graph.m < LEAST_WAIT:
            return
        self._bound(graph, 0, sweeps=0)
        if is_crowded(graph):
            self._warm_up(min(WARMING, WARMING_SHARE * budget.passes_left(graph)))
        elif self._tree_like:
            beliefs = start_beliefs(graph, self._options.seed)
            self._adopt(settle(graph, beliefs, STARTING_SWEEPS, GENTLE, budget.share()), "starting")

    def _solve_as_sets(self, on_cores: Solver) -> Solution | None:
        graph, budget = self._graph, self._budget
        suited = self._coverable and budget.fits(COVERING, graph)
        if not suited or not (sets := recovered(graph, budget.share())):
            return None
        options = replace(self._options, initial=graph.comm.concatenate(self._best))
        solution = solve_sets(sets, self._record, options, on_cores)
        return replace(solution, chosen=solution.chosen[graph.first : graph.first + graph.owned])

    def _resume(self, initial: BoolArray) -> None:
        """A given set may be poor in places, or all over, so it is fused with a first set."""
        self._start()
        self._adopt(initial, "starting")
        self._warm_up(AMPLE)

    def _warm_up(self, passes: float) -> None:
        """A short search of the graph as it is, where the set at hand would gain much by it."""
        graph, budget, iterations = self._graph, self._budget, self._options.iterations
        if self._can_search(graph):
            solver = KernelSolver(graph, self._best, 0, self._record, self._options, budget)
            if iterations is None:
                solver.search_for(min(passes * budget.pass_over(graph), budget.left()))
            else:
                solver.search(budget.deadline, min(iterations, 1))
            self._adopt(solver.chosen(), "searching")

    def _finish(self, reduced: Reduction) -> bool:
        """Go on from a reduction, unless the input is as good. Returns whether the run is over."""
        graph, budget, size = self._graph, self._budget, reduced.size
        if size.n == 0:
            self._record.limit(size.offset)
            self._adopt(reduced.lift())
            return True
        kept = min(size.n / graph.n, (size.n + size.m) / (graph.n + graph.m))
        pays = (1 - kept) * budget.left() > EXTRACTING * budget.pass_over(size)
        plenty = budget.fits(PLENTY, size)
        swollen = size.n + size.m >= graph.n + graph.m and kept > LEAST_KEPT
        if swollen or (not pays and budget.fits(1, graph) and (reduced.timed_out or not plenty)):
            return False
        chosen = None
        if budget.fits(EXTRACTING, size):
            kernel, self._beliefs = reduced.kernel(), None
            chosen = self._improve(kernel, carried_over(self._best, reduced, kernel), size.offset)
        self._adopt(reduced.lift(chosen))
        return True

    def _improve(self, graph: Graph, start: BoolArray, offset: int) -> BoolArray:
        """The best that the time allows on the input or its kernel."""
        record, budget = self._record, self._budget
        weight = record.note_set("starting", graph, start, offset)
        passes = budget.passes_left(graph)
        if passes > (AMPLE if self._bounded else BOUNDING):
            self._bound(graph, offset, int(min(passes * BOUND_SWEEPS_PER_PASS, MOST_BOUND_SWEEPS)))
        for chosen in self._better_starts(graph, start):
            if (found := record.note_set("starting", graph, chosen, offset)) > weight:
                start, weight = chosen, found
        if record.gap == 0 or not self._can_search(graph):
            return start
        solver = KernelSolver(graph, start, offset, record, self._options, budget)
        if self._options.iterations is None:
            solver.solve_in_time(self._shares)
        else:
            solver.solve_in_iterations(self._options.iterations)
        self._counters |= solver.counters()
        return solver.chosen()

    def _better_starts(self, graph: Graph, start: BoolArray) -> Iterator[BoolArray]:
        """Sets that come sooner than by search."""
        budget = self._budget
        if self._record.now() == math.inf or suits_cores(graph):
            return
        if is_tree_like(graph) and not is_crowded(graph):
            yield from self._believed_sets(graph)
        elif (
            not is_crowded(graph)
            and budget.fits(PEELING, graph)
            and (too_large_to_copy(graph) or not budget.fits(AMPLE, graph))
        ):
            steps = replace(self._steps("fast"), partition="none")
            yield Reduction(graph, steps, self._transport).peel()
        else:
            sweeps = POLISHING_SWEEPS if budget.fits(SEARCHING + 1, graph) else MOST_SWEEPS
            clock = budget.share() if budget.fits(1, graph) else self._options.clock
            yield polished(graph, start, self._options.seed, sweeps, clock)

    def _believed_sets(self, graph: Graph) -> Iterator[BoolArray]:
        """Ever longer rounds. One that would leave too little for the next takes all the time."""
        budget = self._budget
        beliefs, self._beliefs = self._beliefs or start_beliefs(graph, self._options.seed), None
        iterations, sweeps = self._options.iterations, STARTING_SWEEPS
        most = min(MOST_SWEEPS, max(sweeps, graph.n // VERTICES_PER_SWEEP))
        most = most if iterations is None else min(sweeps * iterations, most)
        share = BELIEF_SHARE if budget.fits(AMPLE, graph) else 1
        clock = budget.share(share)
        while sweeps <= most and not graph.comm.any(clock.expired()):
            last = not budget.fits(sweeps * SWEEP_GROWTH / SWEEPS_IN_PASS / share, graph)
            chosen = settle(graph, beliefs, most if last else sweeps, GENTLE, clock)
            yield maximise_hastily(graph, chosen)
            sweeps *= SWEEP_GROWTH

    def _can_search(self, graph: Graph) -> bool:
        return self._budget.fits(CORING if suits_cores(graph) else SEARCHING, graph)

    def _bound(self, graph: Graph, offset: int, sweeps: int) -> None:
        self._record.limit(offset + quick_bound(graph, sweeps))
        self._bounded = True

    def _steps(self, rules: str) -> Options:
        clock = self._budget.share()
        return replace(self._options, rules=rules, clock=clock, progress=self._record.relay)

    def _adopt(self, chosen: BoolArray, phase: str = "lifting") -> None:
        """Keep the heavier maximal set. A user's may be the better in places, so it is fused."""
        graph, record = self._graph, self._record
        if self._options.initial is not None:
            chosen = fuse_across_ranks(graph, chosen, self._best, self._options.clock)
        chosen = maximise_hastily(graph, chosen)
        if record.note_set(phase, graph, chosen) >= record.weigh(graph, self._best):
            self._best = chosen
