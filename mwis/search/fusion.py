"""The heaviest independent set within the union of two, by a minimum cut.

The vertices in just one of the sets form a bipartite graph. Those of the base supply their weight,
those of the other set absorb up to theirs, and flow runs freely along edges from the first to the
second. Once no more can be absorbed, the vertices that still reach spare capacity change sides.

The flow is found in phases: a search backwards from the spare capacity, then one pass that pushes
every excess down the levels. Who is not reached once is never reached again, so phases shrink.
"""

from typing import Annotated

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import AnyArray, BoolArray, Int32Array, Int64Array, UInt32Array
from mwis.graph.partitioned import Graph
from mwis.jit import SLICE, Struct, entry, kernel, span

UNLIMITED = np.iinfo(np.int64).max
UNREACHED = -1
ABSENT = -1
CALL_WORK = SLICE // 64  # what Python spends on a fusion

NODE = np.dtype(
    [
        ("excess", np.int64),  # spare capacity if negative
        ("first", np.uint32),
        ("end", np.uint32),
        ("level", np.int32),  # even in the other set, odd in the base
        ("vertex", np.uint32),
    ],
    align=True,
)
ARC = np.dtype([("room", np.int64), ("head", np.uint32), ("reverse", np.uint32)], align=True)


class Network(Struct):
    offsets: Int64Array
    neighbours: UInt32Array
    weights: Int64Array
    node_of: Int32Array  # for the vertices of the other set alone; otherwise ABSENT
    nodes: Annotated[AnyArray, NODE]
    arcs: Annotated[AnyArray, ARC]
    reached: UInt32Array
    reached_count: int = 0


@entry
def build(network: Network, vertices: Int64Array, in_base: BoolArray) -> None:
    """Make a node of each vertex, with room for an arc to each of its neighbours."""
    nodes, arcs, node_of = network.nodes, network.arcs, network.node_of
    offsets, end = network.offsets, 0
    for i in range(len(vertices)):
        v = vertices[i]
        node = nodes[i]
        node.vertex, node.first, node.end, node.level = v, end, end, UNREACHED
        node.excess = network.weights[v] if in_base[v] else -network.weights[v]
        node_of[v] = ABSENT if in_base[v] else i
        network.reached[i] = i
        end += offsets[v + 1] - offsets[v]
    for i in range(len(vertices)):
        v = vertices[i]
        if not in_base[v]:
            continue
        forth = nodes[i].first
        for u in span(network.neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            j = node_of[u]
            if j != ABSENT:
                back = nodes[j].end
                arcs[forth].room, arcs[forth].head, arcs[forth].reverse = UNLIMITED, j, back
                arcs[back].room, arcs[back].head, arcs[back].reverse = 0, i, forth
                nodes[j].end = back + 1
                forth += 1
        nodes[i].end = forth
    for v in vertices:
        node_of[v] = ABSENT
    network.reached_count = len(vertices)


@kernel
def find_levels(network: Network) -> bool:
    """List those who reach spare capacity, nearest first; return whether any has an excess."""
    nodes, arcs, reached = network.nodes, network.arcs, network.reached
    end = 0
    for i in span(reached, 0, network.reached_count):
        spare = nodes[i].excess < 0
        nodes[i].level = 0 if spare else UNREACHED
        reached[end] = i
        end += spare
    head, active = 0, False
    while head < end:
        node = nodes[reached[head]]
        head += 1
        active |= node.excess > 0
        # Into the other set there is always room; into the base, as much as has flowed out.
        full = UNLIMITED if node.level & 1 else -1
        for arc in span(arcs, node.first, node.end - node.first):
            if arc.room != full and nodes[arc.head].level == UNREACHED:
                nodes[arc.head].level = node.level + 1
                reached[end] = arc.head
                end += 1
    network.reached_count = end
    return active


@kernel
def push_down(network: Network) -> None:
    nodes, arcs = network.nodes, network.arcs
    for place in range(network.reached_count - 1, -1, -1):
        node = nodes[network.reached[place]]
        if node.excess <= 0 or node.level == 0:
            continue
        for arc in span(arcs, node.first, node.end - node.first):
            head = nodes[arc.head]
            if head.level == node.level - 1:
                amount = min(node.excess, arc.room)
                if head.level == 0:
                    amount = min(amount, -head.excess)
                arc.room -= amount
                arcs[arc.reverse].room += amount
                node.excess -= amount
                head.excess += amount


@entry
def saturate(network: Network, base: BoolArray, budget: int) -> bool:
    """Go on with the flow; return whether there is more. At the end, move the base to the cut."""
    while budget > 0:
        if not find_levels(network):
            for i in span(network.reached, 0, network.reached_count):
                base[network.nodes[i].vertex] ^= True
            return False
        push_down(network)
        budget -= 8 * network.reached_count
    return True


class Fuser:
    """Fuses sets of a rank's block, and keeps the memory for it. Ghosts are ignored."""

    def __init__(self, graph: Graph, clock: Clock) -> None:
        self.clock = clock
        self.work = 0
        self._work_per_vertex = 64 + len(graph.neighbours) // max(graph.owned, 1)
        self.network = Network(
            offsets=graph.offsets,
            neighbours=graph.neighbours.view(np.uint32),
            weights=graph.weights,
            node_of=np.full(len(graph.weights), ABSENT, np.int32),
            nodes=np.empty(graph.owned, NODE),
            arcs=np.empty(len(graph.neighbours), ARC),
            reached=np.empty(graph.owned, np.uint32),
        )

    def fuse(self, base: BoolArray, other: BoolArray) -> int:
        """Improve the base in place, and return its gain.

        If the clock runs out first, the base becomes the heavier of the two.
        """
        differing = np.flatnonzero(base != other)
        weights = self.network.weights[differing]
        before = int(weights @ base[differing])
        self.work += CALL_WORK + len(base) // 32 + self._work_per_vertex * len(differing)
        build(self.network, differing, base)
        while saturate(self.network, base, SLICE):
            self.work += SLICE
            if self.clock.expired():
                if int(weights.sum()) - before > before:
                    base[:] = other
                break
        return int(weights @ base[differing]) - before
