"""Acting on other ranks' messages."""

from mwis.arrays import NONE
from mwis.jit import entry, kernel
from mwis.reductions.adjacency import adjacent, entries, neighbours, settle_account
from mwis.reductions.allocation import Memory
from mwis.reductions.border.loading import BATCH, load_by_id
from mwis.reductions.messages import give_id, local_id, owner_of, post
from mwis.reductions.operations import (
    add_edge,
    counted_weight,
    decrease_weight,
    detach,
    has_room,
    new_vertex,
    remove,
    room_to_grow,
)
from mwis.reductions.rule_sets import Rule
from mwis.reductions.rules.lookahead import peel_if_due, surcharge
from mwis.reductions.rules.low_degree import reduce_low
from mwis.reductions.schedule import is_cramped
from mwis.reductions.state import DynamicGraph, Kind, Messages, State
from mwis.reductions.trail import record_answer


@kernel
def accept_include(graph: DynamicGraph, ghost: int) -> None:
    """Exclude the ghost's neighbours. If one of them was proposed too, the lower rank wins.

    Two such proposals weigh the same and have no other neighbour left (Lemma 4.4).
    """
    border = graph.border
    rival = border.remover[ghost - border.originals]
    if graph.vertex[ghost].state == State.GHOST:
        detach(graph, ghost, State.OUT)
    elif rival != NONE and owner_of(border, ghost) < border.rank:
        graph.vertex[rival].state = State.OUT
        graph.offset -= graph.vertex[rival].weight
        border.conflicts += 1
    for u in entries(graph, ghost):
        if graph.vertex[u].state == State.OWNED:
            remove(graph, u, State.OUT)


@kernel
def accept_move(graph: DynamicGraph, v: int, weight: int, neighbour: int, ticket: int) -> None:
    """Adopt the pendant v and reduce it. If its neighbour has moved too, the heavier one wins."""
    border, vertex = graph.border, graph.vertex[v]
    sender = owner_of(border, v)
    record_answer(graph.trail, v, sender, ticket)
    if vertex.state != State.GHOST:
        return
    decrease_weight(graph, v, vertex.weight - weight)
    if graph.vertex[neighbour].state == State.MOVED:
        # Each rank decides on the vertex that it was sent.
        rival_weight = graph.vertex[neighbour].weight
        wins = weight > rival_weight or (weight == rival_weight and sender < border.rank)
        detach(graph, v, State.IN if wins else State.OUT)
        graph.offset += weight if wins else 0
        border.mutual_moves += wins
    else:
        vertex.state, vertex.around = State.OWNED, 0
        for u in neighbours(graph, v):
            vertex.around += counted_weight(graph, u)
        graph.live += 1
        settle_account(graph, Rule.MOVE, False)
        reduce_low(graph, v)


@kernel
def accept_edge(graph: DynamicGraph, v: int, other_id: int, weight: int, owner: int) -> bool:
    """Join v to a vertex that may be new to this rank. False if room must be made first."""
    u = local_id(graph.border, other_id)
    if u == NONE:
        u = new_vertex(graph, weight, State.GHOST, owner)
        give_id(graph.border, u, other_id)
    elif graph.vertex[u].state == State.GHOST and graph.vertex[u].degree == 0:
        # Nobody has kept this ghost current since it lost its last neighbour here.
        graph.vertex[u].weight = weight
    if not has_room(graph, room_to_grow(graph, u, 1) + room_to_grow(graph, v, 1)):
        return False
    if not adjacent(graph, u, v):
        add_edge(graph, u, v)
    return True


@kernel
def accept_advice(graph: DynamicGraph, end: int, messages: Messages, i: int) -> None:
    border, message = graph.border, messages[i]
    centre, extra = local_id(border, message.other), message.weight
    if graph.vertex[end].state != State.OWNED or graph.vertex[centre].state > State.GHOST:
        return
    if message.kind == Kind.RATE:
        extra = surcharge(graph, centre, end)
        if message.tag != border.rank:
            post(border, message.tag, Kind.RATED, message.weight, extra, message.other, NONE)
            return
        end = local_id(border, message.weight)
    peel_if_due(graph, end, extra)


@kernel
def load_for(graph: DynamicGraph, messages: Messages) -> None:
    ids, count = graph.slack, 0
    for message in messages:
        ids[count], ids[count + 1] = message.vertex, message.other
        count += 1 + (message.other != NONE)
    load_by_id(graph, ids[:count])


@entry
def accept_messages(graph: DynamicGraph, messages: Messages) -> int:
    """Returns how many were taken in before room ran out."""
    border = graph.border
    for i in range(len(messages)):
        if is_cramped(graph):
            return i
        if i % BATCH == 0:
            load_for(graph, messages[i : i + BATCH])
        message = messages[i]
        v = local_id(border, message.vertex)
        if message.kind == Kind.INCLUDED:
            accept_include(graph, v)
        elif message.kind == Kind.MOVED:
            accept_move(graph, v, message.weight, local_id(border, message.other), message.tag)
        elif message.kind == Kind.ASKED:
            record_answer(graph.trail, v, message.other, message.tag)
        elif message.kind >= Kind.RATE:
            accept_advice(graph, v, messages, i)
        elif message.kind == Kind.EDGE:
            if not accept_edge(graph, v, message.other, message.weight, message.tag):
                return i
        elif graph.vertex[v].state != State.GHOST:
            continue
        elif message.kind == Kind.EXCLUDED:
            detach(graph, v, State.OUT)
        else:
            decrease_weight(graph, v, graph.vertex[v].weight - message.weight)
    settle_account(graph, Rule.BORDER_UPDATE, False)
    return len(messages)


def accept(memory: Memory, messages: Messages) -> None:
    while len(messages := messages[accept_messages(memory.graph, messages) :]):
        memory.make_room(messages=memory.graph.border.posted)
