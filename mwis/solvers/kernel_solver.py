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
from mwis.search.teams import Team, form_team

# A turn of search lasts this share of the search so far, within limits in seconds.
TURN_SHARE = 0.25
SHORTEST_TURN, LONGEST_TURN = 0.002, 0.5
# Under `iterations`: the samples in a turn of search, and the slices of work in one of proof.
TURN_SAMPLES, TURN_WORK = 4, 64
# The search starts afresh on the open components once they are this share of its graph.
SHRUNK = 0.75
# A proof is within reach on this many vertices, or with a gap of this share of the bound.
BRANCHABLE, NARROW_GAP = 400, 0.03
# Once a turn of search gains less than this share, the bound soon gets its first seconds.
SMALL_GAIN, BOUND_SECONDS = 1e-3, 0.6


class KernelSolver:
    """Search and proof on a kernel. The prover keeps the best set; a team searches the rest."""

    def __init__(
        self,
        kernel: Graph,
        start: BoolArray,
        offset: int,
        record: Record,
        options: Options,
        deadline: float,
    ) -> None:
        self._kernel, self._offset, self._record = kernel, offset, record
        self._options, self._deadline = options, deadline
        self.prover = Prover(kernel)
        self.prover.offer(start)
        self.samples = 0
        self._open_count = kernel.n  # vertices in components that are not proven
        self._team: Team | None = None
        self._searched = np.ones(kernel.owned, np.bool_)
        self._searched_count = kernel.n
        self._note()

    def solve_in_time(self, shares: tuple[float, float]) -> None:
        """The prover's time over the search's: usually, and when proof promises more."""
        record = self._record
        started = improved = now = record.now()
        credit = 0.0  # seconds that the prover is owed; its steps overrun short turns
        proving_time = 0.0
        closing = True  # whether its last turn solved a component
        while record.gap > 0 and now < self._deadline:
            seconds = min(max(TURN_SHARE * (now - started), SHORTEST_TURN), LONGEST_TURN)
            before = self.prover.weight
            drawn = self._search(min(now + seconds, self._deadline), math.inf)
            now = record.now()
            if self.prover.weight > before:
                improved = now
            # A long anneal shows its gain only at its end.
            stalled = drawn > 0 and now - improved > improved - started
            settled = drawn > 0 and self.prover.weight - before <= SMALL_GAIN * before
            needs_bound = settled and proving_time < BOUND_SECONDS and not self._gap_is_narrow()
            in_reach = self._open_count <= BRANCHABLE or self._gap_is_narrow()
            credit += seconds * shares[closing or needs_bound or (stalled and in_reach)]
            if credit > 0 and now < self._deadline:
                closing = self._prove(min(credit, self._deadline - now), None)
                turn_started, now = now, record.now()
                credit -= now - turn_started
                proving_time += now - turn_started

    def solve_in_samples(self, samples: int) -> None:
        """Budgets count work rather than seconds here, so the run repeats."""
        self._prove(math.inf, TURN_WORK)
        while self._record.gap > 0 and samples > 0 and self._record.now() < self._deadline:
            self._search(self._deadline, min(samples, TURN_SAMPLES))
            self._prove(math.inf, TURN_WORK)
            samples -= TURN_SAMPLES

    def _gap_is_narrow(self) -> bool:
        return self.prover.weight >= (1 - NARROW_GAP) * self.prover.upper_bound

    def _search(self, until: float, samples: float) -> int:
        prover, options = self.prover, self._options
        if self._team is None or self._open_count <= SHRUNK * self._searched_count:
            self._searched, self._searched_count = ~prover.solved(), self._open_count
            graph, start = induced(self._kernel, self._searched), prover.chosen()[self._searched]
            self._team = form_team(graph, start, options.seed, options.clock, self._deadline)
        drawn = self._kernel.comm.sum(self._team.advance(until, samples))
        self.samples += drawn
        chosen = prover.chosen()
        chosen[self._searched] = self._team.chosen()
        prover.offer(chosen)
        self._note()
        return drawn

    def _prove(self, seconds: float, work: int | None) -> bool:
        """Returns whether more components are proven now."""
        self.prover.advance(seconds, self._options.clock, work)
        self._note()
        before = self._open_count
        self._open_count = self._kernel.comm.sum(int(np.count_nonzero(~self.prover.solved())))
        return self._open_count < before

    def _note(self) -> None:
        prover, offset = self.prover, self._offset
        self._record.note("searching", offset + prover.weight, offset + prover.upper_bound)
