"""Where regions end, and what must stand still there. Functions on a graph are collective.

A region is the set of vertices that one rank searches. Ranks can work at once if no edge joins two
regions' free vertices, so one end of each such edge is barred; never one that is in the set.
"""

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import AnyArray, BoolArray, FloatArray, Int32Array, Int64Array
from mwis.graph.partitioned import Graph
from mwis.jit import entry, span
from mwis.search.fusion import Fuser

BAND_DEPTH = 24
SMALL_BAND = 1 << 12  # a rank may always cede this many vertices, or else half of them
LEAST_LUCK = 0.7
BARRED = -1
CORE_SAMPLE = 4096


@entry
def cede_band(
    offsets: Int64Array,
    neighbours: Int32Array,
    precedence: Int64Array,
    regions: Int32Array,
    band: Int32Array,
    start: int,
    depth: int,
) -> None:
    """Give the vertices near a region of higher precedence to it, until the band is full."""
    owned, end = len(offsets) - 1, 0
    for step in range(owned):
        v = (start + step) % owned
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            if u >= owned and precedence[regions[u]] > precedence[regions[v]] and end < len(band):
                regions[v], band[end] = regions[u], v
                end += 1
                break
    head = 0
    for _ in range(depth):
        layer, head = span(band, head, end - head), end
        for v in layer:
            for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
                if (
                    u < owned
                    and precedence[regions[v]] > precedence[regions[u]]
                    and end < len(band)
                ):
                    regions[u], band[end] = regions[v], u
                    end += 1


@entry
def follow_members(
    offsets: Int64Array,
    neighbours: Int32Array,
    member_weights: Int64Array,
    regions: Int32Array,
    losses: Int64Array,
) -> None:
    """Put each vertex outside the set with its heaviest neighbour inside, which it may replace."""
    for v in range(len(offsets) - 1):
        heaviest = losses[v] = 0
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            losses[v] += member_weights[u]
            if member_weights[u] > heaviest:
                heaviest, regions[v] = member_weights[u], regions[u]


@entry
def find_outranked(
    offsets: Int64Array,
    neighbours: Int32Array,
    regions: Int32Array,
    priorities: Int64Array,
    found: BoolArray,
) -> None:
    for v in range(len(found)):
        beaten = False
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            beaten |= regions[u] != regions[v] and priorities[u] > priorities[v]
        found[v] = beaten


def outranked(graph: Graph, regions: Int32Array, priorities: Int64Array) -> BoolArray:
    """The owned vertices with a neighbour of higher priority in another region."""
    found = np.empty(graph.owned, np.bool_)
    find_outranked(graph.offsets, graph.neighbours, regions, graph.with_ghosts(priorities), found)
    return found


def sum_over_copies(graph: Graph, values: AnyArray) -> AnyArray:
    """Add the ghosts' values to their owners' in place, and return those."""
    if graph.comm.size > 1:
        counts = np.diff(np.searchsorted(graph.ghost_ids, graph.boundaries))
        np.add.at(values, graph.replicas[0], graph.comm.exchange(values[graph.owned :], counts)[0])
    return values[: graph.owned]


@entry
def spread_weights(
    offsets: Int64Array,
    neighbours: Int32Array,
    weights: Int64Array,
    chosen: BoolArray,
    losses: Int64Array,
) -> None:
    for v in range(len(chosen)):
        if chosen[v]:
            for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
                losses[u] += weights[v]


def draw_core(graph: Graph, chosen: BoolArray, share: float, rng: np.random.Generator) -> BoolArray:
    """The set, and mostly those who are closest to joining it: this share of the vertices."""
    weights, losses = graph.owned_weights, np.zeros(len(graph.weights), np.int64)
    spread_weights(graph.offsets, graph.neighbours, weights, chosen, losses)
    promise = promise_of(weights, sum_over_copies(graph, losses), rng)
    sample = np.sort(graph.comm.concatenate(promise[:: graph.n // CORE_SAMPLE + 1]))
    core: BoolArray = chosen | (promise >= sample[int((1 - share) * len(sample))])
    return core


def promise_of(weights: Int64Array, losses: Int64Array, rng: np.random.Generator) -> FloatArray:
    return weights / (weights + losses) * rng.uniform(LEAST_LUCK, 1, len(weights))


def home_regions(graph: Graph) -> Int32Array:
    """The owner of each local id."""
    return np.concatenate([np.full(graph.owned, graph.comm.rank, np.int32), graph.ghost_owners])


def draw_regions(
    graph: Graph, chosen: BoolArray, precedence: Int64Array, share: float, rng: np.random.Generator
) -> tuple[Int32Array, BoolArray]:
    """For each owned vertex a region, and whether it is free to change there.

    Borders move away from the ranks of higher precedence, which is the same on every rank. A
    rank cedes at most this share of its vertices.
    """
    offsets, neighbours, owned = graph.offsets, graph.neighbours, graph.owned
    regions = home_regions(graph)
    band = np.empty(max(int(share * owned), min(owned // 2, SMALL_BAND)), np.int32)
    start, depth = rng.integers([0, BAND_DEPTH // 2], [owned + 1, BAND_DEPTH]).tolist()
    cede_band(offsets, neighbours, precedence, regions, band, start, depth)
    regions = graph.with_ghosts(regions[:owned])
    weights, losses = graph.owned_weights, np.empty(owned, np.int64)
    follow_members(offsets, neighbours, graph.with_ghosts(weights * chosen), regions, losses)
    regions = graph.with_ghosts(regions[:owned])

    barred = outranked(graph, regions, chosen.astype(np.int64))
    # Vertices that are close to joining the set mostly win the draw.
    promise = promise_of(weights, losses, rng)
    lots = (promise * 2**30).astype(np.int64) * graph.comm.size + regions[:owned]
    barred |= outranked(graph, regions, np.where(barred, BARRED, lots))
    return regions[:owned], ~barred


def fuse_across_ranks(graph: Graph, first: BoolArray, second: BoolArray, clock: Clock) -> BoolArray:
    """A set at least as heavy as both. Where they clash across ranks, the heavier one prevails."""
    weights = graph.owned_weights
    if graph.comm.sum(int(weights @ second) - int(weights @ first)) > 0:
        first, second = second, first
    base = first.copy()
    clashing = outranked(graph, home_regions(graph), first.astype(np.int64))
    Fuser(graph, clock).fuse(base, second & ~clashing)
    return base
