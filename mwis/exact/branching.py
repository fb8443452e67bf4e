"""Branch-and-reduce on one component, with an explicit stack so that it can stop and resume.

A frame looks for its component's optimum, provided that it beats the frame's `best`. It branches on
a pivot; each branch reduces, bounds what is left by the clique relaxation, removes the vertices
that the bound rules out, and splits the rest into parts. Each part, smallest first, gets a frame of
its own, whose `best` is what the part must beat for the branch to pay. Parts on which the
relaxation does not pay go to the bitset search instead.
"""

from mwis.arrays import NONE
from mwis.exact.bitsets.search import advance_bitset
from mwis.exact.frames import keep_set, leave_branch, pop_frame, push_frame
from mwis.exact.pivots import choose_engine, learn_from_branching, turn_to_branching
from mwis.exact.rules import confine, include, reduce_next
from mwis.exact.separation import advance_stage, inherit_cliques
from mwis.exact.splitting import split
from mwis.exact.state import Phase, Search, can_step
from mwis.exact.undoable import between, flag_changed, remove, remove_all
from mwis.jit import Status, kernel, span
from mwis.relaxation.prices import COOLING, HOT, PRICE_LIMIT, to_weight

# Temperatures, as fractions of the mean weight. A relaxation always cools down to the first, and
# further while this many stages like the last would prune the branch.
WARM, COLDEST = 0.03, 0.003
PATIENCE = 4
# Removals and reductions start another round of removals if they leave at most this share.
SHRUNK = 0.9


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
    else:
        graph = search.graph
        remove_all(graph, between(graph, frame.high, search.high))
        for v in between(graph, frame.low, frame.high):
            flag_changed(graph, v)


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
    count = 0
    for v in between(graph, frame.low, frame.high):
        search.reordered[count] = v
        count += graph.vertex[v].weight > 0 and to_weight(lp, lp.total + lp.excess[v]) <= wanted
    remove_all(graph, span(search.reordered, 0, count))
    frame.phase = Phase.REDUCE if graph.changed_end > 0 else Phase.SPLIT


@kernel
def next_part(search: Search) -> None:
    """Give the next part a frame; or leave the branch, keeping its set if that is better."""
    frame = search.frames[search.depth]
    if frame.total <= frame.best:
        leave_branch(search)
    elif search.part_end > frame.first_part:
        part = search.parts[search.part_end - 1]
        push_frame(search, part.low, part.high, frame.best - (frame.total - part.bound))
        below = search.frames[search.depth]
        below.last = frame.last and search.part_end == frame.first_part + 1
        below.base = frame.base + frame.total - part.bound
        choose_engine(search, part.bound)
    else:
        keep_set(search, frame.total)
        leave_branch(search)


@kernel
def search_bitsets(search: Search, deadline: int) -> None:
    frame, graph, bitset = search.frames[search.depth], search.graph, search.bitset
    bitset.work = graph.work
    done = advance_bitset(bitset, min(deadline, frame.deadline))
    graph.work = bitset.work
    if bitset.solution_size > 0:
        vertices = between(graph, frame.low, frame.high)
        for v in vertices:
            search.chosen[v] = False
        for i in span(bitset.solution, 0, bitset.solution_size):
            search.chosen[vertices[i]] = True
        bitset.solution_size = 0
        keep_set(search, bitset.best)
    if done:
        frame.phase = Phase.FINISHED
        frame.foreseen = 0
    elif graph.work >= frame.deadline:
        turn_to_branching(search)


@kernel
def advance_search(search: Search, deadline: int) -> Status:
    """Search until the graph's work count reaches the deadline. Better sets become the answer."""
    while search.depth >= 0:
        if search.graph.work >= deadline:
            return Status.BUDGET_SPENT
        frame = search.frames[search.depth]
        if frame.phase == Phase.BITSET:  # any room that it needs was there when it was pushed
            search_bitsets(search, deadline)
        elif frame.phase == Phase.FINISHED:
            learn_from_branching(search)
            pop_frame(search)
        elif not can_step(search):
            return Status.NEEDS_ROOM
        elif frame.phase == Phase.REDUCE:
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
        else:
            next_part(search)
    return Status.DONE
