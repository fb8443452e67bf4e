"""Where a table of edges starts, which columns hold their ends, and whether those are numbers."""

import re
from dataclasses import dataclass

from mwis.reading.tables.rows import BLANKS, MOST_TITLE_ROWS, Row, is_number, sample_of
from mwis.reading.text.lines import Line
from mwis.reading.text.source import Source

SUFFIX = r"([ _.-]?(id|name|label|node|vertex))*"
HEAD_COLUMN = re.compile(rf"(?i)[#%:]*(source|src|from|origin|start){SUFFIX}")
TAIL_COLUMN = re.compile(rf"(?i)[#%:]*(target|tgt|dst|dest|destination|to|end){SUFFIX}")
ANY_COLUMN = re.compile(
    rf"(?i)[#%]*((node|vertex|id|name|item|label){SUFFIX}[ _.-]?[012abijuv]?|[uv][12]?|head|tail)"
)


@dataclass(frozen=True)
class EdgeTable:
    separator: str
    first: Line | None  # of the edges, if there are any
    columns: tuple[int, int] = (0, 1)
    numeric: bool = True  # the ends are whole numbers, to judge by the first rows
    doubtful: bool = False  # the first row might be a header
    skipped: tuple[Line, ...] = ()  # titles


def examine(source: Source, header: bool | None) -> EdgeTable:
    separator, rows = sample_of(source)
    start, has_header = find_start(rows, header)
    columns = columns_named(rows[start - 1]) if has_header else (0, 1)
    skipped = tuple(row.line for row in rows[: start - has_header])
    body = rows[start:]
    if not body:
        if rows and not has_header:
            raise source.error(
                f"expected two vertices, found '{rows[0].line}'", rows[0].line.number
            )
        return EdgeTable(separator, None)
    uncommented = [row for row in body if not row.line.is_comment] or body
    # In a plain list that starts with numbers, any word is a mistake rather than a name.
    plain = separator in (BLANKS, "\t") and not has_header and has_ids(uncommented[0], columns)
    numeric = plain or mostly_ids(uncommented, columns)
    doubtful = header is None and not has_header and not numeric
    return EdgeTable(separator, body[0].line, columns, numeric, doubtful, skipped)


def has_ids(row: Row, columns: tuple[int, int] = (0, 1)) -> bool:
    return all(row.cell(column).isascii() and row.cell(column).isdigit() for column in columns)


def mostly_ids(rows: list[Row], columns: tuple[int, int] = (0, 1)) -> bool:
    """A lone word among numbers is a mistake rather than a name."""
    others = sum(not has_ids(row, columns) for row in rows)
    return others <= 1 + len(rows) // 50 and others < len(rows)


def find_start(rows: list[Row], header: bool | None) -> tuple[int, bool]:
    """The index of the first edge, and whether a header comes just before it."""
    top = rows[:MOST_TITLE_ROWS]
    titles = next(
        (i for i, row in enumerate(top) if row.width > 1 or any(map(is_number, row.cells))),
        len(top),
    )
    if header is False or titles == len(rows):
        return titles, False
    for index in range(titles, len(top)):
        if names_columns(rows[index], rows[index + 1 :]):
            return index + 1, True
        if has_ids(rows[index]):
            break
    # Rows of words above rows of numbers.
    numbers = next((i for i, row in enumerate(top) if has_ids(row)), 0)
    if numbers > titles and mostly_ids(rows[numbers:]):
        last = rows[numbers - 1]
        if not any(is_number(last.cell(column)) for column in (0, 1)):
            return numbers, True
    first, rest = rows[titles], rows[titles + 1 :]
    if header or any(are_words_over_numbers(first, rest, columns) for columns in ([0, 1], [2])):
        return titles + 1, True
    return titles, False


def are_words_over_numbers(row: Row, below: list[Row], columns: list[int]) -> bool:
    words = all(row.cell(column) and not is_number(row.cell(column)) for column in columns)
    cells = [other.cell(column) for other in below for column in columns]
    return words and bool(cells) and all(map(is_number, cells))


def names_columns(row: Row, below: list[Row]) -> bool:
    """Whether the row has the usual names of two columns, which are not also the vertices'."""
    heads, tails = (matching(row, pattern) for pattern in (HEAD_COLUMN, TAIL_COLUMN))
    if heads and tails:
        columns = [heads[0], tails[0]]
    else:
        columns = matching(row, ANY_COLUMN)[:2]
        if len(columns) < 2 or not below or any(matching(other, ANY_COLUMN) for other in below):
            return False
    names = {row.cells[column] for column in columns}
    return not any(other.cell(column) in names for other in below for column in columns)


def columns_named(header: Row) -> tuple[int, int]:
    heads, tails = (matching(header, pattern) for pattern in (HEAD_COLUMN, TAIL_COLUMN))
    if heads and tails:
        return heads[0], tails[0]
    # A data frame saves its row numbers first, under no name.
    numbered = len(header.cells) > 2 and header.cells[0].lower() in ("", "id", "index", "edge")
    return (1, 2) if numbered and not re.search("(?i)weight|value", header.cells[2]) else (0, 1)


def matching(row: Row, pattern: re.Pattern[str]) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if pattern.fullmatch(cell)]


def title_warnings(source: Source, table: EdgeTable) -> list[str]:
    return [source.note(f"skipped '{line}' as a title", line.number) for line in table.skipped]
