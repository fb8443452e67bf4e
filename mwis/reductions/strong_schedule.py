"""The order of the strong rules, and the choice among them by measured yield."""

import numpy as np

from mwis.algorithm import Progress
from mwis.arrays import Int32Array, UInt8Array
from mwis.jit import SLICE, Status, Struct, entry, kernel
from mwis.reductions.adjacency import enabled, settle_account, touch
from mwis.reductions.allocation import MOST_SETS
from mwis.reductions.extraction import remaining_vertices
from mwis.reductions.reducer import Reducer
from mwis.reductions.rule_sets import STRONG_RULES, Rule, mask_of
from mwis.reductions.rules.alternatives import reduce_desk, reduce_funnel
from mwis.reductions.rules.critical_set import reduce_critical_set
from mwis.reductions.rules.struction import (
    Plan,
    apply_struction,
    fold_light_v_shape,
    new_plan,
    plan_struction,
)
from mwis.reductions.rules.subgraph import read_neighbourhood
from mwis.reductions.rules.trial import Checkpoint, begin_trial, keep_trial, undo_trial
from mwis.reductions.rules.twin import reduce_twin
from mwis.reductions.rules.unconfined import reduce_unconfined
from mwis.reductions.schedule import apply_next_rule, is_cramped, queue_remaining
from mwis.reductions.state import DynamicGraph, Queue, State
from mwis.system.buffers import grown

# A rule's yield is judged each time that it has done this much work.
WINDOW = 1 << 21
MOST_TRIAL_WORK = 1 << 18
GROWTHS = (0, 2, 6, 14, 30)
# Passes are repeated while they remove this share of the vertices.
WORTH_REPEATING = 0.02
NO_GROWTH = -1
NEIGHBOURHOOD_RULES = mask_of(Rule.STRUCTION, Rule.FUNNEL, Rule.DESK)


class Strategy(Struct):
    plan: Plan
    checkpoint: Checkpoint
    unit_weights: bool
    widest: int
    most_new_edges: int
    # The queue is emptied in waves: a vertex is tested again only after all the others once.
    wave: Int32Array
    wave_size: int = 0
    growth: int = NO_GROWTH  # the vertices that a trial may add
    cursor: int = 0  # the next vertex for a trial
    tried: UInt8Array  # 1 + the growth with which a vertex has failed since it last changed


@kernel
def read_exactly(graph: DynamicGraph, strategy: Strategy, v: int) -> bool:
    if graph.vertex[v].degree > strategy.widest:
        return False
    read_neighbourhood(graph, v)
    return graph.subgraph.exact


@kernel
def shrink_at(graph: DynamicGraph, strategy: Strategy, v: int) -> bool:
    """Try the strong rules that never add a vertex."""
    if enabled(graph, Rule.UNCONFINED) and settle_account(
        graph, Rule.UNCONFINED, reduce_unconfined(graph, v)
    ):
        return True
    if enabled(graph, Rule.TWIN) and settle_account(
        graph, Rule.TWIN, reduce_twin(graph, v, strategy.unit_weights)
    ):
        return True
    if not graph.rules & NEIGHBOURHOOD_RULES or not read_exactly(graph, strategy, v):
        return False
    if enabled(graph, Rule.STRUCTION):
        plan = strategy.plan
        shrinks = plan_struction(graph, plan, v, -1) and (
            plan.new_edges <= strategy.most_new_edges * (graph.subgraph.size + 1 - plan.count)
        )
        if settle_account(graph, Rule.STRUCTION, shrinks and apply_struction(graph, plan, v)):
            return True
    if enabled(graph, Rule.FUNNEL) and settle_account(graph, Rule.FUNNEL, reduce_funnel(graph, v)):
        return True
    return enabled(graph, Rule.DESK) and settle_account(graph, Rule.DESK, reduce_desk(graph, v))


@kernel
def grow_at(graph: DynamicGraph, strategy: Strategy, v: int) -> bool:
    """Open a trial with a step that removes no vertex, if there is one at v."""
    if not read_exactly(graph, strategy, v):
        return False
    if graph.vertex[v].degree == 2 and graph.subgraph.row[0] == 0:
        begin_trial(graph, strategy.checkpoint, Rule.LIGHT_V_SHAPE)
        return fold_light_v_shape(graph, v)
    if not plan_struction(graph, strategy.plan, v, strategy.growth):
        return False
    begin_trial(graph, strategy.checkpoint, Rule.GROWING_STRUCTION)
    return apply_struction(graph, strategy.plan, v)


@kernel
def pop_from_wave(graph: DynamicGraph, strategy: Strategy) -> int:
    if strategy.wave_size == 0:
        strategy.wave_size, graph.queue_size[Queue.STRONG] = graph.queue_size[Queue.STRONG], 0
        for i in range(strategy.wave_size):
            strategy.wave[i] = graph.queue[Queue.STRONG, i]
    strategy.wave_size -= 1
    v: int = strategy.wave[strategy.wave_size]
    graph.vertex[v].queued &= ~(1 << Queue.STRONG)
    graph.work += 1
    return v


@kernel
def end_trial(graph: DynamicGraph, strategy: Strategy) -> None:
    paid = graph.live < strategy.checkpoint.live
    if paid:
        keep_trial(graph)
        for v in graph.journal_ids[: graph.journal_length]:
            strategy.tried[v] = 0
    else:
        undo_trial(graph, strategy.checkpoint)
        strategy.wave_size = 0
    settle_account(graph, strategy.checkpoint.rule, paid)


@kernel
def try_next_vertex(graph: DynamicGraph, strategy: Strategy) -> None:
    v = strategy.cursor
    strategy.cursor += 1
    graph.work += 1
    if graph.vertex[v].state == State.OWNED and strategy.tried[v] <= strategy.growth:
        strategy.tried[v] = strategy.growth + 1
        if not grow_at(graph, strategy, v):
            settle_account(graph, Rule.GROWING_STRUCTION, False)


@entry
def reduce_strongly(graph: DynamicGraph, strategy: Strategy, budget: int) -> Status:
    """Never returns within a trial, so no message of one that is undone gets out."""
    end = graph.work + budget
    while graph.on_trial or graph.work < end:
        cramped = is_cramped(graph) or graph.size + MOST_SETS > len(graph.vertex)
        if graph.on_trial and (cramped or graph.work > graph.tallied_work + MOST_TRIAL_WORK):
            end_trial(graph, strategy)
        if cramped:
            return Status.NEEDS_ROOM
        if apply_next_rule(graph):
            continue
        if strategy.wave_size or graph.queue_size[Queue.STRONG]:
            v = pop_from_wave(graph, strategy)
            if graph.vertex[v].state == State.OWNED and graph.vertex[v].degree >= 2:
                if not graph.on_trial:
                    strategy.tried[v] = 0
                if shrink_at(graph, strategy, v) or graph.edges_wanted > 0:
                    touch(graph, v)
        elif graph.on_trial:
            end_trial(graph, strategy)
        elif graph.queue_size[Queue.SPREAD] or graph.queue_size[Queue.MOVE]:
            break
        elif strategy.cursor < graph.size and enabled(graph, Rule.GROWING_STRUCTION):
            try_next_vertex(graph, strategy)
        else:
            return Status.DONE
    return Status.BUDGET_SPENT


def weight_room(reducer: Reducer) -> int:
    """This rank's share of what keeps the sum of the remaining weights within 62 bits."""
    graph = reducer.graph
    used = reducer.comm.sum(int(graph.vertex["weight"][remaining_vertices(graph)].sum()))
    return max(0, 2**62 - 1 - used) // reducer.comm.size


class StrongRules:
    """Runs the strong rules in passes. Each rank drops a rule for a pass once it stops paying.

    A rule pays if, at its recent rate, it would remove the rank's remaining vertices within the
    rule set's allowance of work. Work is counted, not timed, so that runs can be repeated.
    """

    def __init__(self, reducer: Reducer) -> None:
        self._reducer = reducer
        self._graph, rule_set = reducer.graph, reducer.rule_set
        self._strategy = Strategy(
            plan=new_plan(weight_room(reducer)),
            checkpoint=Checkpoint(queue_size=np.zeros(len(Queue), np.int64)),
            unit_weights=rule_set.keeps_unit_weights,
            widest=rule_set.widest_struction,
            most_new_edges=rule_set.most_new_edges,
            wave=np.empty(len(reducer.graph.vertex), np.int32),
            tried=np.zeros(len(reducer.graph.vertex), np.uint8),
        )
        self._judged = self._graph.tally.copy()
        self._live = reducer.comm.sum(self._graph.live)

    def advance(self) -> bool:
        graph, strategy = self._graph, self._strategy
        if len(strategy.tried) < len(graph.vertex):
            strategy.tried = grown(strategy.tried, len(strategy.tried), len(graph.vertex))
            strategy.wave = grown(strategy.wave, strategy.wave_size, len(graph.vertex))
        work = graph.work
        status = reduce_strongly(graph, strategy, SLICE)
        if status == Status.NEEDS_ROOM:
            self._reducer.memory.make_room(vertices=2 * MOST_SETS)
        self._drop_poor_rules()
        # What this slice has done may have left messages to write.
        return status != Status.DONE or graph.work > work

    def _drop_poor_rules(self) -> None:
        graph, tally = self._graph, self._graph.tally
        for rule in np.flatnonzero(tally["work"] - self._judged["work"] > WINDOW).tolist():
            work = int(tally["work"][rule] - self._judged["work"][rule])
            removed = int(tally["removed"][rule] - self._judged["removed"][rule])
            self._judged[rule] = tally[rule]
            if (
                rule in STRONG_RULES
                and work * graph.live > removed * self._reducer.rule_set.allowance
            ):
                graph.rules &= ~(1 << rule)

    def _run_pass(self, growth: int) -> bool:
        """Returns whether it removed enough to be worth repeating."""
        reducer, graph = self._reducer, self._graph
        graph.rules = reducer.rule_set.rules
        self._strategy.growth = growth
        self._strategy.cursor = 2**62 if growth == NO_GROWTH else 0
        reducer.reduce()
        before, self._live = self._live, reducer.comm.sum(graph.live)
        reducer.options.progress(Progress(f"reducing, {self._live:,} vertices left"))
        return before - self._live > WORTH_REPEATING * before

    def _going_on(self) -> bool:
        return self._live > 0 and not self._reducer.timed_out

    def _shrink(self) -> None:
        reducer, rule_set = self._reducer, self._reducer.rule_set
        while self._going_on():
            live = self._live
            self._run_pass(NO_GROWTH)
            if rule_set.has(Rule.CRITICAL_SET) and self._going_on():
                reducer.memory.make_room()
                reduce_critical_set(self._graph, rule_set.allowance, reducer.options.clock)
                if self._run_pass(NO_GROWTH):
                    continue
            dropped = reducer.comm.any(self._graph.rules != rule_set.rules)
            if not dropped or 2 * self._live > live:
                return
            queue_remaining(self._graph, Queue.STRONG)

    def run(self) -> None:
        reducer, comm = self._reducer, self._reducer.comm
        self._shrink()
        for growth in GROWTHS if reducer.rule_set.has(Rule.GROWING_STRUCTION) else ():
            while self._going_on() and self._run_pass(growth):
                pass
            if not comm.any(self._graph.rules & mask_of(Rule.GROWING_STRUCTION) > 0):
                break


def apply_strong_rules(reducer: Reducer) -> None:
    """Collective. The cheaper rules must have run out."""
    rules = StrongRules(reducer)
    reducer.further_work = rules.advance
    rules.run()
    reducer.further_work = None
    reducer.graph.rules = reducer.rule_set.rules
