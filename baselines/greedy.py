"""Sequential greedy in random order: a vertex joins unless an earlier neighbour has.

The baseline of Blelloch, Fineman and Shun, "Greedy Sequential Maximal Independent Set and
Matching are Parallel on Average".
"""

import numpy as np

from mwis.algorithm import Options, Solution
from mwis.baselines.priorities import priorities
from mwis.graph.partitioned import Graph
from mwis.jit import SLICE
from mwis.solvers.free_vertices import choose_in_order
from mwis.solvers.greedy import finish


def greedy(graph: Graph, options: Options) -> Solution:
    order = priorities(graph.global_ids(), options.seed).argsort()
    chosen, blocked = np.zeros(graph.n, np.bool_), np.zeros(graph.n, np.bool_)
    while len(order) and not options.clock.expired():
        choose_in_order(graph.offsets, graph.neighbours, order[:SLICE], chosen, blocked)
        order = order[SLICE:]
    return finish(graph, chosen, len(order) > 0)
