"""A table with an item and a resource in each row. Rank 0 reads it."""

from dataclasses import replace

import numpy as np

from mwis.reading.contents import Contents, Request, Uses
from mwis.reading.naming import Named, contents_of_names
from mwis.reading.options import InputOptions
from mwis.reading.spellings import resource_suspicions
from mwis.reading.tables.headers import column_title, is_index, is_resource, sound_like_titles
from mwis.reading.tables.judge import Judge
from mwis.reading.tables.layout import find_layout, shape_of
from mwis.reading.tables.opening import open_table
from mwis.reading.tables.pairs import (
    Pairs,
    ends_in_totals,
    only_used,
    repeated_headers,
    require_names,
    take_up_comments,
)
from mwis.reading.tables.plan import plan_pairs
from mwis.reading.tables.table import Table
from mwis.reading.text.rows import is_number


def read(request: Request) -> Contents:
    return contents_of_names(request, lambda: read_uses(request))


def read_uses(request: Request) -> Named:
    table = open_table(request.source)
    weighed = request.weighed_names
    plan = plan_pairs(table, completed(table, request.options, weighed))
    pairs = Pairs(table, plan)
    dropped = [pairs.rows - 1] if ends_in_totals(pairs) else []
    require_names(pairs, dropped)
    dropped += repeated_headers(pairs)
    take_up_comments(pairs, weighed)
    heads, tails = (np.delete(end, dropped) for end in pairs.ends)
    # An item exists even if --where leaves it no resource.
    (items, [users]), (resources, [used]) = (only_used(pairs.names, [x]) for x in (heads, tails))
    users, used = pairs.where_kept([users, used], dropped)
    table.warnings += map(table.note, resource_suspicions(resources))
    read_as = plan.read_as(len(heads), len(users), "usage table")
    return Named(items, read_as=read_as, warnings=table.warnings, uses=Uses(users, used, resources))


def completed(table: Table, options: InputOptions, weighed: list[str]) -> InputOptions:
    """The options with the header and the columns decided."""
    layout = find_layout(table, options.header, options.columns or ())
    header = options.header
    if header is None:
        header = bool(layout.names) and layout.body[:1] != table.sample[:1]
        if not layout.names and not layout.counts and layout.body:
            header = starts_with_header(table, [row.cells for row in layout.body], weighed)
        options = replace(options, header=header if header or not layout.names else None)
        layout = find_layout(table, options.header, options.columns or ())
    if options.columns is not None or not layout.body:
        return options
    judge = Judge(table, layout)
    columns = judge.filled
    if len(columns) == 3 and columns[0].distinct and columns[0].steps == {1}:
        columns = columns[
            bool(layout.names) and is_index(columns[0].name) and not columns[0].name :
        ]
    if len(columns) < 2:
        raise table.error("each row needs an item and a resource", layout.body[0].number)
    if len(columns) > 2:
        example = ",".join(column_title(layout.names, column.index) for column in columns[:2])
        readings = {f"--columns {example}": "the item's column, then the resource's"}
        raise table.unclear("a row should have just an item and a resource", readings)
    item, resource = columns
    if is_resource(item.name) and not is_resource(resource.name):
        readings = {
            judge.flag(pair): f"each {pair[0].name} is an item"
            for pair in ((resource, item), (item, resource))
        }
        raise table.unclear("the resource seems to stand before the item", readings)
    return replace(options, columns=(item.index + 1, resource.index + 1))


def starts_with_header(table: Table, rows: list[list[str]], weighed: list[str]) -> bool:
    """A first row that shares nothing with the others, and has no weight, is none of them."""
    first, below = rows[0], {cell for row in rows[1:] for cell in row if cell}
    if any(map(is_number, first)) or first[0] in weighed or below.intersection(first):
        return False
    if not below:
        return sound_like_titles(first)
    if shape_of(first[0]) in set(map(shape_of, below)):
        return False
    if not weighed and not all("0" in shape_of(row[0]) for row in rows[1:]):
        table.warn(f"took '{','.join(first):.60}' for a header; --no-header makes it a row")
    return True
