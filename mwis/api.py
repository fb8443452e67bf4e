"""The Python API. Bad arguments raise InputError and failed runs RunError; nothing is printed."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable
from dataclasses import fields, replace
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

import numpy as np

from mwis.algorithm import SETTINGS, Algorithm, Options
from mwis.arrays import BoolArray, Int64Array
from mwis.comm.communicator import Communicator, SingleRank
from mwis.comm.job import Listener, ignore
from mwis.comm.launcher import launch
from mwis.comm.routing import deliver
from mwis.errors import InputError
from mwis.problem.instance import Instance
from mwis.reading.door import take_in
from mwis.reading.options import InputOptions
from mwis.running.delegation import BlockJob, FileJob, run_on_new_ranks
from mwis.running.outcomes import Interrupted, Result, Validation
from mwis.running.registry import DEFAULT_ALGORITHM, find
from mwis.running.runner import labels_in, run, timed
from mwis.running.validation import validate_set
from mwis.system.files import is_path
from mwis.system.interrupts import stopping

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

    from mwis.running.reduced import Reduced

READING = frozenset(field.name for field in fields(InputOptions))


class Reading(TypedDict, total=False):
    """How a graph is to be read: the command line's input options."""

    format: str | None
    complement: bool
    self_loops: Literal["drop", "exclude"]
    header: bool | None
    encoding: str | None
    weight_attribute: str | None


class Tuning(Reading, total=False):
    """Those, and the command line's options for particular algorithms."""

    rules: Literal["fast", "paper", "strong"] | None
    partition: Literal["none", "pr", "rpr"]
    buffer_size: int
    rating: Literal["weight-diff", "weight"]
    iterations: int | None
    cut_fraction: float | None
    cut_mode: Literal["relative", "absolute"]


def load(
    graph: Any, *, weights: Any = None, comm: Intracomm | None = None, **reading: Unpack[Reading]
) -> Instance:
    """Read or convert a graph once, for any number of calls. Arguments are as for `solve`."""
    return take_in(graph, weights, communicator(comm, graph), input_options(dict(reading)))[0]


def solve(
    graph: Any,
    algorithm: str | Algorithm = DEFAULT_ALGORITHM,
    *,
    weights: Any = None,
    time_limit: float | None = None,
    seed: int = 0,
    ranks: int = 1,
    comm: Intracomm | None = None,
    initial: Iterable[Hashable] | None = None,
    cover: bool = False,
    progress: Listener = ignore,
    **tuning: Unpack[Tuning],
) -> Result:
    """Find a heavy independent set and check it. The graph is left as it is.

    Args:
        graph: A path, a networkx or igraph graph, a SciPy sparse adjacency matrix, edges as an
            (m, 2) array or as pairs of labels, or what `load` returned.
        algorithm: A name from `mwis.algorithms()`, or a description of your own.
        weights: A vertex attribute's name, a mapping from labels, a sequence in the order of
            the vertices, a scheme such as "unit" or "mod:200", or a weight file. By default
            the file's weights or the attribute "weight", and else 1.
        time_limit: Seconds of solving. By default 10 for anytime searches, else no limit.
        seed: Seed of all random choices.
        ranks: How many MPI ranks to start on this machine.
        comm: An mpi4py communicator, all of whose ranks make this call. Each gives its own
            block, and gets that block's part of the set.
        initial: The labels of an independent set to start from and never fall below.
        cover: Whether to list the other vertices too, as `result.cover`.
        progress: Called with a `Progress` now and then.

    Raises:
        Interrupted: After Ctrl-C in an anytime algorithm, with the best set as its `result`.
    """
    described = algorithm if isinstance(algorithm, Algorithm) else find(algorithm)
    given: dict[str, Any] = {"seed": seed, "time_limit": time_limit, **tuning}
    settings = {name: given.pop(name) for name in SETTINGS if name in given}
    reading, options = input_options(given), Options(**settings, progress=progress)
    group = communicator(comm, graph)
    if not isinstance(ranks, Integral) or ranks < 1:
        raise InputError(f"ranks must be a positive integer, not {ranks!r}")
    if ranks > 1 and (comm is not None or group.size > 1):
        raise InputError("give ranks= to start MPI or comm= to use a running job, not both")

    if ranks > 1 and is_path(graph) and (weights is None or is_path(weights)):
        labels = None if initial is None else list(labels_in(initial))
        reading = replace(reading, weights=weights and os.fsdecode(weights))
        job = FileJob(os.fsdecode(graph), reading, described, settings, labels, cover)
        return unless_interrupted(launch(job, ranks, progress))

    (instance, blocks), seconds = timed(lambda: take_in(graph, weights, group, reading))
    flags = None if initial is None else instance.flags_of(labels_in(initial))
    if ranks > 1:
        blockwise = BlockJob(described, settings, seconds)
        report, chosen = run_on_new_ranks(instance, blockwise, flags, ranks, progress)
    else:
        with stopping(options.clock):
            report, chosen = run(instance, described, replace(options, initial=flags), seconds)
    vertices = own_labels(instance, chosen, blocks)
    rest = own_labels(instance, ~chosen, blocks) if cover else None
    return unless_interrupted(Result(**vars(report), vertices=vertices, cover=rest))


def validate(
    graph: Any,
    vertices: Iterable[Hashable] | Result | str | os.PathLike[str],
    *,
    weights: Any = None,
    bound: bool = False,
    time_limit: float | None = None,
    comm: Intracomm | None = None,
    **reading: Unpack[Reading],
) -> Validation:
    """Check and weigh a set, given by its labels or as a solution file.

    The answer is true if the set is independent. With `bound` it has an upper bound on the
    optimum, proven within `time_limit` (2 s by default). Other arguments are as for `solve`.
    """
    instance = load(graph, weights=weights, comm=comm, **reading)
    if isinstance(vertices, str | os.PathLike):
        from mwis.reading.solutions.reader import read_solution

        chosen = read_solution(instance, vertices)
    else:
        chosen = instance.flags_of(labels_in(vertices))
    return validate_set(instance, chosen, Options(time_limit=time_limit) if bound else None)


def reduce(
    graph: Any,
    *,
    weights: Any = None,
    rules: Literal["fast", "paper", "strong"] | None = None,
    time_limit: float | None = None,
    **reading: Unpack[Reading],
) -> Reduced:
    """Apply the exact rules, in this process. Arguments are as for `mwis.solve`."""
    from mwis.running.reduced import Reduced

    options = Options(rules=rules, time_limit=time_limit)
    instance = load(graph, weights=weights, **reading)
    if instance.graph.comm.size > 1:
        raise InputError("mwis.reduce works on one rank; the command `mwis reduce` works on many")
    return Reduced(instance, options)


def input_options(given: dict[str, Any]) -> InputOptions:
    if unknown := sorted(given.keys() - READING):
        raise InputError(f"there is no option {unknown[0]!r}")
    return InputOptions(**given)


def communicator(comm: Intracomm | None, graph: Any) -> Communicator:
    if isinstance(graph, Instance) and (comm is None or graph.graph.comm.size > 1):
        return graph.graph.comm
    if comm is None:
        return SingleRank()
    if isinstance(graph, Instance) and comm.size > 1:
        raise InputError("this graph was loaded on one rank: give comm= to mwis.load as well")
    if not hasattr(comm, "Dup"):
        raise InputError(f"comm must be an mpi4py communicator, not {type(comm).__name__}")
    from mwis.comm.mpi import communicator_of

    return communicator_of(comm) if comm.size > 1 else SingleRank()


def own_labels(instance: Instance, chosen: BoolArray, blocks: Int64Array | None) -> list[Any]:
    """This rank's part of a set: that of the block it gave, if it gave one."""
    if blocks is None:
        return instance.labels_of(chosen)
    ids = instance.graph.first + np.flatnonzero(chosen)
    return list(deliver(instance.graph.comm, blocks.searchsorted(ids, "right") - 1, ids).tolist())


def unless_interrupted(result: Result) -> Result:
    if result.interrupted:
        raise Interrupted(result)
    return result
