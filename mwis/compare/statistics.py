"""From rows to figures: seeds are merged into cells, and cells into a standing over all graphs."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath
from typing import NamedTuple, TypeVar

from mwis.compare.results import MEASURED, Row, latest
from mwis.errors import InputError

T = TypeVar("T")
Key = TypeVar("Key", bound=Hashable)

DEFAULT_BASELINE = "htwis"
GOOD_SHARE = 0.995
FLOAT_SLACK = 1e-12  # to which a proof on ordinary floats holds
LEAST_BYTES = 1 << 17  # Linux counts pages in batches, so a small run may seem to need none
SHORTEST_SECONDS = 1e-6  # an outside command may report none


def geometric_mean(values: Iterable[float | None]) -> float | None:
    """Of the values that are not None."""
    known = [value for value in values if value is not None]
    if not known:
        return None
    return statistics.geometric_mean(known) if min(known) > 0 else 0.0


def finite_median(times: Iterable[float]) -> float | None:
    median = statistics.median_low(list(times) or [math.inf])
    return median if median < math.inf else None


def grouped(items: Iterable[T], key: Callable[[T], Key]) -> dict[Key, list[T]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


@dataclass(frozen=True, eq=False)
class Case:
    """One graph. A spec with sizes per rank makes one case for each rank count."""

    name: str
    source: str
    n: int | None
    m: int | None
    best: float | None  # of the checked sets and the published value
    known: Row | None
    optimal: bool
    per_rank: bool
    fingerprint: str | None
    read_as: str | None = None


@dataclass
class Cell:
    """The runs of one algorithm on one case and rank count."""

    case: Case
    algorithm: str
    ranks: int
    rows: list[Row]
    speed_up: float | None = None  # over the baseline

    @cached_property
    def measured(self) -> list[Row]:
        return [row for row in self.rows if row["status"] in MEASURED]

    @cached_property
    def weight(self) -> float | None:
        """The mean over the seeds, exact if they agree."""
        return statistics.mean(row["weight"] for row in self.measured) if self.measured else None

    @property
    def quality(self) -> float | None:
        return None if self.weight is None else self.share(self.weight)

    def share(self, weight: float) -> float:
        return weight / self.case.best if self.case.best else 1.0

    @cached_property
    def seconds(self) -> float | None:
        times = [max(row["seconds"]["solve"], SHORTEST_SECONDS) for row in self.measured]
        return statistics.median(times) if times else None

    @cached_property
    def histories(self) -> list[list[tuple[float, float]]]:
        """For each seed, when its best set improved, and to what share of the best weight."""
        return [
            [
                (max(at, SHORTEST_SECONDS), self.share(weight))
                for at, weight in [*row.get("trace", []), (row["seconds"]["solve"], row["weight"])]
            ]
            for row in self.measured
        ]

    @property
    def seconds_to_good(self) -> float | None:
        """The median time to GOOD_SHARE of the best; None unless half the seeds get there."""
        times = [
            next((at for at, share in history if share >= GOOD_SHARE), math.inf)
            for history in self.histories
        ]
        return finite_median(times)

    @property
    def seconds_to_proof(self) -> float | None:
        """The median time of a proof; None unless half of all seeds, failed or not, have one."""
        return finite_median(
            max(row["seconds"]["solve"], SHORTEST_SECONDS)
            if is_proof(row, self.case.best)
            else math.inf
            for row in self.rows
        )

    @property
    def kernel(self) -> float | None:
        """The kernel's share of the vertices."""
        sizes = [row["kernel"]["n"] for row in self.measured if row.get("kernel")]
        return statistics.mean(sizes) / self.case.n if sizes and self.case.n else None

    @property
    def memory(self) -> int | None:
        peaks = (row.get("working_memory_bytes") for row in self.measured)
        return max((max(peak, LEAST_BYTES) for peak in peaks if peak is not None), default=None)

    @property
    def caveats(self) -> list[str]:
        """What makes a comparison with this cell less than fair."""
        tests: dict[str, Callable[[Row], object]] = {
            "ignores weights": lambda row: row.get("ignores_weights"),
            "more ranks than cores": lambda row: row["ranks"] > row["machine"]["cores"],
            "unchecked": lambda row: row["status"] == "unchecked",
            "not maximal": lambda row: row.get("maximal") is False,
            "false bound": lambda row: is_refuted(row, self.case.best),
            "cut short": lambda row: row.get("timed_out") and not row.get("trace"),
        }
        return [note for note, applies in tests.items() if any(map(applies, self.measured))]

    @property
    def notes(self) -> list[str]:
        failures = Counter(row["status"] for row in self.rows if row["status"] not in MEASURED)
        proven = self.measured and all(is_proof(row, self.case.best) for row in self.measured)
        return [
            *(f"{status} {count}/{len(self.rows)}" for status, count in failures.items()),
            *self.caveats,
            *(["proven optimal"] if proven else []),
        ]


@dataclass(frozen=True, eq=False)
class Standing:
    """One algorithm on one rank count, by geometric means over the graphs that it solved."""

    algorithm: str
    ranks: int
    cells: list[Cell]

    @property
    def solved(self) -> int:
        return sum(cell.weight is not None for cell in self.cells)

    @property
    def proven(self) -> int:
        return sum(cell.seconds_to_proof is not None for cell in self.cells)

    @property
    def quality(self) -> float | None:
        return geometric_mean(cell.quality for cell in self.cells)

    @property
    def seconds(self) -> float | None:
        return geometric_mean(cell.seconds for cell in self.cells)


class Run(NamedTuple):
    """A row under the names that tables show."""

    row: Row
    algorithm: str
    source: str


class Comparison:
    """Everything that tables and plots show."""

    def __init__(self, rows: Iterable[Row], baseline: str | None = None) -> None:
        self.rows = list(latest(rows).values())
        labels, names = algorithm_labels(self.rows), graph_names(self.rows)
        self.algorithms = list(dict.fromkeys(labels))
        self.cases: dict[Case, list[Cell]] = {}
        runs = map(Run, self.rows, labels, names)
        for (source, size), found in grouped(runs, lambda r: (r.source, growth(r.row))).items():
            case = case_of(source, size, [run.row for run in found])
            self.cases[case] = self.cells_of(case, found)
        self.cells = [cell for cells in self.cases.values() for cell in cells]
        # Means leave out the graphs that differ between rank counts, unless there are no others.
        fixed = {case.source for case in self.cases if not case.per_rank}
        self.sources = fixed or set(names)
        self.baseline = self.chosen_baseline(baseline)
        self.measure_speed_ups()

    def cells_of(self, case: Case, runs: list[Run]) -> list[Cell]:
        """In the order of the algorithms, and then by rank count."""
        groups = grouped(runs, lambda run: (run.algorithm, run.row["ranks"]))
        cells = [Cell(case, *key, [run.row for run in found]) for key, found in groups.items()]
        return sorted(cells, key=lambda cell: (self.algorithms.index(cell.algorithm), cell.ranks))

    def chosen_baseline(self, wanted: str | None) -> str:
        """A whole label or an algorithm's name; by default HtWIS, or else the first."""
        name = (wanted or DEFAULT_BASELINE).replace(":", " ")
        fitting = [label for label in self.algorithms if f"{label} ".startswith(f"{name} ")]
        if wanted and not fitting:
            raise InputError(f"the baseline must be one of {', '.join(self.algorithms)}")
        return min(fitting, key=len) if fitting else self.algorithms[0]

    def measure_speed_ups(self) -> None:
        for cells in self.cases.values():
            base = next((c.seconds for c in cells if c.algorithm == self.baseline), None)
            for cell in cells:
                cell.speed_up = base / cell.seconds if base and cell.seconds else None

    @cached_property
    def standings(self) -> list[Standing]:
        """The best quality first; those that failed somewhere come last."""
        cells = (cell for cell in self.cells if cell.case.source in self.sources)
        groups = grouped(cells, lambda cell: (cell.algorithm, cell.ranks))
        standings = [Standing(*key, cells) for key, cells in groups.items()]
        return sorted(standings, key=lambda s: (-s.solved, -(s.quality or 0), s.seconds or 0))

    @cached_property
    def pareto_front(self) -> list[Standing]:
        """Of those that solved every graph, the ones that nothing beats in both time and weight."""
        complete = [s for s in self.standings if s.solved == len(self.sources)]
        front: list[Standing] = []
        for standing in sorted(complete, key=lambda s: (s.seconds or 0, -(s.quality or 0))):
            if not front or (standing.quality or 0) > (front[-1].quality or 0):
                front.append(standing)
        return front


def is_refuted(row: Row, best: float | None) -> bool:
    """Whether a set is heavier than the run's bound, as a solver's tolerances can bring about."""
    bound = row.get("upper_bound")
    if bound is None or best is None:
        return False
    return bool(bound < (best if isinstance(best, int) else best * (1 - FLOAT_SLACK)))


def is_proof(row: Row, best: float | None) -> bool:
    return bool(row.get("optimal")) and not is_refuted(row, best)


def growth(row: Row) -> int | None:
    """The rank count that the row's graph was sized for, if its size depends on one."""
    return row["processes"] if row.get("per_rank") else None


def case_of(source: str, size: int | None, rows: list[Row]) -> Case:
    loaded = next((row for row in rows if row["n"] is not None), rows[0])
    known = loaded.get("best_known")
    weights = [row["weight"] for row in rows if row["status"] == "ok"]
    claims = [row["weight"] for row in rows if row["status"] == "unchecked"]
    best = max(weights + ([known["value"]] if known else []) or claims, default=None)
    return Case(
        name=source if size is None else f"{source} × {size}",
        source=source,
        n=loaded["n"],
        m=loaded["m"],
        best=best,
        known=known,
        optimal=any(is_proof(row, best) for row in rows) or bool(known and known["optimal"]),
        per_rank=size is not None,
        fingerprint=loaded.get("fingerprint"),
        read_as=next(filter(None, (row.get("read_as") for row in rows)), None),
    )


def settings_text(settings: Row) -> str:
    return "".join(
        f" {key.replace('_', '-')}={','.join(map(str, value)) if type(value) is list else value}"
        for key, value in sorted(settings.items())
    )


def algorithm_labels(rows: list[Row]) -> list[str]:
    """The name and options, and the time limit or command where only that tells runs apart."""
    labels = [row["algorithm"] + settings_text(row["options"]) for row in rows]
    for field in ("time_limit", "command"):
        values = grouped(zip(labels, rows, strict=True), lambda pair: pair[0])
        varied = {label for label, pairs in values.items() if len({r[field] for _, r in pairs}) > 1}
        labels = [
            label + settings_text({field: row[field]} if label in varied else {})
            for label, row in zip(labels, rows, strict=True)
        ]
    return labels


def graph_names(rows: list[Row]) -> list[str]:
    """File names without their folders, where that leaves them distinct, and input options."""
    paths = grouped({row["graph"] for row in rows}, lambda path: PurePath(path).name)
    short = {found[0]: name for name, found in paths.items() if len(found) == 1 and name}
    return [
        str(short.get(row["graph"], row["graph"])) + settings_text(row["input"]) for row in rows
    ]
