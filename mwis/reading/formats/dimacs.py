"""DIMACS and PACE: `p KIND n m`, edges as `e u v`, `a u v w` or `u v`, weights as `n v w`."""

from mwis.reading.contents import Contents, Request
from mwis.reading.formats.counted_edges import Header, read_counted_edges
from mwis.reading.text.lines import counts_in, leading_lines
from mwis.reading.text.source import Source, on_root

HEADER = "the DIMACS line 'p edge n m'"
OTHER_PROBLEMS = (b"cnf", b"wcnf", b"sat", b"hs", b"max", b"min", b"asn")


def read(request: Request) -> Contents:
    source = request.source
    header = on_root(request.comm, source.name, lambda: read_header(source))
    return read_counted_edges(request, header, dimacs=True)


def read_header(source: Source, skipped_lines: int = 0) -> Header:
    for line in leading_lines(source):
        words = line.words()
        if line.number <= skipped_lines or not words or words[0].startswith(b"c"):
            continue
        well_formed = words[0] == b"p" and len(words) in (3, 4)
        if well_formed and words[1] in OTHER_PROBLEMS:
            raise source.error(f"'{line}' is a DIMACS problem, but not a graph", line.number)
        return Header(line, *counts_in(source, line, words[-2:], HEADER, well_formed))
    raise source.error(f"the file ends before {HEADER}")
