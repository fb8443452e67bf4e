"""All ranks search one component, by work stealing.

A rank without work asks its lifelines, the ranks 1, 2, 4 and so on before it. They remember that,
and send a task as soon as they can spare one (Saraswat and others). Heavier weights spread the
other way. A turn ends with no message under way, so every open task is then on some rank, and the
highest of their bounds holds.
"""

import time

import numpy as np

from mwis.arrays import NONE, AnyArray, BoolArray, Int8Array, Int64Array, Rows
from mwis.comm.communicator import Communicator, SingleRank
from mwis.comm.transport import Transport
from mwis.exact.agenda import IN_SIGHT, lower_bound_to, target_of, trial_for
from mwis.exact.batch import Batch, Component
from mwis.exact.state import FOREVER, Role
from mwis.exact.tasks import give_task
from mwis.graph.build import from_adjacency
from mwis.graph.partitioned import Graph
from mwis.jit import SLICE

# A message is its kind, its sender and a weight, then a task's roles.
REQUEST, WEIGHT, TASK, HEADER = 0, 1, 2, 3
POLL = SLICE // 2  # the work between two looks for messages


class Worker:
    """One rank's tasks, as a `Process`."""

    def __init__(self, comm: Communicator, graph: Graph) -> None:
        self._rank, self._n = comm.rank, graph.n
        self.width = HEADER + (graph.n + 7) // 8
        distances = [1 << i for i in range((comm.size - 1).bit_length())]
        self._unasked = [(comm.rank - distance) % comm.size for distance in distances]
        self._followers = [(comm.rank + distance) % comm.size for distance in distances]
        self._thieves: list[int] = []
        self._outbox: list[tuple[int, Int64Array]] = []
        self._tasks: list[tuple[int, Int8Array]] = []  # with their bounds
        self.batch = Batch(graph.offsets, graph.neighbours, graph.weights)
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
                self._is_first, self.foreseen = False, batch.foreseen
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
        bound = give_task(self.batch.search, roles)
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
        lists: tuple[AnyArray, ...] = ()
        if component is not None:
            mine = component.graph()
            lists = mine.offsets, mine.neighbours, mine.weights
            component.lend()
        lists, self._record = comm.broadcast((lists, component and component.record.copy()), owner)
        graph = from_adjacency(SingleRank(), *lists)
        self._trial = trial_for(graph.n + 2 * graph.m)
        self.worker = Worker(comm, graph)
        self._started = self._work = 0
        self.foreseen = int(self._record["foreseen"][0])
        self._start_attempt()

    @property
    def is_open(self) -> bool:
        return bool(self._record["best"][0] < self._record["upper"][0])

    @property
    def spent(self) -> int:
        """The work of the attempt under way, on all ranks."""
        return self._work - self._started

    def advance(self, transport: Transport, seconds: float, work: float) -> int:
        """A turn in which no rank takes longer, or does more. Returns the work of all."""
        comm, worker, record = self._comm, self.worker, self._record
        self._hear_owner()
        if not self.is_open:
            return 0
        worker.allow(seconds, work)
        transport.run(comm, worker)
        batch = worker.batch
        mine = (worker.found, worker.bound, worker.busy, batch.search.graph.work, worker.foreseen)
        found, bounds, busy, works, foreseen = zip(*comm.allgather(mine), strict=True)
        before, self._work = self._work, int(sum(works))
        if self._is_direct:
            self.foreseen = foreseen[0]
        if (weight := max(found)) > record["best"][0]:
            record["best"] = weight
            chosen: BoolArray = comm.broadcast(batch.chosen, found.index(weight))
            if self._component is not None:
                self._component.offer(chosen, weight)
        bound = int(max(bounds))
        record["upper"] = min(record["upper"][0], bound - bound % record["grain"][0])
        if not any(busy):
            lower_bound_to(record, 0, bound, self.spent)
            self._start_attempt()
        elif record["step"][0] == 0 and self.spent > self._trial and self.foreseen > IN_SIGHT:
            if record["best"][0] == self._best_at_start or self.foreseen == FOREVER:
                record["step"] = record["first_step"]
            self._start_attempt()
        if self._component is not None:
            self._component.limit(int(record["upper"][0]))
        return self._work - before

    def _start_attempt(self) -> None:
        record = self._record
        self._started, self._best_at_start = self._work, record["best"][0]
        target = target_of(record, 0)
        self._is_direct = target == record["best"][0]
        self.worker.start_afresh(target, int(record["upper"][0]))

    def _hear_owner(self) -> None:
        component = self._component
        best, upper = self._comm.broadcast(
            component and (component.best, component.upper), self._owner
        )
        self._record["best"], self._record["upper"] = best, upper
        self.worker.raise_to(best)
