"""From a loaded graph to a checked result: the one path of every run, whoever asks for it."""

import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from typing import TypeVar

import numpy as np

from mwis.algorithm import Algorithm, Options, Progress, Solution
from mwis.arrays import BoolArray
from mwis.check.checker import Verdict, check
from mwis.errors import InputError, InvalidSet, RunError
from mwis.graph.implied import restricted
from mwis.graph.partitioned import Graph
from mwis.jit import compile_seconds
from mwis.problem.instance import Instance
from mwis.running.demands import NO_DEMANDS, Demands, completed, repaired
from mwis.running.outcomes import Kernel, Report, Seconds
from mwis.running.placement import form_for, is_tiny, placed, prepare, tiny_first
from mwis.running.watching import Units
from mwis.system.memory import peak_memory
from mwis.system.text import counted

__all__ = ["check_initial", "prepare", "run", "timed"]

T = TypeVar("T")


def timed(action: Callable[[], T]) -> tuple[T, float]:
    """An action's result, and the seconds that it took apart from compiling."""
    started = time.perf_counter() - compile_seconds()
    return action(), time.perf_counter() - compile_seconds() - started


def run(
    instance: Instance,
    algorithm: Algorithm,
    options: Options,
    load_seconds: float = 0.0,
    demands: Demands = NO_DEMANDS,
) -> tuple[Report, BoolArray]:
    """The report, the same on every rank, and a flag for each owned vertex. Collective."""
    graph, comm, clock = instance.graph, instance.graph.comm, options.clock
    started = time.perf_counter() - load_seconds
    demands.require_possible(instance)
    units, undecided = Units.beyond(instance, demands.include), demands.undecided(graph)
    warnings = list(instance.warnings)
    options = units.options(settled(instance, algorithm, options, undecided, warnings))

    part, restricting = timed(lambda: restricted(graph, undecided))
    form, expanding = timed(lambda: None if is_tiny(part, algorithm) else form_for(part, algorithm))
    options.progress(Progress("compiling"))
    has_zeros = comm.any(int(np.count_nonzero(graph.owned_weights)) < graph.owned)
    if has_zeros or options.initial is not None:
        import_module("mwis.solvers.greedy")  # for `completed`
    solver = (
        placed(part, form, algorithm, options) if form else tiny_first(part, algorithm, options)
    )

    options.progress(Progress("solving"))
    clock.graceful = algorithm.anytime
    comm.barrier()
    traffic_before = traffic_of(graph)
    clock.restart(options.time_limit, spent=restricting)
    solution = at_least_initial(part, solver(options), options.initial)
    chosen = solution.chosen
    if part is not graph:
        chosen = (
            np.zeros(graph.owned, np.bool_) if demands.include is None else demands.include.copy()
        )
        chosen[undecided] = solution.chosen
    if has_zeros:
        chosen = completed(graph, chosen, demands.exclude)
    solving = clock.elapsed()
    sent = [now - before for now, before in zip(traffic_of(graph), traffic_before, strict=True)]

    options.progress(Progress("checking"))
    verdict, checking = timed(lambda: verify(instance, algorithm, chosen, demands))
    weight, bound, optimal = units.judged(chosen, verdict.weight, solution.upper_bound)
    if bound is not None and bound < weight:
        raise RunError(f"{algorithm.name} returned an upper bound below the weight of its own set")
    m, loading, total = instance.m, load_seconds + expanding, time.perf_counter() - started
    spans = [loading, max(total - loading - solving - checking, 0), solving, checking, total]

    flags = [solution.timed_out, clock.interrupted, clock.satisfied]
    largest = comm.allreduce(np.array([*spans, peak_memory(), sent[2], *flags]), "max").tolist()
    *spans, memory, rounds, late, interrupted, satisfied = largest
    clock.satisfied = False
    messages, sent_bytes = map(comm.sum, sent[:2])
    warnings += remarks(instance, algorithm, options, solution)
    if late and not interrupted and not algorithm.anytime:
        cause = "was stopped" if satisfied else "ran out of time"
        warnings.append(f"{algorithm.name} {cause} and finished greedily")
    kernel = solution.kernel
    report = Report(
        algorithm=algorithm.name,
        ranks=comm.size,
        seed=int(options.seed),
        n=graph.n,
        m=m,
        weight=weight,
        size=verdict.size,
        independent=verdict.independent,
        maximal=verdict.maximal,
        upper_bound=bound,
        optimal=optimal,
        kernel=Kernel(int(kernel.n), int(kernel.m), units.of(kernel.offset)) if kernel else None,
        seconds=Seconds(*spans),
        peak_memory_bytes=int(memory),
        counters={"messages": messages, "bytes": sent_bytes, "rounds": int(rounds)}
        | {name: plain(value) for name, value in solution.counters.items()},
        timed_out=bool(late and not interrupted and not satisfied),
        interrupted=bool(interrupted),
        trace=[(float(at), units.of(best)) for at, best in solution.trace],
        warnings=tuple(warnings),
        read_as=demands.read_as(instance),
        stopped=bool(satisfied),
    )
    return report, chosen


def check_initial(instance: Instance, algorithm: Algorithm, initial: BoolArray | None) -> None:
    if initial is None or algorithm.repairs_initial:
        return
    if edge := check(instance.graph, initial).conflict:
        raise InputError(
            f"the initial set is not independent: it holds {instance.conflict_of(edge)}; "
            "the algorithm auto would repair it"
        )


def settled(
    instance: Instance,
    algorithm: Algorithm,
    options: Options,
    undecided: BoolArray,
    warnings: list[str],
) -> Options:
    """With the algorithm's time limit, and an independent initial set of undecided vertices."""
    graph, initial, limit = instance.graph, options.initial, options.time_limit
    if limit is None and options.iterations is None:
        limit = algorithm.default_time_limit
    if initial is not None:
        check_initial(instance, algorithm, initial)
        initial = initial & undecided
        if algorithm.repairs_initial and check(graph, initial).conflict:
            given, initial = initial, repaired(graph, initial)
            lost = counted(graph.comm.sum(int((given & ~initial).sum())), "vertex", "vertices")
            warnings.append(f"the initial set is not independent; repaired it by dropping {lost}")
        initial = initial[undecided]
    elif limit == options.time_limit:
        return options
    return replace(options, time_limit=limit, initial=initial)


def at_least_initial(graph: Graph, solution: Solution, initial: BoolArray | None) -> Solution:
    if initial is not None:
        weights = graph.owned_weights
        if graph.comm.sum(int(weights[initial].sum() - weights[solution.chosen].sum())) > 0:
            return replace(solution, chosen=completed(graph, initial))
    return solution


def verify(
    instance: Instance, algorithm: Algorithm, chosen: BoolArray, demands: Demands
) -> Verdict:
    verdict = check(instance.graph, chosen, demands.exclude)
    if verdict.conflict:
        ends = instance.conflict_of(verdict.conflict)
        raise InvalidSet(
            f"{algorithm.name} returned a set that is not independent: it holds {ends}"
        )
    if demands.unmet(instance.graph, chosen) != (None, None):
        raise InvalidSet("the set does not heed the vertices to include and to exclude")
    return verdict


def remarks(
    instance: Instance, algorithm: Algorithm, options: Options, solution: Solution
) -> list[str]:
    found = []
    if instance.weighted and not algorithm.weighted:
        found.append(f"{algorithm.name} is unweighted: the weights did not guide it")
    if options.initial is not None and not algorithm.anytime:
        found.append(f"{algorithm.name} does not start from the initial set; the heavier is kept")
    if options.gap is not None and solution.upper_bound is None:
        found.append(f"{algorithm.name} proved no upper bound, so the gap could not stop it")
    return found


def traffic_of(graph: Graph) -> tuple[int, int, int]:
    traffic = graph.comm.traffic
    return traffic.messages, traffic.bytes, traffic.rounds


def plain(number: int | float) -> int | float:
    """A numpy scalar as a number that JSON can hold."""
    return number.item() if isinstance(number, np.generic) else number
