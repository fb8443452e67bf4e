"""Local search and proof in turns: one raises the weight, the other lowers the bound.

Every decision follows from values that all ranks share. All is collective.
"""

import math

import numpy as np

from mwis.algorithm import Options
from mwis.arrays import BoolArray
from mwis.exact.prover import Prover
from mwis.graph.partitioned import Graph
from mwis.graph.transform import induced
from mwis.search.record import Record
from mwis.search.scheduler import METHODS
from mwis.search.teams import Team, form_team
from mwis.search.turns import LONGEST_TURN, TURN_SHARE, Standing, Turns
from mwis.solvers.budget import Budget
from mwis.solvers.recombination import recombination

# Under `iterations`: those in a turn of search, and the slices of work in one of proof.
TURN_ITERATIONS, TURN_WORK = 4, 64
PROVER_SET_UP = 6  # in passes over the kernel
# The search starts afresh on the open components once they are this share of its graph.
SHRUNK = 0.75


class KernelSolver:
    """Search and proof on a kernel. The prover is set up once it has earned the time for that."""

    def __init__(
        self,
        kernel: Graph,
        start: BoolArray,
        offset: int,
        record: Record,
        options: Options,
        budget: Budget,
    ) -> None:
        self._kernel, self._offset, self._record = kernel, offset, record
        self._options, self._deadline = options, budget.deadline
        self._pass_seconds = budget.pass_over(kernel)
        self._chosen, self._weight = start, Record.weigh(kernel, start)
        self._prover: Prover | None = None
        self._samples = 0
        self._open_count = kernel.n  # vertices in components that are not proven
        self._team: Team | None = None
        self._searched = np.ones(kernel.owned, np.bool_)
        self._searched_count = kernel.n
        self._settled_weight = 0  # of all that the team does not search

    def solve_in_time(self, shares: tuple[float, float]) -> None:
        """The shares are those of `Turns`."""
        record, deadline = self._record, self._deadline
        set_up = PROVER_SET_UP * self._pass_seconds
        turns, now = Turns(shares, deadline, set_up), record.now()
        while record.gap > 0 and now < deadline:
            began, before = now, self._standing()
            if turns.credit > 0 and now + (0 if self._prover else 2 * set_up) < deadline:
                turns.credit += 0 if self._prover else set_up
                self._prove(min(turns.credit, deadline - now, LONGEST_TURN), None)
                now = record.now()
                closed = self._open_count < before.open_vertices
                turns.proved(now - began, closed, self._standing())
            else:
                seconds = max(turns.next_search(), self._pass_seconds)
                ended = self.search(min(now + seconds, deadline), math.inf)
                now, standing = record.now(), self._standing()
                gain = standing.weight - before.weight
                turns.searched(seconds, now, gain if ended or gain else None, standing)

    def solve_in_iterations(self, iterations: int) -> None:
        """Budgets count work rather than seconds here, so the run repeats."""
        self._prove(math.inf, TURN_WORK)
        while self._record.gap > 0 and iterations > 0 and self._record.now() < self._deadline:
            self.search(self._deadline, min(iterations, TURN_ITERATIONS))
            self._prove(math.inf, TURN_WORK)
            iterations -= TURN_ITERATIONS

    def search_for(self, seconds: float) -> None:
        """Without proof, in turns so that the ranks share what they find."""
        started = now = self._record.now()
        while now < started + seconds:
            turn = max(min(TURN_SHARE * (now - started), LONGEST_TURN), self._pass_seconds / 2)
            self.search(min(now + turn, started + seconds), math.inf)
            now = self._record.now()

    def chosen(self) -> BoolArray:
        """The best set. It need not be maximal."""
        if self._team:
            self._chosen = self._chosen.copy()
            self._chosen[self._searched] = self._team.chosen()
        if self._prover:
            self._prover.offer(self._chosen)
            self._chosen = self._prover.chosen()
        return self._chosen

    def counters(self) -> dict[str, int | float]:
        proof = self._prover.counters() if self._prover else {}
        return {"branch_nodes": 0, "solved_components": 0, **proof, "samples": self._samples}

    def _standing(self) -> Standing:
        foreseen = self._prover.foreseen_seconds if self._prover else math.inf
        return Standing(self._weight, self._record.bound - self._offset, self._open_count, foreseen)

    def _reach(self, weight: int, bound: int | None = None) -> None:
        self._weight = max(self._weight, weight)
        self._record.note("searching", self._offset + weight, bound and self._offset + bound)

    def search(self, until: float, iterations: float) -> int:
        """Counts the attempts that ended."""
        kernel, options = self._kernel, self._options
        if self._team is None or self._open_count <= SHRUNK * self._searched_count:
            chosen = self.chosen()
            if self._prover:
                self._searched, self._searched_count = ~self._prover.solved(), self._open_count
            graph, start = induced(kernel, self._searched), chosen[self._searched]
            terms = options.seed, options.clock, self._deadline, (*METHODS, recombination)
            self._team = form_team(graph, start, *terms)
            self._settled_weight = Record.weigh(kernel, chosen) - self._team.weight
        drawn = kernel.comm.sum(self._team.advance(until, iterations))
        self._samples += drawn
        self._reach(self._settled_weight + self._team.weight)
        return drawn

    def _prove(self, seconds: float, work: int | None) -> None:
        clock = self._options.clock
        until = clock.elapsed() + seconds
        prover = self._prover = self._prover or Prover(self._kernel)
        self.chosen()
        prover.advance(until - clock.elapsed(), clock, work)
        self._reach(prover.weight, prover.upper_bound)
        self._open_count = self._kernel.comm.sum(int(np.count_nonzero(~prover.solved())))
