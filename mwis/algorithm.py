"""What an algorithm is: a function `(graph, options) -> Solution` and a short description.

This module imports nothing heavy, so that listing algorithms is quick.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, fields
from importlib.util import find_spec
from numbers import Integral, Real
from typing import TYPE_CHECKING, TypeAlias

from mwis.errors import InputError, require_choice

if TYPE_CHECKING:
    from mwis.arrays import BoolArray
    from mwis.graph.partitioned import Graph

Solver: TypeAlias = "Callable[[Graph, Options], Solution]"

RULE_SETS = ("fast", "paper", "strong")
PARTITION_SCHEMES = ("none", "pr", "rpr")
RATINGS = ("weight-diff", "weight")
CUT_MODES = ("relative", "absolute")


@dataclass(frozen=True)
class Algorithm:
    """A description, registered alone or in a sequence under the `mwis.algorithms` entry points.

    The function gets positive weights only, and returns a maximal independent set. It runs on
    every rank if `distributed`; otherwise it gets the whole graph on one rank: on rank 0, or,
    if `anytime`, on each rank with a seed of its own, and the best set is kept.

    A `prepare(options)` beside the function, if any, is called before the clock starts, to
    import the compiled functions that these options need. A `prepare_for(graph, options)` takes
    its place where the graph is known.
    """

    name: str
    summary: str
    function: str | Solver  # "module:name" is imported only when the algorithm runs
    weighted: bool = True
    distributed: bool = False
    anytime: bool = False
    default_time_limit: float | None = None
    requires: str | None = None  # an optional module without which it cannot run
    # Functions, as "module:name", that spare the input its expansion into edges.
    on_sets: str | None = None  # (sets, options): a flag for every item, the same on all ranks
    on_complement: str | None = None  # (graph, options): a clique of the graph as it was given
    repairs_initial: bool = False  # a dependent initial set is mended for it, not refused
    # (graph, options): tried first on at most 64 vertices, and may give up by returning None.
    on_tiny: str | None = None

    @property
    def available(self) -> bool:
        return self.requires is None or find_spec(self.requires) is not None


@dataclass(frozen=True)
class ThreadedAlgorithm(Algorithm):
    """In place of P ranks it gets one process, with OMP_NUM_THREADS set to P."""


class Clock:
    """Tells a solver when to stop. Each rank has its own: agree before acting as one."""

    def __init__(self, limit: float | None = None) -> None:
        self.interrupted = False
        self.satisfied = False  # the caller wants no more than what has been reached
        self.graceful = False  # whether Ctrl-C only stops the clock, so that a result follows
        self.restart(limit)

    def restart(self, limit: float | None, spent: float = 0.0) -> None:
        self.limit = math.inf if limit is None else limit
        self._started = time.perf_counter() - spent

    @contextmanager
    def stopped(self) -> Iterator[None]:
        """What happens meanwhile is not counted: loading code that turned out to be needed."""
        began = time.perf_counter()
        try:
            yield
        finally:
            self._started += time.perf_counter() - began

    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def remaining(self) -> float:
        return 0.0 if self.interrupted or self.satisfied else max(0.0, self.limit - self.elapsed())

    def expired(self) -> bool:
        return self.remaining() == 0


@dataclass(frozen=True)
class Progress:
    """A rank's report on the run so far. Only rank 0's is shown."""

    phase: str
    fraction: float | None = None
    weight: float | None = None
    upper_bound: float | None = None


def ignore(progress: Progress) -> None:
    """The listener of a run that nobody watches."""


@dataclass(frozen=True)
class Options:
    """Everything that steers a run. An algorithm ignores what does not concern it."""

    seed: int = 0
    time_limit: float | None = None
    rules: str | None = None  # None: the algorithm's own choice
    partition: str = "none"
    buffer_size: int = 1024  # messages held for one rank before they are sent
    rating: str = "weight-diff"
    iterations: int | None = None
    cut_fraction: float | None = None
    cut_mode: str = "relative"
    initial: BoolArray | None = None  # an independent set: a flag for each owned vertex
    clock: Clock = field(default_factory=Clock)  # set to `time_limit` when the solver starts
    progress: Callable[[Progress], None] = ignore
    gap: float | None = None  # the clock stops once (bound - weight) / bound is no more

    def __post_init__(self) -> None:
        if self.rules:
            require_choice("rules", self.rules, RULE_SETS)
        require_choice("partition", self.partition, PARTITION_SCHEMES)
        require_choice("rating", self.rating, RATINGS)
        require_choice("cut mode", self.cut_mode, CUT_MODES)
        require_number("seed", self.seed, Integral, 0, 2**62)
        require_number("buffer size", self.buffer_size, Integral, 1, 2**24)
        if self.time_limit is not None:
            require_number("time limit", self.time_limit, Real, 0, math.inf)
        if self.iterations is not None:
            require_number("iterations", self.iterations, Integral, 0, 2**62)
        if self.cut_fraction is not None:
            require_number("cut fraction", self.cut_fraction, Real, 0, 1)
        if self.gap is not None:
            require_number("gap", self.gap, Real, 0, 1)


def require_number(name: str, number: float, kind: type, lowest: float, highest: float) -> None:
    if type(number) is not int and not isinstance(number, kind):  # the first is far quicker
        wanted = "an integer" if kind is Integral else "a number"
        raise InputError(f"{name} must be {wanted}, not {number!r}")
    if not lowest <= number <= highest:
        raise InputError(f"{name} must be from {lowest} to {highest}, not {number}")


# The options that are plain values: users set them by name, and they can travel between processes.
SETTINGS = tuple(f.name for f in fields(Options) if f.name not in ("initial", "clock", "progress"))


@dataclass(frozen=True)
class KernelSize:
    """The graph when the exact rules first run out, and the weight that they have secured."""

    n: int
    m: int
    offset: int


@dataclass
class Solution:
    """An algorithm's answer. All but `chosen` and `timed_out` is the same on every rank."""

    chosen: BoolArray  # a flag for each owned vertex
    upper_bound: int | None = None  # a set that reaches it is optimal
    kernel: KernelSize | None = None
    counters: dict[str, int | float] = field(default_factory=dict)
    trace: list[tuple[float, int]] = field(default_factory=list)  # (seconds, best weight)
    timed_out: bool = False  # on any rank: the run was cut short and finished greedily
