"""Solving on ranks that a Python caller, itself outside MPI, has us start."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mwis.algorithm import Algorithm, Options
from mwis.arrays import BoolArray, Int32Array, Int64Array
from mwis.comm.job import Listener, Rank
from mwis.comm.launcher import launch
from mwis.graph.build import even_boundaries, from_adjacency
from mwis.problem.instance import Instance
from mwis.reading.assembly import instance_from_graph
from mwis.reading.door import load
from mwis.reading.options import InputOptions
from mwis.running.outcomes import Report, Result
from mwis.running.runner import check_initial, in_user_units, progress_in_units, run, timed


@dataclass(frozen=True)
class FileJob:
    """The ranks read the file themselves, so the caller never holds the graph."""

    path: str
    input_options: InputOptions
    algorithm: Algorithm
    settings: dict[str, Any]
    initial: list[Any] | None
    cover: bool

    def __call__(self, rank: Rank) -> Result:
        instance, seconds = timed(lambda: load(self.path, rank.comm, self.input_options))
        initial = None
        if self.initial is not None:
            initial = instance.flags_of(self.initial if rank.comm.rank == 0 else [])
        options = Options(
            **self.settings, initial=initial, clock=rank.clock, progress=rank.progress
        )
        report, chosen = run(instance, self.algorithm, options, seconds)
        cover = instance.all_labels_of(~chosen) if self.cover else None
        return Result(**vars(report), vertices=instance.all_labels_of(chosen), cover=cover)


@dataclass(frozen=True)
class Block:
    offsets: Int64Array
    neighbours: Int32Array
    weights: Int64Array
    initial: BoolArray | None


@dataclass(frozen=True)
class BlockJob:
    """Each rank is sent its block. Labels stay with the caller, so they need not be picklable."""

    algorithm: Algorithm
    settings: dict[str, Any]
    load_seconds: float

    def __call__(self, rank: Rank) -> tuple[Report, BoolArray]:
        block: Block = rank.share
        graph = from_adjacency(rank.comm, block.offsets, block.neighbours, block.weights)
        options = Options(
            **self.settings, initial=block.initial, clock=rank.clock, progress=rank.progress
        )
        instance = instance_from_graph(graph, first_label=0)
        report, chosen = run(instance, self.algorithm, options, self.load_seconds)
        return report, rank.comm.gather(chosen)


def run_on_new_ranks(
    instance: Instance, job: BlockJob, initial: BoolArray | None, ranks: int, progress: Listener
) -> tuple[Report, BoolArray]:
    """Like `run`, for an instance that this process holds whole."""
    graph = instance.graph
    check_initial(instance, initial)
    load = graph.offsets + np.arange(graph.n + 1)
    cuts = np.searchsorted(load, even_boundaries(int(load[-1]), ranks))

    def block_of(rank: int) -> Block:
        first, end = cuts[rank : rank + 2]
        offsets = graph.offsets[first : end + 1]
        return Block(
            offsets - offsets[0],
            graph.neighbours[offsets[0] : offsets[-1]],
            graph.weights[first:end],
            None if initial is None else initial[first:end],
        )

    report, chosen = launch(job, ranks, progress_in_units(instance, progress), share=block_of)
    return in_user_units(report, instance, chosen), chosen
