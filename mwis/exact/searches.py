"""The searches on the components that ranks hold whole, and which of them takes the next step.

Each rank has its batch. A component that resists gets a search over resources beside that, if it
has few. Once a rank has nothing left, one component at a time is lent to all ranks.
"""

import math

import numpy as np

from mwis.comm.communicator import Communicator
from mwis.comm.transport import Asynchronous, Synchronous
from mwis.exact.batch import Batch, Component
from mwis.exact.resources.packer import Packer
from mwis.exact.state import FOREVER
from mwis.exact.stealing import SharedSearch

# Components are lent after this many steps.
LENDING_STEPS = 4
# A rank tries resources once it has at most this many components left.
FEW = 8
# Of this many steps the search over resources has all but one; or only one, if the other search is
# foreseen to need no more than this many times the work that is done.
ROUND, SOON = 6, 64
# Ranks meet this often, in seconds, while they share a component.
LONGEST_TURN = 0.05


class Searches:
    """All is collective."""

    def __init__(self, comm: Communicator, batch: Batch) -> None:
        self._comm, self._batch = comm, batch
        self._steps = 0
        self._packers: dict[int, Packer] = {}
        self._shared: SharedSearch | None = None
        self._counts = np.zeros(2, np.int64)  # the nodes and stolen tasks of past shared searches
        self._unsolved = np.zeros(comm.size, np.int64)  # on each rank
        self._packing = False  # on any rank
        self.foreseen = math.inf  # the work that is left, once only one component is open

    def count_open(self) -> int:
        """The open components. Brings the ranks' common knowledge up to date."""
        batch, shared = self._batch, self._shared
        packing = any(packer.busy for packer in self._packers.values())
        facts = np.array(
            self._comm.allgather((batch.unsolved, packing, batch.foreseen, batch.spent))
        )
        self._unsolved, self._packing = facts[:, 0], bool(facts[:, 1].any())
        count = int(self._unsolved.sum()) + (shared is not None)
        whole, spent = (
            (shared.foreseen, shared.spent) if shared else facts[facts[:, 0].argmax(), 2:]
        )
        left = float(max(whole - spent, spent // 2))
        self.foreseen = left if count == 1 and whole < FOREVER else math.inf
        return count

    def step(self, budget: int, seconds: float | None) -> float:
        """Do about this much work; but given seconds, ranks that share a component may use them.

        Returns the number of budgets that it took.
        """
        self._steps += 1
        soon = self.foreseen <= SOON * self._steps * budget
        if self._packing and (self._steps % ROUND == 0) == soon:
            busy = [packer for packer in self._packers.values() if packer.busy]
            for packer in busy:
                packer.advance(budget // len(busy))
            if not busy:
                self._batch.advance(budget)
            return 1
        if self._unsolved.any():
            self._batch.advance(budget)
            self._start_packers()
        if self._shared is not None:
            alone = not self._unsolved.any() and not self._packing
            work = self._share(self._shared, budget, seconds if alone else None)
            return max(work / budget / self._comm.size, 1)
        if self._steps >= LENDING_STEPS and not self._unsolved.all():
            self._lend()
        return 1

    def counters(self) -> dict[str, int | float]:
        batch, counts = self._batch, self._counts + self._shared_counts()
        counts[0] += batch.search.nodes
        counts[0] += sum(p.search.nodes for p in self._packers.values() if p.search is not None)
        mine = np.array([*counts, batch.count_solved()])
        names = "branch_nodes", "stolen_tasks", "solved_components"
        return dict(zip(names, self._comm.allreduce(mine).tolist(), strict=True))

    def _start_packers(self) -> None:
        if self._batch.unsolved <= FEW:
            for index in self._batch.open_indices():
                if index not in self._packers:
                    self._packers[index] = Packer(Component(self._batch, index))

    def _lend(self) -> None:
        """The smallest component of the rank that has most."""
        comm, indices = self._comm, self._batch.open_indices()
        count, owner = max(comm.allgather((len(indices), comm.rank)))
        if count:
            mine = Component(self._batch, indices[0]) if comm.rank == owner else None
            self._shared = SharedSearch(comm, owner, mine)

    def _share(self, shared: SharedSearch, budget: int, seconds: float | None) -> int:
        if seconds is None:
            work = shared.advance(Synchronous(), math.inf, budget)
        else:
            work = shared.advance(Asynchronous(1), min(seconds, LONGEST_TURN), math.inf)
        if not shared.is_open:
            self._counts += self._shared_counts()
            self._shared = None
        return work

    def _shared_counts(self) -> tuple[int, int]:
        if self._shared is None:
            return 0, 0
        return self._shared.worker.batch.search.nodes, self._shared.worker.stolen
