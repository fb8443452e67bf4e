"""Which component is searched next, for how long, and for what weight.

The components take turns, smallest first. An attempt that outlasts its allowance of work starts
afresh in the next round, with a larger one, so that no hard component holds up the easy ones.

A component that resists a first, short attempt is approached from above: each attempt asks only
for sets a step below the upper bound. It finds the optimum, or lowers the bound by the step. So the
bound falls while the search goes on, and a poor best set costs nothing.
"""

from typing import Annotated

import numpy as np

from mwis.arrays import NONE, AnyArray, BoolArray
from mwis.exact.branching import abandon, advance_search, push_frame, raise_best
from mwis.exact.state import Search
from mwis.exact.undoable import between, flag_changed
from mwis.jit import Status, Struct, entry, kernel
from mwis.relaxation.prices import shift_for

# A component is solved once `best` meets `upper`. `step` is zero until the first attempt fails;
# `cost` is the work of the last attempt that lowered the bound.
COMPONENT = np.dtype(
    [(name, np.int64) for name in ("low", "high", "best", "upper", "step", "cost")]
)
FIRST_ALLOWANCE = 1 << 18
ALLOWANCE_GROWTH = 4
# A component waits for an allowance of this much for each vertex.
WORK_PER_VERTEX = 256
# The first attempt's work: a constant, and this much for each vertex and arc.
PROBE, PROBE_PER_ARC = 1 << 22, 1 << 11
# Steps start at this fraction of the mean weight, and double until attempts grow by this factor.
STEPS_PER_WEIGHT = 4
COST_GROWTH = 3
# An attempt whose stacks hold more entries than this is given up.
LARGEST_STACK = 1 << 26
FOREVER = 1 << 60


class Turns(Struct):
    search: Search
    components: Annotated[AnyArray, COMPONENT]
    unsolved: int
    current: int = 0
    allowance: int = FIRST_ALLOWANCE
    started: int = 0  # the work count when the attempt began
    mean_weight: int = 0  # in the current component
    chosen: BoolArray


@kernel
def start_attempt(turns: Turns) -> None:
    search, graph = turns.search, turns.search.graph
    component = turns.components[turns.current]
    turns.started = graph.work
    search.size = total = 0
    for v in between(graph, component.low, component.high):
        flag_changed(graph, v)
        search.size += graph.vertex[v].degree + 1
        total += graph.vertex[v].weight
    search.lp.shift = shift_for(total)
    turns.mean_weight = total // (component.high - component.low)
    far = 0 < component.step < (component.upper - component.best + 1) // 2
    to_beat = component.upper - component.step if far else component.best
    push_frame(search, component.low, component.high, NONE, to_beat)


@kernel
def finish_attempt(turns: Turns) -> None:
    graph, root = turns.search.graph, turns.search.frames[0]
    component = turns.components[turns.current]
    component.upper = min(component.upper, root.best)
    if root.found:
        component.best = root.best
        for v in between(graph, component.low, component.high):
            turns.chosen[v] = graph.vertex[v].chosen
    turns.unsolved -= component.best == component.upper
    cost = graph.work - turns.started
    if cost < COST_GROWTH * component.cost and component.step < FOREVER:
        component.step *= 2
    component.cost = cost


@entry
def take_turns(turns: Turns, deadline: int) -> Status:
    search, graph = turns.search, turns.search.graph
    while turns.unsolved > 0:
        if turns.current == len(turns.components):
            turns.current = 0
            turns.allowance = min(ALLOWANCE_GROWTH * turns.allowance, FOREVER)
        component = turns.components[turns.current]
        too_soon = (component.high - component.low) * WORK_PER_VERTEX > turns.allowance
        if component.best == component.upper or too_soon:
            abandon(search)
            turns.current += 1
            continue
        if search.depth == NONE:
            start_attempt(turns)
        raise_best(search, component.best)
        allowance = turns.allowance if turns.unsolved > 1 else FOREVER
        probe = PROBE + PROBE_PER_ARC * search.size if component.step == 0 else FOREVER
        status = advance_search(search, min(deadline, turns.started + min(allowance, probe)))
        stacked = max(graph.trail_end, search.lp.member_end, search.saved_end)
        if status == Status.DONE:
            finish_attempt(turns)
        elif graph.work >= deadline:
            return Status.BUDGET_SPENT
        elif status == Status.NEEDS_ROOM and stacked < LARGEST_STACK:
            return status
        else:
            if search.depth > 0:
                # The root's total holds for the sets that beat its best.
                root = search.frames[0]
                component.upper = min(component.upper, max(root.total, root.best + 1))
            if graph.work >= turns.started + probe:
                component.step = max(turns.mean_weight // STEPS_PER_WEIGHT, 1)
            abandon(search)
            turns.current += 1
    return Status.DONE
