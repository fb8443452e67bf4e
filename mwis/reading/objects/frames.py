"""Data frames and arrays of any shape: a matrix, or a table that is judged as a file's is."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from mwis.arrays import AnyArray, BoolArray
from mwis.errors import InputError
from mwis.reading.contents import Uses
from mwis.reading.objects.matrices import from_dense
from mwis.reading.objects.numbered import NO_EDGES, Numbered, is_a, is_frame, ordered
from mwis.reading.objects.pairs import NOT_A_PAIR, count_of, from_pairs, is_empty, with_all_vertices
from mwis.reading.objects.sharing import ids_of
from mwis.reading.options import InputOptions
from mwis.reading.spellings import suspicions
from mwis.reading.tables.conditions import NotANumber
from mwis.reading.tables.headers import column_title, is_measure, named_pairs
from mwis.reading.tables.matrix import JUDGED, looks_adjacent
from mwis.reading.tables.plan import Plan, plan_pairs
from mwis.reading.tables.table import Row, Table, Unclear, cell_of
from mwis.reading.text.packed import Packed
from mwis.system.text import counted

ROWS_AT_ONCE = 1 << 9
# From here on, compiled code numbers the names.
MANY_ROWS = 1 << 14
EITHER = "format='matrix' if it is an adjacency matrix, or {} if each row is an edge"


class Frame(Table):
    """Columns that pandas, polars, Arrow, numpy or lists hold."""

    headed = True

    def __init__(self, table: Any) -> None:
        if is_a(table, "pandas", "DataFrame"):
            self.titles = list(table.columns)
            self.columns = [table.iloc[:, i] for i in range(len(self.titles))]
        elif is_frame(table) or isinstance(table, Mapping):
            self.titles = list(getattr(table, "column_names", getattr(table, "columns", table)))
            columns = (table[title] for title in self.titles)
            self.columns = [list(x.values()) if isinstance(x, Mapping) else x for x in columns]
        elif len(table) and isinstance(table[0], Mapping):
            self.titles = list(dict.fromkeys(chain.from_iterable(table)))
            self.columns = [[row.get(title) for row in table] for title in self.titles]
        else:
            self.columns = list(table.T if isinstance(table, np.ndarray) else columns_of(table))
            self.titles = list(range(len(self.columns)))
        if len({len(column) if hasattr(column, "__len__") else -1 for column in self.columns}) > 1:
            raise InputError("the columns of a table must be lists of one length")
        self.length = len(self.columns[0]) if self.columns else 0
        self.headed = self.titles != list(range(len(self.titles)))
        super().__init__("the table")

    def unclear(self, cause: str, readings: dict[str, str], number: int | None = None) -> Unclear:
        """With Python's arguments in place of flags."""
        known = {
            re.sub(r"--(\w+) '?([^']*)'?", r"\1='\2'", flag): meaning
            for flag, meaning in readings.items()
            if flag.startswith("--columns") or "matrix" in flag
        }
        return super().unclear(cause, known, number)

    def values(self, column: int, start: int = 0, end: int | None = None) -> list[Any]:
        """As Python's own objects."""
        cells = self.columns[column]
        cells = getattr(cells, "iloc", cells)[start:end]
        converters = (getattr(cells, name, None) for name in ("to_pylist", "tolist", "to_list"))
        convert = next(filter(None, converters), None)
        return list(convert() if convert else cells)

    def texts(self, column: int, start: int = 0, end: int | None = None) -> list[str]:
        return ["" if is_empty(x) else cell_of(x) for x in self.values(column, start, end)]

    def rows(self, first: int = 1) -> Iterator[Row]:
        if self.headed:
            yield Row(0, [cell_of(title) for title in self.titles])
        for start in range(0, self.length, ROWS_AT_ONCE):
            columns = [self.texts(i, start, start + ROWS_AT_ONCE) for i in range(len(self.titles))]
            for number, cells in enumerate(zip(*columns, strict=True), start + 1):
                yield Row(number, list(cells))

    def numbers(self, column: int) -> AnyArray | None:
        """A column of numbers, without a copy."""
        cells = self.columns[column]
        kind = str(getattr(cells, "dtype", getattr(cells, "type", "str"))).lower()
        array = None if "str" in kind or "cat" in kind else np.asarray(cells)
        return array if array is not None and array.dtype.kind in "biuf" else None


def columns_of(rows: list[Any]) -> Iterator[tuple[Any, ...]]:
    for row in rows:
        if isinstance(row, str) or not hasattr(row, "__len__") or len(row) != len(rows[0]):
            raise InputError(NOT_A_PAIR.format(row))
    return zip(*rows, strict=True)


def from_table(table: Any, weights: Any, options: InputOptions) -> Numbered:
    if options.columns is None and options.format not in ("edgelist", "csv", "usage"):
        if (matrix := matrix_in(table, weights, options)) is not None:
            return from_dense(*matrix, options)
        if isinstance(table, np.ndarray) and len(table) == 2 < table.shape[1] and not options.where:
            found = from_pairs(table.T, weights, options.vertices)
            found.read_as = f"array of {counted(table.shape[1], 'edge')}, one in each column"
            return found
    frame = Frame(table)
    if not frame.length and options.columns is None:
        return from_pairs([], weights, options.vertices)
    plan = plan_for(frame, options)
    kept = None if plan.condition is None else rows_kept(frame, plan)
    read = from_uses if options.format == "usage" else from_columns
    found = read(frame, plan, kept, weights, options.vertices)
    found.read_as = plan.read_as(frame.length, None if kept is None else int(kept.sum()))
    found.warnings = frame.warnings
    if plan.doubts_if_apart and not np.isin(*found.edges.T).any():
        found.warnings += plan.doubts_if_apart
    if isinstance(table, np.ndarray) and table.shape == (2, 2) and table[0, 1] != table[1, 0]:
        doubt = "took each row of the 2 by 2 array for an edge; format='edgelist' confirms that"
        found.warnings += [doubt] * (options.format is None and options.columns is None)
    return found


def matrix_in(
    table: Any, weights: Any, options: InputOptions
) -> tuple[AnyArray, list[Any] | None] | None:
    """The cells and the labels, if the table is an adjacency matrix."""
    forced, labels = options.format == "matrix", None
    if isinstance(table, Mapping) or (
        isinstance(table, list) and table and isinstance(table[0], Mapping)
    ):
        return None
    if is_frame(table):
        labels = list(getattr(table, "column_names", table.columns))
        if len(labels) == len(table) + 1 and is_a(table, "pandas", "DataFrame"):
            table, labels = table.set_index(labels[0]), labels[1:]
            forced |= set(table.index) == set(labels)
        if len(labels) != len(table) and not forced:
            return None
        if len(set(labels)) == len(labels) and set(getattr(table, "index", ())) == set(labels):
            table, forced = table.loc[labels], forced or labels != list(range(len(labels)))
        elif not forced and named_pairs(list(map(str, labels))):
            return None
    try:
        cells = np.asarray(table)
    except ValueError:
        raise InputError("the rows of a matrix must be of one length") from None
    if forced or (
        cells.ndim == 2 and len(cells) == cells.shape[1] and is_adjacency(cells, weights, options)
    ):
        return cells, labels
    return None


def is_adjacency(square: AnyArray, weights: Any, options: InputOptions) -> bool:
    """A small square may as well be edges, with or without a value."""
    n, count = len(square), count_of(weights, options.vertices)
    if square.dtype.kind not in "biuf":
        return False
    if square.dtype.kind == "b" or n not in (2, 3) or (options.where or "").count("value"):
        return True
    whole = bool(((square[:, :2] == np.round(square[:, :2])) & (square[:, :2] >= 0)).all())
    if not whole or (count == n and square[:, :2].max() >= n):
        return True
    if n == 3 and looks_adjacent(square[:JUDGED].astype(np.float64)):
        return True
    if n == 2 and (count not in (None, 2) or square[0, 0] != square[1, 1]):
        return False
    if n == 2 and (not square.any() or (square == [[0, 1], [1, 0]]).all()):
        return True
    if n == 2 and square[0, 1] != square[1, 0] and square[0, 1] * square[1, 0] + square[0, 0]:
        return False
    advice = EITHER.format("columns=(1, 2)")
    raise InputError(f"{square.tolist()} may be read in two ways: give {advice}")


def plan_for(frame: Frame, options: InputOptions) -> Plan:
    columns, titles = options.columns, frame.titles
    if columns is not None and not frame.headed and 0 in columns:
        columns = tuple(int(column) + 1 for column in columns)  # pandas' own names
    if columns is None and len(titles) == 2:
        weighs = is_measure(str(titles[1])) and frame.numbers(1) is not None
        columns = None if weighs else (1, 2)
    if columns is None and options.format == "usage":
        raise InputError("name the item's column and the resource's with columns=")
    return plan_pairs(frame, replace(options, columns=columns, header=frame.headed))


def rows_kept(frame: Frame, plan: Plan) -> BoolArray:
    condition, column = plan.condition, plan.condition_column
    assert condition is not None
    numbers = None if isinstance(condition.value, str) else frame.numbers(column)
    try:
        if numbers is None:
            kept, missing = condition.apply(frame.texts(column))
        else:
            kept, missing = condition.holds(numbers), int(np.isnan(numbers).sum())
    except NotANumber as fault:
        cause = f"the cell in column {condition.column} is not clearly a number"
        raise frame.error(cause, fault.index + 1) from None
    if missing:
        frame.warn(f"no edge for {counted(missing, 'row')} without a value of {condition.column}")
    return kept


def require_cells(frame: Frame, plan: Plan) -> None:
    for column in plan.columns:
        for row, value in enumerate(frame.values(column), 1):
            if is_empty(value):
                title = column_title(plan.layout.names, column)
                raise frame.error(f"an empty cell in column {title} is no vertex", row)


def from_columns(
    frame: Frame, plan: Plan, kept: BoolArray | None, weights: Any, vertices: Any
) -> Numbered:
    heads, tails = map(frame.numbers, plan.columns)
    try:
        if (
            heads is not None
            and tails is not None
            and {heads.dtype.kind, tails.dtype.kind} != {"i", "u"}
        ):
            found = from_pairs(np.column_stack([heads, tails]), weights, vertices)
        elif frame.length >= MANY_ROWS and (named := numbered_texts(frame, plan)):
            found = with_all_vertices(*named, weights, vertices)
        else:
            pairs = list(zip(*map(frame.values, plan.columns), strict=True))
            found = from_pairs(pairs, weights, vertices)
    except InputError:
        require_cells(frame, plan)
        raise
    labels: Any = found.labels or ()
    if isinstance(labels, Packed) or set(map(type, labels)) == {str}:
        frame.warnings += map(frame.note, suspicions(labels))
    found.edges = found.edges if kept is None else found.edges[kept]
    return found


def numbered_texts(frame: Frame, plan: Plan) -> tuple[Sequence[str], AnyArray] | None:
    """The sorted names and the edges, unless some cell is not a plain text."""
    from mwis.reading.tables.arrow import plain_texts
    from mwis.reading.text.vocabulary import Vocabulary

    vocabulary, ends = (
        Vocabulary(frame.note("its content"), frame.length),
        np.empty((2, frame.length), np.int32),
    )
    for side, column in zip(ends, plan.columns, strict=True):
        if (parts := plain_texts(frame.columns[column])) is None:
            return None
        np.concatenate(list(map(vocabulary.ids_of, parts)), out=side)
    names, places = vocabulary.words()
    for start in range(0, frame.length, MANY_ROWS):
        ends[:, start : start + MANY_ROWS] = places.take(ends[:, start : start + MANY_ROWS])
    return (names, ends.T) if names[0] else None


def from_uses(
    frame: Frame, plan: Plan, kept: BoolArray | None, weights: Any, vertices: Any
) -> Numbered:
    """Each row has an item and a resource."""
    require_cells(frame, plan)
    items, used = map(frame.values, plan.columns)
    found, resources = (
        from_pairs(list(zip(items, items, strict=True)), weights, vertices),
        ordered(used),
    )
    rows = slice(None) if kept is None else kept
    found.uses = Uses(
        found.edges[rows, 0].astype(np.int32), ids_of(used, resources)[rows], resources
    )
    found.edges = NO_EDGES
    return found
