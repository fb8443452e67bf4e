"""How the rows of a table are to be read as pairs, as its sample and the options say."""

from dataclasses import dataclass, field

from mwis.reading.contents import ignoring
from mwis.reading.options import InputOptions
from mwis.reading.tables.columns import Kind
from mwis.reading.tables.conditions import Condition, parse_condition
from mwis.reading.tables.headers import column_title, find_column, named_pairs
from mwis.reading.tables.judge import ROW_READINGS, Judge
from mwis.reading.tables.layout import Layout, find_layout
from mwis.reading.tables.table import Row, Table, Unclear
from mwis.reading.text.rows import BLANKS
from mwis.system.text import counted

# A large table's first rows may share no name, so a second look takes many more.
SECOND_LOOK = 100


@dataclass(frozen=True)
class Plan:
    layout: Layout
    columns: tuple[int, int]
    trusted: bool  # the options or the header name the columns, so others may hold anything
    condition: Condition | None = None
    condition_column: int = 0
    doubts_if_apart: list[str] = field(default_factory=list)  # if the columns share no vertex

    def read_as(self, rows: int, kept: int | None = None, kind: str = "table") -> str:
        names, width = self.layout.names, self.layout.width
        first, second = (column_title(names, column) for column in self.columns)
        text = f"{kind} of {counted(rows, 'row')}"
        text += f", columns {first} and {second}" if names or width > 2 else ""
        used = {*self.columns, self.condition_column if self.condition else -1}
        filled = {i for row in self.layout.body for i, cell in enumerate(row.cells[:width]) if cell}
        filled |= {i for i, name in enumerate(names) if name}
        text += ignoring("column", [column_title(names, c) for c in sorted(filled - used)])
        return text + (f", {kept:,} where {self.condition.text}" if self.condition else "")


def plan_pairs(table: Table, options: InputOptions) -> Plan:
    condition = None if options.where is None else parse_condition(options.where)
    wanted = [*(options.columns or ()), *([condition.column] if condition else [])]
    layout = find_layout(table, options.header, wanted)
    columns, trusted, doubts = (0, 1), True, []
    if not (layout.body or layout.names):
        return Plan(layout, columns, trusted)
    width = max([layout.width, *(len(row.cells) for row in layout.body)])
    if options.columns is not None:
        head, tail = (find_column(table, layout.names, width, name) for name in options.columns)
        if head == tail:
            raise table.error("--columns names one column twice")
        columns = head, tail
    else:
        judge = Judge(table, layout)
        try:
            pair = judge.ends(filtered=condition is not None)
            columns = pair[0].index, pair[1].index
        except Unclear:
            if options.format != "edgelist" or judge.columns[0].kind is not Kind.IDS:
                if table.whole or table.looks > 1:
                    raise
                table.take_sample(SECOND_LOOK)
                return plan_pairs(table, options)
        else:
            trusted = any(n.certain and n.columns == columns for n in named_pairs(layout.names))
            for doubt in judge.doubts:
                table.warn(doubt)
            doubts = [table.note(doubt) for doubt in judge.doubts_if_apart]
    for title in layout.titles:
        table.warn(f"skipped '{table.shown(title)}' as a title", title.number)
    if condition is None:
        return Plan(layout, columns, trusted, doubts_if_apart=doubts)
    column = find_column(table, layout.names, width, condition.column)
    return Plan(layout, columns, trusted, condition, column, doubts)


def vertices_counted(
    table: Table, plan: Plan, header: bool | None, rows: int, highest: int
) -> int | None:
    """The n of a first row of counts; None if that row is an edge. `rows` stand below it."""
    row = plan.layout.counts
    assert row is not None
    n, m = int(float(row.cells[0])), int(float(row.cells[-1]))
    shown, alike = table.shown(row), row.width == plan.layout.width
    if highest <= n and (row.width == 1 or m == rows or (2 * m == rows and not alike)):
        # As an edge, it would be the only one of the highest vertex, or else a rare accident.
        if header or not alike or (row.width == 2 and (m > n or m > 50)):
            return n
        if rows > 2:
            raise table.unclear(
                f"'{shown}' may be an edge, or the numbers of vertices and edges",
                {"--header": "it gives those numbers", "--no-header": "it is an edge"},
                row.number,
            )
        table.warn(f"took '{shown}' for an edge; use --header if it counts the edges", row.number)
    elif row.width == 1 or (not alike and highest <= n):
        raise table.error(
            f"'{shown}' looks like the numbers of vertices and edges, but the table has "
            f"{counted(rows, 'row')} and ids up to {highest:,}; is it truncated? "
            "--no-header takes the line for an edge",
            row.number,
        )
    return None


def uneven_row(table: Table, row: Row) -> Unclear:
    readings = {"--columns 1,2": "an edge, and cells to ignore"} | ROW_READINGS
    cause = f"'{table.shown(row)}' does not have the length of the other rows"
    return table.unclear(f"{cause}; quote names that hold a separator", readings, row.number)


def warn_of_column_numbers(table: Table, plan: Plan, options: InputOptions) -> None:
    """pandas writes the header 0,1 for columns without names."""
    layout = plan.layout
    if options.header is not None or layout.names or table.comments or not layout.body[1:]:
        return
    first = layout.body[0]
    # Between blanks, nearly every such row is an edge.
    ids = {cell for row in layout.body[1:] for cell in row.cells[:2]}
    if table.separator == BLANKS and (ids & {"0", "1"} or "2" in ids or not table.whole):
        return
    numbers = first.cells == list(map(str, range(layout.width))) and not layout.counts
    if numbers and not any(set(row.cells[:2]) == {"0", "1"} for row in layout.body[1:]):
        advice = "use --header if it numbers the columns, --no-header to confirm"
        table.warn(f"took '{table.shown(first)}' for an edge; {advice}", first.number)
