"""Branch-and-reduce on one component, with an explicit stack so that it can stop and resume.

A frame looks for its component's optimum, provided that it beats the frame's `best`. It branches on
a pivot; each branch reduces, bounds what is left by the clique relaxation, removes the vertices
that the bound rules out, and splits the rest into parts. Each part, smallest first, gets a frame of
its own, whose `best` is what the part must beat for the branch to pay. Small or dense parts go to
the bitset search instead.
"""

from mwis.arrays import NONE
from mwis.exact.bitset import advance_bitset, forbid, pose, start_bitset
from mwis.exact.pivots import choose_pivot, suits_bitsets
from mwis.exact.rules import confine, include, lift, reduce_next
from mwis.exact.separation import advance_stage, inherit_cliques
from mwis.exact.splitting import split
from mwis.exact.state import Phase, Search, can_step
from mwis.exact.undoable import around, between, remove, undo
from mwis.jit import Status, kernel, span
from mwis.relaxation.prices import COOLING, HOT, PRICE_LIMIT, to_weight

# Temperatures, as fractions of the mean weight. A relaxation always cools down to the first, and
# further while this many stages like the last would prune the branch.
WARM, COLDEST = 0.03, 0.003
PATIENCE = 4
# Removals and reductions start another round of removals if they leave at most this share.
SHRUNK = 0.9


@kernel
def push_frame(search: Search, low: int, high: int, pivot: int, best: int) -> None:
    search.depth += 1
    frame = search.frames[search.depth]
    frame.low = low
    frame.high = high
    frame.pivot = pivot
    frame.phase = Phase.BRANCH
    frame.branches_left = 1 if pivot == NONE else 2
    frame.best = best
    frame.found = False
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
def enter_branch(search: Search) -> None:
    """First include the pivot, with all that it confines; then exclude it."""
    frame, rules, lp = search.frames[search.depth], search.rules, search.lp
    search.nodes += 1
    frame.branches_left -= 1
    frame.phase = Phase.REDUCE
    rules.offset = 0
    search.stage.low, search.stage.high, search.stage.seed_end = frame.low, frame.high, frame.high
    lp.first = lp.end
    search.stage.progress = search.relaxed_count = 0
    if frame.branches_left > 0:
        size = confine(rules, frame.pivot)
        for v in span(rules.confining, 0, size):
            include(rules, v)
        if size == 0:
            leave_branch(search)
    elif frame.pivot != NONE:
        remove(search.graph, frame.pivot)


@kernel
def after_reducing(search: Search) -> None:
    """Start or resume the relaxation, unless little is left."""
    frame, graph, lp = search.frames[search.depth], search.graph, search.lp
    count, total, squares = 0, 0.0, 0.0
    for v in between(graph, frame.low, frame.high):
        weight = float(graph.vertex[v].weight)
        count += weight > 0
        total += weight
        squares += weight * weight
    if count <= search.small:
        search.relaxed_count = 0
        frame.phase = Phase.SPLIT
        return
    frame.phase = Phase.RELAX
    search.mean_weight = total / count * 2.0**lp.shift
    search.previous_total = PRICE_LIMIT
    search.last_stage = count > SHRUNK * search.relaxed_count > 0
    if search.relaxed_count == 0:
        lp.temperature = HOT * squares / total * 2.0**lp.shift
        if search.depth > 0:
            inherit_cliques(
                search.stage, search.frames[search.depth - 1].first_clique, frame.first_clique
            )
            lp.temperature = WARM * search.mean_weight
    search.relaxed_count = count


@kernel
def after_stage(search: Search) -> None:
    """Prune the branch, cool further, remove what cannot be in a better set, or go on to split."""
    frame, graph, lp = search.frames[search.depth], search.graph, search.lp
    wanted = frame.best - search.rules.offset
    if to_weight(lp, lp.total) <= wanted:
        leave_branch(search)
        return
    if search.last_stage:
        frame.phase = Phase.SPLIT
        return
    gap = lp.total - (wanted + 1.0) * 2.0**lp.shift
    hopeful = PATIENCE * (search.previous_total - lp.total) > gap
    search.previous_total = lp.total
    if lp.temperature > (COLDEST if hopeful else WARM) * search.mean_weight:
        lp.temperature *= COOLING
        return
    for v in between(graph, frame.low, frame.high):
        if graph.vertex[v].weight > 0 and to_weight(lp, lp.total + lp.excess[v]) <= wanted:
            remove(graph, v)
    frame.phase = Phase.REDUCE if graph.changed_end > 0 else Phase.SPLIT


@kernel
def save(search: Search, v: int) -> None:
    search.saved[search.saved_end] = v
    search.saved_end += 1


@kernel
def pose_part(search: Search, low: int, high: int) -> None:
    graph, bitset = search.graph, search.bitset
    pose(bitset, high - low)
    for i, v in enumerate(between(graph, low, high)):
        search.places[v] = i
        bitset.weights[i] = graph.vertex[v].weight
    for i, v in enumerate(between(graph, low, high)):
        for u in around(graph, v):
            forbid(bitset, i, search.places[u])


@kernel
def next_part(search: Search) -> None:
    """Give the next part a frame; or leave the branch, saving its set if that is better."""
    frame, graph = search.frames[search.depth], search.graph
    if frame.total <= frame.best:
        leave_branch(search)
    elif search.part_end > frame.first_part:
        part = search.parts[search.part_end - 1]
        best = frame.best - (frame.total - part.bound)
        if not suits_bitsets(search, part.low, part.high, part.bound, best):
            push_frame(search, part.low, part.high, choose_pivot(search, part.low, part.high), best)
        else:
            push_frame(search, part.low, part.high, NONE, best)
            search.frames[search.depth].phase = Phase.BITSET
            pose_part(search, part.low, part.high)
            start_bitset(search.bitset, best)
    else:
        lift(search.rules, frame.first_step)
        frame.best = frame.total
        frame.found = True
        search.saved_end = frame.first_saved
        for v in between(graph, frame.low, frame.high):
            if graph.vertex[v].chosen:
                save(search, v)
        leave_branch(search)


@kernel
def pop_frame(search: Search) -> None:
    """Flag the frame's set as chosen, and put its weight in place of the part's bound."""
    frame, graph = search.frames[search.depth], search.graph
    for v in between(graph, frame.low, frame.high):
        graph.vertex[v].chosen = False
    for i in range(frame.first_saved, search.saved_end):
        graph.vertex[search.saved[i]].chosen = True
    search.saved_end = frame.first_saved
    search.depth -= 1
    if search.depth >= 0:
        parent = search.frames[search.depth]
        search.part_end -= 1
        if frame.found:
            parent.total += frame.best - search.parts[search.part_end].bound
        else:
            leave_branch(search)


@kernel
def finish_bitset(search: Search) -> None:
    frame, bitset = search.frames[search.depth], search.bitset
    frame.phase = Phase.FINISHED
    if bitset.solution_size > 0 and bitset.best > frame.best:
        frame.best = bitset.best
        frame.found = True
        for i in span(bitset.solution, 0, bitset.solution_size):
            save(search, search.graph.order[frame.low + i])


@kernel
def advance_search(search: Search, deadline: int) -> Status:
    """Search until the graph's work count reaches the deadline.

    Once done, frames[0] tells whether a better set exists; if so, the graph's flags give it.
    """
    while search.depth >= 0:
        if search.graph.work >= deadline:
            return Status.BUDGET_SPENT
        if not can_step(search):
            return Status.NEEDS_ROOM
        frame = search.frames[search.depth]
        if frame.phase == Phase.REDUCE:
            if not reduce_next(search.rules):
                after_reducing(search)
        elif frame.phase == Phase.RELAX:
            status = advance_stage(search.stage, deadline)
            if status != Status.DONE:
                return status
            after_stage(search)
        elif frame.phase == Phase.BRANCH:
            enter_branch(search)
        elif frame.phase == Phase.SPLIT:
            split(search)
        elif frame.phase == Phase.PARTS:
            next_part(search)
        elif frame.phase == Phase.FINISHED:
            pop_frame(search)
        else:
            search.bitset.work = search.graph.work
            if advance_bitset(search.bitset, deadline):
                finish_bitset(search)
            search.graph.work = search.bitset.work
    return Status.DONE


@kernel
def abandon(search: Search) -> None:
    """Empty the stack and restore the graph."""
    graph = search.graph
    if search.depth == NONE:
        return
    search.depth = 0
    leave_branch(search)
    for v in between(graph, search.frames[0].low, search.frames[0].high):
        graph.vertex[v].changed = graph.vertex[v].suspect = False
    graph.changed_end = search.rules.suspect_end = search.saved_end = 0
    search.depth = NONE


@kernel
def raise_best(search: Search, best: int) -> None:
    """Pass a heavier known set's weight down the stack, as far as it tightens anything."""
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
