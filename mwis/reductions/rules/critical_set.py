"""Critical sets (Butenko and Trukhanov, 2007); with unit weights, the LP reduction.

An independent set I that maximises w(I) - w(N(I)) lies in some optimum. Each vertex has a left
copy, which supplies its weight, and a right copy, which takes as much from its neighbours. Under a
maximum flow, the left copies reachable from those with supply to spare form such a set, and so
does its union with any further closed set that is independent (Iwata, Oka and Yoshida, 2014).

Interface vertices have no left copy, so every rank can do this alone.
"""

from enum import IntEnum

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import NONE, BoolArray, Int8Array, Int32Array, Int64Array
from mwis.graph.build import prefix_sums
from mwis.jit import Struct, entry, kernel
from mwis.reductions.adjacency import entries, is_interface, set_marks, settle_account
from mwis.reductions.extraction import remaining_vertices
from mwis.reductions.operations import include
from mwis.reductions.rule_sets import Rule
from mwis.reductions.state import DynamicGraph, State

# The flow's share of the rule set's allowance. The rule removes little from most graphs, but all
# of a bipartite one.
USUAL_SHARE = 1 / 2048
BIPARTITE_SHARE = 1 / 8
NEARLY_BIPARTITE = 0.02  # of the edges close an odd cycle
# A flow that may not read each edge this often is not worth starting.
FEWEST_PASSES = 8
MOST_PASSES = 256
UNSEEN = -2


class Seen(IntEnum):
    NO = 0
    LEFT = 1
    RIGHT = 2


class Network(Struct):
    """Vertex i's arcs serve both its copies; flow[a] enters i's right copy from head[a]'s left."""

    vertices: Int32Array
    offsets: Int64Array
    head: Int32Array
    reverse: Int64Array
    flow: Int64Array
    supply: Int64Array
    demand: Int64Array
    inner: BoolArray
    # The search forest: the arc, in the parent's list, by which each copy was reached.
    left_arc: Int64Array
    right_arc: Int64Array
    frontier: Int32Array
    seen: Int8Array
    hopeless: BoolArray


@entry
def count_odd_arcs(graph: DynamicGraph, vertices: Int32Array, order: Int32Array) -> int:
    """The arcs within one side of a breadth-first two-colouring."""
    side, odd, count, position = graph.mark, 0, 0, 0
    for root in vertices:
        if not side[root]:
            side[root], order[count] = 1, root
            count += 1
        while position < count:
            v = order[position]
            position += 1
            for u in entries(graph, v):
                odd += side[u] == side[v]
                if not side[u] and graph.vertex[u].state == State.OWNED:
                    side[u], order[count] = 3 - side[v], u
                    count += 1
    set_marks(graph, vertices, 0)
    return odd


@entry
def fill_network(
    graph: DynamicGraph, network: Network, index: Int32Array, ends: Int64Array
) -> None:
    """`ends` starts as the offsets. Lists keep a loop, which is never used, for each ghost."""
    for i in range(len(network.vertices)):
        v = network.vertices[i]
        network.inner[i] = not is_interface(graph, v)
        network.demand[i] = graph.vertex[v].weight
        network.supply[i] = graph.vertex[v].weight if network.inner[i] else 0
        for u in entries(graph, v):
            if graph.vertex[u].state == State.GHOST:
                network.head[ends[i]], network.reverse[ends[i]] = i, ends[i]
                ends[i] += 1
            elif graph.vertex[u].state == State.OWNED and index[u] > i:
                j = index[u]
                network.head[ends[i]], network.reverse[ends[i]] = j, ends[j]
                network.head[ends[j]], network.reverse[ends[j]] = i, ends[i]
                ends[i] += 1
                ends[j] += 1


@kernel
def augment(network: Network, end: int) -> int:
    """Send what fits along the forest's path to this right copy; return the path's length."""
    amount, length = network.demand[end], 0
    for sending in (False, True):
        right = end
        while amount > 0:
            length += 1
            entering = network.reverse[network.right_arc[right]]
            left = network.head[entering]
            network.flow[entering] += amount * sending
            arc = network.left_arc[left]
            if arc == NONE:
                amount = min(amount, network.supply[left])
                network.supply[left] -= amount * sending
                break
            amount = min(amount, network.flow[arc])
            network.flow[arc] -= amount * sending
            right = network.head[network.reverse[arc]]
    network.demand[end] -= amount
    return length


@entry
def grow_flow(network: Network) -> tuple[bool, int]:
    """One breadth-first search from all spare supply. Returns whether it found demand, and work."""
    found, count, work = False, 0, len(network.supply)
    for i in range(len(network.supply)):
        network.right_arc[i] = network.left_arc[i] = UNSEEN
        if network.supply[i] > 0:
            network.left_arc[i], network.frontier[count] = NONE, i
            count += 1
    position = 0
    while position < count:
        left = network.frontier[position]
        position += 1
        for arc in range(network.offsets[left], network.offsets[left + 1]):
            right = network.head[arc]
            work += 1
            if network.right_arc[right] != UNSEEN:
                continue
            network.right_arc[right] = arc
            if network.demand[right] > 0:
                found = True
                work += augment(network, right)
                if network.demand[right] > 0:
                    # Other paths may end here too, or a hub would fill up by one path a search.
                    network.right_arc[right] = UNSEEN
                    continue
            for back in range(network.offsets[right], network.offsets[right + 1]):
                sender = network.head[back]
                work += 1
                if network.flow[back] > 0 and network.left_arc[sender] == UNSEEN:
                    network.left_arc[sender], network.frontier[count] = back, sender
                    count += 1
    return found, work


@kernel
def take_closure(network: Network, root: int) -> int:
    """Mark what root's left copy reaches, unless that is not independent or has demand left."""
    reached, seen = network.frontier, network.seen
    reached[0], seen[root] = root, Seen.LEFT
    count, position, sound, work = 1, 0, True, 0
    while position < count and sound:
        i = reached[position]
        position += 1
        sound = not network.hopeless[i] if seen[i] == Seen.LEFT else network.demand[i] == 0
        for arc in range(network.offsets[i], network.offsets[i + 1]):
            j = network.head[arc]
            work += 1
            if seen[i] == Seen.LEFT or network.flow[arc] > 0:
                sound &= seen[j] != seen[i]
                if seen[j] == Seen.NO:
                    reached[count], seen[j] = j, Seen.LEFT + Seen.RIGHT - seen[i]
                    count += 1
    if not sound:
        network.hopeless[root] = True
        for i in reached[:count]:
            seen[i] = Seen.NO
    return work


@entry
def include_critical_set(graph: DynamicGraph, network: Network, budget: int) -> None:
    end, live = graph.work + budget, graph.live
    for spare in (True, False):
        for i in range(len(network.vertices)):
            wanted = network.inner[i] and (network.supply[i] > 0) == spare
            if wanted and network.seen[i] == Seen.NO and graph.work < end:
                graph.work += take_closure(network, i)
    for i in range(len(network.vertices)):
        if network.seen[i] == Seen.LEFT:
            include(graph, network.vertices[i])
    settle_account(graph, Rule.CRITICAL_SET, graph.live < live)


def reduce_critical_set(graph: DynamicGraph, allowance: int, clock: Clock) -> None:
    """Include a critical set of this rank's vertices.

    A closed set outweighs its neighbours under any flow, so one cut short by the budget or the
    clock is sound too, and only finds less.
    """
    vertices = remaining_vertices(graph)
    offsets = prefix_sums(graph.vertex["degree"][vertices])
    n, arcs = len(vertices), int(offsets[-1])
    odd = count_odd_arcs(graph, vertices, np.empty_like(vertices))
    budget = allowance * (BIPARTITE_SHARE if odd <= NEARLY_BIPARTITE * arcs else USUAL_SHARE)
    if budget < FEWEST_PASSES * (n + arcs):
        settle_account(graph, Rule.CRITICAL_SET, False)
        return
    network = Network(
        vertices=vertices,
        offsets=offsets,
        head=np.empty(arcs, np.int32),
        reverse=np.empty(arcs, np.int64),
        flow=np.zeros(arcs, np.int64),
        supply=np.empty(n, np.int64),
        demand=np.empty(n, np.int64),
        inner=np.empty(n, np.bool_),
        left_arc=np.empty(n, np.int64),
        right_arc=np.empty(n, np.int64),
        frontier=np.empty(n, np.int32),
        seen=np.zeros(n, np.int8),
        hopeless=np.zeros(n, np.bool_),
    )
    index = np.empty(graph.size, np.int32)
    index[vertices] = np.arange(n)
    fill_network(graph, network, index, offsets.copy())
    end, found = graph.work + min(budget, MOST_PASSES * (n + arcs)), True
    while found and graph.work < end and not clock.expired():
        found, work = grow_flow(network)
        graph.work += work
    include_critical_set(graph, network, 8 * (n + arcs))
