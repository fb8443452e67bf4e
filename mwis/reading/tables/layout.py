"""What stands above the rows of a table: titles, a line of counts, and the columns' names."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from mwis.reading.tables.headers import MISSING, is_measure, named_pairs, sound_like_titles
from mwis.reading.tables.table import Row, Table
from mwis.reading.text.lines import is_total
from mwis.reading.text.rows import BLANKS, MOST_TITLE_ROWS, id_in, is_number

RULE = re.compile(r"[-=+:| ]*[-=]{3}[-=+:| ]*")
DIGITS = re.compile(r"\d+")


@dataclass(frozen=True)
class Layout:
    body: list[Row]  # the sample's rows of data
    names: list[str]  # of the columns; none if there is no header
    titles: list[Row]
    counts: Row | None = None  # may give the numbers of vertices and edges, or be an edge

    @property
    def width(self) -> int:
        """The number of cells that most rows have."""
        return max(usual(len(row.cells) for row in self.body), len(self.names))


def usual(lengths: Iterable[int]) -> int:
    counts = Counter(lengths)
    return max(counts, key=lambda length: (counts[length], length), default=0)


def without_rules(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not RULE.fullmatch("".join(row.cells[:99]))]


def is_totals(cells: list[str]) -> bool:
    """Whether a row has the word for totals, and else at most numbers."""
    first, *others = filter(None, cells)
    return is_total(first) and all(map(is_number, others))


def count_titles(rows: list[Row]) -> int:
    """Rows with one cell that is no number, above a wider row."""
    for index, row in enumerate(rows[: MOST_TITLE_ROWS + 1]):
        if row.filled > 1 or any(map(is_number, row.cells)):
            return index
    return 0


def find_layout(table: Table, header: bool | None, wanted: Sequence[object] = ()) -> Layout:
    """`wanted` are the columns that the options name."""
    rows = without_rules(table.sample)
    if table.whole and len(rows) > 2 and is_totals(rows[-1].cells):
        rows = rows[:-1]
    if table.headed and rows:
        return Layout(rows[1:], rows[0].cells, [])
    start = count_titles(rows)
    if header is not False:
        for index in range(start, min(len(rows), MOST_TITLE_ROWS + 1)):
            if names_columns(rows[index], rows[start:index] + rows[index + 1 :], wanted):
                return with_header(rows, index)
            if has_ids(rows[index]) or (table.separator != BLANKS and index > start + 1):
                break
    layout = with_counts(Layout(rows[start:], [], rows[:start]), table.whole)
    if header is False:
        return Layout(rows[start:], [], rows[:start]) if not is_narrow(layout) else layout
    if names := commented_names(table, layout, wanted):
        return replace(layout, names=names)
    if not layout.body or (layout.counts and not counts_columns(layout.counts, layout.body)):
        return layout
    # Rows of words above rows of numbers.
    numbers = next((i for i, row in enumerate(rows[:MOST_TITLE_ROWS]) if has_ids(row)), 0)
    words = not any(is_number(rows[numbers - 1].cell(column)) for column in (0, 1))
    if numbers > start and words and mostly_ids(rows[numbers:]):
        return with_header(rows, numbers - 1)
    if header or stands_out(rows[start], rows[start + 1 :]):
        return with_header(rows, start)
    if has_ids(rows[start], 1) and is_above_names(rows[start], rows[start + 1 :]):
        return Layout(rows[start + 1 :], [], rows[: start + 1])
    return layout


def with_header(rows: list[Row], index: int) -> Layout:
    names = names_in(rows[index])
    body = [row for row in rows[index + 1 :] if row.cells != rows[index].cells or has_ids(row)]
    return Layout(body, [""] * lacks_corner(rows[index], body) + names, rows[:index])


def names_in(row: Row) -> list[str]:
    first = row.cells[0].lstrip("#% ")
    return [first] * bool(first or not row.comment) + row.cells[1:]


def lacks_corner(row: Row, below: list[Row]) -> bool:
    """R and pandas print the numbers of the rows under no name at all."""
    if not below or any(other.width != len(row.cells) + 1 for other in below):
        return False
    numbers = [id_in(other.cells[0]) for other in below]
    return None not in numbers and len(set(numbers)) == len(numbers)


def has_ids(row: Row, count: int = 2) -> bool:
    return all(id_in(row.cell(column)) is not None for column in range(count))


def mostly_ids(rows: list[Row]) -> bool:
    """A lone word among numbers is a mistake rather than a name."""
    others = sum(not has_ids(row) for row in rows)
    return others <= 1 + len(rows) // 50 and others < len(rows)


def shape_of(cell: str) -> str:
    return DIGITS.sub("0", cell)


def names_columns(row: Row, below: list[Row], wanted: Sequence[object]) -> bool:
    """Whether the row has the usual names of two columns, which are not also the vertices'."""
    names = names_in(row)
    asked = {str(name).casefold() for name in wanted if not str(name).isdecimal()}
    if asked and asked <= {name.casefold() for name in names}:
        return True
    for pair in named_pairs(names):
        ends = {names[column] for column in pair.columns}
        others = (other for other in below if not (pair.certain and other.cells == row.cells))
        cells = {cell for other in others for cell in other.cells[:256]}
        if not below:
            usual = pair.certain and not (pair.stem and DIGITS.search("".join(ends)))
            return (
                usual or row.cells != names or (row.filled > 2 and not any(map(is_number, names)))
            )
        # v1,v2 or a,b above v3,v4 or c,d is an edge.
        alike = {shape_of(end) for end in ends} & set(map(shape_of, cells))
        near = {chr(ord(end) + step) for end in ends if len(end) == 1 for step in range(-2, 3)}
        short = not near.isdisjoint(cells)
        if not (ends & cells or alike or short or any(map(is_number, names))):
            return True
    return False


def commented_names(table: Table, layout: Layout, wanted: Sequence[object]) -> list[str]:
    """SNAP and PLINK name their columns in the last comment."""
    for row in table.comments[-1:]:
        names = names_in(row)
        if len(names) == (layout.width or len(names)) and names_columns(row, layout.body, wanted):
            return names
    return []


def counts_columns(row: Row, below: list[Row]) -> bool:
    """pandas calls columns 0, 1, and so on. Whether such a row can be nothing else."""
    if row.cells != list(map(str, range(len(row.cells)))) or not below:
        return False
    if lacks_corner(row, below):
        return [other.cells[0] for other in below] == list(map(str, range(len(below))))
    columns = [[other.cell(column) for other in below] for column in range(min(row.width, 256))]
    words = any(not any(map(is_number, cells)) and all(cells) for cells in columns)
    return words or any(
        len(cells) > 2 and not any(map(str.isdigit, cells)) for cells in columns[2:]
    )


def stands_out(row: Row, below: list[Row]) -> bool:
    """Whether the first row is so unlike the rest that it must be a header."""
    if not below:
        return row.filled > 1 and not row.cells[0]
    if counts_columns(row, below):
        return True
    corner = int(lacks_corner(row, below))
    columns = [[other.cell(c + corner) for other in below] for c in range(min(row.width, 256))]
    if not row.cells[0] and row.filled > 1 and len(set(columns[0]) - {""}) == len(below):
        return True
    seen = {cell for cells in columns for cell in cells}
    if any(is_number(cell) or cell in seen for cell in row.cells if cell):
        return False
    if sound_like_titles(row.cells):
        return True
    patterned = 0
    for name, cells in zip(row.cells, columns, strict=False):
        numbers = all(is_number(cell) or cell.lower() in MISSING for cell in cells if cell)
        word = bool(name) and name.lower() not in MISSING and name[0] not in "{#%"
        if word and (is_measure(name) or (numbers and any(map(is_number, cells)))):
            return True
        shapes = set(map(shape_of, cells))
        patterned += word and len(shapes) == 1 and "0" in min(shapes) and "0" not in shape_of(name)
    return bool(corner) or (patterned > (row.width == 2 or len(below) < 3) and len(below) > 1)


def is_above_names(row: Row, below: list[Row]) -> bool:
    """Whether a row of counts heads pairs of names."""
    cells = (cell for other in below for cell in other.cells[:2])
    counts = row.width <= 2 and has_ids(row, row.width)
    return counts and bool(below) and not any(map(is_number, cells))


def with_counts(layout: Layout, whole: bool) -> Layout:
    """Set aside a first row of `n`, `n m` or `n n m`, if no id below it is beyond n."""
    rows, start = layout.body, 1
    if len(rows) < 2 or rows[0].width > 3 or not has_ids(rows[0], rows[0].width):
        return layout
    counts = rows[0]._replace(cells=rows[0].cells[: rows[0].width])
    if counts.width == rows[1].width == 1 and has_ids(rows[1], 1) and len(rows) > 2:
        counts, start = counts._replace(cells=[*counts.cells, rows[1].cells[0]]), 2
    if counts.width == 3 and counts.cells[0] != counts.cells[1]:
        return layout
    n, body = id_in(counts.cells[0]) or 0, rows[start:]
    if whole and counts.width == body[0].width and id_in(counts.cells[-1]) != len(body):
        return layout
    ids = [id_in(row.cell(column)) for row in body for column in (0, 1)]
    if None in ids or max(filter(None, ids), default=0) > n or n == 0:
        return layout
    return Layout(body, [], layout.titles, counts)


def first_edge_row(rows: list[Row]) -> Row | None:
    """Where the edges start, if the vertices are listed above them with a weight or a name."""
    gaps = [i for i in range(1, len(rows)) if rows[i].number > rows[i - 1].number + 1]
    parts = [(rows[:gap], rows[gap:]) for gap in gaps[:1]]
    n, m = (id_in(rows[0].cell(column)) or 0 for column in (0, 1))
    if n and m and len(rows) == 1 + n + m:
        parts.append((rows[1 : 1 + n], rows[1 + n :]))
    for above, below in parts:
        vertices, others = ({row.cell(column) for row in above} for column in (0, 1))
        ends = {row.cell(column) for row in below for column in (0, 1)}
        if len(vertices) == len(above) > 2 and ends <= vertices and len(others - vertices) > 1:
            return below[0]
    return None


def is_narrow(layout: Layout) -> bool:
    """Whether the counts cannot be an edge."""
    return layout.counts is not None and layout.counts.width == 1
