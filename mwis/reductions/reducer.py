"""One distribution of a graph under reduction: DisReduS or DisReduA, by its transport."""

from collections.abc import Callable

import numpy as np

from mwis.algorithm import KernelSize, Options, Progress
from mwis.arrays import AnyArray, BoolArray, Rows
from mwis.comm.communicator import SingleRank
from mwis.comm.transport import Asynchronous, Transport
from mwis.graph.partitioned import Graph
from mwis.jit import SLICE, Status
from mwis.reductions.allocation import Memory
from mwis.reductions.border.folding import BorderFolder
from mwis.reductions.border.receiving import accept
from mwis.reductions.extraction import count_arcs, remaining_vertices
from mwis.reductions.lifting import Lifter
from mwis.reductions.messages import take_messages
from mwis.reductions.peeling import Thresholds
from mwis.reductions.rule_sets import STRONG_RULES, Rule, RuleSet, mask_of
from mwis.reductions.schedule import queue_everything, queue_remaining, reduce_locally
from mwis.reductions.state import MESSAGE, Flag, Queue, State

# A chain of reductions that crosses the border at every step needs a message for each. After
# this many, a rank pauses, so that border folds can shorten the chain everywhere at once.
MOST_WAKE_UPS = 64
# Between peels, border folds wait until they concern this share of the remaining vertices.
WORTH_FOLDING = 1 / 256
# With at most this share of the edges cut, little weight depends on ranks peeling in step.
SMALL_CUT = 1 / 256
# Otherwise two asynchronous ranks lower the threshold this often before they meet again. More
# sweeps, or more ranks, would drift apart, which costs weight.
SWEEPS_OF_A_PAIR = 2


class Reducer:
    """A process for the transports. Methods that do not serve them are collective."""

    width = MESSAGE.itemsize // 8

    def __init__(
        self,
        source: Graph,
        rule_set: RuleSet,
        transport: Transport,
        options: Options,
        patience: Callable[["Reducer"], bool] = lambda reducer: True,
    ) -> None:
        self.comm = source.comm
        self.memory = Memory(source)
        self.graph = self.memory.graph
        self.rule_set = rule_set
        self.options = options
        self.timed_out = False
        # Called for a slice of work when the queues are empty; returns whether there is more.
        self.further_work: Callable[[], bool] | None = None
        self._source_size = source.n
        self._source_arcs = 2 * source.m
        self._transport = transport
        self.patience: Callable[[Reducer], bool] = patience
        self._weights_held = transport.buffer_size if isinstance(transport, Asynchronous) else 2**62
        self._folder = BorderFolder(self.comm, self.memory)
        self._idle = False
        self._wake_ups = 0
        self.use(rule_set.rules, rule_set.widest, rule_set.longest_copy)
        self.graph.largest_subproblem = rule_set.largest_subproblem
        self.graph.retested = rule_set.retested
        self.graph.feeds_strong_rules = rule_set.has(*STRONG_RULES)
        queue_everything(self.graph)

    def use(self, rules: int, widest: int, longest_copy: int) -> None:
        self.graph.rules, self.graph.widest, self.graph.longest_copy = rules, widest, longest_copy

    def _must_stop(self) -> bool:
        return self.options.clock.expired() or not self.patience(self)

    def advance(self) -> bool:
        paused = self._wake_ups > MOST_WAKE_UPS or self._must_stop()
        status = reduce_locally(self.graph, SLICE, self._weights_held, paused)
        if status == Status.NEEDS_ROOM:
            self.memory.make_room()
        self._idle = status == Status.DONE
        if self._idle and self.further_work and not paused:
            self._idle = not self.further_work()
        return not self._idle

    def take_outbox(self) -> tuple[AnyArray, Rows]:
        destinations, messages = take_messages(self.graph)
        return destinations, messages.view(np.int64).reshape(-1, self.width)

    def receive(self, rows: Rows) -> None:
        self._wake_ups += self._idle
        self._idle = False
        accept(self.memory, rows.reshape(-1).view(MESSAGE))

    def exchange_until_quiet(self) -> tuple[bool, int]:
        """Returns whether any rank has paused, and how many border folds wait."""
        self._wake_ups = 0
        self._transport.run(self.comm, self)
        paused, expired = self._wake_ups > MOST_WAKE_UPS, self._must_stop()
        mine = [paused, self.graph.queue_size[Queue.BORDER], expired]
        unfinished, foldable, expired = self.comm.allreduce(np.array(mine, np.int64)).tolist()
        if expired and not self.timed_out:
            self.timed_out = self.comm.any(self.graph.live > 0)
        return unfinished > 0, foldable

    def reduce(self) -> None:
        """Apply the queued rules until none applies on any rank, or time is up."""
        while True:
            unfinished, foldable = self.exchange_until_quiet()
            if self.timed_out or not (unfinished or foldable):
                return
            if foldable:
                self._folder.fold()

    def sweep(self, rule: Rule) -> None:
        """Test one more rule once on every vertex, rather than until it runs out."""
        rules, self.graph.rules = self.graph.rules, mask_of(rule)
        queue_remaining(self.graph, Queue.WIDE)
        self.reduce()
        self.graph.rules = rules

    def peel(self) -> None:
        """Peel and reduce until no vertex is left, or time is up."""
        graph, rule_set = self.graph, self.rule_set
        self.use(graph.rules, rule_set.widest_peeling, rule_set.longest_copy_peeling)
        graph.feeds_strong_rules = False
        graph.trusted_flags = Flag.IN_NO_TRIANGLE if graph.triangle_votes < 0 else 0
        mine = np.array([graph.live, self.memory.cut_edges])
        start_size, cut_arcs = self.comm.allreduce(mine).tolist()
        may_drift = self.comm.size > 1 and isinstance(self._transport, Asynchronous)
        if may_drift and cut_arcs <= SMALL_CUT * self._source_arcs:
            self._peel_at_own_pace()
        sweeps = SWEEPS_OF_A_PAIR if may_drift and self.comm.size == 2 else 1
        thresholds = Thresholds(self.comm, graph, self._source_size, sweeps)
        self.further_work = thresholds.next_sweep
        while not self.timed_out and (live := thresholds.next_round()):
            self.options.progress(Progress("peeling", 1 - live / start_size))
            _, foldable = self.exchange_until_quiet()
            if foldable > WORTH_FOLDING * live and not self.timed_out:
                self._folder.fold()
        # The last folds may have left messages behind.
        graph.quota, self.further_work = 0, None
        self.exchange_until_quiet()

    def _peel_at_own_pace(self) -> None:
        """Each rank lowers a threshold of its own, and none waits for another."""
        graph, start_size = self.graph, self.graph.live
        thresholds = Thresholds(SingleRank(), graph, graph.border.originals)

        def next_round() -> bool:
            self.options.progress(Progress("peeling", 1 - graph.live / max(start_size, 1)))
            return thresholds.next_round() > 0

        self.further_work = next_round
        self.exchange_until_quiet()
        self.further_work = None
        # A rank that has paused leaves vertices to the common rounds, which start afresh.
        graph.threshold = graph.quota = 0

    def size(self) -> KernelSize:
        graph = self.graph
        mine = np.array([graph.live, count_arcs(graph), graph.offset])
        n, arcs, offset = self.comm.allreduce(mine).tolist()
        return KernelSize(n, arcs // 2, offset)

    def provisional_set(self) -> BoolArray:
        """For every local id, whether it is in the set before the trail is undone."""
        flags: BoolArray = self.graph.vertex["state"][: self.graph.size] == State.IN
        return flags

    def lift(self, remaining: BoolArray | None = None) -> BoolArray:
        """From a set of the remaining vertices, by default none, to one of the source graph."""
        graph, trail, chosen = self.graph, self.graph.trail, self.provisional_set()
        if remaining is not None:
            chosen[remaining_vertices(graph)] = remaining
        steps = trail.steps[: trail.length]
        self._transport.run(self.comm, Lifter(self.comm.rank, steps, trail.tickets, chosen, graph))
        return chosen[: graph.border.originals]
