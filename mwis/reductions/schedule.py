"""The order of the rules: a costlier one is tried only when no cheaper one has work."""

from mwis.jit import Status, entry, kernel, prefetch
from mwis.reductions.adjacency import enabled, pop, push, settle_account, touch
from mwis.reductions.operations import announce, spread_loss
from mwis.reductions.peeling import is_sweeping, sweep
from mwis.reductions.rule_sets import Rule
from mwis.reductions.rules.low_degree import move_pendant, reduce_degree_two, reduce_low
from mwis.reductions.rules.simplicial import reduce_simplicial
from mwis.reductions.rules.single_edge import reduce_basic_single_edge, reduce_extended_single_edge
from mwis.reductions.rules.subproblems import is_hopeless, reduce_by_clique_cover, reduce_subproblem
from mwis.reductions.state import LARGEST_SUBGRAPH, DynamicGraph, Kind, Queue, State

LOOKAHEAD = 8
RUN = 4096  # vertices whose records and lists stay in the cache


@entry
def queue_everything(graph: DynamicGraph) -> None:
    for v in range(graph.size - 1, -1, -1):
        touch(graph, v)
    graph.untested = graph.queue_size[Queue.WIDE]


@entry
def queue_remaining(graph: DynamicGraph, queue: Queue) -> None:
    for v in range(graph.size - 1, -1, -1):
        if graph.vertex[v].state == State.OWNED:
            push(graph, queue, v)
            if graph.vertex[v].degree > graph.retested:
                graph.degree_when_tested[v] = 0


@kernel
def reduce_wide(graph: DynamicGraph, v: int) -> bool:
    vertex = graph.vertex[v]
    degree = vertex.degree
    # Without a triangle only neighbourhood folding is left, which needs v to outweigh all its
    # neighbours but one. The flag misses edges that folds add, so only peeling trusts it.
    trusted = vertex.flags & graph.trusted_flags
    if trusted and vertex.around - vertex.around // degree > vertex.weight:
        return False
    if degree > graph.retested:
        if degree + (degree >> 3) > graph.degree_when_tested[v] > 0:
            return False
        graph.degree_when_tested[v] = degree
    small = enabled(graph, Rule.HEAVY_VERTEX) and degree <= graph.largest_subproblem
    if small and is_hopeless(graph, v):
        return settle_account(graph, Rule.HEAVY_VERTEX, False)
    if enabled(graph, Rule.SIMPLICIAL_VERTEX) and reduce_simplicial(graph, v):
        return True
    if enabled(graph, Rule.EXTENDED_SINGLE_EDGE) and reduce_extended_single_edge(graph, v):
        return True
    if small:
        return reduce_subproblem(graph, v)
    if enabled(graph, Rule.BASIC_SINGLE_EDGE) and reduce_basic_single_edge(graph, v):
        return True
    if enabled(graph, Rule.CLIQUE_COVER) and degree <= LARGEST_SUBGRAPH:
        return reduce_by_clique_cover(graph, v)
    return False


@kernel
def pop_ahead(graph: DynamicGraph, queue: Queue) -> int:
    """Pop, and start loading the records and lists that the next pops will need."""
    size = graph.queue_size[queue]
    if size > LOOKAHEAD:
        prefetch(graph.vertex, graph.queue[queue, size - LOOKAHEAD])
        prefetch(graph.edges, graph.vertex[graph.queue[queue, size - LOOKAHEAD // 2]].start)
        if queue == Queue.WIDE:
            upcoming = graph.vertex[graph.queue[queue, size - 2]]
            for i in range(min(upcoming.length, 2 * LOOKAHEAD)):
                prefetch(graph.vertex, graph.edges[upcoming.start + i])
    return pop(graph, queue)


@kernel
def raise_untested(graph: DynamicGraph) -> None:
    """Put the next untested vertex on top, in runs. Retests that wait for a run's end merge."""
    top = graph.queue_size[Queue.WIDE] - 1
    if top < graph.untested:
        graph.first_tests = RUN
    if graph.first_tests:
        graph.first_tests -= 1
        graph.untested -= 1
        queue = graph.queue
        v = queue[Queue.WIDE, graph.untested]
        queue[Queue.WIDE, graph.untested] = queue[Queue.WIDE, top]
        queue[Queue.WIDE, top] = v


@kernel
def apply_next_rule(graph: DynamicGraph) -> bool:
    """Test the rules on one queued vertex; return whether there was one."""
    queue = Queue.LOW
    if graph.queue_size[Queue.LOW] == 0:
        queue = Queue.TWO if graph.queue_size[Queue.TWO] else Queue.WIDE
        if graph.queue_size[queue] == 0:
            return False
        if queue == Queue.WIDE and graph.untested:
            raise_untested(graph)
    v = pop_ahead(graph, queue)
    vertex = graph.vertex[v]
    if vertex.state != State.OWNED:
        return True
    # A vertex may have changed since it was queued.
    if vertex.degree <= 1 or vertex.weight >= vertex.around:
        reduce_low(graph, v)
        return True
    reduced = False
    if vertex.degree == 2:
        reduced = reduce_degree_two(graph, v)
    elif queue == Queue.WIDE:
        reduced = reduce_wide(graph, v)
    if (reduced or graph.edges_wanted > 0) and vertex.state == State.OWNED:
        touch(graph, v)
    elif graph.feeds_strong_rules and not reduced:
        push(graph, Queue.STRONG, v)
    return True


@kernel
def is_cramped(graph: DynamicGraph) -> bool:
    return (
        graph.edges_wanted > 0
        or graph.trail.length >= graph.trail_limit
        or graph.border.posted >= graph.outbox_limit
    )


@kernel
def spread_next_loss(graph: DynamicGraph) -> None:
    v = pop(graph, Queue.SPREAD)
    loss, graph.unspread[v] = graph.unspread[v], 0
    if graph.vertex[v].state <= State.GHOST:
        spread_loss(graph, v, loss)
        # As much other work must be done before a sweep stops for a hub again.
        graph.next_spread = graph.work + graph.vertex[v].length


@kernel
def announce_next_weight(graph: DynamicGraph) -> None:
    v = pop(graph, Queue.ANNOUNCE)
    if graph.vertex[v].state == State.OWNED:
        announce(graph, v, Kind.WEIGHT, graph.vertex[v].weight)
    else:
        graph.border.outdated += 1


@entry
def reduce_locally(graph: DynamicGraph, budget: int, weights_held: int, paused: bool) -> Status:
    """Apply rules, and peel down to the threshold, until nothing is left or the budget is spent.

    New weights are announced at the end, or once more than `weights_held` are waiting: most are
    outdated before that. A paused rank applies no rules, but still brings others up to date.
    """
    end, waiting = graph.work + budget, graph.queue_size
    while graph.work < end:
        if is_cramped(graph):
            full = graph.border.posted >= graph.outbox_limit
            return Status.OUTBOX_FULL if full else Status.NEEDS_ROOM
        if waiting[Queue.ANNOUNCE] > weights_held:
            announce_next_weight(graph)
        elif not paused and apply_next_rule(graph):
            continue
        elif waiting[Queue.SPREAD] and (graph.work > graph.next_spread or not is_sweeping(graph)):
            spread_next_loss(graph)
        elif not paused and is_sweeping(graph) and not waiting[Queue.MOVE]:
            sweep(graph)
        elif not paused and waiting[Queue.MOVE]:
            v = pop(graph, Queue.MOVE)
            if graph.vertex[v].state == State.OWNED:
                move_pendant(graph, v)
        elif waiting[Queue.ANNOUNCE]:
            announce_next_weight(graph)
        elif waiting[Queue.SPREAD]:
            spread_next_loss(graph)
        else:
            return Status.DONE
    return Status.BUDGET_SPENT
