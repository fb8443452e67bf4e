"""Conflicts through shared resources: `sets`, `groups` and `usage`. Rank 0 reads them."""

import numpy as np

from mwis.problem.labels import Consecutive
from mwis.reading.contents import Contents, Request, Uses, Weighting, contents_of_uses
from mwis.reading.naming import in_order, name_vertices
from mwis.reading.tables.rows import sample_of
from mwis.reading.text.source import Source, agreeing
from mwis.reading.text.words import NO_ROWS, WordRows, read_words
from mwis.system.text import counted


def read(request: Request) -> Contents:
    comm, source = request.comm, request.source
    rows = NO_ROWS
    warnings: list[str] = []
    header = request.options.header
    with agreeing(comm, source.name):
        if comm.rank == 0:
            skip = header is not False if request.format == "usage" else bool(header)
            rows = read_rows(source, skip, int(request.format == "sets"), warnings)
            if request.format == "usage" and (rows.lengths != 2).any():
                raise source.error("each row must have an item and a resource")
    count = comm.broadcast(len(rows.lengths))
    if request.format == "sets":
        resources, places = in_order(rows.words)
        uses = Uses(rows.rows(), places[rows.ids], resources)
        contents = contents_of_uses(comm, count, uses, Consecutive(1))
        contents.weighting = Weighting(source.name, rows.numbers, read_as="the start of each row")
        contents.read_as = f"{counted(count, 'row')} of a weight and resources"
    elif request.format == "groups":
        naming = name_vertices(request, rows.words, warnings)
        uses = Uses(naming.ids[rows.ids], rows.rows(), range(1, count + 1))
        contents = contents_of_uses(comm, naming.n, uses, naming.labels)
        contents.read_as = f"{counted(count, 'group')} of conflicting vertices"
    else:
        items, vertices = np.unique(rows.ids[::2], return_inverse=True)
        naming = name_vertices(request, [rows.words[item] for item in items], warnings)
        used, ids = np.unique(rows.ids[1::2], return_inverse=True)
        resources, places = in_order([rows.words[word] for word in used])
        uses = Uses(naming.ids[vertices], places[ids], resources)
        contents = contents_of_uses(comm, naming.n, uses, naming.labels)
        contents.read_as = f"table of {counted(count, 'use')} of a resource"
    contents.warnings += comm.broadcast(warnings)
    return contents


def read_rows(source: Source, header: bool, leading: int, warnings: list[str]) -> WordRows:
    separator, sample = sample_of(source)
    if len(sample) <= header:
        return NO_ROWS
    return read_words(source, sample[header].line.start, ord(separator), warnings, leading)
