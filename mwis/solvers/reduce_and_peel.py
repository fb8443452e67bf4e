"""RnPS and RnPA: reduce exactly, then peel and reduce in turn, lift, and make the set maximal.

Borowitz, Großmann and Schimek, "Distributed Reductions for the Maximum Weight Independent Set
Problem", section 6.
"""

import numpy as np

from mwis.algorithm import Options, Solution
from mwis.arrays import BoolArray
from mwis.comm.transport import Asynchronous, Synchronous, Transport
from mwis.graph.partitioned import Graph
from mwis.reductions.reduction import Reduction, prepare
from mwis.solvers.free_vertices import maximise_hastily
from mwis.solvers.greedy import maximise

__all__ = ["finish", "greedy_if_hurried", "is_hurried", "prepare", "rnpa", "rnps"]

SET_UP_SECONDS = 3e-8  # of a reducer, for each vertex and arc, on a graph with no locality
PEELING_SECONDS = 4e-7  # for each vertex and edge of such a graph
WAITS = 2000  # for a collective, while ranks peel in step
WIDE_BORDER = 1 / 16  # ghosts for each vertex
# Below the first, waiting costs too little to matter; the second takes about 500 MB.
SMALLEST_GATHERED, LARGEST_GATHERED = 1 << 18, 1 << 23


def is_hurried(graph: Graph, options: Options) -> bool:
    """Whether the time would be up before the first rule. Collective."""
    needed = SET_UP_SECONDS * (graph.owned + len(graph.neighbours))
    return graph.comm.any(options.clock.remaining() < needed)


def greedy_if_hurried(graph: Graph, options: Options) -> Solution | None:
    if not is_hurried(graph, options):
        return None
    return Solution(maximise_hastily(graph, np.zeros(graph.owned, np.bool_)), timed_out=True)


def finish(graph: Graph, reduction: Reduction, lifted: BoolArray, transport: Transport) -> Solution:
    late, optimal = reduction.timed_out, reduction.size.n == 0
    if not optimal:
        lifted = maximise_hastily(graph, lifted) if late else maximise(graph, lifted, transport)
    return Solution(
        lifted,
        upper_bound=reduction.size.offset if optimal else None,
        kernel=reduction.size,
        counters=reduction.counters(),
        timed_out=late,
    )


def quicker_on_one_rank(graph: Graph) -> int:
    """The vertices plus edges below which ranks that peel in step would mostly wait."""
    size = min(int(WAITS * graph.comm.latency() / PEELING_SECONDS), LARGEST_GATHERED)
    if size < SMALLEST_GATHERED:
        return 0
    return size if graph.comm.sum(len(graph.ghost_ids)) > WIDE_BORDER * graph.n else 0


def reduce_and_peel(
    graph: Graph, options: Options, transport: Transport, gathered: int = 0
) -> Solution:
    if hurried := greedy_if_hurried(graph, options):
        return hurried
    reduction = Reduction(graph, options, transport, gathered=gathered)
    return finish(graph, reduction, reduction.peel(), transport)


def rnps(graph: Graph, options: Options) -> Solution:
    return reduce_and_peel(graph, options, Synchronous())


def rnpa(graph: Graph, options: Options) -> Solution:
    gathered = quicker_on_one_rank(graph) if options.partition == "none" else 0
    return reduce_and_peel(graph, options, Asynchronous(options.buffer_size), gathered)
