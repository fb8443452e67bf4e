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
from mwis.solvers.budget import Budget
from mwis.solvers.recombination import Recombination

# A turn of search lasts this share of the search so far, within limits in seconds.
TURN_SHARE = 0.25
SHORTEST_TURN, LONGEST_TURN = 0.002, 0.5
# Under `iterations`: those in a turn of search, and the slices of work in one of proof.
TURN_ITERATIONS, TURN_WORK = 4, 64
PROVER_SET_UP = 6  # in passes over the kernel
# The search starts afresh on the open components once they are this share of its graph.
SHRUNK = 0.75
# A proof is within reach on this many vertices, or with a gap of this share of the bound.
BRANCHABLE, NARROW_GAP = 400, 0.03
LONGEST_PROOF = 0.25  # seconds between two reports
PROVING_SHARE = 24  # the prover's time over the search's, once it foresees the end
# Once a turn of search gains less than this share, the bound soon gets its first seconds, but at
# most a share of the time limit.
SMALL_GAIN, BOUND_SECONDS, BOUND_SHARE = 1e-3, 0.6, 0.06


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
        self._chosen = start
        self._prover: Prover | None = None
        self._samples = 0
        self._open_count = kernel.n  # vertices in components that are not proven
        self._team: Team | None = None
        self._searched = np.ones(kernel.owned, np.bool_)
        self._searched_count = kernel.n
        self._settled_weight = offset  # of all that the team does not search

    def solve_in_time(self, shares: tuple[float, float]) -> None:
        """The prover's time over the search's: usually, and when proof promises more."""
        record, deadline = self._record, self._deadline
        started = improved = now = record.now()
        set_up = PROVER_SET_UP * self._pass_seconds
        credit = -set_up  # seconds that the prover is owed; its steps overrun short turns
        bound_time = min(BOUND_SECONDS, BOUND_SHARE * deadline)
        closing = set_up < bound_time  # whether its last turn solved a component
        while record.gap > 0 and now < deadline:
            seconds = min(max(TURN_SHARE * (now - started), SHORTEST_TURN), LONGEST_TURN)
            seconds, before = max(seconds, self._pass_seconds), record.weight
            drawn = self.search(min(now + seconds, deadline), math.inf)
            now = record.now()
            if record.weight > before:
                improved = now
            # A long anneal shows its gain only at its end.
            stalled = drawn > 0 and now - improved > improved - started
            settled = drawn > 0 and record.weight - before <= SMALL_GAIN * (before - self._offset)
            needs_bound = settled and bound_time > 0 and not self._gap_is_narrow()
            in_reach = self._open_count <= BRANCHABLE or self._gap_is_narrow()
            share = shares[closing or needs_bound or (stalled and in_reach)]
            foreseen = self._prover.foreseen_seconds if self._prover else math.inf
            if settled and foreseen < 2 * shares[1] * (deadline - now):
                share = PROVING_SHARE
            credit += seconds * share
            while credit > 0 and now + (0 if self._prover else 2 * set_up) < deadline:
                credit += 0 if self._prover else set_up
                closing = self._prove(min(credit, deadline - now, LONGEST_PROOF), None)
                turn_started, now = now, record.now()
                credit -= now - turn_started
                bound_time -= now - turn_started
                if now - turn_started < LONGEST_PROOF:
                    break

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
            turn = max(TURN_SHARE * (now - started), self._pass_seconds / 2)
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

    def _gap_is_narrow(self) -> bool:
        return self._record.gap <= NARROW_GAP * (self._record.bound - self._offset)

    def search(self, until: float, iterations: float) -> int:
        kernel, options = self._kernel, self._options
        if self._team is None or self._open_count <= SHRUNK * self._searched_count:
            chosen = self.chosen()
            if self._prover:
                self._searched, self._searched_count = ~self._prover.solved(), self._open_count
            graph, start = induced(kernel, self._searched), chosen[self._searched]
            terms = options.seed, options.clock, self._deadline, (*METHODS, Recombination)
            self._team = form_team(graph, start, *terms)
            self._settled_weight = self._offset + Record.weigh(kernel, chosen) - self._team.weight
        drawn = kernel.comm.sum(self._team.advance(until, iterations))
        self._samples += drawn
        self._record.note("searching", self._settled_weight + self._team.weight)
        return drawn

    def _prove(self, seconds: float, work: int | None) -> bool:
        """Returns whether more components are proven now."""
        clock = self._options.clock
        until = clock.elapsed() + seconds
        prover = self._prover = self._prover or Prover(self._kernel)
        self.chosen()
        prover.advance(until - clock.elapsed(), clock, work)
        offset = self._offset
        self._record.note("searching", offset + prover.weight, offset + prover.upper_bound)
        before = self._open_count
        self._open_count = self._kernel.comm.sum(int(np.count_nonzero(~prover.solved())))
        return self._open_count < before
