"""A graph's whole reduction: a series of reducers, with redistributions between them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mwis.algorithm import KernelSize, Options, Progress
from mwis.arrays import AnyArray, BoolArray
from mwis.comm.routing import Route
from mwis.comm.transport import Transport
from mwis.graph.partitioned import Graph
from mwis.reductions.extraction import remaining_graph
from mwis.reductions.reducer import Reducer
from mwis.reductions.rule_sets import BY_NAME, STRONG_RULES, Rule, RuleSet

# Under RPR a kernel goes to one rank if it has at most this many vertices for each rank, where
# partitioning would leave mostly border, and at most the second number in all.
GATHERED_PER_RANK = 1 << 12
GATHERED_AT_MOST = 1 << 16
PARTITIONING_SECONDS = 2e-6  # for each vertex and arc, on a graph with no locality


def rule_set_of(options: Options) -> RuleSet:
    return BY_NAME[options.rules or "paper"]


def prepare(options: Options) -> None:
    """Import the compiled functions that only some options need."""
    if options.partition != "none":
        import mwis.graph.partitioning
        import mwis.graph.transform
    if rule_set_of(options).has(*STRONG_RULES):
        import mwis.reductions.strong_schedule  # noqa: F401


def first_rank(graph: Graph) -> AnyArray:
    return np.zeros(graph.owned, np.int32)


@dataclass
class Stage:
    route: Route | None  # by which the stage's graph came from the one before
    reducer: Reducer


class Reduction:
    """Reduces a graph until the exact rules run out, or the clock does. All is collective.

    What has at most `gathered` vertices plus edges goes to one rank, where no border stops a rule.
    """

    def __init__(
        self,
        graph: Graph,
        options: Options,
        transport: Transport,
        rule_set: RuleSet | None = None,
        gathered: int = 0,
        patience: Callable[[Reducer], bool] = lambda reducer: True,
    ) -> None:
        self.comm = graph.comm
        self.stages: list[Stage] = []
        self.size = KernelSize(graph.n, graph.m, 0)
        self._options = options
        self._transport = transport
        self._patience = patience
        self._gathered = 0
        self._rule_set = rule_set or rule_set_of(options)
        if self.comm.size == 1:
            self._add_stage(graph, None)
        elif 0 < graph.n + graph.m <= gathered:
            self._gather(graph)
        else:
            self._reduce_across_ranks(graph, gathered)

    def _reduce_across_ranks(self, graph: Graph, gathered: int) -> None:
        scheme = self._options.partition
        self._add_stage(graph, self._partition(graph) if scheme == "pr" else None)
        if scheme == "rpr" and self.size.n and not self.timed_out:
            kernel = self.kernel()
            small = kernel.n <= min(GATHERED_PER_RANK * self.comm.size, GATHERED_AT_MOST)
            self._add_stage(kernel, first_rank(kernel) if small else self._partition(kernel))
        if 0 < self.size.n + self.size.m <= gathered and not self.timed_out:
            self._gather(self.kernel())

    def _gather(self, graph: Graph) -> None:
        self._gathered = graph.n
        self._add_stage(graph, first_rank(graph))

    def _partition(self, graph: Graph) -> AnyArray | None:
        from mwis.graph.partitioning import partition

        # METIS cannot be stopped, so it is not started unless it is likely to finish in time.
        needed = PARTITIONING_SECONDS * (graph.n + 2 * graph.m)
        if self.comm.any(self._options.clock.remaining() < needed):
            return None
        self._options.progress(Progress("partitioning"))
        return partition(graph, self._options.seed)

    def _add_stage(self, graph: Graph, owners: AnyArray | None) -> None:
        route = None
        if owners is not None:
            from mwis.graph.transform import redistribute

            graph, route = redistribute(graph, owners)
        self._options.progress(Progress("reducing"))
        reducer = Reducer(graph, self._rule_set, self._transport, self._options, self._patience)
        reducer.reduce()
        if self._rule_set.has(*STRONG_RULES):
            from mwis.reductions.strong_schedule import apply_strong_rules

            apply_strong_rules(reducer)
        self.stages.append(Stage(route, reducer))
        left = reducer.size()
        self.size = KernelSize(left.n, left.m, self.size.offset + left.offset)

    @property
    def timed_out(self) -> bool:
        return self.stages[-1].reducer.timed_out

    def give_up(self) -> None:
        """Count the time as up, because the next step would not fit."""
        self.stages[-1].reducer.timed_out = True

    def resume(self) -> None:
        """Let `peel` follow rules that the caller's patience has stopped."""
        reducer = self.stages[-1].reducer
        reducer.timed_out, reducer.patience = False, lambda reducer: True

    def kernel(self) -> Graph:
        return remaining_graph(self.comm, self.stages[-1].reducer.graph)

    def lift(self, chosen: BoolArray | None = None) -> BoolArray:
        """An independent set of the input, at least `size.offset` heavier than the kernel's.

        It need not be maximal. Without a set of the kernel, the empty one is lifted.
        """
        for stage in reversed(self.stages):
            chosen = stage.reducer.lift(chosen)
            if stage.route is not None:
                chosen = stage.route.back(chosen)
        assert chosen is not None
        return chosen

    def peel(self) -> BoolArray:
        """Peel what is left and lift. This uses the kernel up: no other set can be lifted after."""
        self.stages[-1].reducer.peel()
        return self.lift()

    def tally(self) -> dict[str, dict[str, int]]:
        """For each rule: how often it was applied, the vertices that it removed, and its work."""
        tallies = [stage.reducer.graph.tally for stage in self.stages]
        columns = tallies[0].dtype.names or ()
        mine = np.sum([tally.view(np.int64) for tally in tallies], axis=0)
        rows = self.comm.allreduce(mine).reshape(len(Rule), -1).tolist()
        return {rule.name.lower(): dict(zip(columns, rows[rule], strict=True)) for rule in Rule}

    def counters(self) -> dict[str, int | float]:
        tally = self.tally()
        borders = [stage.reducer.graph.border for stage in self.stages]
        mine = np.sum([(b.mutual_moves, b.conflicts, b.outdated) for b in borders], axis=0)
        mutual_moves, conflicts, outdated = self.comm.allreduce(mine).tolist()
        return {
            **{name: row["applied"] for name, row in tally.items() if row["applied"]},
            "work": sum(row["work"] for row in tally.values()),
            "mutual_moves": mutual_moves,
            "conflicting_includes": conflicts,
            "outdated_messages": outdated,
            "gathered": self._gathered,
        }
