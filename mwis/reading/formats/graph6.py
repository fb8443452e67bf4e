"""graph6: n, then the upper triangle of the matrix, six bits in each letter. Rank 0 reads it."""

import numpy as np

from mwis.comm.communicator import SingleRank
from mwis.graph.capacity import require_room
from mwis.reading.contents import Contents, Request
from mwis.reading.naming import Named, contents_of_names
from mwis.reading.text.source import Source

HEADER = b">>graph6<<"
FIRST_LETTER = 63
BYTES_PER_BYTE = 16


def read(request: Request) -> Contents:
    return contents_of_names(request, lambda: read_graph(request.source))


def sizes_of(line: bytes) -> tuple[int, int, int]:
    """The number of vertices, where the bits start, and the length that the line must have."""
    start, end = (2, 8) if line[:2] == b"~~" else (1, 4) if line[:1] == b"~" else (0, 1)
    n = sum((letter - FIRST_LETTER) << 6 * i for i, letter in enumerate(line[start:end][::-1]))
    return n, end, end + (n * (n - 1) // 2 + 5) // 6


def read_graph(source: Source) -> Named:
    lines = source.read(BYTES_PER_BYTE).replace(HEADER, b"").split()
    if len(lines) != 1:
        raise source.error(f"it has {len(lines):,} graph6 lines; give each graph its own file")
    letters = np.frombuffer(lines[0], np.uint8) - np.uint8(FIRST_LETTER)
    n, start, length = sizes_of(lines[0])
    if letters.max() >= 1 << 6:
        raise source.error("graph6 has only the letters from ? to ~", 1)
    if len(letters) != length:
        cause = f"graph6 for {n:,} vertices has {length:,} letters, not {len(letters):,}"
        raise source.error(f"{cause}; is the file truncated?", 1)
    require_room(
        SingleRank(), n, 3 * int(np.bitwise_count(letters).sum()), source.note("the graph")
    )
    letter, bit = np.unpackbits(letters[start:, None] << np.uint8(2), axis=1).nonzero()
    places = (6 * letter + bit)[6 * letter + bit < n * (n - 1) // 2]
    firsts = np.cumsum(np.arange(n)) - np.arange(n)
    heads = firsts.searchsorted(places, "right") - 1
    return Named([], [heads, places - firsts[heads]], "graph6", listed=True, count=n)
