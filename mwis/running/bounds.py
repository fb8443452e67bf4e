"""How heavy an independent set of a graph can be, to judge a set from anywhere."""

from dataclasses import replace

from mwis.algorithm import Clock, Options, Progress
from mwis.comm.transport import Asynchronous
from mwis.exact.prover import Prover
from mwis.graph.implied import restricted
from mwis.graph.partitioned import Graph
from mwis.jit import compile_entries
from mwis.reductions.reduction import Reduction
from mwis.running.placement import form_for, placed
from mwis.search.record import Share
from mwis.solvers.anytime import GATHERED
from mwis.solvers.auto import prepare, with_rules
from mwis.solvers.catalogue import AUTO

DEFAULT_SECONDS = 2.0
REDUCTION_SHARE = 0.6  # of the time limit
SECONDS_BETWEEN_REPORTS = 0.25


def upper_bound(graph: Graph, options: Options) -> int:
    """A weight that no independent set exceeds, found within the time limit. Collective."""
    seconds = DEFAULT_SECONDS if options.time_limit is None else options.time_limit
    graph = restricted(graph, graph.owned_weights > 0)
    given, function = form = form_for(graph, AUTO)
    if function is not AUTO.function:
        solver = placed(graph, form, AUTO, options)
        bound = solver(replace(options, time_limit=seconds, clock=Clock(seconds))).upper_bound
        assert bound is not None
        return bound
    graph = given
    prepare(options)
    compile_entries(graph.comm.rank)
    graph.comm.barrier()
    clock = Clock(seconds)
    steps = replace(with_rules(options), clock=Share(clock, REDUCTION_SHARE))
    reduction = Reduction(graph, steps, Asynchronous(options.buffer_size), gathered=GATHERED)
    prover = Prover(reduction.kernel())
    while not prover.optimal and not graph.comm.any(clock.expired()):
        prover.advance(SECONDS_BETWEEN_REPORTS, clock)
        bound = reduction.size.offset + prover.upper_bound
        options.progress(Progress("bounding", upper_bound=bound))
    return reduction.size.offset + prover.upper_bound
