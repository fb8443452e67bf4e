"""A vehicle-routing graph: `n m`, then 1-based pairs. Weights and cliques are beside it."""

import numpy as np

from mwis.problem.labels import as_integers, excerpt
from mwis.reading.contents import Contents, Request, Uses
from mwis.reading.formats.counted_edges import Header, read_counted_edges
from mwis.reading.options import VR_CLIQUES, VR_GRAPH
from mwis.reading.text.compression import member, split_compression
from mwis.reading.text.lines import counts_in, first_data_line
from mwis.reading.text.source import Source, on_root, opened
from mwis.reading.text.words import read_words
from mwis.system.text import counted

HEADER = "the line 'n m'"


def read(request: Request) -> Contents:
    source = request.source
    header = on_root(request.comm, source.name, lambda: read_header(source))
    contents = read_counted_edges(request, header)
    comm, folder = request.comm, source.path.parent
    beside = split_compression(source.path)[0].name == VR_GRAPH
    if path := on_root(comm, source.name, lambda: member(folder, VR_CLIQUES) if beside else None):
        with opened(comm, path, request.options.encoding) as cliques:
            contents.uses = on_root(comm, cliques.name, lambda: read_cliques(cliques, header.n))
        count = counted(len(contents.uses.names), "clique")
        contents.read_as = f"vehicle-routing edges, and {count} from {path.name}"
    return contents


def read_cliques(source: Source, n: int) -> Uses:
    rows = read_words(source, 0, ord(" "), [])
    ids = as_integers(rows.words)
    for bad in np.flatnonzero((ids < 1) | (ids > n))[:1]:
        raise source.error(f"'{excerpt(rows.words[bad])}' is not a vertex: ids run from 1 to {n:,}")
    return Uses((ids - 1).astype(np.int32)[rows.ids], rows.rows(), range(1, len(rows.lengths) + 1))


def read_header(source: Source) -> Header:
    line = first_data_line(source, HEADER)
    words = line.words()
    return Header(line, *counts_in(source, line, words, HEADER, well_formed=len(words) == 2))
