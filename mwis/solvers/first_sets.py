"""Sets for a search to start from, found where the graph lies. All is collective."""

from dataclasses import replace

import numpy as np

from mwis.algorithm import Clock
from mwis.arrays import BoolArray
from mwis.graph.partitioned import Graph
from mwis.jit import SLICE
from mwis.reductions.extraction import remaining_vertices
from mwis.reductions.reduction import Reduction
from mwis.search.annealing import start_annealer, sweep
from mwis.search.borders import outranked
from mwis.search.walk import lock_border, members, move_to, start_walk
from mwis.solvers.free_vertices import maximise_hastily
from mwis.solvers.greedy import subtract_neighbours

RATING_SCALE = 2.0**50
SAMPLED_VERTICES, FEW = 1024, 0.1
POLISHING_REACH = 0.2  # how far below zero, in mean weights, a gain typically is that is tried


def polished(graph: Graph, chosen: BoolArray, seed: int, sweeps: int, clock: Clock) -> BoolArray:
    """A set no lighter, by cold kicks away from the borders. It takes next to no setting up."""
    walk = start_walk(graph, np.random.default_rng([seed, graph.comm.rank]))
    move_to(walk, chosen)
    lock_border(walk)
    annealer = start_annealer(walk)
    annealer.temperature, annealer.kicks = POLISHING_REACH, True
    annealer.sweeps_left = sweeps if graph.owned else 0
    while not clock.expired() and sweep(annealer, SLICE):
        pass
    return members(walk)[: graph.owned]


def has_few_loose_ends(graph: Graph) -> bool:
    """Whether few vertices have a degree of two or less, at which the rules always apply."""
    step = graph.owned // SAMPLED_VERTICES + 1
    degrees = graph.offsets[1::step] - graph.offsets[:-1:step]
    loose, sampled = graph.comm.allreduce(np.array([(degrees <= 2).sum(), len(degrees)])).tolist()
    return bool(loose < FEW * sampled)


def by_weight_ratio(graph: Graph) -> BoolArray:
    """Greedily by each vertex's share of the weight around it, which suits dense graphs."""
    weights = graph.owned_weights
    around = -weights
    subtract_neighbours(graph.offsets, graph.neighbours, graph.weights, around)
    ratings = (weights / around * -RATING_SCALE).astype(np.int64)
    rated = replace(graph, weights=graph.with_ghosts(ratings))
    return maximise_hastily(rated, np.zeros(graph.owned, np.bool_))


def carried_over(chosen: BoolArray, reduction: Reduction, kernel: Graph) -> BoolArray:
    """The members of a set that are vertices of the kernel, less those that folds have joined."""
    for stage in reduction.stages:
        graph = stage.reducer.graph
        flags = np.zeros(graph.size, np.bool_)
        flags[: graph.border.originals] = stage.route.forth(chosen) if stage.route else chosen
        chosen = flags[remaining_vertices(graph)]
    ids = kernel.global_ids()
    priorities = (ids[: kernel.owned] + 1) * chosen
    return maximise_hastily(kernel, chosen & ~outranked(kernel, ids.astype(np.int32), priorities))
