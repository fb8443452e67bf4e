"""Where the rows of a weight table start, and which columns hold the labels and the weights."""

from dataclasses import dataclass

from mwis.reading.options import InputOptions
from mwis.reading.tables.headers import (
    MISSING,
    SPREADSHEET_ERROR,
    VERTICES,
    column_title,
    find_column,
    is_index,
    is_measure,
    is_weight,
    words,
    words_in,
)
from mwis.reading.tables.layout import lacks_corner, names_in, usual, without_rules
from mwis.reading.tables.table import Row, Table
from mwis.reading.text.rows import BLANKS, MOST_TITLE_ROWS, id_in, is_number
from mwis.reading.weights.amounts import is_amount

MOST_COLUMNS = 256
MOST_LABEL_COLUMNS = 4
# Numbers that describe a vertex without weighing it.
FACTS = words("age alter edad year jahr date zip postcode plz phone code sex rank chr pos lat lon")


@dataclass(frozen=True)
class WeightLayout:
    body: list[Row]
    names: list[str]
    labels: list[int]  # the columns that may hold them, the likeliest first
    weight: int | None  # None: all weights are on one line
    width: int  # cells that a row may fill

    @property
    def read_as(self) -> str:
        named = self.weight is not None and (self.names or self.width > 2)
        return f"column {column_title(self.names, self.weight or 0)}" if named else ""


def is_weight_cell(cell: str) -> bool:
    return is_number(cell) or is_amount(cell)


def is_lost(cell: str) -> bool:
    return cell.lower() in MISSING or SPREADSHEET_ERROR.fullmatch(cell) is not None


def find_weights(table: Table, options: InputOptions) -> WeightLayout:
    rows = without_rules(table.sample)
    if not rows:
        return WeightLayout([], [], [], 0, 1)
    if len(rows) == 1 and rows[0].filled > 2 and is_number(rows[0].cells[0]):
        return WeightLayout(rows, [], [], None, len(rows[0].cells))
    start = 1 if table.headed else find_start(table, rows, options)
    body, names = rows[start:], names_in(rows[start - 1]) if start else []
    width = usual(row.width for row in body) if body else len(names)
    if start and sum(map(bool, names)) == 1 and names[0] and width > 1 and not is_weight(names[0]):
        start, names = start + 1, []
    elif not start and table.comments and len(names_in(table.comments[-1])) == width > 2:
        names = names_in(table.comments[-1])
    for title in rows[: max(start - 1, 0)]:
        table.warn(f"skipped '{table.shown(title)}' as a title", title.number)
    short = names and len(names) == width - 1 and all(row.width == width for row in body)
    if short and (lacks_corner(Row(0, names), body) or not is_weight_cell(body[0].cell(width - 2))):
        names = ["", *names]
    if width == 1 and sum(map(bool, names)) < 2 and (not body or body[0].width == 1):
        return WeightLayout(body, names, [], 0, 1)
    width = max(len(names), width, 2)
    columns = [[row.cell(i) for row in body] for i in range(min(width, MOST_COLUMNS))]
    titles = names + [""] * width
    wanted = options.weight_attribute
    if wanted is not None:
        weight = find_column(table, names, width, wanted)
    else:
        weight = weight_column(table, titles, columns, bool(names))
    return WeightLayout(body, names, label_columns(titles, columns, weight), weight, width)


def find_start(table: Table, rows: list[Row], options: InputOptions) -> int:
    """The first row of data, below any titles and a header."""
    top, asked = rows[:MOST_TITLE_ROWS], (options.weight_attribute or "").casefold()
    width = usual(row.filled for row in rows)
    for index, row in enumerate(top):
        cells, below = row.cells, rows[index + 1 :]
        # pandas numbers the columns that have no names.
        numbered = [cell for cell in cells if cell] == list(map(str, range(row.filled)))
        if numbered and below and len(cells) > 1 and table.separator != BLANKS:
            labels = [other.cell(0) for other in below]
            if not cells[0] or "0" in labels or not any(map(is_number, labels)):
                return index + 1
        if cells[1:] == ["0"] and (is_label(cells[0]) or is_index(cells[0])) and cells[0].isalpha():
            return index + 1
        if is_weight_cell(cells[0]) or (
            width > 1 and row.filled <= width and any(map(is_weight_cell, cells))
        ):
            return index
        named = any(
            is_weight(cell) or is_measure(cell) or cell.casefold() == asked != ""
            for cell in cells[width > 1 :]
        )
        if row.filled >= width and below and below[0].filled > 0:
            if any(map(is_lost, cells)) or (row.filled < width and index):
                return index
            if named or (
                width > 1
                and not any(is_weight(cell) or is_measure(cell) for cell in below[0].cells)
            ):
                return index + 1
        elif not below and named:
            return index + 1
    return 0


def weight_column(table: Table, names: list[str], columns: list[list[str]], headed: bool) -> int:
    numeric = [
        index
        for index, cells in enumerate(columns)
        if 2 * sum(map(is_weight_cell, cells)) > sum(not is_lost(cell) for cell in cells if cell)
    ]
    found = [index for index in range(len(columns)) if is_weight(names[index])]
    filled = [index for index, cells in enumerate(columns) if any(cells) or names[index]]
    if not found and len(filled) <= 2:
        leads = headed and filled[0] in numeric and weighs(names[filled[0]], names[filled[-1]])
        found = [filled[0] if leads else max(1, *filled)]
    if not found:
        first = (
            filled[1]
            if headed
            and not names[filled[0]]
            and is_counter(columns[filled[0]])
            and (filled[1] not in numeric or is_label(names[filled[1]]))
            else filled[0]
        )
        found = [index for index in numeric if index > first and not is_label(names[index])]
    if len(found) != 1 or not FACTS.isdisjoint(words_in(names[found[0]])):
        flags = [column_title(names, index) for index in found[:6]] or ["NAME"]
        readings = {
            f"--weight-attribute {flag!r}"
            if " " in flag
            else f"--weight-attribute {flag}": "this column"
            for flag in flags
        }
        raise table.unclear(
            f"{'several columns may' if found[1:] else 'no column seems to'} hold the weights",
            readings,
        )
    return found[0]


def weighs(name: str, other: str) -> bool:
    """Whether the first of two columns holds the weights, and the other the labels."""
    if name == other or is_measure(name) or is_measure(other):
        return is_measure(name) and (name == other or not is_measure(other))
    return is_label(other) and not (is_label(name) or is_index(name))


def is_label(name: str) -> bool:
    return not VERTICES.isdisjoint(words_in(name)[-1:])


def is_counter(cells: list[str]) -> bool:
    ids = list(map(id_in, cells))
    return None not in ids and len(set(ids)) == len(ids)


def label_columns(names: list[str], columns: list[list[str]], weight: int) -> list[int]:
    """The first column but for a data frame's row numbers, then others of distinct labels."""
    others = [i for i, cells in enumerate(columns) if i != weight and (any(cells) or names[i])]
    if not others:
        return []

    def may_label(index: int) -> bool:
        cells = columns[index]
        wordy = not all(map(is_weight_cell, cells))
        return len(set(cells) - {""}) == len(cells) and (wordy or is_label(names[index]))

    first, further = others[0], [index for index in others[1:] if may_label(index)]
    numbers_rows = is_index(names[first]) and not is_label(names[first]) and any(names)
    if (
        numbers_rows
        and is_counter(columns[first])
        and others[1:]
        and others[1] < weight
        and (others[1] in further or is_counter(columns[others[1]]))
        and not is_measure(names[others[1]])
    ):
        return [others[1], first, *(index for index in further if index != others[1])][
            :MOST_LABEL_COLUMNS
        ]
    if further and (
        words_in(names[first]) == ("fid",) or len(set(columns[first])) < len(columns[first]) - 1
    ):
        return [*further, first][:MOST_LABEL_COLUMNS]
    return [first, *further][:MOST_LABEL_COLUMNS]
