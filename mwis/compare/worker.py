"""A rank's side of a batch. Any failure ends the batch; the experiment then starts a new one."""

import ctypes
import gc
import os
import signal
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import psutil

from mwis.algorithm import Algorithm
from mwis.arrays import AnyArray
from mwis.comm.job import Rank
from mwis.compare import command
from mwis.compare.batch import Batch, Finished, Loaded, Started
from mwis.compare.plan import Job
from mwis.compare.provenance import machines_of
from mwis.compare.results import Row
from mwis.datasets.identity import identity_of
from mwis.errors import InputError, InvalidSet
from mwis.graph.implied import stated_of, with_edges
from mwis.graph.partitioned import Graph
from mwis.graph.sharing import Sharing
from mwis.jit.cache import announce_compiling
from mwis.problem.instance import Instance
from mwis.reading.options import InputOptions
from mwis.running.registry import find
from mwis.running.runner import prepare, run, timed
from mwis.system.memory import peak_memory


def work(batch: Batch, rank: Rank) -> None:
    os.dup2(2, 1)  # what a solver prints is not the command's result
    os.environ["OMP_NUM_THREADS"] = str(batch.threads)
    source = batch.source
    (instance, facts), load_seconds = timed(
        partial(batch.opener, source.argument, rank.comm, InputOptions(**source.options))
    )
    graph = instance.graph
    facts |= {
        "n": graph.n,
        "m": instance.m,
        "load_peak_memory_bytes": rank.comm.max(peak_memory()),
        "fingerprint": identity_of(instance),
        "read_as": instance.read_as,
        "graph_warnings": list(instance.warnings),
        "machine": machines_of(rank.comm),
    }
    rank.progress(Loaded("loaded", facts=facts))
    if batch.may_restart and rank.comm.any(has_compiled()):
        return  # the compiler's memory would count against every run
    for job in batch.jobs:
        algorithm = algorithm_of(job, batch.scratch)
        prepare(algorithm, job.solver_options(), rank.comm.rank)
        vars(graph).pop("expanded", None)  # each run that needs edges pays for their memory
        forget_peak_memory()
        idle = psutil.Process().memory_info().rss - bytes_of(graph)
        rank.comm.barrier()
        rank.progress(Started("started"))
        # Unhandled, the alarm ends the process even while a solver holds the interpreter's lock.
        signal.setitimer(signal.ITIMER_REAL, batch.allowance(job))
        if job.command is not None and "{solution}" not in job.command:
            outcome = claimed(job, instance, batch.scratch)
        else:
            outcome = checked(job, algorithm, instance, rank, load_seconds)
        signal.setitimer(signal.ITIMER_REAL, 0)
        outcome["working_memory_bytes"] = rank.comm.max(max(0, peak_memory() - idle))
        rank.progress(Finished("finished", outcome=with_own_figures(job, outcome)))


def has_compiled() -> bool:
    """Whether this process has found the cache lacking, which it announces once."""
    return announce_compiling.cache_info().misses > 0


def bytes_of(graph: Graph) -> int:
    """Of the input as it was stated."""
    stated = stated_of(graph)
    arrays: list[AnyArray] = [stated.offsets, stated.neighbours, stated.weights]
    if isinstance(graph, Sharing):
        arrays += [graph.sets.offsets, graph.sets.resources]
    return sum(array.nbytes for array in arrays)


def algorithm_of(job: Job, scratch: Path) -> Algorithm:
    if job.command is None:
        return find(job.algorithm)
    return Algorithm(job.algorithm, job.command, partial(command.solve, job, scratch))


def checked(job: Job, algorithm: Algorithm, instance: Instance, rank: Rank, loading: float) -> Row:
    options = replace(job.solver_options(), clock=rank.clock)
    report, _ = run(instance, algorithm, options, loading)
    rank.clock.graceful = False
    if report.interrupted or rank.clock.interrupted:
        raise KeyboardInterrupt  # a search that was cut short is no result
    ignores_weights = instance.weighted and not algorithm.weighted
    return report.to_json() | {"status": "ok", "ignores_weights": ignores_weights}


def claimed(job: Job, instance: Instance, scratch: Path) -> Row:
    """The outcome of a command that states a weight and shows no set."""
    if instance.graph.owned_weights.min(initial=0) < 0:
        raise InputError("a METIS file cannot hold negative weights")
    figures = command.execute(job, scratch, with_edges(instance.graph))
    if "weight" not in figures:
        raise InvalidSet(f'{job.algorithm} has no {{solution}} and printed no JSON with "weight"')
    weight = instance.in_units(int(figures.pop("weight")))
    return {"status": "unchecked", "weight": weight, "seconds": {}, "counters": figures}


def with_own_figures(job: Job, outcome: Row) -> Row:
    """An outside solver is not charged for our converting the graph, nor for our memory."""
    counters = outcome["counters"]
    if "solve_seconds" in counters:
        outcome["seconds"]["solve"] = counters.pop("solve_seconds")
    if job.command is not None:
        own = counters.pop("peak_memory_bytes", None)
        outcome["peak_memory_bytes"] = outcome["working_memory_bytes"] = own
    return outcome


def forget_peak_memory() -> None:
    """Hand back what earlier runs have freed, and let Linux count the peak anew."""
    gc.collect()
    with suppress(OSError, AttributeError):
        ctypes.CDLL(None).malloc_trim(0)
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
