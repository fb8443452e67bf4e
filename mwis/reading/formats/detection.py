"""Telling a file's format from its content. An extension only breaks a tie."""

import re
from itertools import chain, islice

from mwis.errors import InputError
from mwis.reading.formats.foreign import refuse_foreign
from mwis.reading.options import EXTENSIONS, InputOptions
from mwis.reading.text.compression import container_of, is_json, split_compression
from mwis.reading.text.lines import Line, count_lines, leading_lines
from mwis.reading.text.source import Source

SAMPLE_LINES = 300
WIDEST_SAMPLE = 64
MOST_COMMENTS = 100_000
# Each is tried at the start of the first line that is neither blank nor a comment.
OPENINGS = {
    "graphml": rb"\s*<(\?xml|!--|!DOCTYPE graphml|(\w+:)?graphml)",
    "cats": rb"(?i)\s*(goods|bids)\s+\d+\s*$",
    "pajek": rb"(?i)\s*\*(vertices|network)\b",
    "gml": rb'\s*(graph\s*(\[|$)|Creator\s+"|Version\s+\d+\s*($|graph))',
    "graph6": rb">>graph6<<",
}
NETWORKX_HEADER = re.compile(rb"(#.*\n)?# GMT.*\n")
# These say what rows mean that could as well be pairs.
ROW_EXTENSIONS = {".adjlist": "adjlist", ".sets": "sets", ".groups": "groups"}
# The problem line, or an edge or a weight where that line is missing.
DIMACS_LINE = re.compile(rb"(p\s+\w+|[eanv])\s+\d+\s+\d+\s|p\s+(edges?|col|td|sp)\s+\S*\d")
CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19]")


def detect(source: Source, options: InputOptions) -> str:
    head = source.head
    if re.match(rb"\d+\r?\n(c.*\n|\s*\n)*p ", head):
        return "dimacs-binary"
    if re.match(rb"[\x00-\x3f]\x00{7}", head):
        return "parhip"
    if container := container_of(head):
        return container
    refuse_foreign(source)
    if CONTROL_BYTE.search(head[:256]):
        raise source.error("this is neither text nor a binary format that mwis reads")
    if re.match(rb"(?i)\s*%+\s*MatrixMarket", head):
        return "mtx"
    if is_json(head):
        return "json"
    lines = (line for line in leading_lines(source) if not line.is_comment)
    first = next((line for line in lines if line.text.strip()), None)
    if first is None:
        return "edgelist"
    for name, opening in OPENINGS.items():
        if re.match(opening, first.text):
            return name
    suffix = split_compression(source.name)[0].suffix.lower()
    if NETWORKX_HEADER.match(head) or suffix in ROW_EXTENSIONS:
        return ROW_EXTENSIONS.get(suffix, "adjlist")
    if first.text.lstrip()[:1] in b"cpeanv":
        texts = (line.text.strip() for line in islice(chain([first], lines), MOST_COMMENTS))
        problem = next((text for text in texts if text and not text.startswith(b"c")), b"")
        if DIMACS_LINE.match(problem + b"\n"):
            return "dimacs"
    body = sample_below(source, first)
    filled = [line for line in [first, *body] if line.text.strip()]
    if has_colons(filled) and options.columns is None:
        return "adjlist"
    if all(is_graph6(line.text.strip()) for line in filled) or suffix == ".g6":
        return "graph6"
    table = options.header is not None or options.columns is not None
    return "metis" if not table and is_metis(source, first, body) else "edgelist"


def sample_below(source: Source, first: Line) -> list[Line]:
    lines = (x for x in leading_lines(source) if x.number > first.number and not x.is_comment)
    return list(islice(lines, SAMPLE_LINES))


def has_colons(lines: list[Line]) -> bool:
    """Whether each line is `vertex: neighbours`, and not names such as chr1:100 or 9:30."""
    parts = [line.text[:4096].partition(b":") for line in lines]
    if not parts or not all(colon and vertex.strip() for vertex, colon, _ in parts):
        return False
    if any(b":" in rest or re.search(rb"[,;\t{]", vertex) for vertex, _, rest in parts):
        return False
    spaced = all(not rest[:1].strip() for _, _, rest in parts)
    return spaced or all(re.fullmatch(rb"\s*\d+\s*[\d,\s]*", a + b" " + b) for a, _, b in parts)


def is_graph6(text: bytes) -> bool:
    if not re.fullmatch(rb"[?-~]+", text):
        return False
    from mwis.reading.formats.graph6 import sizes_of

    return sizes_of(text)[2] == len(text)


def is_metis(source: Source, first: Line, body: list[Line]) -> bool:
    """METIS and edge lists both start with two numbers; only the lines below tell them apart.

    A damaged METIS file should still count as one, so that it is refused and not misread.
    """
    words, rows = first.words(), [line.words(WIDEST_SAMPLE) for line in body]
    named_so = split_compression(source.name)[0].suffix.lower() in EXTENSIONS["metis"]
    filled = [row for row in rows if row]
    odd_rows = sum(len(row) != len(words) for row in filled)
    below = filled[len(words) == 1 :]  # n and m may have a line each
    widths = {len(row) for row in below if b"".join(row[:WIDEST_SAMPLE]).isdigit()}
    ragged = 2 * odd_rows > len(filled) and len(widths) >= (2 if named_so or 1 in widths else 4)
    if ragged or not (2 <= len(words) <= 4 and b"".join(words).isdigit()):
        return ragged
    from mwis.reading.formats.metis import parse_header

    try:
        header = parse_header(source, first)
    except InputError:
        return named_so and odd_rows > 0
    if len(words) == 2 and widths == {3} and not named_so and has_lines(source, first, header.m):
        return False  # an edge and a value on each line
    if any(rows[header.n :]):
        return 2 * odd_rows > len(filled) and (named_so or 1 in widths)
    if odd_rows and (named_so or len(rows) == header.n or 2 * odd_rows > len(filled)):
        return True
    leading, stride = header.sizes + header.weights, 1 + header.edge_weights
    lists = [ids_among(row[leading:WIDEST_SAMPLE:stride]) for row in rows[: header.n]]
    ids = list(chain.from_iterable(lists))
    if max(ids, default=0) > header.n:
        return named_so and len(rows) == header.n
    if named_so or header.n == header.m == 0:
        return True
    # Most lines are as wide as the header: a nearly regular graph, or a list of edges.
    if 0 not in ids and any(vertex in row for vertex, row in enumerate(lists, 1)):
        return False
    if odd_rows or (lists and len(ids) * header.n == 2 * header.m * len(lists)):
        return True
    if len(body) < SAMPLE_LINES:
        return False
    return has_lines(source, first, header.n, tolerance=2)


def has_lines(source: Source, header: Line, count: int, tolerance: int = 0) -> bool:
    """Whether so many lines follow, but for blank ones at the end."""
    lines, blank = 0, 0
    for block in source.blocks(header.end):
        lines += count_lines(block)
        blank = block[len(block.rstrip()) :].count(b"\n")
    return lines - blank + 1 - tolerance <= count <= lines + (not blank) + tolerance


def ids_among(words: list[bytes]) -> list[int]:
    return [int(word[:30]) for word in words if word.isdigit()]
