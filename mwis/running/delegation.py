"""Solving on ranks that a Python caller, itself outside MPI, has us start."""

import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from mwis.algorithm import Algorithm, Clock, Options
from mwis.arrays import AnyArray, BoolArray, Int32Array, Int64Array
from mwis.comm.communicator import Communicator
from mwis.comm.job import Listener, Rank
from mwis.comm.launcher import launch
from mwis.errors import InputError
from mwis.graph.build import even_boundaries, from_adjacency, prefix_sums
from mwis.graph.complement import Complement
from mwis.graph.implied import stated_of
from mwis.graph.partitioned import Graph
from mwis.graph.sets import Sets
from mwis.graph.sharing import Sharing
from mwis.problem.instance import Instance
from mwis.problem.labels import Consecutive
from mwis.reading.door import load
from mwis.reading.options import InputOptions
from mwis.running.demands import Demands, Listed, flags_for
from mwis.running.outcomes import Report, Result
from mwis.running.runner import check_initial, run, timed

T = TypeVar("T")


@dataclass(frozen=True)
class PackedJob(Generic[T]):
    """A job with the code of the caller's own algorithm, which ranks may be unable to import."""

    packed: bytes

    def __call__(self, rank: Rank) -> T:
        result: T = pickle.loads(self.packed)(rank)
        return result


def portable(job: Callable[[Rank], T], algorithm: Algorithm) -> Callable[[Rank], T]:
    if isinstance(algorithm.function, str) and not algorithm.function.startswith("__main__:"):
        return job
    import cloudpickle

    try:
        if isinstance(algorithm.function, str):
            function = getattr(sys.modules["__main__"], algorithm.function.partition(":")[2])
            job = replace(job, algorithm=replace(algorithm, function=function))  # type: ignore[type-var]
        return PackedJob(cloudpickle.dumps(job))
    except Exception as error:  # whatever the objects that the function refers to raise
        raise InputError(
            f"{algorithm.name} cannot be sent to other processes ({error}); "
            "define it in a module that they can import"
        ) from None


@dataclass(frozen=True)
class FileJob:
    """The ranks read the file themselves, so the caller never holds the graph."""

    path: str
    input_options: InputOptions
    algorithm: Algorithm
    settings: dict[str, Any]
    initial: Listed | None
    include: Listed | None
    exclude: Listed | None
    cover: bool

    def __call__(self, rank: Rank) -> Result:
        instance, seconds = timed(lambda: load(self.path, rank.comm, self.input_options))
        initial = flags_for(instance, self.initial)
        demands = Demands.of(instance, self.include, self.exclude)
        options = Options(
            **self.settings, initial=initial, clock=rank.clock, progress=rank.progress
        )
        report, chosen = run(instance, self.algorithm, options, seconds, demands)
        cover = instance.all_labels_of(~chosen) if self.cover else None
        return Result(**vars(report), vertices=instance.all_labels_of(chosen), cover=cover)


@dataclass(frozen=True)
class Block:
    """A rank's part of an instance. Labels stay with the caller, so they need not be picklable."""

    offsets: Int64Array
    neighbours: Int32Array
    weights: Int64Array
    sets: Sets | None
    complemented: bool
    fields: dict[str, Any]  # the others of Instance
    initial: BoolArray | None
    demands: Demands

    def graph(self, comm: Communicator) -> Graph:
        graph = from_adjacency(comm, self.offsets, self.neighbours, self.weights)
        if self.sets is not None:
            return Sharing(graph, replace(self.sets, comm=comm), range(self.sets.resource_count))
        return Complement(graph) if self.complemented else graph


@dataclass(frozen=True)
class BlockJob:
    """Each rank is sent its block."""

    algorithm: Algorithm
    settings: dict[str, Any]
    load_seconds: float

    def __call__(self, rank: Rank) -> tuple[Report, BoolArray]:
        block: Block = rank.share
        instance = Instance(block.graph(rank.comm), Consecutive(0), **block.fields)
        options = Options(
            **self.settings, initial=block.initial, clock=rank.clock, progress=rank.progress
        )
        report, chosen = run(instance, self.algorithm, options, self.load_seconds, block.demands)
        return report, rank.comm.gather(chosen)


def run_on_new_ranks(
    instance: Instance,
    job: BlockJob,
    initial: BoolArray | None,
    demands: Demands,
    ranks: int,
    progress: Listener,
    clock: Clock,
) -> tuple[Report, BoolArray]:
    """Like `run`, for an instance that this process holds whole."""
    demands.require_possible(instance)
    check_initial(instance, job.algorithm, initial)
    graph, stated = instance.graph, stated_of(instance.graph)
    complemented = isinstance(graph, Complement)
    load = prefix_sums((graph if complemented else stated).degrees() + 1)
    cuts = np.searchsorted(load, even_boundaries(int(load[-1]), ranks))

    def block_of(rank: int) -> Block:
        first, end = cuts[rank : rank + 2]

        def own(values: AnyArray | Any) -> Any:
            return values[first:end] if isinstance(values, np.ndarray) else values

        offsets = stated.offsets[first : end + 1]
        return Block(
            offsets - offsets[0],
            stated.neighbours[offsets[0] : offsets[-1]],
            own(stated.weights),
            replace(graph.sets) if isinstance(graph, Sharing) else None,
            complemented,
            {name: own(v) for name, v in vars(instance).items() if name not in ("graph", "labels")},
            own(initial),
            Demands(own(demands.include), own(demands.exclude)),
        )

    return launch(portable(job, job.algorithm), ranks, progress, block_of, clock)
