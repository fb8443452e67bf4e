"""From a loaded graph to a checked result: the one path of every run, whoever asks for it."""

import time
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import TypeVar

import numpy as np

from mwis.algorithm import Algorithm, Options, Progress, Solution, Solver
from mwis.arrays import BoolArray
from mwis.check.checker import Verdict, check
from mwis.comm.job import Listener, ignore
from mwis.errors import InputError, InvalidSet, RunError
from mwis.graph.partitioned import Graph
from mwis.jit import compile_entries, compile_seconds
from mwis.problem.instance import Instance
from mwis.running.outcomes import Kernel, Report, Result, Seconds
from mwis.running.placement import completed, on_every_rank, on_first_rank, on_positive_weights
from mwis.system.memory import peak_memory

T = TypeVar("T")


def prepare(algorithm: Algorithm, options: Options, rank: int = 0) -> Solver:
    """The algorithm's function, with all that it needs compiled."""
    function = algorithm.function
    if isinstance(function, str):
        module_name, _, name = function.partition(":")
        try:
            module = import_module(module_name)
        except ImportError as error:
            raise InputError(f"{algorithm.name} cannot be imported: {error}") from error
        if hasattr(module, "prepare"):
            module.prepare(options)
        function = getattr(module, name)
    compile_entries(rank)
    assert callable(function)
    return function


def timed(action: Callable[[], T]) -> tuple[T, float]:
    """An action's result, and the seconds that it took apart from compiling."""
    started = time.perf_counter() - compile_seconds()
    return action(), time.perf_counter() - compile_seconds() - started


def run(
    instance: Instance, algorithm: Algorithm, options: Options, load_seconds: float = 0.0
) -> tuple[Report, BoolArray]:
    """The report, the same on every rank, and a flag for each owned vertex. Collective."""
    graph, clock = instance.graph, options.clock
    started = time.perf_counter()
    options = settled(instance, algorithm, options)
    solver = placed(graph, algorithm, options)

    options.progress(Progress("solving"))
    clock.graceful = algorithm.anytime
    graph.comm.barrier()
    traffic_before = traffic_of(graph)
    clock.restart(options.time_limit)
    compile_time = time.perf_counter() - started
    solution = solve(graph, solver, options)
    solve_time = clock.elapsed()
    messages, sent_bytes, rounds = np.subtract(traffic_of(graph), traffic_before)

    options.progress(Progress("checking"))
    verdict = verify(instance, algorithm, solution)
    total_time = load_seconds + time.perf_counter() - started
    check_time = total_time - load_seconds - compile_time - solve_time

    spans = np.array([load_seconds, compile_time, solve_time, check_time, total_time])
    largest = np.array([peak_memory(), rounds, solution.timed_out, clock.interrupted], np.int64)
    memory, rounds, late, stopped = graph.comm.allreduce(largest, "max").tolist()
    timed_out, interrupted = bool(late and not stopped), bool(stopped)
    messages, sent_bytes = graph.comm.allreduce(np.array([messages, sent_bytes])).tolist()
    kernel = solution.kernel
    report = Report(
        algorithm=algorithm.name,
        ranks=graph.comm.size,
        seed=int(options.seed),
        n=graph.n,
        m=graph.m,
        weight=verdict.weight,
        size=verdict.size,
        independent=verdict.independent,
        maximal=verdict.maximal,
        upper_bound=solution.upper_bound,
        optimal=bool(verdict.weight == solution.upper_bound),
        kernel=Kernel(int(kernel.n), int(kernel.m), kernel.offset) if kernel else None,
        seconds=Seconds(*graph.comm.allreduce(spans, "max").tolist()),
        peak_memory_bytes=memory,
        counters={"messages": messages, "bytes": sent_bytes, "rounds": rounds}
        | {name: plain(value) for name, value in solution.counters.items()},
        timed_out=timed_out,
        interrupted=interrupted,
        trace=list(solution.trace),
        warnings=remarks(instance, algorithm, options, timed_out),
    )
    return in_user_units(report, instance, solution.chosen), solution.chosen


def in_user_units(report: Report, instance: Instance, chosen: BoolArray) -> Report:
    """A report on the instance's integer weights, restated for the weights as they were given."""
    weight, bound, kernel = instance.weight_of(chosen), report.upper_bound, report.kernel
    optimal = report.optimal and not instance.rounded
    if bound is not None:
        bound = weight if optimal else instance.in_units(int(bound))
    return replace(
        report,
        weight=weight,
        upper_bound=bound,
        optimal=optimal,
        kernel=kernel and Kernel(kernel.n, kernel.m, instance.in_units(int(kernel.offset))),
        trace=[(float(at), instance.in_units(int(best))) for at, best in report.trace],
        warnings=(*instance.warnings, *report.warnings),
    )


def check_initial(instance: Instance, initial: BoolArray | None) -> None:
    if initial is not None and (edge := check(instance.graph, initial).conflict):
        raise InputError(f"the initial set is not independent: it holds {ends_of(instance, edge)}")


def settled(instance: Instance, algorithm: Algorithm, options: Options) -> Options:
    """The options with the algorithm's time limit, a checked initial set and the user's units."""
    check_initial(instance, options.initial)
    limit = options.time_limit
    if limit is None and options.iterations is None:
        limit = algorithm.default_time_limit
    return replace(
        options, time_limit=limit, progress=progress_in_units(instance, options.progress)
    )


def progress_in_units(instance: Instance, listener: Listener) -> Listener:
    def in_units(progress: Progress) -> None:
        weight, bound = progress.weight, progress.upper_bound
        listener(
            replace(
                progress,
                weight=weight and instance.in_units(int(weight)),
                upper_bound=bound and instance.in_units(int(bound)),
            )
        )

    return listener if listener is ignore or instance.scale.unit == 1 else in_units


def placed(graph: Graph, algorithm: Algorithm, options: Options) -> Solver:
    """The algorithm as a compiled solver for this graph, whatever its weights and ranks."""
    options.progress(Progress("compiling"))
    if options.initial is not None or graph.comm.any(not graph.owned_weights.all()):
        import_module("mwis.solvers.greedy")  # for `completed`
    solver: Solver = no_solver
    with graph.comm.agreeing_on_errors():
        if graph.m > 0:
            solver = prepare(algorithm, options, graph.comm.rank)
    compile_entries(graph.comm.rank)
    if graph.comm.size > 1 and not algorithm.distributed:
        solver = partial(on_every_rank if algorithm.anytime else on_first_rank, solver)
    return partial(on_positive_weights, solver)


def no_solver(graph: Graph, options: Options) -> Solution:
    raise AssertionError("a graph without edges needs no solver")


def solve(graph: Graph, solver: Solver, options: Options) -> Solution:
    """The solver's answer with its free zeros, or the initial set if that is heavier."""
    comm, weights = graph.comm, graph.owned_weights
    solution = solver(graph, options)
    if options.initial is not None:
        initial = options.initial & (weights > 0)
        if comm.sum(int(weights[initial].sum() - weights[solution.chosen].sum())) > 0:
            return replace(solution, chosen=completed(graph, initial))
    if comm.any(not weights.all()):
        return replace(solution, chosen=completed(graph, solution.chosen))
    return solution


def verify(instance: Instance, algorithm: Algorithm, solution: Solution) -> Verdict:
    verdict = check(instance.graph, solution.chosen)
    if verdict.conflict:
        ends = ends_of(instance, verdict.conflict)
        raise InvalidSet(
            f"{algorithm.name} returned a set that is not independent: it holds {ends}"
        )
    if solution.upper_bound is not None and solution.upper_bound < verdict.weight:
        raise RunError(f"{algorithm.name} returned an upper bound below the weight of its own set")
    return verdict


def ends_of(instance: Instance, edge: tuple[int, int]) -> str:
    head, tail = map(instance.label_of, edge)
    return f"the adjacent vertices {head} and {tail}"


def remarks(
    instance: Instance, algorithm: Algorithm, options: Options, timed_out: bool
) -> tuple[str, ...]:
    found = []
    if instance.weighted and not algorithm.weighted:
        found.append(f"{algorithm.name} is unweighted: the weights did not guide it")
    if options.initial is not None and not algorithm.anytime:
        found.append(f"{algorithm.name} does not start from the initial set; the heavier is kept")
    if timed_out and not algorithm.anytime:
        found.append(f"{algorithm.name} ran out of time and finished greedily")
    return tuple(found)


def traffic_of(graph: Graph) -> tuple[int, int, int]:
    traffic = graph.comm.traffic
    return traffic.messages, traffic.bytes, traffic.rounds


def plain(number: int | float) -> int | float:
    """A numpy scalar as a number that JSON can hold."""
    return number.item() if isinstance(number, np.generic) else number


def labels_in(vertices: Iterable[Hashable] | Result) -> Iterable[Hashable]:
    if isinstance(vertices, Result):
        return vertices.vertices
    if isinstance(vertices, str) or not isinstance(vertices, Iterable):
        raise InputError(f"a set must be a collection of vertices, not {type(vertices).__name__}")
    if isinstance(vertices, np.ndarray) and vertices.dtype == np.bool_:
        raise InputError("a set must list its vertices, not flag them: see numpy.flatnonzero")
    return vertices
