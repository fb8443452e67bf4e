"""Binary DIMACS: the length of a text preamble, that preamble, then the lower triangle in bits."""

from dataclasses import replace

import numpy as np

from mwis.arrays import AnyArray
from mwis.comm.communicator import SingleRank
from mwis.graph.build import prefix_sums
from mwis.graph.capacity import require_room
from mwis.problem.labels import Consecutive
from mwis.problem.weights import DECIMAL
from mwis.reading.contents import Contents, Request, Weighting, contents_of_edges
from mwis.reading.formats.counted_edges import Header
from mwis.reading.formats.dimacs import read_header
from mwis.reading.text.growing import Growing
from mwis.reading.text.lines import Share, counts_in, first_data_line
from mwis.reading.text.records import Dialect, parse_share
from mwis.reading.text.source import Source, agreeing, on_root

LENGTH = "the length of the preamble"


def read(request: Request) -> Contents:
    comm, source = request.comm, request.source
    header, body = on_root(comm, source.name, lambda: read_preamble(source))
    require_room(comm, header.n, header.m, source.note("the header's graph", header.line.number))
    ends: list[AnyArray] = [np.empty(0, np.int32)] * 2
    weighting = Weighting(source.name, np.empty(0, DECIMAL), np.empty(0, np.int64), default=1)
    with agreeing(comm, source.name):
        if comm.rank == 0:
            ends = read_triangle(source, header.n, body)
            share = Share(SingleRank(), source, min(header.line.end, body))
            share.end = body
            records = parse_share(share, Dialect(tagged=True, n=header.n), 0)
            assert records is not None
            weighting = replace(weighting, values=records.weights, keys=records.keys)
    contents = contents_of_edges(comm, header.n, ends, Consecutive(1))
    if comm.any(len(weighting.values) > 0):
        contents.weighting = weighting
    return contents


def read_preamble(source: Source) -> tuple[Header, int]:
    """The header, and where the bits start."""
    line = first_data_line(source, LENGTH)
    body = line.end + counts_in(source, line, [line.text.strip()], LENGTH)[0]
    header = read_header(source, skipped_lines=line.number)
    if source.size is not None:
        require_whole_triangle(source, header.n, source.size - body)
    return header, body


def require_whole_triangle(source: Source, n: int, found: int) -> None:
    groups, rest = divmod(n, 8)
    expected = (4 * groups + rest) * (groups + 1)
    if found != expected:
        cause = "truncated" if found < expected else "too long"
        raise source.error(f"the file is {cause}: {n:,} vertices take {expected:,} bytes of bits")


def read_triangle(source: Source, n: int, body: int) -> list[AnyArray]:
    """Row v has v // 8 + 1 bytes, with the bit for vertex 0 highest in the first."""
    row_starts = 8 * prefix_sums(np.arange(n) // 8 + 1)
    heads, tails = Growing(source, np.int32), Growing(source, np.int32)
    done = 0
    for block in source.blocks(body, body + int(row_starts[-1]) // 8 + 1):
        bits = 8 * done + np.unpackbits(np.frombuffer(block, np.uint8)).nonzero()[0]
        rows = row_starts.searchsorted(bits, side="right") - 1
        columns = bits - row_starts[rows]
        heads.extend(rows[columns <= rows])
        tails.extend(columns[columns <= rows])
        done += len(block)
    require_whole_triangle(source, n, done)
    return [heads.finish(), tails.finish()]
