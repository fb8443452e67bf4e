"""How heavy an independent set of a graph can be, to judge a set from anywhere."""

from dataclasses import replace

from mwis.algorithm import Clock, Options, Progress
from mwis.comm.transport import Asynchronous
from mwis.exact.prover import Prover
from mwis.graph.partitioned import Graph
from mwis.graph.transform import induced
from mwis.jit import compile_entries
from mwis.reductions.reduction import Reduction
from mwis.solvers.auto import GATHERED, REDUCTION_SHARE, Share, prepare, with_rules

DEFAULT_SECONDS = 2.0
SECONDS_BETWEEN_REPORTS = 0.25


def upper_bound(graph: Graph, options: Options) -> int:
    """A weight that no independent set exceeds, found within the time limit. Collective."""
    prepare(options)
    compile_entries(graph.comm.rank)
    graph.comm.barrier()
    seconds = DEFAULT_SECONDS if options.time_limit is None else options.time_limit
    clock = Clock(seconds)
    graph = induced(graph, graph.owned_weights > 0)
    steps = replace(with_rules(options), clock=Share(clock, REDUCTION_SHARE))
    reduction = Reduction(graph, steps, Asynchronous(options.buffer_size), gathered=GATHERED)
    prover = Prover(reduction.kernel())
    while not prover.optimal and not graph.comm.any(clock.expired()):
        prover.advance(SECONDS_BETWEEN_REPORTS, clock)
        bound = reduction.size.offset + prover.upper_bound
        options.progress(Progress("bounding", upper_bound=bound))
    return reduction.size.offset + prover.upper_bound
