"""Which component is searched next, for how long, and for what weight.

The components take turns, smallest first. An attempt that outlasts its allowance of work starts
afresh in the next round, with a larger one, so that no hard component holds up the easy ones.

A component that resists a first, short attempt, and whose end is not in sight, is approached from
above: each attempt asks only for sets a step below the upper bound. It finds the optimum, or lowers
the bound by the step. So the bound falls while the search goes on, and a poor set costs nothing.
"""

from typing import Annotated

import numpy as np

from mwis.arrays import NONE, AnyArray
from mwis.exact.bitsets.state import LARGEST_BITSET
from mwis.exact.branching import advance_search
from mwis.exact.frames import abandon, push_frame, raise_best
from mwis.exact.pivots import DENSE, LEAST_PATIENCE, start_on_bitsets, turn_to_branching
from mwis.exact.state import FOREVER, Search
from mwis.exact.tasks import branch_on_wanted, sort_by_role
from mwis.exact.undoable import between
from mwis.jit import Status, Struct, entry, kernel
from mwis.relaxation.prices import shift_for

COMPONENT = np.dtype(
    [
        (name, np.int64)
        for name in (
            "low",  # its range of the graph's order
            "high",
            "grain",  # its weights' common divisor, and so that of the next two
            "best",  # it is solved once this meets the next
            "upper",
            "step",  # zero until it is approached from above
            "first_step",
            "cost",  # the work of the last attempt that lowered the bound
            "foreseen",  # the work of a search on bitsets for any better set; FOREVER if unknown
            "lent",  # whether it is searched elsewhere
        )
    ]
)
Components = Annotated[AnyArray, COMPONENT]
FIRST_ALLOWANCE = 1 << 18
ALLOWANCE_GROWTH = 4
# A component waits for an allowance of this much for each vertex.
WORK_PER_VERTEX = 256
# The first attempt's work: a constant, and this much for each vertex and arc.
PROBE, PROBE_PER_ARC = 1 << 22, 1 << 11
# Steps start at this fraction of the mean weight, and double until attempts grow by this factor.
STEPS_PER_WEIGHT = 4
COST_GROWTH = 4
# They end once one has cost this fraction of the work foreseen for the whole way.
DETOUR = 128
# An attempt whose stacks hold more entries than this is given up.
LARGEST_STACK = 1 << 26
# The end of a search is in sight if it is foreseen to need this much work: about a minute's.
IN_SIGHT = 1 << 34
# The relaxation costs about this much for each vertex and arc.
RELAXING = 128
# Foresight is spent on a sparse component of up to this many vertices.
LARGEST_SPARSE = 400


class Turns(Struct):
    search: Search
    components: Components
    unsolved: int  # and not lent
    current: int = 0
    allowance: int = FIRST_ALLOWANCE
    is_task: bool = False  # the only component is searched to the end, under the search's roles
    # Of the attempt:
    started: int = 0  # the work count when it began
    trial: int = 0  # the work after which it is given up for another kind
    best: int = 0  # the component's, when it began
    scouting: bool = False  # its trial only looks for a good set, and ends with a fresh start


@entry
def trial_for(size: int) -> int:
    return PROBE + PROBE_PER_ARC * size


@kernel
def choose_root_engine(turns: Turns) -> None:
    """Bitsets get the whole component if they promise to finish within a trial of branching."""
    search, component = turns.search, turns.components[turns.current]
    root = search.frames[0]
    n = root.high - root.low
    dense = search.size >= DENSE * (search.high - search.low) ** 2
    if n <= search.small:
        start_on_bitsets(search, 0.0)
    elif search.small > 0 and n <= (LARGEST_BITSET if dense else LARGEST_SPARSE):
        probe = trial_for(search.size)
        whole = root.high == search.high
        start_on_bitsets(search, float(max(16 * IN_SIGHT, probe) if whole else probe))
        if root.base + root.best < component.best + component.grain:
            component.foreseen = root.foreseen
        if root.foreseen <= (probe if dense else search.patience):
            root.deadline = root.started + 4 * probe
        elif dense and whole and component.cost == 0:
            # Foresight is far too gloomy under a poor set, and bitsets soon find a good one.
            turns.trial = root.started - turns.started + RELAXING * search.size // 8
            turns.scouting = True
            component.cost = NONE
        else:
            turn_to_branching(search)
        root.foreseen = 0


@kernel
def start_attempt(turns: Turns) -> None:
    search, graph = turns.search, turns.search.graph
    component = turns.components[turns.current]
    turns.started, turns.best, turns.scouting = graph.work, component.best, False
    is_new = search.low != component.low or search.high != component.high
    search.low, search.high, search.grain = component.low, component.high, component.grain
    search.size = total = 0
    for v in between(graph, component.low, component.high):
        search.size += graph.vertex[v].degree + 1
        total += graph.vertex[v].weight
    if is_new:
        search.patience = max(RELAXING * search.size, LEAST_PATIENCE)
        search.reach = 2 * search.small
    search.lp.shift = shift_for(total)
    probing = component.step == 0 and not turns.is_task
    turns.trial = trial_for(search.size) if probing else FOREVER
    high, taken, wanted = sort_by_role(search)
    target = target_of(turns.components, turns.current)
    push_frame(search, component.low, high, target + component.grain - 1 - taken)
    search.frames[0].last, search.frames[0].base = True, taken
    if wanted:
        start_on_bitsets(search, 0.0)
        branch_on_wanted(search)
    else:
        choose_root_engine(turns)


@entry
def target_of(components: Components, index: int) -> int:
    """The weight that the next attempt sets out to beat."""
    component = components[index]
    step = -(-component.step // component.grain) * component.grain
    far = 0 < step < (component.upper - component.best + 1) // 2
    far &= component.cost < component.foreseen // DETOUR
    return int(component.upper - step if far else component.best)


@entry
def lower_bound_to(components: Components, index: int, weight: int, cost: int) -> None:
    """An attempt has shown, with this work, that no set is heavier."""
    component = components[index]
    component.upper = min(component.upper, weight - weight % component.grain)
    if cost < COST_GROWTH * component.cost and component.step < FOREVER:
        component.step *= 2
    component.cost = cost


@kernel
def end_trial(turns: Turns) -> bool:
    """Decide how to go on after the trial; return whether the attempt should."""
    component = turns.components[turns.current]
    if turns.scouting:
        return False
    if component.foreseen <= IN_SIGHT:
        turns.trial = FOREVER
    elif component.best == turns.best or component.foreseen == FOREVER:
        component.step = component.first_step
    return turns.trial == FOREVER


@entry
def take_turns(turns: Turns, deadline: int) -> Status:
    search, graph = turns.search, turns.search.graph
    while turns.unsolved > 0:
        if turns.current == len(turns.components):
            turns.current = 0
            turns.allowance = min(ALLOWANCE_GROWTH * turns.allowance, FOREVER)
        component = turns.components[turns.current]
        too_soon = (component.high - component.low) * WORK_PER_VERTEX > turns.allowance
        if component.best >= component.upper or component.lent or too_soon:
            abandon(search)
            turns.current += 1
            continue
        if search.depth == NONE:
            start_attempt(turns)
        raise_best(search, component.best)
        search.answer_weight = component.best
        allowance = turns.allowance if turns.unsolved > 1 else FOREVER
        status = advance_search(search, min(deadline, turns.started + min(allowance, turns.trial)))
        component.best = search.answer_weight
        root, spent = search.frames[0], graph.work - turns.started
        if status == Status.DONE:
            lower_bound_to(turns.components, turns.current, root.base + root.best, spent)
        elif search.depth > 0:
            # The root's total holds for the sets that beat its best.
            bound = root.base + max(root.total, root.best)
            component.upper = min(component.upper, bound - bound % component.grain)
        stacked = max(graph.trail_end, search.lp.member_end, search.saved_end)
        if component.best >= component.upper:
            turns.unsolved -= 1
            abandon(search)
        elif graph.work >= deadline:
            return Status.BUDGET_SPENT
        elif status == Status.NEEDS_ROOM and (stacked < LARGEST_STACK or turns.is_task):
            return status
        elif status != Status.DONE and not (spent >= turns.trial and end_trial(turns)):
            abandon(search)
            turns.current += 1
    return Status.DONE
