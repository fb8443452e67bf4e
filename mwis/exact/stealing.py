"""All ranks search one component, by work stealing.

A rank without work asks its lifelines, the ranks 1, 2, 4 and so on before it. They remember that,
and send a task as soon as they can spare one (Saraswat and others). Heavier weights spread the
other way. A turn ends with no message under way, so every open task is then on some rank, and the
highest of their bounds holds.
"""

import time

import numpy as np

from mwis.arrays import NONE, AnyArray, Int8Array, Int64Array, Rows
from mwis.comm.communicator import Communicator
from mwis.comm.transport import Transport
from mwis.exact.agenda import IN_SIGHT, lower_bound_to, target_of, trial_for
from mwis.exact.batch import Batch, Component
from mwis.exact.state import FOREVER, Role
from mwis.exact.tasks import give_task
from mwis.jit import SLICE

# A message is its kind, its sender and a weight, then a task's roles.
REQUEST, WEIGHT, TASK, HEADER = 0, 1, 2, 3
POLL = SLICE // 2  # the work between two looks for messages


class Worker:
    """One rank's tasks, as a `Process`."""

    def __init__(self, comm: Communicator, batch: Batch) -> None:
        self._rank, self.batch, self._n = comm.rank, batch, len(batch.chosen)
        self.width = HEADER + (self._n + 7) // 8
        distances = [1 << i for i in range((comm.size - 1).bit_length())]
        self._unasked = [(comm.rank - distance) % comm.size for distance in distances]
        self._followers = [(comm.rank + distance) % comm.size for distance in distances]
        self._thieves: list[int] = []
        self._outbox: list[tuple[int, Int64Array]] = []
        self._tasks: list[tuple[int, Int8Array]] = []  # with their bounds
        self.to_beat = 0
        self.found = 0  # the weight of the batch's set
        self.stolen = 0
        self.foreseen = FOREVER  # for its first task since it started afresh
        self._is_first = True
        self._until, self._work_end = 0.0, 0.0

    @property
    def busy(self) -> bool:
        return bool(self.batch.unsolved or self._tasks)

    @property
    def bound(self) -> int:
        running = self.batch.upper_bound if self.batch.unsolved else 0
        return max(self.to_beat, running, *(bound for bound, _ in self._tasks))

    def start_afresh(self, to_beat: int, bound: int) -> None:
        """Drop all tasks. The first rank takes the whole component."""
        self.to_beat = to_beat
        self._tasks.clear()
        self._is_first = True
        everything = np.full(self._n, Role.FREE, np.int8)
        self.batch.assign(everything, to_beat, bound if self._rank == 0 else to_beat)

    def allow(self, seconds: float, work: float) -> None:
        self._until = time.perf_counter() + seconds
        self._work_end = self.batch.search.graph.work + work

    def raise_to(self, weight: int) -> None:
        self.to_beat = max(self.to_beat, weight)
        self.batch.raise_task(self.to_beat)

    def advance(self) -> bool:
        batch = self.batch
        if batch.search.graph.work >= self._work_end or time.perf_counter() >= self._until:
            return False
        if self._tasks and not batch.unsolved:
            bound, roles = self._tasks.pop()
            batch.assign(roles, self.to_beat, bound)
        if batch.unsolved:
            batch.advance(POLL)
            if self._is_first:
                self._is_first, self.foreseen = batch.scouting, batch.foreseen
            if batch.search.answer_weight > self.to_beat:
                self.found = batch.search.answer_weight
                self._spread(self.found)
        while self._thieves and (task := self._spare_task()):
            self._send(self._thieves.pop(0), TASK, *task)
        while self._unasked and not self.busy:
            self._send(self._unasked.pop(), REQUEST)
        return self.busy

    def take_outbox(self) -> tuple[AnyArray, Rows]:
        outbox, self._outbox = self._outbox, []
        rows = np.array([row for _, row in outbox], np.int64).reshape(-1, self.width)
        return np.array([rank for rank, _ in outbox], np.int64), rows

    def receive(self, rows: Rows) -> None:
        for row in rows:
            kind, sender, weight = row[:HEADER].tolist()
            if kind == REQUEST:
                self._thieves.append(sender)
            elif kind == TASK:
                self._tasks.append((weight, row[HEADER:].view(np.int8)[: self._n].copy()))
                self._unasked.append(sender)
                self.stolen += 1
            elif weight > self.to_beat:
                self._spread(weight)

    def _spread(self, weight: int) -> None:
        self.raise_to(weight)
        for rank in self._followers:
            self._send(rank, WEIGHT, weight)

    def _spare_task(self) -> tuple[int, Int8Array] | None:
        if not self.batch.unsolved:
            return self._tasks.pop(0) if len(self._tasks) > 1 else None
        if self._tasks:
            return self._tasks.pop(0)
        roles = np.empty(self._n, np.int8)
        bound = NONE if self.batch.scouting else give_task(self.batch.search, roles)
        return None if bound == NONE else (min(bound, self.batch.upper_bound), roles)

    def _send(self, rank: int, kind: int, weight: int = 0, roles: Int8Array | None = None) -> None:
        row = np.zeros(self.width, np.int64)
        row[:HEADER] = kind, self._rank, weight
        if roles is not None:
            row[HEADER:].view(np.int8)[: self._n] = roles
        self._outbox.append((rank, row))


class SharedSearch:
    """The attempts on a component that its owner lends to all ranks. All is collective."""

    def __init__(self, comm: Communicator, owner: int, component: Component | None) -> None:
        """Only the owner gives the component. It is kept informed."""
        self._comm, self._owner, self._component = comm, owner, component
        arrays: list[AnyArray] = []
        if component is not None:
            component.lend()
            mine = component.graph()
            arrays = [mine.offsets, mine.neighbours, mine.weights, component.records.copy()]
        offsets, neighbours, weights, self._records = comm.broadcast(arrays, owner)
        self._record = self._records[0]
        self._trial = trial_for(len(weights) + len(neighbours))
        self.worker = Worker(comm, Batch(offsets, neighbours, weights))
        self._work = 0  # of all ranks
        self.foreseen = int(self._record["foreseen"])
        self._start_attempt()

    @property
    def is_open(self) -> bool:
        return bool(self._record["best"] < self._record["upper"])

    @property
    def spent(self) -> int:
        """The work of the attempt under way."""
        return self._work - self._started

    def advance(self, transport: Transport, seconds: float, work: float) -> int:
        """A turn in which no rank takes longer, or does more. Returns the work of all."""
        before, record = self._work, self._record
        self._hear_owner()
        if not self.is_open:
            return 0
        self.worker.allow(seconds, work)
        transport.run(self._comm, self.worker)
        if not self._take_stock():
            lower_bound_to(self._records, 0, record["upper"], self.spent)
            self._start_attempt()
        elif record["step"] == 0 and self.spent > self._trial and self.foreseen > IN_SIGHT:
            # As on one rank: a better set earns another trial, and else the approach from above.
            if record["best"] == self._best_at_start or self.foreseen == FOREVER:
                record["step"] = record["first_step"]
            self._start_attempt()
        return self._work - before

    def _start_attempt(self) -> None:
        self._started, self._best_at_start = self._work, self._record["best"]
        self._target = target_of(self._records, 0)
        self.worker.start_afresh(self._target, int(self._record["upper"]))

    def _hear_owner(self) -> None:
        mine = self._component
        news = self._comm.broadcast((mine.best, mine.upper) if mine else (0, 0), self._owner)
        self._record["best"], self._record["upper"] = news
        self.worker.raise_to(news[0])

    def _take_stock(self) -> bool:
        """Gather the best set and the bound; return whether any task is open."""
        comm, worker, record, batch = self._comm, self.worker, self._record, self.worker.batch
        mine = (worker.found, worker.bound, worker.busy, batch.search.graph.work, worker.foreseen)
        found, bounds, busy, works, foreseen = zip(*comm.allgather(mine), strict=True)
        self._work = sum(works)
        if self._target == self._best_at_start:
            self.foreseen = foreseen[0]
        if (weight := max(found)) > record["best"]:
            record["best"], chosen = weight, comm.broadcast(batch.chosen, found.index(weight))
            if self._component is not None:
                self._component.offer(chosen, weight)
        record["upper"] = min(record["upper"], max(bounds) // record["grain"] * record["grain"])
        if self._component is not None:
            self._component.limit(record["upper"])
        return any(busy)
