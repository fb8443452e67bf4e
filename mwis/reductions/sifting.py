"""Neighbourhood removal and degree one on the input's own lists, before any are copied.

A sweep reads a list only until it outweighs its vertex, so a hub is removed by a neighbour without
being read at all. Only what is left gets records, lists and ghosts. Ranks sweep by themselves, and
then tell the owners what their vertices have lost.
"""

import numpy as np

from mwis.arrays import NONE, Int32Array, Int64Array, Rows
from mwis.graph.partitioned import Graph
from mwis.jit import Struct, entry, kernel, prefetch, span
from mwis.reductions.rule_sets import Rule
from mwis.reductions.state import DynamicGraph, State
from mwis.reductions.trail import Step, record, record_answer
from mwis.system.buffers import grown

# The rest is left to the queues once a sweep settles less than this share of its vertices,
WORTH_REPEATING = 1 / 8
# or less than this share of the graph remains.
NEGLIGIBLE = 1 / 256
LOOKAHEAD = 8


class Sieve(Struct):
    graph: DynamicGraph
    offsets: Int64Array
    neighbours: Int32Array
    original: Int64Array  # the weights at the start
    weights: Int64Array  # 0 for a removed vertex
    ticket: Int32Array  # for each ghost, what its pendants of this sweep wait for


@kernel
def fold_pendant(sieve: Sieve, v: int, u: int) -> bool:
    """Take v's weight off its heavier neighbour u, if that is safe."""
    trail, ghost = sieve.graph.trail, u - sieve.graph.border.originals
    if ghost < 0:
        record(trail, Step.BLOCKS, u, v)
    # An order that never changes keeps two ranks from folding the ends of an edge into each other.
    elif sieve.original[v] < sieve.original[u] and sieve.weights[v] < sieve.weights[u]:
        if sieve.ticket[ghost] == NONE:
            sieve.ticket[ghost] = trail.tickets
            trail.tickets += 1
        record(trail, Step.TICKET_BLOCKS, sieve.ticket[ghost], v)
    else:
        return False
    sieve.weights[u] -= sieve.weights[v]
    return True


@kernel
def load_ahead(sieve: Sieve, pending: Int32Array, place: int) -> None:
    offsets, neighbours = sieve.offsets, sieve.neighbours
    prefetch(offsets, pending[place + 3 * LOOKAHEAD])
    prefetch(sieve.weights, pending[place + 3 * LOOKAHEAD])
    prefetch(neighbours, offsets[pending[place + 2 * LOOKAHEAD]])
    # A fixed number, even if it reaches into the next list, costs no mispredicted branch.
    start = offsets[pending[place + LOOKAHEAD]]
    if start + 4 <= len(neighbours):
        for i in range(4):
            prefetch(sieve.weights, neighbours[start + i])


@entry
def sift_once(sieve: Sieve, pending: Int32Array) -> int:
    """Moves the vertices that stay to the front, and counts them."""
    graph, offsets, weights = sieve.graph, sieve.offsets, sieve.weights
    owned = graph.border.originals
    kept = work = pendants = supports = outweighing = 0
    for place, v in enumerate(pending):
        if place + 3 * LOOKAHEAD < len(pending):
            load_ahead(sieve, pending, place)
        weight = weights[v]
        if weight == 0:
            continue
        listed = span(sieve.neighbours, offsets[v], offsets[v + 1] - offsets[v])
        around, degree, last = 0, 0, NONE
        for u in listed:
            work += 1
            around += weights[u]
            degree += weights[u] > 0
            last = u if weights[u] > 0 else last
            if (around > weight) & (degree > 1):
                break
        # A ghost of equal weight might be included by its own rank.
        if around < weight or (around == weight and (degree > 1 or last < owned)):
            for u in listed if degree else listed[:0]:
                weights[u] = 0
            supports += degree == 1 and last < owned
        elif degree > 1 or not fold_pendant(sieve, v, last):
            pending[kept] = v
            kept += 1
            continue
        pendants += degree == 1
        outweighing += degree != 1
        weights[v] = 0
        graph.vertex[v].state = State.IN
        graph.offset += weight
    # The other removals are counted, and booked to the other rule, when the records are written.
    graph.tally[Rule.DEGREE_ONE.value].applied += pendants
    graph.tally[Rule.DEGREE_ONE.value].removed += pendants + supports
    graph.tallied_live -= pendants + supports
    graph.tally[Rule.NEIGHBOURHOOD_REMOVAL.value].applied += outweighing
    graph.work += work
    return kept


@entry
def report_losses(sieve: Sieve, ghosts: Int32Array, known: Int64Array, rows: Rows) -> None:
    """For each ghost, what it has lost of its known weight, and its pendants' ticket."""
    for i, ghost in enumerate(ghosts):
        rows[i, 0] = known[i] - sieve.weights[sieve.graph.border.originals + ghost]
        rows[i, 1], sieve.ticket[ghost] = sieve.ticket[ghost], NONE


@entry
def accept_losses(sieve: Sieve, replicas: Int32Array, rows: Rows, counts: Int64Array) -> None:
    graph, end = sieve.graph, 0
    for rank, count in enumerate(counts):
        for i in range(end, end + count):
            v, loss, ticket = replicas[i], rows[i, 0], rows[i, 1]
            sieve.weights[v] = max(0, sieve.weights[v] - loss)
            if ticket != NONE:
                record_answer(graph.trail, v, rank, ticket)
                # Included meanwhile, it outweighed these pendants, which were counted as well.
                graph.offset -= loss if graph.vertex[v].state == State.IN else 0
        end += count


@entry
def drop_removed(vertices: Int32Array, weights: Int64Array, counts: Int64Array) -> int:
    """From both lists, which hold a run for each rank. Counts what stays."""
    kept = end = 0
    for rank, count in enumerate(counts):
        first = kept
        for i in range(end, end + count):
            vertices[kept], weights[kept] = vertices[i], weights[i]
            kept += weights[i] > 0
        counts[rank], end = kept - first, end + count
    return kept


class Halo:
    """The ghosts and the replicas that remain, in the same order on both their ranks."""

    def __init__(self, source: Graph) -> None:
        self.comm, self.owned = source.comm, source.owned
        replicas, counts = source.replicas
        self.replicas, self.replica_counts = replicas.copy(), counts.copy()
        self.ghosts = np.arange(len(source.ghost_ids), dtype=np.int32)
        self.ghost_counts = np.diff(source.ghost_ids.searchsorted(source.boundaries))
        self.known = source.weights[source.owned :]

    def agree(self, sieve: Sieve) -> None:
        rows = np.empty((len(self.ghosts), 2), np.int64)
        report_losses(sieve, self.ghosts, self.known, rows)
        accept_losses(sieve, self.replicas, *self.comm.exchange(rows, self.ghost_counts))
        told = sieve.weights.take(self.replicas)
        known, _ = self.comm.exchange(told, self.replica_counts)
        sieve.weights[self.owned :].put(self.ghosts, known)
        self.replicas = self.replicas[: drop_removed(self.replicas, told, self.replica_counts)]
        kept = drop_removed(self.ghosts, known, self.ghost_counts)
        self.ghosts, self.known = self.ghosts[:kept], known[:kept]


def sift(source: Graph, graph: DynamicGraph) -> Int64Array:
    """The weights that are left to the owned vertices and ghosts. Collective."""
    sieve = Sieve(
        graph=graph,
        offsets=source.offsets,
        neighbours=source.neighbours,
        original=source.weights,
        weights=grown(source.weights, graph.size, graph.size, dense=True),
        ticket=np.full(len(source.ghost_ids), NONE, np.int32),
    )
    halo = Halo(source) if source.comm.size > 1 else None
    pending, before = np.arange(source.owned, dtype=np.int32), source.n
    while True:
        pending = pending[: sift_once(sieve, pending)]
        if halo:
            halo.agree(sieve)
        left = source.comm.sum(len(pending))
        if not NEGLIGIBLE * source.n < left < (1 - WORTH_REPEATING) * before:
            return sieve.weights
        before = left
