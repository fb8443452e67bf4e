"""The Python API. Bad arguments raise InputError, failed runs RunError, doubts InputWarning."""

from __future__ import annotations

import os
import warnings
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import fields, replace
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, Unpack

import numpy as np

from mwis.algorithm import SETTINGS, Algorithm, Options
from mwis.arrays import BoolArray, Int64Array
from mwis.comm.communicator import Communicator, SingleRank
from mwis.comm.job import Listener, ignore
from mwis.comm.routing import deliver
from mwis.errors import InputError, InputWarning
from mwis.graph.implied import stated_of
from mwis.problem.instance import Instance
from mwis.reading.door import take_in
from mwis.reading.options import DEFAULTS, InputOptions
from mwis.running.demands import Demands, Listed, flags_of_labels, labels_in
from mwis.running.outcomes import Interrupted, Result, Validation
from mwis.running.rank_count import edges_in_file, falling_back, ranks_for
from mwis.running.registry import DEFAULT_ALGORITHM, find
from mwis.running.runner import run, timed
from mwis.running.validation import validate_set
from mwis.running.watching import Stop, stopping_at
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
    label_attribute: str | None
    columns: str | Sequence[str | int] | None
    where: str | None


class Loading(Reading, total=False):
    """With all labels, or their number. In `validate` that name is the set's."""

    vertices: int | Iterable[Hashable] | None


class Tuning(Loading, total=False):
    """Those, and the command line's options for particular algorithms."""

    rules: Literal["fast", "paper", "strong"] | None
    partition: Literal["none", "pr", "rpr"]
    buffer_size: int
    rating: Literal["weight-diff", "weight"]
    iterations: int | None
    cut_fraction: float | None
    cut_mode: Literal["relative", "absolute"]


def load(
    graph: Any, *, weights: Any = None, comm: Intracomm | None = None, **reading: Unpack[Loading]
) -> Instance:
    """Read or convert a graph once, for any number of calls. Arguments are as for `solve`."""
    return loaded(graph, weights, comm, dict(reading))


def solve(
    graph: Any,
    algorithm: str | Algorithm = DEFAULT_ALGORITHM,
    *,
    weights: Any = None,
    time_limit: float | None = None,
    seed: int = 0,
    ranks: int | None = 1,
    comm: Intracomm | None = None,
    initial: Iterable[Hashable] | None = None,
    cover: bool = False,
    progress: Listener = ignore,
    include: Listed | None = None,
    exclude: Listed | None = None,
    gap: float | None = None,
    stop: Stop | None = None,
    **tuning: Unpack[Tuning],
) -> Result:
    """Find a heavy independent set and check it. The graph is left as it is.

    Args:
        graph: A path; a networkx, igraph or rustworkx graph; an adjacency matrix; edges as an
            array, a table or pairs of labels; or what `load`, `from_sets` or `from_groups` gave.
        algorithm: A name from `mwis.algorithms()`, or a description of your own.
        weights: A vertex attribute's name, a mapping from labels, a sequence in the order of
            the vertices, a scheme such as "unit" or "mod:200", or a weight file. By default
            the file's weights or the attribute "weight", and else 1.
        time_limit: Seconds of solving. By default 10 for anytime searches, else no limit.
        seed: Seed of all random choices.
        ranks: How many MPI ranks to start on this machine. None: as many as the graph repays,
            or one, with a warning, if they cannot be started.
        comm: An mpi4py communicator, all of whose ranks make this call. Each gives its own
            block, and gets that block's part of the set.
        initial: The labels of a set to start from and never fall below. `auto` repairs one
            that is not independent.
        cover: Whether to list the other vertices too, as `result.cover`. Those with a
            self-loop are then among them.
        progress: Called with a `Progress` now and then.
        include: Labels, or a file of them, that the set must hold.
        exclude: Likewise, those that it must not hold.
        gap: Stop once (upper bound - weight) / upper bound is at most this.
        stop: Called with a `Progress`; a true answer ends the run with its best set.

    Raises:
        Interrupted: After Ctrl-C in an anytime algorithm, with the best set as its `result`.
    """
    described = algorithm if isinstance(algorithm, Algorithm) else find(algorithm)
    given: dict[str, Any] = {"seed": seed, "time_limit": time_limit, "gap": gap, **tuning}
    settings = {name: given.pop(name) for name in SETTINGS if name in given}
    options = with_stop(Options(**settings, progress=progress), stop)
    reading, group, clock = input_options(given), communicator(comm, graph), options.clock
    bars_loops = cover and "self_loops" not in given
    free = ranks is None and comm is None and group.size == 1
    free &= described.distributed or described.anytime
    ranks = 1 if ranks is None else checked_ranks(ranks, comm is not None or group.size > 1)

    in_files = is_path(graph) and (weights is None or is_path(weights))
    if free and in_files:
        ranks = ranks_for(edges_in_file(Path(os.fsdecode(graph))), described.anytime)
    if ranks > 1 and in_files:
        from mwis.comm.launcher import launch
        from mwis.running.delegation import FileJob, portable

        loops = "exclude" if bars_loops else reading.self_loops
        theirs = replace(reading, weights=weights and os.fsdecode(weights), self_loops=loops)
        initial = None if initial is None else list(labels_in(initial))
        include, exclude = sendable(include), sendable(exclude)
        job = FileJob(
            os.fsdecode(graph), theirs, described, settings, initial, include, exclude, cover
        )
        with falling_back(free, warn_of_ranks):
            result = launch(portable(job, described), ranks, options.progress, clock=clock)
            return delivered(result, told=0)
        ranks = 1

    (instance, blocks), seconds = timed(lambda: take_in(graph, weights, group, reading))
    if bars_loops:
        instance = instance.barring_loops()
    if not isinstance(graph, Instance):
        warn_of(instance.warnings, depth=1)
    flags = None if initial is None else flags_of_labels(instance, initial)
    demands = Demands.of(instance, include, exclude)
    if free and not in_files:
        ranks = ranks_for(len(stated_of(instance.graph).neighbours) // 2, described.anytime)
    outcome = None
    if ranks > 1:
        from mwis.running.delegation import BlockJob, run_on_new_ranks

        blockwise = BlockJob(described, settings, seconds)
        with falling_back(free, warn_of_ranks):
            outcome = run_on_new_ranks(
                instance, blockwise, flags, demands, ranks, options.progress, clock
            )
    if outcome is None:
        options = options if flags is None else replace(options, initial=flags)
        with stopping(clock):
            outcome = run(instance, described, options, seconds, demands)
    report, chosen = outcome
    vertices = own_labels(instance, chosen, blocks)
    rest = own_labels(instance, ~chosen, blocks) if cover else None
    result = Result(**vars(report), vertices=vertices, cover=rest)
    return delivered(result, told=len(instance.warnings))


def validate(
    graph: Any,
    vertices: Iterable[Hashable] | Result | str | os.PathLike[str],
    *,
    weights: Any = None,
    bound: bool = False,
    time_limit: float | None = None,
    comm: Intracomm | None = None,
    include: Listed | None = None,
    exclude: Listed | None = None,
    **reading: Unpack[Reading],
) -> Validation:
    """Check and weigh a set, given by its labels or as a solution file.

    The answer is true if the set is independent and heeds `include` and `exclude`. With `bound` it
    has an upper bound on the optimum, proven within `time_limit` (2 s by default). Other arguments
    are as for `solve`.
    """
    instance = loaded(graph, weights, comm, dict(reading))
    if isinstance(vertices, str | os.PathLike):
        from mwis.reading.solutions.reader import read_solution

        chosen = read_solution(instance, vertices)
    else:
        chosen = flags_of_labels(instance, vertices)
    options = Options(time_limit=time_limit) if bound else None
    return validate_set(instance, chosen, options, Demands.of(instance, include, exclude))


def reduce(
    graph: Any,
    *,
    weights: Any = None,
    rules: Literal["fast", "paper", "strong"] | None = None,
    time_limit: float | None = None,
    **reading: Unpack[Loading],
) -> Reduced:
    """Apply the exact rules, in this process. Arguments are as for `mwis.solve`."""
    from mwis.running.reduced import Reduced

    options = Options(rules=rules, time_limit=time_limit)
    instance = loaded(graph, weights, None, dict(reading))
    if instance.graph.comm.size > 1:
        raise InputError("mwis.reduce works on one rank; the command `mwis reduce` works on many")
    return Reduced(instance, options)


def with_stop(options: Options, stop: Stop | None) -> Options:
    for name, function in (
        ("progress", options.progress),
        ("stop", ignore if stop is None else stop),
    ):
        if not callable(function):
            raise InputError(f"{name} must be a function of a Progress, not {function!r}")
    if stop is None:
        return options
    return replace(options, progress=stopping_at(stop, options.clock, options.progress))


def checked_ranks(ranks: int, in_a_job: bool) -> int:
    if not isinstance(ranks, Integral) or ranks < 1:
        raise InputError(f"ranks must be a positive integer, not {ranks!r}")
    if ranks > 1 and in_a_job:
        raise InputError("give ranks= to start MPI or comm= to use a running job, not both")
    return int(ranks)


def loaded(graph: Any, weights: Any, comm: Intracomm | None, reading: dict[str, Any]) -> Instance:
    instance, _ = take_in(graph, weights, communicator(comm, graph), input_options(reading))
    if instance is not graph:
        warn_of(instance.warnings, depth=2)
    return instance


def warn_of(texts: Iterable[str], depth: int) -> None:
    """`depth` of our functions stand between the user's line and this one."""
    for text in texts:
        warnings.warn(text, InputWarning, stacklevel=depth + 2)


def warn_of_ranks(text: str) -> None:
    warn_of([text], depth=4)


def sendable(listed: Listed | None) -> Listed | None:
    if listed is None or isinstance(listed, str | os.PathLike):
        return listed
    return list(labels_in(listed))


def input_options(given: dict[str, Any]) -> InputOptions:
    if unknown := sorted(given.keys() - READING):
        raise InputError(f"there is no option {unknown[0]!r}")
    return InputOptions(**given) if given else DEFAULTS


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


def delivered(result: Result, told: int) -> Result:
    """The first `told` warnings have been raised already."""
    if result.interrupted:
        raise Interrupted(result)
    warn_of(result.warnings[told:], depth=2)
    return result
