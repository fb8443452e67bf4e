"""The default solver. Exact search settles most tiny graphs; the rest is in `anytime.py`.

That is imported late, because loading it takes longer than solving a tiny graph.
"""

from dataclasses import replace

from mwis.algorithm import Options, Solution, Solver
from mwis.arrays import BoolArray
from mwis.exact.batch import solve_whole
from mwis.graph.partitioned import Graph
from mwis.graph.transform import gather
from mwis.jit import SLICE, compile_entries

TINY = 1 << 12  # in vertices plus edges
TINY_WORK = 8 * SLICE
PROVER_SHARES = (0.15, 0.7)


def with_rules(options: Options) -> Options:
    return replace(options, rules=options.rules or "strong")


def prepare(options: Options) -> None:
    import mwis.solvers.anytime  # noqa: F401
    from mwis.reductions import reduction

    reduction.prepare(with_rules(options))


def prepare_for(graph: Graph, options: Options) -> None:
    if graph.n + graph.m > TINY:
        prepare(options)


def weight_of(graph: Graph, chosen: BoolArray) -> int:
    return graph.comm.sum(int(graph.owned_weights @ chosen))


def solve_tiny(graph: Graph, options: Options) -> Solution | None:
    """The optimum, if every rank finds it at once for itself."""
    whole = gather(graph, everywhere=True)
    if (chosen := solve_whole(whole, TINY_WORK)) is None:
        return None
    weight = weight_of(whole, chosen)
    trace = [(graph.comm.broadcast(options.clock.elapsed()), weight)]
    return Solution(chosen[graph.first : graph.first + graph.owned], weight, trace=trace)


def reduce_search_and_prove(
    graph: Graph, options: Options, shares: tuple[float, float], on_cores: "Solver | None" = None
) -> Solution:
    """The shares divide the time between proof and search; see `Turns`."""
    if graph.n + graph.m <= TINY:
        if solution := solve_tiny(graph, options):
            return solution
        with options.clock.stopped():
            prepare(options)
            compile_entries(graph.comm.rank)
    from mwis.solvers.anytime import Run

    return Run(graph, options, shares).solve(on_cores)


def auto_on_edges(graph: Graph, options: Options) -> Solution:
    """Never as sets."""
    return reduce_search_and_prove(graph, options, PROVER_SHARES)


def auto(graph: Graph, options: Options) -> Solution:
    return reduce_search_and_prove(graph, options, PROVER_SHARES, auto_on_edges)
