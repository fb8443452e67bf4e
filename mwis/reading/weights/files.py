"""Weight files: one weight on each line, in the order of the vertices, or `label weight`."""

import re
from dataclasses import dataclass
from statistics import mode

import numpy as np

from mwis.comm.communicator import Communicator
from mwis.problem.labels import as_integers, excerpt
from mwis.problem.weights import DECIMAL, Decimals, Flaw
from mwis.reading.contents import Weighting
from mwis.reading.tables.rows import (
    MOST_TITLE_ROWS,
    Row,
    as_id,
    is_number,
    rows_from,
    sample_of,
    separator_byte,
)
from mwis.reading.text.lines import Line
from mwis.reading.text.numbers import parse_numbers
from mwis.reading.text.records import Dialect, Kind, read_records
from mwis.reading.text.source import Source, agreeing, on_root, opened
from mwis.system.files import PathName
from mwis.system.memory import require_bytes

WEIGHT_COLUMN = re.compile(r"(?i)((node|vertex)[ _-]?)?weights?|w")
GROUPED_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([,.]\d{3})+")
ROWS_BETWEEN_CHECKS = 1 << 18
BYTES_PER_ROW = 200


@dataclass(frozen=True)
class WeightTable:
    separator: str
    first: Line | None
    label_column: int | None
    weight_column: int | None  # None: all weights are on one line
    width: int  # cells that a row may fill


def read_weight_file(
    comm: Communicator, path: PathName, encoding: str | None, warnings: list[str]
) -> Weighting:
    """Collective."""
    with opened(comm, path, encoding) as source:
        table = on_root(comm, source.name, lambda: examine(source))
        keyed = table.label_column is not None
        if table.first and (table.label_column, table.weight_column) in ((0, 1), (None, 0)):
            kind = Kind.KEYED_WEIGHT if keyed else Kind.WEIGHT
            dialect = Dialect(kind, separator_byte(table.separator))
            if records := read_records(comm, source, table.first.start, dialect):
                return Weighting(source.name, records.weights, records.keys if keyed else None)
        labels: list[str] = []
        notes: list[str] = []
        values = np.empty(0, DECIMAL)
        with agreeing(comm, source.name):
            if comm.rank == 0:
                labels, values = read_rows(source, table, notes)
    warnings += comm.broadcast(notes)
    numbers = as_integers([as_id(label) for label in labels])
    keys = labels if comm.any(bool((numbers < 0).any())) else numbers
    return Weighting(source.name, values, keys if keyed else None)


def examine(source: Source) -> WeightTable:
    separator, rows = sample_of(source)
    if not rows:
        return WeightTable(separator, None, None, 0, 1)
    if len(rows) == 1 and rows[0].width > 2:
        return WeightTable(separator, rows[0].line, None, None, len(rows[0].cells))
    width = mode(row.width for row in reversed(rows))
    start = next((i for i, row in enumerate(rows[:MOST_TITLE_ROWS]) if has_weight(row, width)), 0)
    header = rows[start - 1].cells if start else []
    if width == 1 and sum(map(bool, header)) < 2 and rows[start].width == 1:
        return WeightTable(separator, rows[start].line, None, 0, 1)
    named = [column for column, name in enumerate(header) if WEIGHT_COLUMN.fullmatch(name)]
    # A data frame saves its row numbers first, under no name.
    label = int(len(header) > 2 and not header[0] and named != [1])
    weight = named[0] if named else label + 1
    if weight == label:
        label += 1
    return WeightTable(separator, rows[start].line, label, weight, max(len(header), width, 2))


def has_weight(row: Row, width: int) -> bool:
    """Whether a row is data rather than a title or a header."""
    return is_number(row.cell(0)) or (
        width > 1 and row.width <= width and any(map(is_number, row.cells))
    )


def read_rows(
    source: Source, table: WeightTable, warnings: list[str]
) -> tuple[list[str], Decimals]:
    labels, texts, lines = [], [], []
    rows = rows_from(source, table.first, table.separator, warnings) if table.first else ()
    for line, cells in rows:
        if any(cells[table.width :]):
            cause = "more columns than the other rows; write decimals with a point"
            raise source.error(cause, line)
        cells += [""] * (table.width - len(cells))
        found = (
            list(filter(None, cells))
            if table.weight_column is None
            else [cells[table.weight_column]]
        )
        texts += found
        lines += [line] * len(found)
        if table.label_column is not None:
            labels.append(cells[table.label_column])
            if not labels[-1]:
                raise source.error("a weight without a vertex", line)
        if len(texts) % ROWS_BETWEEN_CHECKS == 0:
            require_bytes(len(texts) * BYTES_PER_ROW, source.note("its content"))
    values = parse_numbers(with_decimal_points(source, table, texts, lines))
    for bad in np.flatnonzero(values["flaw"] == Flaw.NOT_A_NUMBER)[:1]:
        whose = f" of vertex {excerpt(labels[bad])}" if labels else ""
        raise source.error(f"the weight '{excerpt(texts[bad])}'{whose} is not a number", lines[bad])
    return labels, values


def with_decimal_points(
    source: Source, table: WeightTable, texts: list[str], lines: list[int]
) -> list[str]:
    """Commas are decimal beside semicolons, or where some could not be grouping thousands."""
    commas = [index for index, text in enumerate(texts) if "," in text]
    if commas:
        points = [index for index, text in enumerate(texts) if "." in text]
        grouping = all(GROUPED_THOUSANDS.fullmatch(texts[index]) for index in commas)
        if points or (grouping and table.separator != ";"):
            doubtful = (points if table.separator == ";" else commas)[0]
            raise source.error(
                f"the weight '{excerpt(texts[doubtful])}' is ambiguous; "
                "write decimals with a point, and no thousands separators",
                lines[doubtful],
            )
    return [text.replace(",", ".").replace("\u2212", "-") for text in texts]
