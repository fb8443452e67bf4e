"""Degree-two vertices at the border, which no rank may reduce alone.

Folding one changes its two neighbours, its *ends*, wherever they live, and may add cut edges. The
border model forbids both while messages are under way, so this runs when all ranks are quiet:

1. Each candidate claims its two ends with a random priority.
2. Claims are shown to the ends' replicas. An end agrees if none is higher on or next to it.
3. Where both agree the vertex is removed, and the ends are told what to do.
4. The ends lose weight, and one hands its neighbours to the other.

The winners' ends are neither shared nor adjacent, so their folds do not meet.
"""

from enum import IntEnum
from typing import Annotated

import numpy as np

from mwis.arrays import NONE, AnyArray, Int8Array, Int32Array, Int64Array
from mwis.comm.communicator import Communicator
from mwis.comm.routing import Route, deliver
from mwis.jit import entry, kernel, prefetch
from mwis.reductions.adjacency import entries, neighbours, pop, push, settle_account
from mwis.reductions.allocation import Memory
from mwis.reductions.border.loading import BATCH, load_by_id, load_queued, load_vertices
from mwis.reductions.border.receiving import accept
from mwis.reductions.messages import GOLDEN, global_id_of, local_id, owner_of, post, take_messages
from mwis.reductions.operations import HUB, announce, decrease_weight, remove
from mwis.reductions.rule_sets import Rule
from mwis.reductions.state import DynamicGraph, Kind, Messages, Queue, State
from mwis.reductions.trail import Step, record_answer, record_ticket
from mwis.system.buffers import buffer


class Answer(IntEnum):
    OUTBID = 0
    TOO_WIDE = 1
    TRIANGLE = 2
    APART = 3


# Candidate i's lighter end has row 2i, its heavier end row 2i + 1.
CLAIM = np.dtype([("end", np.int64), ("other_end", np.int64), ("priority", np.int64)])
ORDER = np.dtype(
    [
        ("ticket", np.int32),  # NONE: the fold is off
        ("asker", np.int32),
        ("loss", np.int64),
        ("centre", np.int64),
        ("other_weight", np.int64),
        ("other_owner", np.int64),  # NONE unless this end hands over its neighbours
    ]
)
Claims = Annotated[AnyArray, CLAIM]
Orders = Annotated[AnyArray, ORDER]


@kernel
def priority_of(global_id: int, round_number: int) -> int:
    """A different positive number for each id, as every step is a bijection of 62 bits."""
    bits = 2**62 - 1
    mixed = (global_id + round_number * GOLDEN) * GOLDEN & bits
    return ((mixed ^ mixed >> 31) * GOLDEN & bits) + 1


@kernel
def ends_of(graph: DynamicGraph, v: int) -> tuple[int, int]:
    ends = neighbours(graph, v)
    x, y = ends[0], ends[1]
    return (x, y) if graph.vertex[x].weight <= graph.vertex[y].weight else (y, x)


@kernel
def load_ends(graph: DynamicGraph, claims: Claims, i: int) -> None:
    """Call it for every claim in turn."""
    if i % BATCH == 0:
        count = min(BATCH, len(claims) - i)
        for j in range(count):
            graph.slack[j] = claims[i + j].end
        load_by_id(graph, graph.slack[:count])


@entry
def claim_ends(
    graph: DynamicGraph, round_number: int, centres: Int32Array, owners: Int32Array, claims: Claims
) -> int:
    border, count = graph.border, 0
    while graph.queue_size[Queue.BORDER]:
        load_queued(graph, Queue.BORDER)
        v = pop(graph, Queue.BORDER)
        vertex = graph.vertex[v]
        if vertex.state == State.OWNED and vertex.degree == 2 and vertex.weight < vertex.around:
            centres[count] = v
            ends = ends_of(graph, v)
            for side in range(2):
                claim = claims[2 * count + side]
                owners[2 * count + side] = owner_of(border, ends[side])
                claim.end = global_id_of(border, ends[side])
                claim.other_end = global_id_of(border, ends[1 - side])
                claim.priority = priority_of(global_id_of(border, v), round_number)
            count += 1
    return count


@entry
def show_claims(graph: DynamicGraph, claims: Claims, highest: Int64Array) -> None:
    for claim in claims:
        end = local_id(graph.border, claim.end)
        if graph.vertex[end].degree <= HUB:
            highest[end] = max(highest[end], claim.priority)
    for i, claim in enumerate(claims):
        load_ends(graph, claims, i)
        end = local_id(graph.border, claim.end)
        if highest[end] == claim.priority:
            announce(graph, end, Kind.CLAIMED, claim.priority)


@entry
def answer_claims(
    graph: DynamicGraph, claims: Claims, shown: Messages, highest: Int64Array, answers: Int8Array
) -> None:
    """Leaves `highest` zero again."""
    border = graph.border
    for message in shown:
        highest[local_id(border, message.vertex)] = message.weight
    for i in range(len(claims)):
        claim = claims[i]
        if i + 1 < len(claims):
            for u in entries(graph, local_id(border, claims[i + 1].end)):
                prefetch(highest, u)
        end, other_end = local_id(border, claim.end), local_id(border, claim.other_end)
        answers[i] = Answer.TOO_WIDE if highest[end] == 0 else Answer.OUTBID
        if highest[end] == claim.priority:
            answers[i] = Answer.APART
            for u in entries(graph, end):
                if highest[u] > claim.priority:
                    answers[i] = Answer.OUTBID
                    break
                if u == other_end:
                    answers[i] = Answer.TRIANGLE
            if answers[i] == Answer.APART and graph.vertex[end].degree > graph.longest_copy:
                answers[i] = Answer.TOO_WIDE
    for message in shown:
        highest[local_id(border, message.vertex)] = 0
    for claim in claims:
        highest[local_id(border, claim.end)] = 0


@entry
def order_folds(
    graph: DynamicGraph, centres: Int32Array, answers: Int8Array, orders: Orders
) -> None:
    """As `transfer_weight` for a triangle; else as `fold_v_shape`, from the heavier end."""
    border = graph.border
    for i in range(len(centres)):
        if i % BATCH == 0:
            load_vertices(graph, centres[i : i + BATCH])
        v, answer = centres[i], min(answers[2 * i], answers[2 * i + 1])
        to_light, to_heavy = orders[2 * i], orders[2 * i + 1]
        to_light.ticket = to_heavy.ticket = to_light.other_owner = to_heavy.other_owner = NONE
        if answer == Answer.OUTBID:
            push(graph, Queue.BORDER, v)
        if answer < Answer.TRIANGLE:
            continue
        light, heavy = ends_of(graph, v)
        weight = to_light.loss = to_heavy.loss = graph.vertex[v].weight
        if answer == Answer.APART:
            if weight < graph.vertex[light].weight:
                continue
            to_light.loss = max(0, weight - graph.vertex[heavy].weight)
            to_heavy.other_owner = owner_of(border, light)
            to_heavy.other_weight = graph.vertex[light].weight - to_light.loss
        for order in (to_light, to_heavy):
            order.ticket = record_ticket(graph.trail, Step.TICKET_BLOCKS, v)
            order.asker, order.centre = border.rank, global_id_of(border, v)
        graph.offset += weight
        remove(graph, v, State.IN)
        settle_account(graph, Rule.BORDER_V_SHAPE, True)


@entry
def obey_orders(graph: DynamicGraph, claims: Claims, orders: Orders) -> None:
    border = graph.border
    for i in range(len(orders)):
        load_ends(graph, claims, i)
        order, other = orders[i], claims[i].other_end
        if order.ticket == NONE:
            continue
        end, owner = local_id(border, claims[i].end), order.other_owner
        record_answer(graph.trail, end, order.asker, order.ticket)
        if owner != NONE:
            ticket = record_ticket(graph.trail, Step.TICKET_IMPLIES, end)
            post(border, owner, Kind.ASKED, other, 0, border.rank, ticket)
            for u in neighbours(graph, end):
                u_id, u_owner = global_id_of(border, u), owner_of(border, u)
                if u_id != order.centre:
                    post(border, owner, Kind.EDGE, other, graph.vertex[u].weight, u_id, u_owner)
                    post(border, u_owner, Kind.EDGE, u_id, order.other_weight, other, owner)
        decrease_weight(graph, end, order.loss)
    settle_account(graph, Rule.BORDER_V_SHAPE, False)


class BorderFolder:
    def __init__(self, comm: Communicator, memory: Memory) -> None:
        self._comm, self._memory = comm, memory
        self._highest = np.zeros(0, np.int64)
        self._rounds = 0

    def fold(self) -> None:
        """One round of folds. Collective; every rank must be quiet."""
        graph, memory = self._memory.graph, self._memory
        self._rounds += 1
        if len(self._highest) < graph.size:
            self._highest = buffer(len(graph.vertex), np.int64, memory.wide_border)

        waiting = graph.queue_size[Queue.BORDER]
        centres, owners = np.empty(waiting, np.int32), np.empty(2 * waiting, np.int32)
        claims = np.empty(2 * waiting, CLAIM)
        count = claim_ends(graph, self._rounds, centres, owners, claims)
        route = Route(self._comm, owners[: 2 * count])
        claims = route.forth(claims)

        memory.make_room(messages=len(claims) * min(self._comm.size, HUB))
        show_claims(graph, claims, self._highest)
        answers = np.empty(len(claims), np.int8)
        answer_claims(graph, claims, self._exchange(), self._highest, answers)

        most_messages = int(np.count_nonzero(answers >= Answer.TRIANGLE)) * (
            2 * graph.longest_copy + 1
        )
        memory.make_room(steps=2 * (count + len(claims)), messages=most_messages)
        orders = np.empty(2 * count, ORDER)
        order_folds(graph, centres[:count], route.back(answers), orders)
        obey_orders(graph, claims, route.forth(orders))

        messages = self._exchange()
        new_edges = int(np.count_nonzero(messages["kind"] == Kind.EDGE))
        memory.cut_edges += new_edges
        memory.make_room(vertices=new_edges)
        accept(memory, messages)

    def _exchange(self) -> Messages:
        return deliver(self._comm, *take_messages(self._memory.graph))
