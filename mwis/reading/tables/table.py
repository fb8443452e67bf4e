"""What every kind of table offers, be it text, a workbook, Parquet, JSON or a data frame."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from mwis.errors import InputError
from mwis.problem.labels import excerpt
from mwis.reading.text.rows import INVISIBLE, trimmed
from mwis.system.memory import available_bytes

SAMPLE_ROWS = 400
SAMPLE_CELLS = 40_000
BATCH_ROWS = 1 << 15
ROWS_SHOWN = 3
ARROW_BYTES = 1 << 30
FLOATS = (float, np.floating)

# A list of strings, or an Arrow array of them, whose cells are not yet trimmed.
Cells = Any


class Unclear(InputError):
    """Several readings fit a table, or none."""


class Row(NamedTuple):
    number: int  # of its first line
    cells: list[str]
    comment: bool = False  # by its looks

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def margin(self) -> int:
        """The empty cells before the first other."""
        return next(column for column, cell in enumerate(self.cells) if cell)

    @property
    def width(self) -> int:
        """Up to the last cell that is not empty."""
        width = len(self.cells)
        while width and not self.cells[width - 1]:
            width -= 1
        return width


@dataclass(frozen=True)
class Batch:
    """Some columns of consecutive rows."""

    numbers: Sequence[int]
    columns: list[Cells]
    # Rows that are narrower or wider than was asked for; they are in the columns too.
    odd: list[Row] = field(default_factory=list)
    comments: list[Row] = field(default_factory=list)


class Table(ABC):
    """Rows of text, of which none is empty. The first ones are a sample to judge by."""

    separator = ""  # of a text's cells
    unit = "row"
    expected_rows = 0  # roughly, where that is known
    headed = False  # the first row is known to name the columns

    def __init__(self, name: str) -> None:
        self.name = name
        self.warnings: list[str] = []
        self.take_sample()

    def take_sample(self, factor: int = 1) -> None:
        self.sample: list[Row] = []
        self.comments: list[Row] = []  # above the first row
        self.whole, self.looks, cells = True, factor, 0
        for row in self.rows():
            full = len(self.sample) >= factor * SAMPLE_ROWS or cells > factor * SAMPLE_CELLS
            if full and len(self.sample) > 16:
                self.whole = False
                break
            if not row.comment:
                self.sample.append(row)
                cells += len(row.cells)
            elif not self.sample:
                self.comments = [*self.comments[-SAMPLE_ROWS:], row]

    @abstractmethod
    def rows(self, first: int = 1) -> Iterator[Row]:
        """From the row of this number on."""

    def batches(self, first: int, columns: Sequence[int], width: int) -> Iterator[Batch]:
        rows = self.rows(first)
        while some := list(islice(rows, BATCH_ROWS)):
            yield batch_of(some, columns, width)

    def note(self, text: str, number: int | None = None) -> str:
        where = self.name if number is None else f"{self.name}, {self.unit} {number}"
        return f"{where}: {text}"

    def error(self, cause: str, number: int | None = None) -> InputError:
        return InputError(self.note(cause, number))

    def warn(self, text: str, number: int | None = None) -> None:
        self.warnings.append(self.note(text, number))

    def shown(self, row: Row) -> str:
        separator = {"": ",", "\t": " "}.get(self.separator, self.separator)
        return excerpt(separator.join(row.cells[: min(row.width, 80)]), 76)

    def unclear(self, cause: str, readings: dict[str, str], number: int | None = None) -> Unclear:
        """The refusal that shows the first rows, and the flag for each reading."""
        rows = [f"    {self.shown(row)}" for row in self.sample[:ROWS_SHOWN]]
        widest = max(map(len, readings), default=0)
        flags = [f"    {flag:{widest}}  {meaning}" for flag, meaning in readings.items()]
        advice = ["  Say how to read it:", *flags] if flags else []
        return Unclear("\n".join([self.note(f"{cause}. It starts:", number), *rows, *advice]))


class HeldTable(Table):
    """Rows of Python values."""

    def __init__(self, name: str, values: Sequence[Iterable[Any]], headed: bool = False) -> None:
        self.values, self.headed = values, headed
        super().__init__(name)

    def rows(self, first: int = 1) -> Iterator[Row]:
        for number, values in enumerate(islice(self.values, first - 1, None), first):
            cells = trimmed(list(map(cell_of, values)))
            if any(cells):
                yield Row(number, cells)


def cell_of(value: Any) -> str:
    """A value as a CSV file would have it. Spreadsheets hold every number as a float."""
    if isinstance(value, FLOATS):
        whole = abs(float(value)) <= 2**53 and value == int(value)
        return str(int(value)) if whole else "" if value != value else str(value)
    return "" if value is None else str(value)


def batch_of(rows: Sequence[Row], columns: Sequence[int], width: int) -> Batch:
    comments = [row for row in rows if row.comment and row.width == width]
    rows = [row for row in rows if not row.comment]
    return Batch(
        [row.number for row in rows],
        [[row.cell(column) for row in rows] for column in columns],
        [row for row in rows if len(row.cells) != width],
        comments,
    )


def has_room_for_arrow() -> bool:
    """Its libraries and threads reserve address space, and end the process if they cannot."""
    return available_bytes() > ARROW_BYTES


def ahead(batches: Iterator[Batch]) -> Iterator[Batch]:
    """Arrow prepares the next batch in a thread, while the names of this one are numbered."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as thread:
        coming = thread.submit(next, batches, None)
        while (batch := coming.result()) is not None:
            coming = thread.submit(next, batches, None)
            yield batch


def strings_of(cells: Cells) -> list[str]:
    if isinstance(cells, list):
        return cells
    texts: list[str] = cells.to_pylist()
    joined = "".join(texts)
    return trimmed(texts) if any(blank in joined for blank in INVISIBLE) else texts
