"""Max-sum belief propagation with reinforcement: a good set in a few sweeps over the edges.

A vertex's belief is its weight less its neighbours' claims on it. A neighbour claims its own
belief, leaving out their edge, if that is positive. On a tree the positive beliefs are the optimum.
Elsewhere they waver, so each is fed back into itself ever more strongly until all have settled.

Edges are updated one after the other, as all at once would oscillate. A cut edge belongs to one
rank, which tells the owner of its far end after each sweep what has changed.
"""

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import BoolArray, Int32Array, Int64Array, UInt32Array
from mwis.graph.partitioned import Graph
from mwis.jit import Struct, entry, prefetch, span
from mwis.relaxation.quick import share_in_triangles
from mwis.search.annealing import Float32Array
from mwis.search.borders import sum_over_copies

# The share of a belief that is fed back, at the first sweep and the last. Short cycles echo, so
# that beliefs need more to settle.
GENTLE, FIRM = (0.0, 0.3), (0.2, 0.7)
TIE_NOISE = 0.004  # of a weight
# A graph is like a tree if at most this share of its edges lie in a triangle.
MOST_IN_TRIANGLES = 0.4
LOOK_AHEAD = 32


class Beliefs(Struct):
    starts: Int64Array  # of each owned vertex's edges
    far_ends: UInt32Array
    claims: Float32Array  # for each edge: on its near end, and on its far end
    values: Float32Array  # of each local id
    feedback: Float32Array


@entry
def list_edges(
    beliefs: Beliefs, offsets: Int64Array, neighbours: Int32Array, parities: BoolArray, lower: int
) -> None:
    """An edge goes to its lower end, but every other cut edge to its higher end."""
    far_ends, owned, end = beliefs.far_ends, len(offsets) - 1, 0
    for v in range(owned):
        for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
            far_ends[np.uint64(end)] = u
            turned = parities[np.uint64(u)] ^ parities[v] ^ (u < lower)
            end += (u > v) & ((u < owned) | turned)
        beliefs.starts[v + 1] = end


@entry
def update_edges(beliefs: Beliefs, reinforcement: float) -> None:
    values, claims, far_ends = beliefs.values, beliefs.claims, beliefs.far_ends
    starts, feedback, zero = beliefs.starts, beliefs.feedback, np.float32(0)
    for v in range(len(feedback)):
        fed = values[v] * np.float32(reinforcement)
        belief, feedback[v] = values[v] + fed - feedback[v], fed
        for edge in range(starts[v], starts[v + 1]):
            prefetch(values, far_ends[np.uint64(edge + LOOK_AHEAD)])
            u, near, far = far_ends[np.uint64(edge)], np.uint64(2 * edge), np.uint64(2 * edge + 1)
            theirs, old = values[u] + claims[far], claims[near]
            claims[far] = on_them = max(belief + old, zero)
            claims[near] = on_us = max(theirs, zero)
            values[u] = theirs - on_them
            belief += old - on_us
        values[v] = belief


@entry
def keep_peaks(
    offsets: Int64Array, neighbours: Int32Array, values: Float32Array, chosen: BoolArray
) -> None:
    for v in range(len(chosen)):
        if chosen[v]:
            peak = True
            for u in span(neighbours, offsets[v], offsets[v + 1] - offsets[v]):
                peak &= values[np.uint64(u)] < values[v]
            chosen[v] = peak


def is_tree_like(graph: Graph) -> bool:
    """Collective."""
    return share_in_triangles(graph) <= MOST_IN_TRIANGLES


def start_beliefs(graph: Graph, seed: int) -> Beliefs:
    noise = np.random.default_rng([seed, graph.comm.rank]).random(graph.owned, np.float32)
    values = (1 + TIE_NOISE * noise) * graph.owned_weights.astype(np.float32)
    beliefs = Beliefs(
        starts=np.zeros(graph.owned + 1, np.int64),
        far_ends=np.zeros(len(graph.neighbours) + LOOK_AHEAD + 1, np.uint32),
        claims=np.empty(0, np.float32),
        values=graph.with_ghosts(values),
        feedback=np.zeros(graph.owned, np.float32),
    )
    parities = (graph.global_ids().astype(np.uint8) & 1).view(np.bool_)
    list_edges(beliefs, graph.offsets, graph.neighbours, parities, graph.lower_ghosts_end)
    beliefs.claims = np.zeros(2 * beliefs.starts[-1], np.float32)
    return beliefs


def settle(
    graph: Graph, beliefs: Beliefs, sweeps: int, feedback: tuple[float, float], clock: Clock
) -> BoolArray:
    """An independent set, after these sweeps or as many as the clock allows. Collective."""
    owned, seconds, done, progress = graph.owned, clock.remaining(), 0, 0.0
    while progress < 1:
        known = beliefs.values[owned:].copy()
        update_edges(beliefs, feedback[0] + progress * (feedback[1] - feedback[0]))
        beliefs.values[owned:] -= known
        beliefs.values = graph.with_ghosts(sum_over_copies(graph, beliefs.values))
        done += 1
        left = clock.remaining()
        mine = max(done / sweeps, 1 - left / seconds if left < seconds else float(left == 0))
        progress = float(graph.comm.allreduce(np.array([mine]), "max")[0])
    chosen = beliefs.values[:owned] > 0
    keep_peaks(graph.offsets, graph.neighbours, beliefs.values, chosen)
    return chosen
