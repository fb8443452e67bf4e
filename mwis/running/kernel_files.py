"""Kernels for other solvers: reducing into files, and lifting from them in another process."""

from dataclasses import dataclass

import numpy as np

from mwis.algorithm import Options
from mwis.check.checker import check
from mwis.comm.transport import Transport
from mwis.errors import InputError
from mwis.graph.implied import with_edges
from mwis.graph.transform import gather, induced
from mwis.jit import compile_entries
from mwis.problem.instance import Instance
from mwis.reading.assembly import instance_from_graph
from mwis.reading.solutions.reader import read_solution
from mwis.reductions.recipe import recipe_of
from mwis.reductions.reduction import Reduction, prepare
from mwis.running.demands import completed
from mwis.running.outcomes import Weight
from mwis.running.traces import Trace, read_trace, write_trace
from mwis.system.files import PathName
from mwis.writing.output import write_on_root
from mwis.writing.solutions import write_solution
from mwis.writing.writers import write_metis


def reduce_positive(instance: Instance, options: Options, transport: Transport) -> Reduction:
    """Reduce the vertices of positive weight, within the time limit. Collective."""
    graph = with_edges(instance.graph)
    prepare(options)
    compile_entries(graph.comm.rank)
    graph.comm.barrier()
    options.clock.restart(options.time_limit)
    return Reduction(induced(graph, graph.owned_weights > 0), options, transport)


def write_kernel(
    instance: Instance, reduction: Reduction, kernel_path: PathName, trace_path: PathName
) -> None:
    """Collective. Rank 0 holds the whole trace for a moment, as `lift_file` will."""
    graph, comm, kernel = with_edges(instance.graph), instance.graph.comm, reduction.kernel()
    positive_ids = graph.first + np.flatnonzero(graph.owned_weights > 0)
    trace = Trace(
        gather(graph),
        instance.labels.gathered(graph),
        instance.scale,
        gather(kernel),
        reduction.size.offset,
        recipe_of(reduction, graph.n, positive_ids),
    )
    write_on_root(comm, lambda: write_trace(trace, trace_path))
    write_metis(kernel, kernel_path)


@dataclass(frozen=True)
class Lifted:
    """The fields are the keys of `mwis lift --json`."""

    weight: Weight
    size: int
    independent: bool
    maximal: bool
    kernel_weight: Weight
    kernel_maximal: bool
    offset: Weight
    rounded: bool  # the weights had to be rounded up, and these sums with them


def lift_file(
    trace_path: PathName,
    solution_path: PathName,
    solution_format: str | None,
    output: PathName,
    output_format: str,
) -> Lifted:
    """Lift a set of the kernel, make it maximal, check it and write it."""
    trace = read_trace(trace_path)
    kernel = instance_from_graph(trace.kernel)
    try:
        kernel_set = read_solution(kernel, solution_path, solution_format)
    except InputError as error:
        where = f"the kernel in {trace_path} has {trace.kernel.n:,} vertices"
        raise InputError(f"{error} ({where})") from None
    in_kernel = check(trace.kernel, kernel_set)
    if in_kernel.conflict:
        raise InputError(
            f"{solution_path}: the set is not independent in the kernel of {trace_path}: "
            f"it holds {kernel.conflict_of(in_kernel.conflict)}"
        )
    chosen = completed(trace.graph, trace.recipe.lift(kernel_set)[: trace.graph.n])
    verdict = check(trace.graph, chosen)
    if not verdict.independent or verdict.weight < in_kernel.weight + trace.offset:
        raise InputError(f"{trace_path}: the trace is damaged: its steps do not fit its graph")
    write_solution(trace.instance(), chosen, output, output_format)
    weight, kernel_weight, offset = (
        trace.scale.number(value * trace.scale.unit)
        for value in (verdict.weight, in_kernel.weight, trace.offset)
    )
    return Lifted(
        weight=weight,
        size=verdict.size,
        independent=verdict.independent,
        maximal=verdict.maximal,
        kernel_weight=kernel_weight,
        kernel_maximal=in_kernel.maximal,
        offset=offset,
        rounded=trace.scale.rounded,
    )
