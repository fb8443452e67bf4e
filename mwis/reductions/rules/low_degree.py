"""The cheap rules: neighbourhood removal, degree one and degree two (Gu et al., 2021)."""

from mwis.jit import kernel
from mwis.reductions.adjacency import adjacent, enabled, is_inner, neighbours, push, settle_account
from mwis.reductions.messages import global_id_of, owner_of, post
from mwis.reductions.operations import (
    HUB,
    decrease_weight,
    detach,
    has_room,
    include,
    join,
    room_to_join,
)
from mwis.reductions.rule_sets import Rule
from mwis.reductions.rules.lookahead import look_ahead, peel_if_due, surcharge
from mwis.reductions.state import DynamicGraph, Kind, Queue, State
from mwis.reductions.trail import Step, record, record_ticket


@kernel
def transfer_weight(graph: DynamicGraph, v: int) -> None:
    """Fold v into its neighbours, a clique of owned vertices: v joins unless one of them does."""
    weight, clique = graph.vertex[v].weight, neighbours(graph, v)
    graph.offset += weight
    detach(graph, v, State.IN)
    for u in clique:
        if graph.vertex[u].weight > weight:
            record(graph.trail, Step.BLOCKS, u, v)
        decrease_weight(graph, u, weight)


@kernel
def reduce_low(graph: DynamicGraph, v: int) -> None:
    """Include v if it outweighs N(v); fold or move it if it is a lighter pendant."""
    vertex = graph.vertex[v]
    if vertex.weight >= vertex.around:
        rule = Rule.DEGREE_ONE if vertex.degree == 1 else Rule.NEIGHBOURHOOD_REMOVAL
        include(graph, v)
        settle_account(graph, rule, True)
    elif vertex.degree == 1:
        if graph.vertex[neighbours(graph, v)[0]].state == State.GHOST:
            # Moves wait for all other work: by then many have become needless.
            push(graph, Queue.MOVE, v)
        else:
            transfer_weight(graph, v)
            settle_account(graph, Rule.DEGREE_ONE, True)


@kernel
def move_pendant(graph: DynamicGraph, v: int) -> None:
    """Hand v to the owner of its one neighbour, who says later whether it joined the set."""
    border, vertex = graph.border, graph.vertex[v]
    if vertex.degree != 1:
        return
    u = neighbours(graph, v)[0]
    if graph.vertex[u].state == State.GHOST:
        ticket = record_ticket(graph.trail, Step.TICKET_IMPLIES, v)
        v_id, u_id = global_id_of(border, v), global_id_of(border, u)
        post(border, owner_of(border, u), Kind.MOVED, v_id, vertex.weight, u_id, ticket)
        detach(graph, v, State.MOVED)
        settle_account(graph, Rule.MOVE, True)


@kernel
def can_copy(graph: DynamicGraph, source: int) -> bool:
    return graph.vertex[source].degree <= graph.longest_copy and is_inner(graph, source)


@kernel
def fold_v_shape(graph: DynamicGraph, v: int, target: int, source: int) -> bool:
    """Remove v, whose two neighbours are apart, and let `target` stand for both of them.

    Needs w(target) <= w(v). A `source` that outweighs v stays, for the case that only it is in.
    """
    if not has_room(graph, room_to_join(graph, target, source)):
        return False
    weight, source_weight = graph.vertex[v].weight, graph.vertex[source].weight
    graph.offset += weight
    detach(graph, v, State.IN)
    record(graph.trail, Step.BLOCKS, source, v)
    record(graph.trail, Step.IMPLIES, target, source)
    join(graph, target, source)
    decrease_weight(graph, source, weight)
    decrease_weight(graph, target, max(0, weight - source_weight))
    return True


@kernel
def reduce_degree_two(graph: DynamicGraph, v: int) -> bool:
    vertex = graph.vertex[v]
    ends = neighbours(graph, v)
    x, y = ends[0], ends[1]
    if graph.vertex[x].weight > graph.vertex[y].weight:
        x, y = y, x
    light, heavy = graph.vertex[x], graph.vertex[y]
    if min(light.length, heavy.length) > HUB:
        return False
    owned = light.state == State.OWNED and heavy.state == State.OWNED
    if adjacent(graph, x, y):
        if vertex.weight >= heavy.weight:
            include(graph, v)
            return settle_account(graph, Rule.SIMPLICIAL_VERTEX, True)
        if owned:
            transfer_weight(graph, v)
            return settle_account(graph, Rule.WEIGHT_TRANSFER, True)
    elif vertex.weight < light.weight:
        return settle_account(graph, Rule.V_SHAPE, False)
    elif not owned:
        if graph.threshold > 0:
            look_ahead(graph, v, x, y)
    elif graph.threshold > 0 and peel_if_due(graph, x, surcharge(graph, v, y)):
        return True  # so clearly due that folding first would gain nothing
    else:
        either_way = heavy.weight <= vertex.weight
        if either_way and light.degree < heavy.degree:
            x, y = y, x
        if can_copy(graph, y):
            return settle_account(graph, Rule.V_SHAPE, fold_v_shape(graph, v, x, y))
        if either_way and can_copy(graph, x):
            return settle_account(graph, Rule.V_SHAPE, fold_v_shape(graph, v, y, x))
    if graph.border.ranks > 1 and enabled(graph, Rule.BORDER_V_SHAPE):
        push(graph, Queue.BORDER, v)
    return settle_account(graph, Rule.V_SHAPE, False)
