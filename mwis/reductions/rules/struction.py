"""Extended struction (Gellner, Lamm, Schulz, Strash and Zaválnij, 2021), and the light V-shape.

N[v] gives way to a clique with one vertex for each independent set of N(v) that outweighs v. Such
a vertex weighs the difference and inherits the set's neighbours. Sets that the single-edge rule
would remove at once are dropped before they are built, which makes many more structions shrink.
"""

import numpy as np

from mwis.arrays import Int32Array, Int64Array
from mwis.jit import Struct, kernel, lowest_bit, popcount
from mwis.reductions.adjacency import neighbours, set_marks
from mwis.reductions.allocation import MOST_SETS
from mwis.reductions.operations import (
    HUB,
    add_edge,
    decrease_weight,
    detach,
    has_room,
    join,
    new_vertex,
    remove,
    reserve,
    room_to_grow,
    room_to_join,
)
from mwis.reductions.rules.low_degree import can_copy
from mwis.reductions.rules.subgraph import TOO_MANY, everyone, heavier_sets, weight_of
from mwis.reductions.state import LARGEST_SUBGRAPH, DynamicGraph, State
from mwis.reductions.trail import Step, record

INSIDE = 255


class Plan(Struct):
    """A struction before it is applied. The rim is N(N[v]); subsets of it are bit masks."""

    rim: Int32Array
    rim_weight: Int64Array
    rim_size: int = 0
    member_reach: Int64Array
    # For each set that is kept:
    members: Int64Array
    gain: Int64Array
    reach: Int64Array
    count: int = 0
    new_edges: int = 0  # less those removed
    new_weight: int = 0  # likewise
    weight_room: int  # what structions may still add before a sum of weights could overflow


def new_plan(weight_room: int) -> Plan:
    return Plan(
        weight_room=weight_room,
        rim=np.zeros(LARGEST_SUBGRAPH, np.int32),
        rim_weight=np.zeros(LARGEST_SUBGRAPH, np.int64),
        member_reach=np.zeros(LARGEST_SUBGRAPH, np.int64),
        members=np.zeros(MOST_SETS, np.int64),
        gain=np.zeros(MOST_SETS, np.int64),
        reach=np.zeros(MOST_SETS, np.int64),
    )


@kernel
def read_rim(graph: DynamicGraph, plan: Plan, v: int) -> bool:
    """False if the rim is too large, or holds a ghost."""
    subgraph, marks = graph.subgraph, graph.mark
    members = subgraph.member[: subgraph.size]
    set_marks(graph, members, INSIDE)
    marks[v], plan.rim_size, fits = INSIDE, 0, True
    for i in range(len(members)):
        reach = 0
        fits &= graph.vertex[members[i]].length <= HUB
        if fits:
            for u in neighbours(graph, members[i]):
                if not marks[u]:
                    if plan.rim_size == LARGEST_SUBGRAPH or graph.vertex[u].state == State.GHOST:
                        fits = False
                        break
                    plan.rim[plan.rim_size] = u
                    plan.rim_weight[plan.rim_size] = graph.vertex[u].weight
                    plan.rim_size += 1
                    marks[u] = plan.rim_size
                if marks[u] != INSIDE:
                    reach |= 1 << (marks[u] - 1)
        plan.member_reach[i] = reach
    marks[v] = 0
    set_marks(graph, members, 0)
    set_marks(graph, plan.rim[: plan.rim_size], 0)
    return fits


@kernel
def covers(plan: Plan, surplus: int, exposed: int) -> bool:
    """Whether the surplus pays for these rim vertices."""
    while exposed and surplus >= 0:
        surplus -= plan.rim_weight[lowest_bit(exposed)]
        exposed &= exposed - 1
    return surplus >= 0


@kernel
def offer_set(plan: Plan, members: int, gain: int) -> None:
    """Keep the set unless a kept one can replace it, and drop those that it can replace."""
    reach, rest = 0, members
    while rest:
        reach |= plan.member_reach[lowest_bit(rest)]
        rest &= rest - 1
    for i in range(plan.count):
        if covers(plan, plan.gain[i] - gain, plan.reach[i] & ~reach):
            return
    kept = 0
    for i in range(plan.count):
        if not covers(plan, gain - plan.gain[i], reach & ~plan.reach[i]):
            plan.members[kept], plan.gain[kept] = plan.members[i], plan.gain[i]
            plan.reach[kept] = plan.reach[i]
            kept += 1
    plan.members[kept], plan.gain[kept], plan.reach[kept] = members, gain, reach
    plan.count = kept + 1


@kernel
def plan_struction(graph: DynamicGraph, plan: Plan, v: int, growth: int) -> bool:
    """Whether a struction at v adds at most `growth` vertices. Expects N(v) in graph.subgraph."""
    subgraph, weight = graph.subgraph, graph.vertex[v].weight
    most = subgraph.size + 1 + growth
    count = heavier_sets(graph, everyone(subgraph), weight, min(2 * most + 2, MOST_SETS - 1))
    if count == TOO_MANY or not read_rim(graph, plan, v):
        return False
    plan.count = 0
    for i in range(count):
        offer_set(plan, subgraph.found[i], weight_of(subgraph, subgraph.found[i]) - weight)
        graph.work += plan.count
    ends = plan.count * (plan.count - 1) - 2 * subgraph.size
    plan.new_weight = -weight - weight_of(subgraph, everyone(subgraph))
    for i in range(plan.count):
        plan.new_weight += plan.gain[i]
        if plan.new_weight > plan.weight_room:
            return False
        ends += 2 * popcount(plan.reach[i])
    for i in range(subgraph.size):
        ends -= 2 * popcount(plan.member_reach[i]) + popcount(subgraph.row[i])
    plan.new_edges = ends // 2
    return plan.count <= most


@kernel
def apply_struction(graph: DynamicGraph, plan: Plan, v: int) -> bool:
    subgraph, count = graph.subgraph, plan.count
    needed = 4 * count * (count + plan.rim_size + 1)
    for i in range(plan.rim_size):
        needed += room_to_grow(graph, plan.rim[i], count)
    if not has_room(graph, needed):
        return False
    # A trial may be undone, so it gives no room back.
    plan.weight_room -= max(plan.new_weight, 0) if graph.on_trial else plan.new_weight
    graph.offset += graph.vertex[v].weight
    detach(graph, v, State.IN)
    for i in range(subgraph.size):
        remove(graph, subgraph.member[i], State.OUT)
    first = graph.size
    for i in range(count):
        new = new_vertex(graph, plan.gain[i], State.OWNED, graph.border.rank)
        reserve(graph, new, count + popcount(plan.reach[i]))
        record(graph.trail, Step.BLOCKS, new, v)
        members, reach = plan.members[i], plan.reach[i]
        while members:
            record(graph.trail, Step.IMPLIES, new, subgraph.member[lowest_bit(members)])
            members &= members - 1
        while reach:
            add_edge(graph, new, plan.rim[lowest_bit(reach)])
            reach &= reach - 1
        for earlier in range(first, new):
            add_edge(graph, new, earlier)
    return True


@kernel
def fold_light_v_shape(graph: DynamicGraph, v: int) -> bool:
    """v is lighter than its two neighbours, which are apart. A new vertex stands for both."""
    ends = neighbours(graph, v)
    x, y, weight = ends[0], ends[1], graph.vertex[v].weight
    if weight >= min(graph.vertex[x].weight, graph.vertex[y].weight):
        return False
    if not (can_copy(graph, x) and can_copy(graph, y)):
        return False
    if not has_room(graph, 2 * (room_to_join(graph, v, x) + room_to_join(graph, v, y))):
        return False
    graph.offset += weight
    detach(graph, v, State.IN)
    both = new_vertex(graph, weight, State.OWNED, graph.border.rank)
    for end in (x, y):
        record(graph.trail, Step.BLOCKS, end, v)
    for end in (x, y):
        record(graph.trail, Step.IMPLIES, both, end)
        join(graph, both, end)
        decrease_weight(graph, end, weight)
    return True
