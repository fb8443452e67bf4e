"""The stack of frames, and the way of weights and sets up and down it."""

from mwis.arrays import NONE
from mwis.exact.rules import lift
from mwis.exact.state import Phase, Search
from mwis.exact.undoable import between, undo
from mwis.jit import entry, kernel


@kernel
def push_frame(search: Search, low: int, high: int, best: int) -> None:
    """The frame has one branch, which only reduces."""
    search.depth += 1
    frame = search.frames[search.depth]
    frame.low = low
    frame.high = high
    frame.pivot = NONE
    frame.phase = Phase.BRANCH
    frame.branches_left = 1
    frame.best = best
    frame.found = False
    frame.started = search.graph.work
    frame.foreseen = 0
    frame.first_clique = search.lp.end
    frame.first_member = search.lp.member_end
    frame.first_part = search.part_end
    frame.first_saved = search.saved_end
    frame.first_step = search.rules.step_end
    frame.trail_end = search.graph.trail_end
    frame.pool_end = search.graph.pool_end


@kernel
def leave_branch(search: Search) -> None:
    frame = search.frames[search.depth]
    undo(search.graph, frame.trail_end, frame.pool_end)
    search.lp.first = search.lp.end = frame.first_clique
    search.lp.member_end = frame.first_member
    search.part_end = frame.first_part
    search.rules.step_end = frame.first_step
    frame.phase = Phase.BRANCH if frame.branches_left > 0 else Phase.FINISHED


@kernel
def raise_best(search: Search, weight: int) -> None:
    """Pass the weight of a known set down the stack, as far as it tightens anything."""
    best = weight + search.grain - 1 - search.frames[0].base
    for depth in range(search.depth + 1):
        frame = search.frames[depth]
        if best <= frame.best:
            return
        frame.best = best
        frame.found = False
        if frame.phase == Phase.BITSET:
            search.bitset.best = max(search.bitset.best, best)
        if depth < search.depth:
            best -= frame.total - search.parts[search.frames[depth + 1].first_part - 1].bound


@kernel
def keep_set(search: Search, weight: int) -> None:
    """The flags give a better set of the top frame, but for lifting.

    In a last frame that completes a set of the component. Any other saves it until it is popped.
    """
    frame, graph = search.frames[search.depth], search.graph
    if frame.last:
        for v in between(graph, search.low, search.high):
            search.answer[v] = search.chosen[v]
        lift(search.rules, 0, search.answer)
        # Lifting may gain more than the folds have secured, unless the set is optimal.
        search.answer_weight = 0
        for v in between(graph, search.low, search.high):
            search.answer_weight += search.weights[v] * search.answer[v]
        raise_best(search, search.answer_weight)
        return
    lift(search.rules, frame.first_step, search.chosen)
    frame.best = weight
    frame.found = True
    search.saved_end = frame.first_saved
    for v in between(graph, frame.low, frame.high):
        if search.chosen[v]:
            search.saved[search.saved_end] = v
            search.saved_end += 1


@kernel
def pop_frame(search: Search) -> None:
    """Flag the frame's set as chosen, and put its weight in place of the part's bound."""
    frame = search.frames[search.depth]
    for v in between(search.graph, frame.low, frame.high):
        search.chosen[v] = False
    for i in range(frame.first_saved, search.saved_end):
        search.chosen[search.saved[i]] = True
    search.saved_end = frame.first_saved
    search.depth -= 1
    if search.depth >= 0:
        parent = search.frames[search.depth]
        search.part_end -= 1
        if frame.found:
            parent.total += frame.best - search.parts[search.part_end].bound
        else:
            leave_branch(search)


@entry
def abandon(search: Search) -> None:
    """Empty the stack and restore the graph."""
    graph = search.graph
    if search.depth == NONE:
        return
    search.depth = 0
    leave_branch(search)
    for v in between(graph, search.low, search.high):
        graph.vertex[v].changed = graph.vertex[v].suspect = False
    graph.changed_end = search.rules.suspect_end = search.saved_end = 0
    search.depth = NONE
