"""Adjacency lists with lazy deletion, the work queues, and the accounts."""

from mwis.arrays import Int32Array
from mwis.jit import entry, inlined, kernel, prefetch, span
from mwis.reductions.rule_sets import Rule
from mwis.reductions.state import DynamicGraph, Flag, Queue, State


@kernel
def save(graph: DynamicGraph, v: int) -> None:
    graph.journal[graph.journal_length] = graph.vertex[v]
    graph.journal_ids[graph.journal_length] = v
    graph.journal_length += 1
    graph.vertex[v].flags |= Flag.SAVED


@inlined
def remember(graph: DynamicGraph, v: int) -> None:
    """Call before changing v's record, so that a trial can be undone."""
    if graph.on_trial and not graph.vertex[v].flags & Flag.SAVED:
        save(graph, v)


@kernel
def entries(graph: DynamicGraph, v: int) -> Int32Array:
    """v's list as it is, removed vertices included. Reading it touches no other record."""
    vertex = graph.vertex[v]
    graph.work += vertex.length + 1
    found: Int32Array = span(graph.edges, vertex.start, vertex.length)
    return found


@kernel
def compact(graph: DynamicGraph, v: int) -> None:
    # Swapping rather than overwriting lets a trial restore the list by its length alone.
    remember(graph, v)
    listed, vertices = entries(graph, v), graph.vertex
    kept = 0
    for i in range(len(listed)):
        u = listed[i]
        listed[i] = listed[kept]
        listed[kept] = u
        kept += vertices[u].state <= State.GHOST
    vertices[v].length = kept


@kernel
def neighbours(graph: DynamicGraph, v: int) -> Int32Array:
    """N(v). Vertices may be removed while it is walked, provided it is not asked for again."""
    if graph.vertex[v].length != graph.vertex[v].degree:
        compact(graph, v)
    return entries(graph, v)


@kernel
def prefetch_lists(graph: DynamicGraph, vertices: Int32Array) -> None:
    for u in vertices:
        prefetch(graph.edges, graph.vertex[u].start)


@kernel
def adjacent(graph: DynamicGraph, u: int, v: int) -> bool:
    """For two remaining vertices. It reads the shorter list, newest entries first."""
    if graph.vertex[u].length > graph.vertex[v].length:
        u, v = v, u
    listed = entries(graph, u)
    for i in range(len(listed) - 1, -1, -1):
        if listed[i] == v:
            graph.work -= i
            return True
    return False


@kernel
def is_interface(graph: DynamicGraph, v: int) -> bool:
    if graph.vertex[v].flags & Flag.NEAR_GHOST:
        for u in entries(graph, v):
            if u >= graph.border.originals and graph.vertex[u].state == State.GHOST:
                return True
    return False


@kernel
def is_inner(graph: DynamicGraph, v: int) -> bool:
    """Owned, and out of every other rank's reach."""
    return graph.vertex[v].state == State.OWNED and not is_interface(graph, v)


@kernel
def set_marks(graph: DynamicGraph, vertices: Int32Array, mark: int) -> None:
    marks = graph.mark
    for u in vertices:
        marks[u] = mark


@inlined
def push(graph: DynamicGraph, queue: Queue, v: int) -> None:
    vertex = graph.vertex[v]
    # Without a branch, which could not be predicted.
    size = graph.queue_size[queue]
    graph.queue[queue, size] = v
    graph.queue_size[queue] = size + 1 - (vertex.queued >> queue & 1)
    vertex.queued |= 1 << queue


@kernel
def pop(graph: DynamicGraph, queue: Queue) -> int:
    graph.queue_size[queue] -= 1
    v: int = graph.queue[queue, graph.queue_size[queue]]
    graph.vertex[v].queued &= ~(1 << queue)
    graph.work += 1
    return v


@inlined
def touch(graph: DynamicGraph, v: int) -> None:
    """v's surroundings have changed: queue it for the cheapest rules that might apply."""
    vertex = graph.vertex[v]
    if vertex.state != State.OWNED:
        return
    # Most of what a peel touches would fail the first test of `reduce_wide`.
    settled = (vertex.flags & graph.trusted_flags != 0) & (vertex.around >> 1 > vertex.weight)
    queue = Queue.WIDE if (vertex.degree <= graph.widest) & (not settled) else Queue.STRONG
    queue = Queue.TWO if vertex.degree == 2 else queue
    queue = Queue.LOW if (vertex.degree <= 1) | (vertex.weight >= vertex.around) else queue
    if queue != Queue.STRONG or graph.feeds_strong_rules:
        push(graph, queue, v)


@kernel
def enabled(graph: DynamicGraph, rule: Rule) -> bool:
    return graph.rules & (1 << rule) != 0


@entry
def settle_account(graph: DynamicGraph, rule: Rule, applied: bool) -> bool:
    """Book the work and the removals since the last call to this rule; pass `applied` on."""
    if graph.on_trial:
        # The rule that opened the trial answers for all of it.
        return applied
    tally = graph.tally[int(rule)]
    tally.applied += applied
    tally.removed += graph.tallied_live - graph.live
    tally.work += graph.work - graph.tallied_work
    graph.tallied_live, graph.tallied_work = graph.live, graph.work
    return applied
