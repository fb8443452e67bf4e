"""The changes that rules make to the dynamic graph.

They keep degrees and neighbourhood weights current, queue the vertices affected, and tell other
ranks what they must know. The border model (Borowitz, Großmann and Schimek, Definition 4.1)
allows a rank to exclude an interface vertex, to propose including it, to make it lighter and to
give it owned neighbours; a ghost is removed only with a neighbour that is included.
"""

from mwis.arrays import NONE
from mwis.jit import kernel, prefetch
from mwis.reductions.adjacency import (
    adjacent,
    entries,
    neighbours,
    prefetch_lists,
    push,
    remember,
    set_marks,
    touch,
)
from mwis.reductions.messages import global_id_of, owner_of, post
from mwis.reductions.state import (
    BLOCK_BITS,
    DynamicGraph,
    Flag,
    Kind,
    Queue,
    State,
)

# Above this length, a list is not read for the sake of one small change.
HUB = 128


@kernel
def announce(graph: DynamicGraph, v: int, kind: Kind, weight: int) -> None:
    """Send a message about v, once, to each rank that has it as a ghost."""
    border = graph.border
    border.announcements += 1
    for u in entries(graph, v):
        if u >= border.originals and graph.vertex[u].state == State.GHOST:
            if border.ranks == 2:  # spares a cache miss for every ghost
                post(border, 1 - border.rank, kind, global_id_of(border, v), weight, NONE, NONE)
                return
            rank = owner_of(border, u)
            if border.last_told[rank] != border.announcements:
                border.last_told[rank] = border.announcements
                post(border, rank, kind, global_id_of(border, v), weight, NONE, NONE)


@kernel
def counted_weight(graph: DynamicGraph, v: int) -> int:
    """The weight with which v stands in its neighbours' sums."""
    vertex = graph.vertex[v]
    weight: int = vertex.weight
    if vertex.queued & (1 << Queue.SPREAD):
        weight += graph.unspread[v]
    return weight


@kernel
def detach(graph: DynamicGraph, v: int, state: State) -> bool:
    """Take v out of this rank's graph; return whether it had a ghost neighbour."""
    remember(graph, v)
    vertices, weight = graph.vertex, counted_weight(graph, v)
    graph.live -= vertices[v].state == State.OWNED
    vertices[v].state = state
    at_border = False
    if vertices[v].degree > 0:
        listed = entries(graph, v)
        for u in listed:
            prefetch(vertices, u)
        for u in listed:
            neighbour = vertices[u]
            if neighbour.state <= State.GHOST:
                remember(graph, u)
                neighbour.degree -= 1
                neighbour.around -= weight
                at_border |= neighbour.state == State.GHOST
                touch(graph, u)
    return at_border


@kernel
def remove(graph: DynamicGraph, v: int, state: State) -> None:
    """Remove an owned vertex, provisionally IN or OUT. To other ranks it is simply gone."""
    if detach(graph, v, state):
        announce(graph, v, Kind.EXCLUDED, 0)


@kernel
def include(graph: DynamicGraph, v: int) -> None:
    """Take v and remove N(v). An interface vertex must weigh at least α(N(v))."""
    border = graph.border
    graph.offset += graph.vertex[v].weight
    if graph.vertex[v].degree == 0:
        detach(graph, v, State.IN)
        return
    if detach(graph, v, State.IN):
        announce(graph, v, Kind.INCLUDED, 0)
    for u in entries(graph, v):
        if graph.vertex[u].state == State.GHOST:
            border.remover[u - border.originals] = v
            detach(graph, u, State.OUT)
        elif graph.vertex[u].state == State.OWNED:
            remove(graph, u, State.OUT)


@kernel
def raise_ceiling(graph: DynamicGraph, v: int) -> None:
    vertex = graph.vertex[v]
    if vertex.state == State.OWNED:
        block = v >> BLOCK_BITS
        graph.ceiling[block] = max(graph.ceiling[block], vertex.around - vertex.weight, 1)


@kernel
def spread_loss(graph: DynamicGraph, v: int, loss: int) -> None:
    """Take what v has lost off its neighbours' sums."""
    at_border = False
    for u in entries(graph, v):
        neighbour = graph.vertex[u]
        if neighbour.state <= State.GHOST:
            remember(graph, u)
            neighbour.around -= loss
            at_border |= neighbour.state == State.GHOST
            touch(graph, u)
    if at_border:
        graph.border.outdated += graph.vertex[v].queued >> Queue.ANNOUNCE & 1
        push(graph, Queue.ANNOUNCE, v)


@kernel
def decrease_weight(graph: DynamicGraph, v: int, loss: int) -> None:
    """Make v lighter. An owned vertex that has nothing left is excluded."""
    vertex = graph.vertex[v]
    if loss >= vertex.weight:
        remove(graph, v, State.OUT)
    elif loss != 0:
        remember(graph, v)
        vertex.weight -= loss
        raise_ceiling(graph, v)
        touch(graph, v)
        if vertex.length > HUB and loss > 0 and not graph.on_trial:
            # A star would otherwise cost its whole list for every leaf.
            graph.unspread[v] += loss
            push(graph, Queue.SPREAD, v)
        else:
            spread_loss(graph, v, loss)


@kernel
def room_to_grow(graph: DynamicGraph, v: int, more: int) -> int:
    """The most that appending this many entries to v's list takes from the pool."""
    return int(8 * (graph.vertex[v].degree + more + 1))


@kernel
def has_room(graph: DynamicGraph, needed: int) -> bool:
    """Whether the pool has this many entries free. If not, the scheduler makes room and retries."""
    if graph.edges_end + needed > len(graph.edges):
        graph.edges_wanted = needed
        return False
    return True


@kernel
def reserve(graph: DynamicGraph, v: int, capacity: int) -> None:
    """Move v's list to the end of the pool, where it has room for more than this many entries."""
    vertex, old = graph.vertex[v], neighbours(graph, v)
    vertex.spare = 2
    while 1 << vertex.spare <= capacity:
        vertex.spare += 1
    vertex.start = graph.edges_end
    graph.edges_end += 1 << vertex.spare
    for i in range(len(old)):
        graph.edges[vertex.start + i] = old[i]


@kernel
def append(graph: DynamicGraph, v: int, u: int) -> None:
    remember(graph, v)
    vertex = graph.vertex[v]
    frozen = graph.on_trial and vertex.start < graph.trial_edges_start
    full = vertex.length >= 1 << vertex.spare or vertex.spare == 0
    if full and vertex.degree < vertex.length <= HUB and not graph.on_trial:
        place = vertex.start
        while graph.vertex[graph.edges[place]].state <= State.GHOST:
            place += 1
        graph.edges[place] = u  # in a removed vertex's place
    else:
        if full or frozen:
            reserve(graph, v, vertex.degree * 3 // 2)
        graph.edges[vertex.start + vertex.length] = u
        vertex.length += 1
    vertex.degree += 1
    if graph.vertex[u].state == State.GHOST:
        vertex.flags |= Flag.NEAR_GHOST
    vertex.around += counted_weight(graph, u)
    raise_ceiling(graph, v)
    touch(graph, v)


@kernel
def add_edge(graph: DynamicGraph, u: int, v: int) -> None:
    append(graph, u, v)
    append(graph, v, u)


@kernel
def room_to_join(graph: DynamicGraph, target: int, source: int) -> int:
    needed = room_to_grow(graph, target, graph.vertex[source].degree)
    for u in neighbours(graph, source):
        needed += room_to_grow(graph, u, 1)
    return needed


@kernel
def join(graph: DynamicGraph, target: int, source: int) -> None:
    """Give `target` the neighbours of `source`, which is not next to it or to a ghost."""
    remember(graph, target)
    copied = neighbours(graph, source)
    prefetch_lists(graph, copied)
    marking = graph.vertex[target].length <= HUB
    # With no removed vertex among them, these entries stay in place while the list grows.
    known = neighbours(graph, target) if marking else copied[:0]
    set_marks(graph, known, 1)
    for u in copied:
        if not (graph.mark[u] if marking else adjacent(graph, target, u)):
            add_edge(graph, target, u)
    graph.vertex[target].flags &= ~Flag.IN_NO_TRIANGLE.value
    set_marks(graph, known, 0)


@kernel
def new_vertex(graph: DynamicGraph, weight: int, state: State, owner: int) -> int:
    v, border = graph.size, graph.border
    graph.size += 1
    graph.live += state == State.OWNED
    vertex = graph.vertex[v]
    vertex.weight, vertex.around, vertex.state = weight, 0, state
    vertex.start = vertex.length = vertex.degree = vertex.queued = vertex.spare = 0
    vertex.flags = 0
    graph.unspread[v] = 0
    border.global_id[v - border.originals] = border.remover[v - border.originals] = NONE
    border.owner[v - border.originals] = owner
    touch(graph, v)
    return v
