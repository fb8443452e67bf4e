"""A vehicle-routing conflict graph: `n m`, then 1-based pairs. Its weights are a file beside it."""

from mwis.reading.contents import Contents, Request
from mwis.reading.formats.counted_edges import Header, read_counted_edges
from mwis.reading.text.lines import counts_in, first_data_line
from mwis.reading.text.source import Source, on_root

HEADER = "the line 'n m'"


def read(request: Request) -> Contents:
    source = request.source
    header = on_root(request.comm, source.name, lambda: read_header(source))
    return read_counted_edges(request, header)


def read_header(source: Source) -> Header:
    line = first_data_line(source, HEADER)
    words = line.words()
    return Header(line, *counts_in(source, line, words, HEADER, well_formed=len(words) == 2))
