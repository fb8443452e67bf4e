"""What a run reports. Weights are in the user's units. This module imports nothing heavy."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any

SCHEMA = 1

Weight = int | float


@dataclass(frozen=True)
class Kernel:
    """The graph when the exact rules first run out, and the weight that they have secured."""

    n: int
    m: int
    offset: Weight


@dataclass(frozen=True)
class Seconds:
    """Each span is that of the slowest rank."""

    load: float
    compile: float
    solve: float
    check: float
    total: float


@dataclass(frozen=True)
class Report:
    """A checked run. The fields are the keys of `mwis run --json`."""

    algorithm: str
    ranks: int
    seed: int
    n: int
    m: int | None  # None for sets that imply too many edges to count at once
    weight: Weight
    size: int
    independent: bool
    maximal: bool
    upper_bound: Weight | None
    optimal: bool
    kernel: Kernel | None
    seconds: Seconds
    peak_memory_bytes: int  # of the largest rank
    counters: dict[str, int | float]
    timed_out: bool
    interrupted: bool
    trace: list[tuple[float, Weight]] = field(repr=False)  # (seconds, best weight)
    warnings: tuple[str, ...]
    read_as: str = field(default="", kw_only=True)
    stopped: bool = field(default=False, kw_only=True)  # by the gap, or by the caller's `stop`

    def to_json(self) -> dict[str, Any]:
        return {"schema": SCHEMA, **asdict(self)}


@dataclass(frozen=True)
class Result(Report):
    """What `mwis.solve` returns: the report, and the set in the caller's labels."""

    vertices: list[Any] = field(repr=False)
    cover: list[Any] | None = field(repr=False)  # all other vertices, if they were asked for

    def to_json(self) -> dict[str, Any]:
        return Report(**{f.name: getattr(self, f.name) for f in fields(Report)}).to_json()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM stopped an anytime algorithm. `result` holds its best checked set."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return f"the best set so far, of weight {self.result.weight}, is in this error's .result"


@dataclass(frozen=True)
class Validation:
    """The checker's word on a set. The fields are the keys of `mwis validate --json`."""

    n: int
    m: int | None
    weight: Weight
    size: int
    independent: bool
    maximal: bool
    conflict: tuple[Any, Any] | None  # two adjacent vertices of the set
    free_vertex: Any  # one that could join the set, or None
    upper_bound: Weight | None
    optimal: bool
    warnings: tuple[str, ...]
    read_as: str = ""
    resource: Any = None  # one that the vertices in conflict share
    missing_vertex: Any = None  # one that was to be included
    excluded_vertex: Any = None  # one that the set holds all the same

    def __bool__(self) -> bool:
        return self.independent and self.missing_vertex is None and self.excluded_vertex is None

    def to_json(self) -> dict[str, Any]:
        return {"schema": SCHEMA, **asdict(self)}
