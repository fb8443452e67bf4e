"""What an experiment runs: sources of graphs, and jobs. This module imports nothing heavy."""

import json
import shlex
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from mwis.algorithm import Options, ThreadedAlgorithm
from mwis.errors import InputError
from mwis.reading.options import DEFAULTS, VR_CLIQUES, VR_GRAPH, VR_WEIGHTS, InputOptions
from mwis.running.registry import algorithms, find

DEFAULT_ALGORITHMS = ("auto", "rnpa", "rga", "ga", "htwis", "online-mis", "luby-a", "fix", "greedy")
SEARCH_SECONDS = 2.0
ROUTING_FILES = (VR_GRAPH, VR_WEIGHTS, VR_CLIQUES)
TUNABLE = {
    "rules": str,
    "partition": str,
    "buffer_size": int,
    "rating": str,
    "iterations": int,
    "cut_fraction": float,
    "cut_mode": str,
    "gap": float,
    "time_limit": float,
}


@dataclass(frozen=True)
class Source:
    """A GRAPH argument under a name, with the fields of `InputOptions` that are not defaults."""

    name: str
    argument: str
    options: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, argument: str, options: InputOptions) -> "Source":
        """The options take the form in which they come back from a row: tuples become lists."""
        values = asdict(options).items()
        changed = {key: value for key, value in values if value != getattr(DEFAULTS, key)}
        return cls(name, argument, json.loads(json.dumps(changed)))

    def files(self) -> list[str]:
        """Whatever the loading may read. A vehicle-routing graph has its other files beside it."""
        found = [self.argument, self.options.get("weights", "")]
        path = Path(self.argument)
        with suppress(OSError):
            if path.is_dir():
                found[:1] = routing_files(path)
            elif path.name.startswith(VR_GRAPH):
                found[:1] = routing_files(path.parent)
        return list(filter(None, found))

    def stamp(self) -> list[Any]:
        """Changes whenever the graph may have, and is had without reading it."""
        stamp: list[Any] = [self.argument]
        for path in self.files():
            with suppress(OSError):
                status = Path(path).stat()
                stamp += [status.st_size, status.st_ctime_ns]
        return stamp


def routing_files(folder: Path) -> list[str]:
    return sorted(str(path) for path in folder.iterdir() if path.name.startswith(ROUTING_FILES))


@dataclass(frozen=True)
class Job:
    """One run on a graph. With a `command`, `algorithm` is only a name for it."""

    algorithm: str
    ranks: int = 1
    seed: int = 0
    time_limit: float | None = None
    options: Mapping[str, Any] = field(default_factory=dict)  # further fields of `Options`
    command: str | None = None

    @property
    def threaded(self) -> bool:
        if self.command is not None:
            return "{threads}" in self.command
        return isinstance(find(self.algorithm), ThreadedAlgorithm)

    @property
    def processes(self) -> int:
        return 1 if self.threaded else self.ranks

    @property
    def layout(self) -> tuple[int, int, str | None]:
        """Equal for jobs that may share processes. A peer's library would burden the others."""
        library = None if self.command is not None else find(self.algorithm).requires
        return self.processes, self.ranks, library

    @property
    def parallel(self) -> bool:
        """Whether more ranks could make a difference."""
        if self.command is not None or self.threaded:
            return self.threaded
        return find(self.algorithm).distributed or find(self.algorithm).anytime

    @property
    def searches(self) -> bool:
        """Whether it goes on for as long as it may."""
        if self.command is not None:
            return "{time_limit}" in self.command
        algorithm = find(self.algorithm)
        endless = algorithm.anytime or algorithm.default_time_limit is not None
        return endless and "iterations" not in self.options

    def solver_options(self) -> Options:
        return Options(seed=self.seed, time_limit=self.time_limit, **self.options)


def parse_variant(text: str) -> Job:
    """An algorithm's name with options, such as `rnpa:rules=fast:partition=rpr`."""
    name, *settings = text.strip().split(":")
    find(name)
    options: dict[str, Any] = {}
    for setting in settings:
        key, _, value = setting.partition("=")
        key = key.replace("-", "_")
        if key not in TUNABLE:
            known = ", ".join(TUNABLE).replace("_", "-")
            raise InputError(f"{text}: {setting!r} sets no option; choose from {known}")
        try:
            options[key] = TUNABLE[key](value)
        except ValueError:
            raise InputError(f"{text}: {value!r} is not a fitting number") from None
    return Job(name, time_limit=options.pop("time_limit", None), options=options)


def parse_command(text: str) -> Job:
    """An outside solver given as `NAME=COMMAND`."""
    name, _, command = text.partition("=")
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"the command {command!r} cannot be read: {error}") from None
    if not name.strip() or not words or "{graph}" not in command:
        raise InputError(f"give a command as 'NAME=PROGRAM {{graph}} {{solution}}', not {text!r}")
    if name in algorithms():
        raise InputError(f"{name} is an algorithm already; give the command another name")
    if shutil.which(words[0]) is None:
        raise InputError(f"{name}: {words[0]} is not a program that can be run")
    return Job(name, command=command)


def cross(
    variants: Iterable[Job], rank_counts: Sequence[int], seeds: int, time_limit: float | None
) -> Iterator[Job]:
    """Seeds come outermost, so that a change in the machine's speed hits all variants alike."""
    variants = list(variants)
    for seed in range(seeds):
        for variant in variants:
            limits = (variant.time_limit, time_limit, SEARCH_SECONDS if variant.searches else None)
            limit = next((limit for limit in limits if limit is not None), None)
            for ranks in rank_counts if variant.parallel else [1]:
                job = replace(variant, ranks=ranks, seed=seed, time_limit=limit)
                job.solver_options()  # refuses values that are out of range
                yield job
