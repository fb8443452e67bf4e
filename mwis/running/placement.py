"""Giving an algorithm its input in the form that it takes, on the ranks that it expects.

Solvers take and return flags for owned vertices, so each step here is a solver around a solver.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, TypeAlias

import numpy as np

from mwis.algorithm import Algorithm, KernelSize, Options, Solution, Solver
from mwis.check.checker import check
from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.graph.implied import Implied, with_edges
from mwis.graph.partitioned import Graph
from mwis.graph.transform import gather, scatter
from mwis.jit import compile_entries

# What a solver is given, a Graph or Sets, and the solver: a function or "module:name".
Form: TypeAlias = "tuple[Any, str | Solver]"

# Above this share of all pairs, a graph's complement is cheap and its cliques need local search.
DENSE = 0.3
WORD_BITS = 64
# Far enough apart that runs with consecutive seeds share no rank's seed.
SEED_STRIDE = 1_000_003


def is_tiny(graph: Graph, algorithm: Algorithm) -> bool:
    """Collective."""
    if algorithm.on_tiny is None or not 0 < graph.n <= WORD_BITS:
        return False
    return bool(graph.known_m if isinstance(graph, Implied) else graph.m)


def tiny_first(
    graph: Graph, algorithm: Algorithm, options: Options
) -> Callable[[Options], Solution]:
    """Like `placed`, but the algorithm itself is loaded only if its quick try fails."""
    assert algorithm.on_tiny is not None
    quick, edges = ready(algorithm.on_tiny, algorithm, options, graph.comm.rank), with_edges(graph)

    def solve(options: Options) -> Solution:
        if solution := quick(edges, options):
            return solution
        with options.clock.stopped():
            solver = placed(graph, form_for(graph, algorithm), algorithm, options)
        return solver(options)

    return solve


def form_for(graph: Graph, algorithm: Algorithm) -> Form:
    """Sets and complements are expanded only for an algorithm that needs edges. Collective."""
    if not isinstance(graph, Implied):
        return graph, algorithm.function
    from mwis.graph.complement import Complement
    from mwis.graph.sharing import Sharing

    # Where most conflicts are stated edges, the groups' edges at most double them.
    if isinstance(graph, Sharing) and algorithm.on_sets and graph.pairs > graph.loose_m:
        return graph.as_sets(), algorithm.on_sets
    sparse = isinstance(graph, Complement) and graph.stated.m < DENSE * (graph.m + graph.stated.m)
    if sparse and algorithm.on_complement:
        return graph.stated, algorithm.on_complement
    return graph.expanded, algorithm.function


def placed(
    graph: Graph, form: Form, algorithm: Algorithm, options: Options
) -> Callable[[Options], Solution]:
    """The algorithm, compiled and waiting to solve a graph of positive weights. Collective."""
    (given, function), comm = form, graph.comm
    own_way = function is not algorithm.function
    if not own_way and given.m == 0:
        compile_entries(comm.rank)
        return partial(take_all, given)
    with comm.agreeing_on_errors():
        solver = ready(function, algorithm, options, comm.rank, given)
    if not isinstance(given, Graph):
        return partial(on_sets, partial(solver, given), graph)
    if comm.size == 1 or own_way or algorithm.distributed:
        return partial(solver, given)
    return partial(on_every_rank if algorithm.anytime else on_first_rank, solver, given)


def prepare(algorithm: Algorithm, options: Options, rank: int = 0) -> Solver:
    """The algorithm's function, with all that it needs compiled, for any input."""
    for function in filter(None, (algorithm.on_sets, algorithm.on_complement, algorithm.on_tiny)):
        ready(function, algorithm, options, rank)
    return ready(algorithm.function, algorithm, options, rank)


def ready(
    function: str | Solver, algorithm: Algorithm, options: Options, rank: int, given: Any = None
) -> Solver:
    if isinstance(function, str):
        module_name, _, name = function.partition(":")
        try:
            module = import_module(module_name)
        except ImportError as error:
            raise InputError(f"{algorithm.name} cannot be imported: {error}") from error
        if given is not None and hasattr(module, "prepare_for"):
            module.prepare_for(given, options)
        elif hasattr(module, "prepare"):
            module.prepare(options)
        function = getattr(module, name)
    compile_entries(rank)
    assert callable(function)
    return function


def take_all(graph: Graph, options: Options) -> Solution:
    """A graph without edges needs no solver."""
    total = graph.comm.sum(int(graph.owned_weights.sum()))
    return Solution(np.ones(graph.owned, np.bool_), total, KernelSize(0, 0, total))


def on_sets(solver: Callable[[Options], Solution], graph: Graph, options: Options) -> Solution:
    """A solver whose flags are those of all items."""
    if options.initial is not None:
        options = replace(options, initial=graph.comm.concatenate(options.initial))
    solution = solver(options)
    return replace(solution, chosen=solution.chosen[graph.first : graph.first + graph.owned])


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
