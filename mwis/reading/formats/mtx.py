"""Matrix Market: every stored entry of a square sparse matrix is an edge, whatever its value."""

from mwis.reading.contents import Contents, Request
from mwis.reading.formats.counted_edges import Header, read_counted_edges
from mwis.reading.text.lines import counts_in, first_data_line
from mwis.reading.text.source import Source, on_root

HEADER = "the Matrix Market line 'rows columns entries'"


def read(request: Request) -> Contents:
    source = request.source
    header = on_root(request.comm, source.name, lambda: read_header(source))
    return read_counted_edges(request, header)


def read_header(source: Source) -> Header:
    if b"array" in source.head.partition(b"\n")[0].lower().split():
        raise source.error("a dense array is not a graph; save the matrix as a sparse one", 1)
    line = first_data_line(source, HEADER)
    words = line.words()
    rows, columns, entries = counts_in(source, line, words, HEADER, well_formed=len(words) == 3)
    if rows != columns:
        raise source.error(f"a graph's matrix is square, not {rows:,} by {columns:,}", line.number)
    return Header(line, rows, entries)
