"""A CATS auction: `goods g`, `bids n`, `dummy d`, then `number price goods... #` for each bid."""

import numpy as np

from mwis.arrays import Int64Array
from mwis.problem.labels import Ascending, as_integers, excerpt
from mwis.problem.weights import DECIMAL, Decimals, are_integers
from mwis.reading.contents import NO_USES, Contents, Request, Uses, Weighting, contents_of_uses
from mwis.reading.text.lines import counts_in, leading_lines
from mwis.reading.text.scanning import SPACE
from mwis.reading.text.source import Source, agreeing
from mwis.reading.text.words import read_words
from mwis.system.text import counted

HEADER = "the CATS lines 'goods g' and 'bids n'"


def read(request: Request) -> Contents:
    comm, source = request.comm, request.source
    bids, prices, uses = np.empty(0, np.int64), np.empty(0, DECIMAL), NO_USES
    with agreeing(comm, source.name):
        if comm.rank == 0:
            bids, prices, uses = read_bids(source)
    n = comm.sum(len(bids))
    contents = contents_of_uses(comm, n, uses, Ascending(bids))
    contents.weighting = Weighting(source.name, prices, read_as="the prices")
    contents.read_as = f"CATS auction of {counted(n, 'bid')}"
    return contents


def read_header(source: Source) -> tuple[dict[bytes, int], int]:
    """The counts by name, and where the bids start."""
    counts, body = {}, 0
    for line in leading_lines(source):
        if words := line.text.partition(b"%")[0].lower().split(None, 2):
            if words[0] not in (b"goods", b"bids", b"dummy"):
                break
            [counts[words[0]]] = counts_in(source, line, words[1:], HEADER, len(words) == 2)
        body = line.end
    if not {b"goods", b"bids"} <= counts.keys():
        raise source.error(f"expected {HEADER} before the bids")
    return counts, body


def read_bids(source: Source) -> tuple[Int64Array, Decimals, Uses]:
    """The bids' numbers in ascending order, their prices and their goods."""
    counts, body = read_header(source)
    rows = read_words(source, body, SPACE, [], leading=2)
    if len(rows.lengths) != counts[b"bids"]:
        raise source.error(
            f"the header gives {counts[b'bids']:,} bids, but the file has {len(rows.lengths):,}; "
            "is it truncated?"
        )
    if len(rows.lengths) and not ends_with_a_whole_bid(source, body):
        raise source.error("the file is truncated: its last bid does not end with #")
    goods, limit = as_integers(rows.words), counts[b"goods"] + counts.get(b"dummy", 0)
    for bad in np.flatnonzero((goods < 0) | (goods >= min(limit, 2**62)))[:1]:
        raise source.error(
            f"'{excerpt(rows.words[bad])}' is not one of the header's {limit:,} goods, "
            "which count from 0 and include the dummy ones"
        )
    bids, first, vertices = np.unique(
        rows.numbers["mantissa"][::2], return_index=True, return_inverse=True
    )
    if not are_integers(rows.numbers[::2]) or len(bids) < len(vertices) or (bids < 0).any():
        raise source.error("each bid must start with a whole number of its own")
    names, resources = np.unique(goods, return_inverse=True)
    uses = Uses(
        vertices.astype(np.int32)[rows.rows()], resources.astype(np.int32)[rows.ids], names.tolist()
    )
    return bids, rows.numbers[1::2][first], uses


def ends_with_a_whole_bid(source: Source, body: int) -> bool:
    last = b""
    for chunk in source.chunks(body):
        lines = (line.partition(b"%")[0].strip() for line in reversed(chunk.splitlines()))
        last = next(filter(None, lines), last)
    return last.endswith(b"#")
