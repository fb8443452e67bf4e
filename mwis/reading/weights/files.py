"""Weight files: one weight for each vertex in order, or a table of labels and weights."""

import re
from dataclasses import replace

import numpy as np

from mwis.comm.communicator import Communicator
from mwis.problem.labels import Keys, as_integers, excerpt
from mwis.problem.weights import DECIMAL, Decimals, Flaw
from mwis.reading.contents import Weighting
from mwis.reading.options import InputOptions
from mwis.reading.tables.delimited import TextTable
from mwis.reading.tables.headers import is_weight
from mwis.reading.tables.opening import open_table
from mwis.reading.tables.table import HeldTable, Row, Table, strings_of
from mwis.reading.text.lines import is_total
from mwis.reading.text.numbers import parse_numbers
from mwis.reading.text.records import Dialect, Kind, read_records
from mwis.reading.text.rows import BLANKS, as_id, separator_byte
from mwis.reading.text.source import agreeing, on_root, opened
from mwis.reading.weights.amounts import PLAIN, Doubtful, plain_numbers
from mwis.reading.weights.layout import WeightLayout, find_weights, is_weight_cell
from mwis.reading.weights.placing import COMPLAINTS
from mwis.system.memory import require_bytes

BYTES_PER_CELL = 150
PLAIN_NUMBER = re.compile(r"[-+.\deE]+")
# A spreadsheet adds up more digits than it shows.
TOTAL_TOLERANCE = 0.005


def read_weight_file(comm: Communicator, options: InputOptions, warnings: list[str]) -> Weighting:
    """Collective."""
    assert options.weights is not None
    with opened(comm, options.weights, options.encoding) as source:
        examined: list[tuple[Table, WeightLayout]] = []

        def examine() -> tuple[tuple[int, Dialect] | None, str]:
            table = upright(open_table(source, of_weights=True))
            examined.append((table, find_weights(table, options)))
            return plain_list(*examined[0]), examined[0][1].read_as

        plain, read_as = on_root(comm, source.name, examine)
        records = read_records(comm, source, *plain) if plain else None
        # The reader of tables can name the line of a weight that is not finite.
        if plain and records and not comm.any(Flaw.NOT_FINITE in records.weights["flaw"]):
            keys = records.keys if plain[1].kind == Kind.KEYED_WEIGHT else None
            weighting = Weighting(source.name, records.weights, keys)
        else:
            weighting = Weighting(source.name, np.empty(0, DECIMAL))
            with agreeing(comm, source.name):
                if comm.rank == 0:
                    weighting = read_rows(*examined[0])
            weighting = alike_on_ranks(comm, weighting)
    warnings += comm.broadcast(examined[0][0].warnings if examined else [])
    return replace(weighting, read_as=read_as)


def upright(table: Table) -> Table:
    """A row of names above a row of weights, turned into columns."""
    rows = [row.cells for row in table.sample]
    if len(rows) != 2 or not len(rows[0]) == len(rows[1]) > 2:
        return table
    if any(is_weight_cell(cell) or is_weight(cell) for cell in rows[0]) or not all(
        map(is_weight_cell, rows[1])
    ):
        return table
    return HeldTable(table.name, list(zip(*rows, strict=True)))


def plain_list(table: Table, layout: WeightLayout) -> tuple[int, Dialect] | None:
    """Where the rows start and how they look, if the compiled parser can read them."""
    if not isinstance(table, TextTable) or not layout.body or layout.width > 2:
        return None
    if (layout.labels, layout.weight) not in (([0], 1), ([], 0)):
        return None
    cells = [cell for row in layout.body for cell in row.cells[: row.width]]
    if not all(map(PLAIN_NUMBER.fullmatch, cells)) or may_group_thousands(table, cells):
        return None
    if (
        not layout.labels
        and not layout.names
        and cells[0] == "0"
        and "0" not in cells[1:]
        and cells[1:]
    ):
        table.warn("took the first 0 for a weight; remove it if it is a data frame's header", 1)
    kind = Kind.KEYED_WEIGHT if layout.labels else Kind.WEIGHT
    return table.start_of(layout.body[0].number), Dialect(kind, separator_byte(table.separator))


def may_group_thousands(table: Table, cells: list[str]) -> bool:
    """Beside semicolons, 1.500 is likelier fifteen hundred."""
    pointed = [cell for cell in cells if "." in cell]
    grouped = all(re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", cell) for cell in pointed)
    return table.separator == ";" and bool(pointed) and grouped


def alike_on_ranks(comm: Communicator, weighting: Weighting) -> Weighting:
    """Other ranks get no rows, of the kinds that rank 0 has."""
    empty = weighting
    if weighting.keys is not None:
        others = tuple(keys[:0] for keys in weighting.other_keys)
        empty = replace(weighting, keys=weighting.keys[:0], other_keys=others, tentative=0)
    empty = comm.broadcast(replace(empty, values=weighting.values[:0]))
    return empty if comm.rank else weighting


def read_rows(table: Table, layout: WeightLayout) -> Weighting:
    if layout.weight is None:
        texts = list(filter(None, layout.body[0].cells))
        return Weighting(
            table.name, numbers_of(table, texts, [], [layout.body[0].number] * len(texts))
        )
    wanted = [layout.weight, *layout.labels]
    columns: list[list[str]] = [[] for _ in wanted]
    lines: list[int] = []
    comments = [row for row in table.comments if row.width == layout.width]
    for batch in table.batches(layout.body[0].number, wanted, layout.width) if layout.body else ():
        for row in batch.odd:
            check_length(table, layout, row)
        for column, cells in zip(columns, batch.columns, strict=True):
            column += strings_of(cells)
        lines += batch.numbers
        comments += batch.comments
        require_bytes(
            (len(lines) + len(comments)) * len(wanted) * BYTES_PER_CELL, table.note("its content")
        )
    comments = [
        row
        for row in comments
        if layout.labels and row.cells[0].strip("#%") and is_weight_cell(row.cell(layout.weight))
    ]
    texts, *labels = columns
    values = numbers_of(table, texts, labels[0] if labels else [], lines)
    if not labels:
        return Weighting(table.name, values)
    if (total := row_of_total(labels[0], values)) is not None:
        shown = excerpt(labels[0][total])
        table.warn(f"skipped '{shown}', as it is the sum of the others", lines[total])
        values = np.delete(values, total)
        for column in (texts, *labels):
            del column[total]
        del lines[total]
    if "" in labels[0]:
        raise table.error("a weight without a vertex", lines[labels[0].index("")])
    if comments:
        texts = texts + [row.cell(layout.weight) for row in comments]
        labels = [
            cells + [row.cell(c) for row in comments]
            for c, cells in zip(layout.labels, labels, strict=True)
        ]
        lines = lines + [row.number for row in comments]
        values = numbers_of(table, texts, labels[0], lines)
    first, *others = map(keys_of, labels)
    return Weighting(table.name, values, first, tentative=len(comments), other_keys=tuple(others))


def check_length(table: Table, layout: WeightLayout, row: Row) -> None:
    further = row.cells[layout.width : row.width]
    if (further and further[0][:1] not in ("#", "%")) or further in (["%"], ["#"]):
        cause = "more columns than the other rows; write decimals with a point, and quote names"
        raise table.error(cause, row.number)
    if table.separator == BLANKS and 1 < row.width < layout.width and layout.weight != 1:
        raise table.error("fewer columns than the other rows", row.number)


def keys_of(labels: list[str]) -> Keys:
    if labels and not labels[0][:1].isdigit():
        return labels
    numbers = as_integers(list(map(as_id, labels)))
    return labels if (numbers < 0).any() else numbers


def numbers_of(table: Table, texts: list[str], labels: list[str], lines: list[int]) -> Decimals:
    try:
        values = parse_numbers(plain_numbers(texts, table.separator))
    except Doubtful as doubt:
        raise table.error(str(doubt), lines[doubt.index]) from None
    if may_group_thousands(table, texts) and not any("," in text for text in texts):
        index = next(index for index, text in enumerate(texts) if "." in text)
        # No program prints 1.500 beside 30, unless the point groups thousands.
        if any(map(str.isdigit, texts)) and any("." in x and x[-1] == "0" for x in texts):
            raise table.error(f"the weight '{texts[index]}' is ambiguous; {PLAIN}", lines[index])
        table.warn(f"took the point in '{texts[index]}' for a decimal one", lines[index])
    for bad in np.flatnonzero(values["flaw"] >= Flaw.NOT_FINITE)[:1]:
        vertex = f"vertex {excerpt(labels[bad])}" if labels else "the vertex"
        cause = f"{vertex} {COMPLAINTS[values['flaw'][bad]]}"
        if values["flaw"][bad] == Flaw.NOT_A_NUMBER:
            cause = f"the weight '{excerpt(texts[bad])}' of {vertex} is not a number"
        raise table.error(cause, lines[bad])
    return values


def row_of_total(labels: list[str], values: Decimals) -> int | None:
    """The last or the first row, if it is called a total and is the sum of the others."""
    for row in (-1, 0) if len(labels) > 2 else ():
        if any(map(is_total, [labels[row], *labels[row].split()])) or labels[row] in ("", "All"):
            numbers = values["mantissa"] * 10.0 ** values["exponent"].clip(-280, 280)
            if abs(numbers.sum() - 2 * numbers[row]) <= TOTAL_TOLERANCE * abs(numbers[row]):
                return row
    return None
