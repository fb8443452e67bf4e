"""What a column of a table holds, and how two columns relate."""

import re
from collections import Counter
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise

from mwis.reading.tables.headers import MISSING, is_measure
from mwis.reading.tables.table import Row
from mwis.reading.text.rows import id_in, is_number

MOST_COLUMNS = 64
TIME = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{1,4}([ T].*)?|\d\d?:\d\d(:[\d.]+)?( ?[AaPp][Mm])?")
AMOUNT = re.compile(r"[-+$€£]*\d[\d.,]* ?[%$€£]?")


class Kind(Enum):
    EMPTY = auto()
    IDS = auto()
    NAMES = auto()
    TIMES = auto()
    VALUES = auto()  # fractions, truth values and attributes


def kind_of(cell: str) -> Kind:
    if id_in(cell) is not None:
        return Kind.IDS
    if not cell or cell.lower() in MISSING:
        return Kind.EMPTY
    if TIME.fullmatch(cell):
        return Kind.TIMES
    value = is_number(cell) or AMOUNT.fullmatch(cell) or cell.lower() in ("true", "false")
    return Kind.VALUES if value or cell[0] == "{" else Kind.NAMES


@dataclass(frozen=True, eq=False)
class Column:
    index: int
    name: str
    cells: list[str]

    @cached_property
    def values(self) -> set[str]:
        return set(self.cells) - {""}

    @cached_property
    def kind(self) -> Kind:
        kinds = Counter(map(kind_of, self.values))
        del kinds[Kind.EMPTY]
        if set(kinds) == {Kind.IDS, Kind.VALUES}:
            return Kind.VALUES
        if kinds[Kind.NAMES] > max(1, kinds.total() // 20):
            return Kind.NAMES
        return max(kinds, key=lambda kind: (kinds[kind], kind is Kind.NAMES), default=Kind.EMPTY)

    @cached_property
    def ids(self) -> list[int]:
        return [number for cell in self.cells if (number := id_in(cell)) is not None]

    @cached_property
    def steps(self) -> set[int]:
        """The differences between its ids from row to row."""
        return {after - before for before, after in pairwise(self.ids)}

    @property
    def distinct(self) -> bool:
        return len(self.values) == len(self.cells)

    @property
    def may_be_vertices(self) -> bool:
        return self.kind in (Kind.IDS, Kind.NAMES) and not is_measure(self.name)


Pair = tuple[Column, Column]


def overlap(first: Column, second: Column) -> float:
    return len(first.values & second.values) / max(min(len(first.values), len(second.values)), 1)


def likeness(first: Column, second: Column) -> float:
    """How much of their ranges two columns of ids share. A sample may share no id at all."""
    lows, highs = (sorted(end(column.ids) for column in (first, second)) for end in (min, max))
    return max(highs[0] - lows[1] + 1, 0) / (highs[1] - lows[0] + 1)


def loops(first: Column, second: Column) -> int:
    return sum(head == tail for head, tail in zip(first.cells, second.cells, strict=True))


def joined(first: Column, second: Column) -> bool:
    """Whether the columns share values as the ends of edges do, and copies do not."""
    return overlap(first, second) > 0 and loops(first, second) < 0.9 * len(first.cells)


def same_graph(pair: Pair, other: Pair) -> bool:
    """Whether two pairs of columns name the same vertices in two ways."""
    ours, theirs = (first.cells + second.cells for first, second in (pair, other))
    return len(set(zip(ours, theirs, strict=True))) == len(set(ours)) == len(set(theirs))


def without_comment(row: Row) -> list[str]:
    """A row's cells before any remark."""
    cells = row.cells[: row.width]
    marks = (i for i, cell in enumerate(cells[2:MOST_COLUMNS], 2) if cell[:1] in ("#", "%"))
    return cells[: next(marks, len(cells))]
