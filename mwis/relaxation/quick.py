"""A first upper bound on a partitioned graph, for a few readings of its edges.

Like the relaxation's, it is a sum of prices on cliques, plus the weight that they leave uncovered.
Where edges lie in triangles, one greedy pass sets the prices. Elsewhere edges are the only cliques:
an edge then costs the product of a factor at each end, and the factors are scaled in turn until
each vertex is just covered. That approaches the LP's value, with no memory for the edges.
"""

import numpy as np
from numpy.typing import NDArray

from mwis.arrays import Int32Array, Int64Array
from mwis.graph.partitioned import Graph
from mwis.jit import entry, kernel, span
from mwis.relaxation.prices import PRECISION, as_units, as_weight

Float32Array = NDArray[np.float32]

# Cliques are used if this share of the sampled edges lies in triangles.
SAMPLED_EDGES, CLUSTERED = 256, 0.25
# From this mean degree on, it costs little to take the heaviest vertices first.
ORDERED_DEGREE = 24
# A clique ends at a vertex whose list is this much longer than what is sought in it.
HUB_RATIO = 256
# A vertex pays for the rest of its weight alone after this many cliques.
MOST_CLIQUES = 8
# Factors stay in this range, in which their products and sums cannot overflow.
LEAST_FACTOR, LARGEST_FACTOR = 1e-12, 1e24


@kernel
def neighbours_of(offsets: Int64Array, neighbours: Int32Array, v: int) -> Int32Array:
    found: Int32Array = span(neighbours, offsets[v], offsets[v + 1] - offsets[v])
    return found


@entry
def count_triangles(
    offsets: Int64Array, neighbours: Int32Array, arcs: Int64Array, marks: Int32Array
) -> tuple[int, int]:
    """How many of the arcs end at an owned vertex, and how many of those lie in a triangle."""
    owned, closed, v = 0, 0, 0
    for arc in arcs:
        while offsets[v + 1] <= arc:
            v += 1
        if neighbours[arc] < len(offsets) - 1:
            owned += 1
            for u in neighbours_of(offsets, neighbours, v):
                marks[u] = owned
            for u in neighbours_of(offsets, neighbours, neighbours[arc]):
                if marks[u] == owned:
                    closed += 1
                    break
    return owned, closed


@entry
def price_cliques(
    offsets: Int64Array,
    neighbours: Int32Array,
    order: Int64Array,
    uncovered: Int64Array,
    marks: Int32Array,
    candidates: Int32Array,
) -> int:
    """Cover each vertex in turn by cliques of the least covered, and return the sum of prices."""
    total = 0
    for v in order:
        for _ in range(MOST_CLIQUES):
            if uncovered[v] <= 0:
                break
            count = 0
            for u in neighbours_of(offsets, neighbours, v):
                candidates[np.uint64(count)] = u
                count += uncovered[np.uint32(u)] > 0
            if count == 0:
                break
            price = 0
            while count > 0:
                member, most = 0, 0
                for u in span(candidates, 0, count):
                    if uncovered[np.uint32(u)] > most:
                        member, most = u, uncovered[np.uint32(u)]
                price = min(most, uncovered[v]) if price == 0 else price
                uncovered[member] -= price
                if count == 1 or offsets[member + 1] - offsets[member] > HUB_RATIO * count:
                    break
                # An older mark of the same member is as true as a new one.
                for u in neighbours_of(offsets, neighbours, member):
                    marks[np.uint32(u)] = member + 1
                kept = 0
                for u in span(candidates, 0, count):
                    candidates[np.uint64(kept)] = u
                    kept += marks[np.uint32(u)] == member + 1
                count = kept
            uncovered[v] -= price
            total += price
        total += max(uncovered[v], 0)
        uncovered[v] = 0
    return total


@entry
def scale_factors(
    offsets: Int64Array,
    neighbours: Int32Array,
    units: Int64Array,
    factors: Float32Array,
    last: bool,
) -> None:
    """The last pass only lowers factors, as it is wasteful to cover a vertex twice."""
    for v in range(len(units)):
        around = np.float32(LEAST_FACTOR)
        for u in neighbours_of(offsets, neighbours, v):
            around += factors[np.uint32(u)]
        highest = factors[v] if last else LARGEST_FACTOR
        factors[v] = max(min(units[v] / around, highest), LEAST_FACTOR)


@entry
def certify_edges(
    offsets: Int64Array, neighbours: Int32Array, units: Int64Array, factors: Float32Array
) -> float:
    """Replace each vertex's units by the prices of its edges plus twice what they leave of it.

    Both ends of an edge find the same price. Returns the sum roughly, to tell an overflow.
    """
    rough = 0.0
    for v in range(len(units)):
        cover = 0
        for u in neighbours_of(offsets, neighbours, v):
            price = min(np.float64(factors[v]) * factors[np.uint32(u)], 2.0**PRECISION)
            cover = min(cover + int(price), 1 << 62)
        units[v] = max(cover, 2 * units[v] - cover)
        rough += units[v]
    return rough


def share_in_triangles(graph: Graph) -> float:
    """Of a sample of the edges. Collective."""
    arcs = np.arange(0, len(graph.neighbours), len(graph.neighbours) // SAMPLED_EDGES + 1)
    marks = np.zeros(len(graph.weights), np.int32)
    mine = np.array(count_triangles(graph.offsets, graph.neighbours, arcs, marks))
    sampled, closed = graph.comm.allreduce(mine).tolist()
    return float(closed / max(sampled, 1))


def bound_by_cliques(graph: Graph) -> int:
    """Cliques lie within a rank's block."""
    uncovered = graph.weights.copy()
    uncovered[graph.owned :] = 0
    dense = 2 * graph.m >= ORDERED_DEGREE * graph.n
    order = np.argsort(-graph.owned_weights) if dense else np.arange(graph.owned)
    marks, candidates = np.zeros(len(uncovered), np.int32), np.empty(len(uncovered), np.int32)
    mine = price_cliques(graph.offsets, graph.neighbours, order, uncovered, marks, candidates)
    return graph.comm.sum(mine)


def bound_by_edges(graph: Graph, sweeps: int) -> int:
    comm, total = graph.comm, graph.comm.sum(int(graph.owned_weights.sum()))
    shift = PRECISION - total.bit_length()
    units = as_units(graph.owned_weights, shift)
    factors = (
        units / (graph.degrees() + 0.5) / np.sqrt(2.0**PRECISION / (2 * graph.m + 1))
    ).astype(np.float32)
    for left in range(sweeps, -1, -1):
        factors = graph.with_ghosts(factors[: graph.owned])
        scale_factors(graph.offsets, graph.neighbours, units, factors, left == 0)
    factors = graph.with_ghosts(factors[: graph.owned])
    if comm.any(
        certify_edges(graph.offsets, graph.neighbours, units, factors) > 2.0**61 / comm.size
    ):
        return total
    return min(total, as_weight(comm.sum(int(units.sum())) // 2, shift))


def quick_bound(graph: Graph, sweeps: int = 3) -> int:
    """For positive weights. More sweeps tighten it where triangles are rare. Collective."""
    if share_in_triangles(graph) > CLUSTERED:
        return bound_by_cliques(graph)
    return bound_by_edges(graph, max(sweeps, 1))  # the first does most of the good
