"""RGS and RGA: reduce exactly, solve the kernel greedily, lift, and make the set maximal."""

from mwis.algorithm import Options, Solution
from mwis.comm.transport import Asynchronous, Synchronous, Transport
from mwis.graph.partitioned import Graph
from mwis.reductions.reduction import Reduction, prepare
from mwis.solvers.greedy import greedy_set
from mwis.solvers.reduce_and_peel import finish, greedy_if_hurried

__all__ = ["prepare", "rga", "rgs"]

KERNEL_SECONDS = 1e-7  # for each vertex and arc of a rank, on a graph with no locality


def reduce_and_greedy(graph: Graph, options: Options, transport: Transport) -> Solution:
    if hurried := greedy_if_hurried(graph, options):
        return hurried
    reduction = Reduction(graph, options, transport)
    size, chosen = reduction.size, None
    if size.n:
        # Solving the kernel cannot be cut short, so it is left out unless it is likely to fit.
        needed = KERNEL_SECONDS * (size.n + 2 * size.m) / graph.comm.size
        if graph.comm.any(options.clock.remaining() < needed):
            reduction.give_up()
        if not reduction.timed_out:
            chosen = greedy_set(reduction.kernel(), options.rating, transport)
    return finish(graph, reduction, reduction.lift(chosen), transport)


def rgs(graph: Graph, options: Options) -> Solution:
    return reduce_and_greedy(graph, options, Synchronous())


def rga(graph: Graph, options: Options) -> Solution:
    return reduce_and_greedy(graph, options, Asynchronous(options.buffer_size))
