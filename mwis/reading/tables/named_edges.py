"""Tables whose vertices have names. Rank 0 reads them; vertices are in the order of their names."""

from array import array
from itertools import islice

import numpy as np

from mwis.arrays import AnyArray
from mwis.problem.labels import Names, as_integers, excerpt, spelling
from mwis.reading.contents import Contents, Request, contents_of_edges
from mwis.reading.tables.ids import contents_of_ids
from mwis.reading.tables.layout import EdgeTable, examine, title_warnings
from mwis.reading.tables.rows import BLANKS, as_id, is_number, rows_from
from mwis.reading.text.source import Source, agreeing, on_root
from mwis.system.memory import require_bytes

ROWS_BETWEEN_CHECKS = 1 << 18
BYTES_PER_NAME = 300
BYTES_PER_ROW = 24


def read(request: Request) -> Contents:
    source = request.source
    table = on_root(request.comm, source.name, lambda: examine(source, request.options.header))
    return read_table(request, table)


def read_table(request: Request, table: EdgeTable) -> Contents:
    comm, source = request.comm, request.source
    warnings = title_warnings(source, table)
    isolated = request.named_vertices_on_root()
    names: list[str] = []
    ends: list[AnyArray] = [np.empty(0, np.int64), np.empty(0, np.int64)]
    with agreeing(comm, source.name):
        if comm.rank == 0:
            ids, pairs = read_pairs(source, table, warnings)
            # Of two ways to write one name, the graph's counts.
            spellings = {spelling(name): name for name in [*map(str, isolated), *sorted(ids)]}
            names = sorted(spellings.values())
            places = {spelling(name): place for place, name in enumerate(names)}
            renamed = np.array([places[spelling(name)] for name in ids], np.int64)
            ends = [renamed[pairs[::2]], renamed[pairs[1::2]]]
            # A row of totals would otherwise be chosen unnoticed.
            if lone := [name for name in names if name not in ids and not is_number(name)]:
                vertices = f"{len(lone):,} in all, such as '{excerpt(lone[0])}'"
                warnings.append(
                    f"vertices that only the weight file names are isolated: {vertices}"
                )
    numbers = as_integers([as_id(name) for name in names])
    if comm.any(bool((numbers < 0).any())):
        if request.weight_file is not None and request.weight_file.keys is None:
            raise source.error("its vertices have names, so each weight needs a name before it")
        names = comm.broadcast(names)
        contents = contents_of_edges(comm, len(names), ends, Names(names))
    else:
        contents = contents_of_ids(request, [numbers[column] for column in ends], numbers.copy())
    contents.warnings += comm.broadcast(warnings)
    return contents


def read_pairs(
    source: Source, table: EdgeTable, warnings: list[str]
) -> tuple[dict[str, int], AnyArray]:
    """The names' ids by first appearance, and the ends of the edges one after the other."""
    ids: dict[str, int] = {}
    found = array("i")
    head, tail = table.columns
    rows = rows_from(source, table.first, table.separator, warnings) if table.first else ()
    for count, (line, cells) in enumerate(rows, 1):
        if len(cells) <= max(head, tail) or not (cells[head] and cells[tail]):
            cause = "an edge needs two vertices; name an isolated one in the --weights file"
            raise source.error(cause, line)
        if table.separator == BLANKS and not is_extra(cells[max(head, tail) + 1 :]):
            cause = "more than two names; quote names that have blanks, or separate with commas"
            raise source.error(cause, line)
        found.append(ids.setdefault(cells[head], len(ids)))
        found.append(ids.setdefault(cells[tail], len(ids)))
        if count % ROWS_BETWEEN_CHECKS == 0:
            needed = len(ids) * BYTES_PER_NAME + count * BYTES_PER_ROW
            require_bytes(needed, source.note("its content"))
    pairs = np.frombuffer(found, np.intc)
    if table.doubtful and table.first and len(pairs) > 2 and pairs[2:].min() > pairs[1]:
        names = " and ".join(f"'{excerpt(name)}'" for name in islice(ids, 2))
        advice = "use --header if they name the columns, --no-header to confirm"
        warnings.append(source.note(f"took {names} for an edge; {advice}", table.first.number))
    return ids, pairs


def is_extra(cells: list[str]) -> bool:
    """Whether what follows two names is a number, a comment or NetworkX's attributes."""
    return not cells or is_number(cells[0]) or cells[0][:1] in "{#%"
