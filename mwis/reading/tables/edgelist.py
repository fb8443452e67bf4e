"""Tables of edges. All ranks parse a plain list of ids; rank 0 reads any other table."""

from dataclasses import dataclass

import numpy as np

from mwis.arrays import AnyArray
from mwis.graph.capacity import require_room
from mwis.graph.numbering import distinct
from mwis.reading.contents import Contents, Request, contents_of_edges
from mwis.reading.naming import Named, contents_of_names, number_ids
from mwis.reading.options import InputOptions
from mwis.reading.tables.delimited import TextTable
from mwis.reading.tables.layout import mostly_ids
from mwis.reading.tables.matrix import Matrix, find_matrix, read_matrix
from mwis.reading.tables.opening import open_table
from mwis.reading.tables.plan import Plan, plan_pairs, vertices_counted, warn_of_column_numbers
from mwis.reading.tables.table import Table
from mwis.reading.text.records import Dialect, read_records
from mwis.reading.text.rows import BLANKS, id_in, separator_byte
from mwis.reading.text.source import on_root


@dataclass
class Examined:
    """What rank 0 has found in the first rows."""

    table: Table
    reading: Plan | Matrix


def read(request: Request) -> Contents:
    comm, source = request.comm, request.source
    examined: list[Examined] = []

    def examine() -> tuple[int, Dialect] | None:
        table = open_table(source, request.format)
        examined.append(Examined(table, reading_of(table, request.options)))
        return plain_list(request, examined[0])

    plain = on_root(comm, source.name, examine)
    if plain and (records := read_records(comm, source, *plain)):
        return contents_of_ids(request, examined, records.ends)
    return contents_of_names(
        request, lambda: read_table(request, examined[0].table, examined[0].reading)
    )


def reading_of(table: Table, options: InputOptions) -> Plan | Matrix:
    if matrix := find_matrix(table, options):
        return matrix
    plan = plan_pairs(table, options)
    warn_of_column_numbers(table, plan, options)
    return plan


def read_table(request: Request, table: Table, reading: Plan | Matrix | None = None) -> Named:
    """Local."""
    reading = reading or reading_of(table, request.options)
    if isinstance(reading, Matrix):
        found = read_matrix(table, reading, request.options)
        found.format = "matrix" if table.separator else None
        return found
    from mwis.reading.tables.pairs import read_pairs

    return read_pairs(table, reading, request.options, request.weighed_names)


def plain_list(request: Request, examined: Examined) -> tuple[int, Dialect] | None:
    """Where the rows start and how they look, if each starts with two plain ids."""
    table, plan, options = examined.table, examined.reading, request.options
    if not (isinstance(table, TextTable) and isinstance(plan, Plan) and plan.layout.body):
        return None
    weights, body = request.weight_file, plan.layout.body
    names = isinstance(request.named_vertices, list) or isinstance(options.vertices, tuple)
    if names or (weights and weights.other_keys) or options.format == "csv":
        return None
    if plan.columns != (0, 1) or plan.condition:
        return None
    plain = [row.cell(0).isdigit() and row.cell(1).isdigit() for row in body]
    # In a plain list that starts with numbers, any word is a mistake rather than a name.
    bare = table.separator in (BLANKS, "\t") and not plan.layout.names and plain[0]
    floats = any(
        id_in(row.cell(0)) is not None and id_in(row.cell(1)) is not None and not ids
        for row, ids in zip(body, plain, strict=True)
    )
    if floats or not (bare or mostly_ids(body)):
        return None
    pairs_only = not plan.trusted and all(row.width <= 2 for row in body)
    dialect = Dialect(separator=separator_byte(table.separator), pairs_only=pairs_only)
    return table.start_of(body[0].number), dialect


def contents_of_ids(request: Request, examined: list[Examined], ends: list[AnyArray]) -> Contents:
    """Collective. Rank 0 alone has examined the table."""
    comm, source = request.comm, request.source
    table, plan = (examined[0].table, examined[0].reading) if examined else (None, None)
    plan = comm.broadcast(plan)
    assert isinstance(plan, Plan)
    rows, count = comm.sum(len(ends[0])), None
    if plan.layout.counts is not None:
        highest = comm.max(max(int(end.max(initial=0)) for end in ends))
        header = request.options.header
        count = on_root(
            comm,
            source.name,
            lambda: vertices_counted(examined[0].table, plan, header, rows, highest),
        )
        rows += count is None
        if count is None and comm.rank == 0:
            edge = [id_in(cell) or 0 for cell in plan.layout.counts.cells[:2]]
            kind = np.int64 if max(edge) >= 2**31 else ends[0].dtype
            for side in (0, 1):
                ends[side] = np.append(ends[side], np.array([edge[side]], kind))
    warnings = comm.broadcast(table.warnings if table else [])
    if plan.doubts_if_apart:
        heads = distinct(comm.concatenate(distinct(ends[0]).astype(np.int64)))
        warnings = warnings + plan.doubts_if_apart * (
            not comm.any(bool(np.isin(ends[1], heads).any()))
        )
    n, labels = number_ids(request, ends, np.array(request.named_vertices, np.int64), count)
    require_room(comm, n, rows // 2, source.note("the graph"))
    contents = contents_of_edges(comm, n, ends, labels)
    contents.warnings += warnings
    contents.read_as = plan.read_as(rows, kind="table" if plan.layout.names else "edge list")
    contents.read_as += "" if count is None else ", below a line of counts"
    return contents
