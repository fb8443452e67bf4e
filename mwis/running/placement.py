"""Giving an algorithm the graph that it expects: positive weights, on the right ranks.

Solvers take and return flags for owned vertices, so each step here is a solver around a solver.
"""

import time
from dataclasses import replace

import numpy as np

from mwis.algorithm import KernelSize, Options, Solution, Solver
from mwis.arrays import BoolArray
from mwis.check.checker import check
from mwis.comm.communicator import Communicator
from mwis.comm.transport import Synchronous
from mwis.graph.partitioned import Graph
from mwis.graph.transform import gather, induced, scatter

# Far enough apart that runs with consecutive seeds share no rank's seed.
SEED_STRIDE = 1_000_003


def on_positive_weights(solver: Solver, graph: Graph, options: Options) -> Solution:
    """Solve without the vertices that can add no weight. The set may leave zeros free."""
    keep = graph.owned_weights > 0
    if not graph.comm.any(not keep.all()):
        return unless_trivial(solver, graph, options)
    if options.initial is not None:
        options = replace(options, initial=options.initial[keep])
    solution = unless_trivial(solver, induced(graph, keep), options)
    chosen = np.zeros(graph.owned, np.bool_)
    chosen[keep] = solution.chosen
    return replace(solution, chosen=chosen)


def unless_trivial(solver: Solver, graph: Graph, options: Options) -> Solution:
    if graph.m > 0:
        return solver(graph, options)
    total = graph.comm.sum(int(graph.owned_weights.sum()))
    return Solution(np.ones(graph.owned, np.bool_), total, KernelSize(0, 0, total))


def completed(graph: Graph, chosen: BoolArray) -> BoolArray:
    """An independent set made maximal. The import is late because few runs need its code."""
    from mwis.solvers.greedy import maximise

    return maximise(graph, chosen, Synchronous())


def on_first_rank(solver: Solver, graph: Graph, options: Options) -> Solution:
    """A sequential solver on the gathered graph."""
    comm, whole = graph.comm, gather(graph)
    if options.initial is not None:
        options = replace(options, initial=comm.gather(options.initial))
    solution = solver(whole, options) if comm.rank == 0 else Solution(np.empty(0, np.bool_))
    sleep_until_all_arrive(comm)
    return shared_from(0, graph, solution)


def on_every_rank(solver: Solver, graph: Graph, options: Options) -> Solution:
    """A sequential solver with a seed for each rank. The heaviest set wins."""
    comm, whole = graph.comm, gather(graph, everywhere=True)
    initial = None if options.initial is None else comm.concatenate(options.initial)
    seed = (options.seed + SEED_STRIDE * comm.rank) % 2**62
    solution = solver(whole, replace(options, seed=seed, initial=initial))
    weight = check(whole, solution.chosen).weight
    sleep_until_all_arrive(comm)
    weights, bounds, traces = zip(
        *comm.allgather((weight, solution.upper_bound, solution.trace)), strict=True
    )
    return replace(
        shared_from(weights.index(max(weights)), graph, solution),
        upper_bound=min((bound for bound in bounds if bound is not None), default=None),
        trace=records([point for trace in traces for point in trace]),
    )


def shared_from(root: int, graph: Graph, solution: Solution) -> Solution:
    facts = graph.comm.broadcast(replace(solution, chosen=solution.chosen[:0]), root)
    return replace(facts, chosen=scatter(graph, solution.chosen, root))


def records(points: list[tuple[float, int]]) -> list[tuple[float, int]]:
    """The points that beat every earlier one."""
    kept: list[tuple[float, int]] = []
    for point in sorted(points):
        if not kept or point[1] > kept[-1][1]:
            kept.append(point)
    return kept


def sleep_until_all_arrive(comm: Communicator) -> None:
    """A barrier that leaves the cores to the ranks that still work. MPI's own would spin."""
    arrived, started = comm.start_sum(np.zeros(1, np.int64)), time.monotonic()
    while arrived() is None:
        comm.idle()
        if time.monotonic() - started > 0.01:
            time.sleep(0.0005)
