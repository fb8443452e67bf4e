"""What DIMACS, Matrix Market and vehicle-routing files share: n and m, then 1-based edges."""

from dataclasses import dataclass

from mwis.graph.capacity import require_room
from mwis.problem.labels import Consecutive
from mwis.reading.contents import Contents, Request, Weighting, contents_of_edges
from mwis.reading.text.lines import Line, last_line
from mwis.reading.text.records import Dialect, read_records

SHORTEST_EDGE_LINE = len("1 2\n")


@dataclass(frozen=True)
class Header:
    line: Line
    n: int
    m: int


def read_counted_edges(request: Request, header: Header, dimacs: bool = False) -> Contents:
    """In DIMACS, lines may start with a letter and m may count each edge twice. Collective."""
    comm, source, n, m = request.comm, request.source, header.n, header.m
    fewest = m // 2 if dimacs else m
    if source.size is not None and fewest * SHORTEST_EDGE_LINE > source.size:
        raise source.error(
            f"the header promises {m:,} edges, more than {source.size:,} bytes can hold: "
            "the file is truncated or the header is wrong",
            header.line.number,
        )
    require_room(comm, n, m, source.note("the header's graph", header.line.number))
    records = read_records(comm, source, header.line.end, Dialect(tagged=dimacs, n=n), m)
    assert records is not None
    found = comm.sum(len(records.ends[0]))
    if found < m and not (dimacs and 2 * found == m):
        raise source.error(
            f"the file is truncated: it ends after {found:,} of the header's {m:,} edges; "
            "fetch it again, or correct the header",
            last_line(comm, source),
        )
    contents = contents_of_edges(comm, n, records.ends, Consecutive(1))
    if m not in (found, contents.graph.m):
        reading = "so it counts each twice, or half are lost" if found < m else "and all are used"
        mismatch = f"the header gives {m:,} edges; the file has {found:,}, {reading}"
        contents.warnings.append(source.note(mismatch, header.line.number))
    if comm.any(len(records.keys) > 0):
        contents.weighting = Weighting(source.name, records.weights, records.keys, default=1)
    return contents
