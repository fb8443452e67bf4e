"""Adjacency matrices as tables, with or without names above and beside them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from mwis.arrays import AnyArray, BoolArray, FloatArray
from mwis.errors import InputError
from mwis.problem.labels import excerpt, nearest_hint, spelling
from mwis.reading.naming import Named
from mwis.reading.options import InputOptions
from mwis.reading.tables.conditions import TRUTH, Condition, number_in, parse_condition
from mwis.reading.tables.headers import named_pairs
from mwis.reading.tables.layout import count_titles
from mwis.reading.tables.table import Row, Table
from mwis.reading.text.lines import is_total
from mwis.reading.text.rows import BLANKS, as_id, id_in, is_number
from mwis.system.memory import require_bytes
from mwis.system.text import counted

JUDGED = 24  # rows and columns
MOST_REMEMBERED = 1 << 12
BYTES_PER_EDGE = 32
# Among distances or correlations, a few may be zero.
NEARLY_ALL = 0.97
BLANK_CELLS = ("", "-", ".", "–")
ALL_OF_THEM = "--where 'abs(value)>0'"


@dataclass(frozen=True)
class Matrix:
    first: int  # the number of the first row of cells
    n: int
    start: int  # the column of the first cell
    top: list[str] | None  # the names above
    side: bool  # names stand before the cells
    titles: list[Row]


class Values(dict[str, float]):
    """The numbers of cells, most of which are the same few."""

    def __missing__(self, cell: str) -> float:
        value = 0.0 if cell in BLANK_CELLS else number_in(cell)
        if value is None:
            raise KeyError(cell)
        if len(self) < MOST_REMEMBERED:
            self[cell] = value
        return value

    def of(self, cells: list[str]) -> FloatArray:
        return np.fromiter(map(self.__getitem__, cells), np.float64, len(cells))


def name_in(cell: str) -> str:
    return spelling(as_id(cell))


def mostly_among(names: list[str], others: Collection[str]) -> bool:
    """A slip in a name or two should be reported, and not lead to another reading."""
    found = sum(name in others for name in names)
    return found == len(names) or (2 * found > len(names) > 2 and not all(map(is_number, names)))


def looks_adjacent(block: FloatArray) -> bool:
    """Whether a square of numbers is too regular to be rows of two ids and their data."""
    block = np.nan_to_num(block)
    diagonal, n = block.diagonal(), len(block)
    symmetric = bool(np.allclose(block, block.T))
    ends = block[:, :2]
    if (ends != np.round(ends)).any() or (ends < 0).any():
        return n > 2 or symmetric
    if n <= 2:
        return symmetric and not diagonal.any()
    if ((block == 0) | (block == 1)).all() or (symmetric and (diagonal == diagonal[0]).all()):
        return True
    if n == 3:
        return not (np.tril(block).any() and np.triu(block).any())
    return symmetric or not diagonal.any() or 2 * int(np.count_nonzero(block)) < n * n


def find_matrix(table: Table, options: InputOptions) -> Matrix | None:
    """The square that the table is. Unless the format says so, it must also look like one."""
    if options.columns is not None or options.format in ("edgelist", "usage") or not table.sample:
        return None
    skipped = count_titles(table.sample)
    if skipped and table.sample[skipped - 1].width > 1 and not table.sample[skipped - 1].cells[0]:
        skipped -= 1
    titles, rows = table.sample[:skipped], table.sample[skipped:]
    if (
        len(rows) > 3
        and rows[0].width <= 2 < rows[1].width
        and set(filter(None, rows[0].cells)) == {str(rows[1].width)}
    ):
        rows = rows[1:]  # it gives the size
    margin = min(row.margin for row in rows)
    if is_total(rows[-1].cell(margin)) and not is_total(rows[0].cells[-1]):
        rows = rows[:-1]
    header = table.headed or options.header
    fitting: list[tuple[Matrix, FloatArray]] = []
    for top, side in product((True, False) if header is None else (header,), (True, False)):
        matrix = square_of(table, rows, margin + side, top, side, titles)
        if matrix is None:
            continue
        beside = [name_in(row.cell(margin)) for row in rows[top:]]
        if side and matrix.n > 2 and mostly_among(beside, matrix.top or ()):
            others = (row.cell(matrix.start + 1) for row in rows[top:])
            if not is_number(beside[0]) and not mostly_among(list(others), matrix.top or ()):
                return matrix
        if (block := leading_block(rows[top:], matrix)) is not None:
            if is_convincing(rows, matrix, block):
                return matrix
            fitting.append((matrix, block))
    if options.format == "matrix":
        if fitting:
            return fitting[-1][0]
        shape = counted(len(rows), "row") + " and more" * (not table.whole)
        shape += f" of {counted(len(rows[-1].cells), 'cell')}"
        raise table.unclear(f"not a square of numbers whose names match: it has {shape}", {})
    for matrix, block in fitting:
        if matrix.n == 3 and not (matrix.top or matrix.side or block.diagonal().any()):
            readings = {"--format matrix": "an adjacency matrix", "--columns 1,2": "three edges"}
            raise table.unclear("it may be a matrix, or edges with a value", readings)
    return None


def square_of(
    table: Table, rows: list[Row], start: int, top: bool, side: bool, titles: list[Row]
) -> Matrix | None:
    """The square whose cells begin in the column `start`, if the rows have its shape."""
    body, names = rows[top:], None
    if not body:
        return None
    n = max(row.width for row in body) - start
    if top:
        header = rows[0].cells[: rows[0].width]
        # R leaves out the corner.
        lacks_corner = side and len(header) == start + n - 1 and bool(header[start - 1])
        names = [name_in(name) for name in header[start - lacks_corner :]]
        if len(names) < n or not all(names) or len(set(names)) < len(names):
            return None
        n = len(names)
    elif n < len(body) <= max(len(row.cells) for row in body) - start:
        n = len(body)  # the last columns are blank
    if n < 1 or len(body) > n or (table.whole and len(body) < n):
        return None
    if side:
        beside = [name_in(row.cell(start - 1)) for row in body]
        if len(set(beside) - {""}) < len(body) or (names and not names_match(names, beside)):
            return None
    return Matrix(body[0].number, n, start, names, side, titles)


def names_match(top: list[str], side: list[str]) -> bool:
    """The same names in any order, or numbers of rows beside names, or R's V1 above any."""
    if mostly_among(side, set(top)) or mostly_among(
        list(map(str.lower, side)), set(map(str.lower, top))
    ):
        return True
    first = id_in(side[0])
    counting = first in (0, 1) and side == [str(first + i) for i in range(len(side))]
    return (counting and not any(map(is_number, top))) or is_made_up(top, side)


def is_made_up(top: list[str], side: list[str]) -> bool:
    """R calls columns V1, V2, or rewrites their names."""
    plain = ["".join(filter(str.isalnum, name)) for name in [*top[: len(side)], *side]]
    rewritten = all(a in (b, "X" + b) for a, b in zip(plain, plain[len(side) :], strict=False))
    return rewritten or top == [f"V{i}" for i in range(1, len(top) + 1)]


def leading_block(body: list[Row], matrix: Matrix) -> FloatArray | None:
    """The first rows against their own columns; None if a cell is no number."""
    body = body[:JUDGED]
    columns = list(range(len(body)))
    if matrix.top and matrix.side:
        beside = [name_in(row.cell(matrix.start - 1)) for row in body]
        if set(matrix.top).issuperset(beside):
            columns = list(map(matrix.top.index, beside))
    values = Values()
    try:
        return np.array([values.of([row.cell(matrix.start + c) for c in columns]) for row in body])
    except KeyError:
        return None


def is_convincing(rows: list[Row], matrix: Matrix, block: FloatArray) -> bool:
    """Whether the rows cannot well be pairs, perhaps below a header or beside their numbers."""
    top, n, body = matrix.top or [], matrix.n, rows[bool(matrix.top) :]
    beside = [name_in(row.cell(matrix.start - 1)) for row in body] if matrix.side else []
    words = not all(map(is_number, top + beside))
    flags = any(not is_number(cell) for cell in body[0].cells[matrix.start :] if cell)
    if flags and all(name.lower() in TRUTH for name in top + beside) and (top or beside):
        return False
    if top and beside:
        corner = rows[0].cell(matrix.start - 1)
        if is_number(corner) and rows[0].width == matrix.start + n:
            return False
        if set(top).issuperset(beside) and (words or flags or n > 3):
            return n > 1 or not corner
    elif len({len(row.cells) for row in body}) > 1:
        return False
    if n == 1 or any(pair.certain and not pair.third for pair in named_pairs(top[:8])):
        return False
    if n == 3 and not (top or beside) and block.max() > 1 and not block[:, 1].any():
        return False  # such as 1 - 2
    if flags:
        return n > 2 or bool((block == block.T).all())
    if n == 2 and not (words or (top and beside)) and (block == np.round(block)).all():
        return not (block.any() or top or beside)
    return looks_adjacent(block)


class Cells:
    """Turns a matrix's rows into edges, be they text or an array's."""

    def __init__(self, where: str | None, n: int) -> None:
        self.condition: Condition | None = None if where is None else parse_condition(where)
        if self.condition and (
            self.condition.column.lower() != "value" or isinstance(self.condition.value, str)
        ):
            raise InputError(f"a matrix's cells are the column 'value', as in {ALL_OF_THEM}")
        self.n = n
        self.missing = self.diagonal = 0
        self.sides = np.zeros(2, np.int64)  # the filled cells below and above the diagonal
        self.binary = self.whole = True

    def edges_in(self, values: AnyArray, own: AnyArray) -> BoolArray:
        """Flags for some rows, whose own columns are given."""
        diagonal = np.arange(len(own)), own
        if self.condition:
            flags = self.condition.holds(values)
            flags[diagonal] = False
        else:
            flags = values != 0
        if values.dtype.kind == "f":
            lost = np.isnan(values)
            flags &= ~lost
            self.missing += int(lost.sum() - lost[diagonal].sum())
        if not self.condition:
            found = values[flags]
            self.binary &= bool((found == 1).all())
            self.whole &= values.dtype.kind != "f" or bool((found == np.round(found)).all())
            loops = int(flags[diagonal].sum())
            below = np.count_nonzero(flags & (np.arange(flags.shape[1]) < own[:, None]))
            self.sides += below, len(found) - below - loops
            self.diagonal += loops
        return flags

    def fault(self) -> str | None:
        """Why the cells that are not zero cannot simply be the edges."""
        n = self.n
        if self.missing and not self.condition:
            return f"{counted(self.missing, 'cell')} of the matrix lack a value"
        if self.condition or self.binary:
            return None
        full = self.sides.max() >= NEARLY_ALL * n * (n - 1) / 2
        if (full and n > 2) or (self.diagonal == n and not self.whole):
            return "the matrix seems to hold a measure for every pair, such as a correlation"
        return None

    def notes(self) -> list[str]:
        return [f"no edge for {counted(self.missing, 'cell')} without a value"] * (self.missing > 0)

    def read_as(self) -> str:
        text = f"adjacency matrix of {counted(self.n, 'row')}"
        if self.condition:
            return f"{text}, edges off the diagonal where {self.condition.text}"
        return text + ", any value but 0 an edge" * (not self.binary)


THRESHOLDS = {
    "--where 'abs(value)>0.9'": "only these cells are edges",
    ALL_OF_THEM: "every value but 0 is one",
}


def read_matrix(table: Table, matrix: Matrix, options: InputOptions) -> Named:
    for title in matrix.titles:
        table.warn(f"skipped '{table.shown(title)}' as a title", title.number)
    top, n = matrix.top or [], matrix.n
    last = top[-1] if top and matrix.side and n > 2 else ""
    if totals := bool(is_total(last) or last == "All"):
        table.warn(f"skipped the row and the column '{last}' as totals")
    cells, values = Cells(options.where, n - totals), Values()
    names, heads, tails, edges = [], [], [], 0
    for row, name, own in rows_of(table, matrix):
        names.append(name)
        if own == cells.n:
            continue
        texts = row.cells[matrix.start : matrix.start + cells.n]
        if len(texts) < cells.n and table.separator == BLANKS and len(texts) not in (own, own + 1):
            raise table.error(f"the row has {len(texts):,} of {n:,} cells", row.number)
        texts += [""] * (cells.n - len(texts))
        try:
            flags = cells.edges_in(values.of(texts)[None], np.array([own]))[0]
        except KeyError as error:
            cause = f"'{excerpt(error.args[0])}' in the matrix is not clearly a number"
            raise table.error(cause, row.number) from None
        found = flags.nonzero()[0].astype(np.int32)
        if cells.condition:
            found = found[[texts[column] not in BLANK_CELLS for column in found.tolist()]]
        heads.append(own)
        tails.append(found)
        edges += len(found)
        if len(heads) % 64 == 0:
            require_bytes(edges * BYTES_PER_EDGE, table.note("its content"))
    if fault := cells.fault():
        raise table.unclear(fault, THRESHOLDS)
    table.warnings += map(table.note, cells.notes())
    ends = [np.array(heads, np.int32).repeat(list(map(len, tails))), np.concatenate(tails)]
    if not matrix.side or (top and (set(top) == set(names) or not is_made_up(top, names))):
        names = top
    return Named(
        names[: cells.n], ends, cells.read_as(), table.warnings, True, None if names else n
    )


def rows_of(table: Table, matrix: Matrix) -> Iterator[tuple[Row, str, int]]:
    """Each row with its name and the column of its own vertex."""
    n, beside = matrix.n, matrix.start - 1
    places = {name: place for place, name in enumerate(matrix.top or ())}
    sample = (row for row in table.sample if row.number >= matrix.first)
    by_name = matrix.side and mostly_among([name_in(row.cell(beside)) for row in sample], places)
    seen: set[str] = set()
    for row in table.rows(matrix.first):
        if row.comment and row.cells[0] not in places:
            continue
        name = name_in(row.cell(beside)) if matrix.side else str(len(seen))
        if len(seen) == n and is_total(name):
            table.warn(f"skipped the row '{name}' as totals", row.number)
            continue
        if by_name and name not in places:
            cause = f"no column is called '{excerpt(name)}'{nearest_hint(name, places)}"
            raise table.error(cause, row.number)
        if len(seen) == n or row.width > matrix.start + n or name in seen or not name:
            cause = f"a matrix of {counted(n, 'column')} has as many rows, each with its own name"
            raise table.error(f"{cause}; for pairs, use --columns", row.number)
        yield row, name, places[name] if by_name else len(seen)
        seen.add(name)
    if len(seen) < n:
        raise table.error(f"the matrix is truncated: it ends after {len(seen):,} of {n:,} rows")
