"""METIS: a header `n m [fmt [ncon]]`, then a line for each vertex with its 1-based neighbours."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from mwis.arrays import AnyArray, Bytes, Int32Array, Int64Array
from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.graph.build import block_boundaries
from mwis.graph.capacity import require_room
from mwis.graph.tidying import Lists
from mwis.jit import Struct, entry, kernel
from mwis.problem.labels import Consecutive
from mwis.problem.weights import DECIMAL, Decimals, Flaw, are_integers, decimals_of
from mwis.reading.contents import Contents, Request, Weighting, contents_of_lists
from mwis.reading.text.dealing import is_dealt
from mwis.reading.text.growing import Growing
from mwis.reading.text.lines import (
    DealtShare,
    Line,
    Share,
    count_comments,
    count_lines,
    counts_in,
    first_data_line,
    last_line,
    share_of,
)
from mwis.reading.text.scanning import (
    INVALID,
    NEWLINE,
    byte_at,
    ends_line,
    is_blank,
    next_line,
    read_decimal,
    read_integer,
    skip_blanks,
)
from mwis.reading.text.source import Source, agreeing, on_root

HEADER = "the METIS header 'n m [fmt [ncon]]'"
OTHER_FORMAT = (
    "if this is not METIS, name the format with --format, such as adjlist, groups or sets"
)


@dataclass(frozen=True)
class Header:
    line: Line
    n: int
    m: int
    sizes: bool  # a vertex size comes first on each line
    weights: int  # for each vertex
    edge_weights: bool


class Fault(IntEnum):
    NONE = 0
    BAD_NEIGHBOUR = 1
    BAD_WEIGHT = 2
    BAD_EDGE_WEIGHT = 3
    EXTRA_LINE = 4


class Parsed(NamedTuple):
    lists: Lists
    weights: AnyArray  # Decimals only if some are not plain integers


class Parser(Struct):
    n: int
    leading: int  # numbers before the neighbours
    weight_column: int  # among those
    edge_weights: bool
    vertex: int  # of the next line
    # What the current chunk has given.
    rows: int = 0
    ends: Int64Array
    neighbours: Int32Array
    weights: Decimals  # the last one takes the numbers that are ignored


def read(request: Request) -> Contents:
    comm, source = request.comm, request.source
    header = on_root(comm, source.name, lambda: read_header(source))
    require_room(comm, header.n, header.m, source.note("the header's graph", header.line.number))
    if is_dealt(comm, source):
        with agreeing(comm, source.name), share_of(comm, source, header.line.end) as share:
            lists, weights = parse_share(comm, share, header, 0)
    else:
        with agreeing(comm, source.name):
            trimmed = without_blank_end(source) if header.weights else source
            share = Share(comm, trimmed, header.line.end)
        lists, weights = parse_shares(comm, share, header)
    entries = comm.sum(len(lists.neighbours))
    require_all_lines(source, header, lists, entries)
    whole = header.weights > 0 and not comm.any(weights.dtype == DECIMAL)
    contents = contents_of_lists(source, lists, Consecutive(1), weights if whole else None)
    compare_edge_counts(source, header, contents, entries, comm.any(share.unterminated))
    if header.weights and not whole:
        decimals = weights if weights.dtype == DECIMAL else decimals_of(weights)
        contents.weighting = Weighting(source.name, decimals)
    if header.weights > 1 and request.options.weights is None:
        contents.warnings.append(source.note(f"using the first of {header.weights} vertex weights"))
    return contents


def parse_header(source: Source, line: Line) -> Header:
    words = line.words()
    numbers = counts_in(source, line, words, HEADER, well_formed=2 <= len(words) <= 4)
    n, m, code, weights = [*numbers, 0, 0][:4]
    if not re.fullmatch("[01]{1,3}", str(code)):
        raise source.error(
            f"fmt {code} is not up to three digits 0 or 1; {OTHER_FORMAT}", line.number
        )
    sizes, weighted, edge_weights = (digit == "1" for digit in f"{code:03}")
    if weights >= 2**31 or (weights > 1 and not weighted):
        raise source.error(f"fmt {code} does not go with {weights} vertex weights", line.number)
    return Header(line, n, m, sizes, max(weights, 1) if weighted else 0, edge_weights)


def read_header(source: Source) -> Header:
    header = parse_header(source, first_data_line(source, HEADER))
    # Each vertex has at least a newline, and each edge a digit and a blank.
    if source.size is not None and max(header.n, 2 * header.m) > source.size:
        raise source.error(
            f"the header promises {header.n:,} vertices and {header.m:,} edges, more than "
            f"{source.size:,} bytes can hold: the file is truncated or the header is wrong",
            header.line.number,
        )
    return header


def without_blank_end(source: Source) -> Source:
    """Beside weights a blank line is a fault, unless it comes last: spare a rank finding out."""
    if source.size is None:
        return source
    tail = b"".join(source.blocks(max(source.size - 256, 0)))
    return replace(source, size=source.size - len(tail) + len(tail.rstrip()))


def parse_shares(comm: Communicator, share: Share, header: Header) -> Parsed:
    """A rank needs to know its first vertex only if it meets a fault or lines beyond the last.

    So all start as if at vertex 0, and those that turn out to need it parse again.
    """
    parsed, fault = None, None
    with agreeing(comm, share.source.name):
        try:
            parsed = parse_share(comm, share, header, 0)
            lines = len(parsed.lists.offsets) - 1
        except InputError as error:
            fault = error
            lines = count_vertex_lines(share) if share.source.splittable else 0
    first = min(int(block_boundaries(comm, lines)[comm.rank]), header.n)
    with agreeing(comm, share.source.name):
        if fault is not None and first == 0:
            raise fault
        if parsed is not None and not (header.weights or header.sizes):
            offsets = parsed.lists.offsets
            # Empty lists beyond the last vertex are only blank lines.
            if first + lines > header.n and offsets[header.n - first] == offsets[-1]:
                parsed.lists.offsets, lines = offsets[: header.n - first + 1], header.n - first
        if parsed is None or first + lines > header.n:
            del parsed
            parsed = parse_share(comm, share, header, first)
    return parsed


def count_vertex_lines(share: Share) -> int:
    return sum(count_lines(chunk) - count_comments(chunk) for chunk in share.raw_chunks())


def parse_share(comm: Communicator, share: Share, header: Header, first: int) -> Parsed:
    source = share.source
    room = min(1.0, 1.2 * share.fraction)
    offsets = Growing(source, np.int64, int(room * header.n) + 1)
    neighbours = Growing(source, np.int32, int(room * 2 * header.m))
    weights = Growing(source, np.int64, int(room * header.n) if header.weights else 0)
    offsets.extend(np.zeros(1, np.int64))
    vertex = first
    for text, lines in share.chunks():
        if isinstance(share, DealtShare):
            vertex = max(vertex, min(share.rows_before, header.n))
        parser = Parser(
            n=header.n,
            leading=header.sizes + header.weights,
            weight_column=int(header.sizes),
            edge_weights=header.edge_weights,
            vertex=vertex,
            ends=np.zeros(lines + 1, np.int64),
            neighbours=np.empty(len(text) // 2, np.int32),
            weights=np.empty(lines + 1, DECIMAL),
        )
        fault, at = parse_lines(text, parser)
        if fault != Fault.NONE:
            raise share.error(
                at, describe(Fault(fault), share.token(at), header, parser.vertex + 1)
            )
        offsets.extend(parser.ends[1 : parser.rows + 1] + neighbours.length)
        neighbours.extend(parser.neighbours[: parser.ends[parser.rows]])
        if header.weights:
            extend_weights(weights, parser.weights[: parser.rows])
        vertex = parser.vertex
    return Parsed(Lists(comm, offsets.finish(), neighbours.finish()), weights.finish())


def extend_weights(weights: Growing, decimals: Decimals) -> None:
    if weights.dtype != DECIMAL and not are_integers(decimals):
        weights.convert(decimals_of)
    weights.extend(decimals if weights.dtype == DECIMAL else decimals["mantissa"])


def describe(fault: Fault, token: str, header: Header, vertex: int) -> str:
    if fault == Fault.EXTRA_LINE:
        return (
            f"more vertex lines than the {header.n:,} in the header (a blank line is a vertex); "
            + OTHER_FORMAT
        )
    if fault != Fault.BAD_NEIGHBOUR:
        wanted = "a weight" if fault == Fault.BAD_WEIGHT else "an edge weight"
        found = f"has '{token}' in place of {wanted}" if token else f"lacks {wanted}"
        return f"vertex {vertex} {found}; is the header's fmt right, and the file complete?"
    if token == "0":
        return "neighbour 0 is out of range: METIS ids start at 1, so add 1 to 0-based ids"
    if token.lstrip("-").isdigit():
        return (
            f"neighbour {token} is out of range: the header gives {header.n:,} vertices; "
            "check its n, and its fmt if the lines hold weights"
        )
    return f"'{token}' is not a vertex id; remove it, or start a comment with %"


def require_all_lines(source: Source, header: Header, lists: Lists, entries: int) -> None:
    comm = lists.comm
    lines = comm.sum(len(lists.offsets) - 1)
    if lines == header.n:
        return
    # Without a final newline, a last vertex that is isolated leaves no trace.
    if lines == header.n - 1 and entries == 2 * header.m and not (header.weights or header.sizes):
        if comm.rank == comm.size - 1:
            lists.offsets = np.append(lists.offsets, lists.offsets[-1])
        return
    raise source.error(
        f"the file is truncated: it ends after {lines:,} of the header's {header.n:,} vertices; "
        f"fetch it again or, {OTHER_FORMAT}",
        last_line(comm, source),
    )


def compare_edge_counts(
    source: Source, header: Header, contents: Contents, entries: int, unterminated: bool
) -> None:
    graph = contents.graph
    lopsided = contents.repairs.one_directional > 0
    if unterminated and lopsided and header.m != entries < 2 * header.m:
        raise source.error(
            f"the file is truncated: its last line breaks off after {entries:,} of the header's "
            f"{2 * header.m:,} neighbours; fetch it again",
            last_line(graph.comm, source),
        )
    mismatch = f"the header gives {header.m:,} edges, but the lists hold {graph.m:,}"
    if entries < header.m:
        raise source.error(f"{mismatch}; correct its m, or its fmt", header.line.number)
    if header.m != graph.m and entries != 2 * header.m:
        contents.warnings.append(source.note(mismatch, header.line.number))


@entry
def parse_lines(text: Bytes, parser: Parser) -> tuple[int, int]:
    """Parse a chunk; return a Fault and its position."""
    neighbours, weights, n = parser.neighbours, parser.weights, parser.n
    ignored = len(weights) - 1
    at = count = 0
    while at < len(text):
        at = skip_blanks(text, at)
        byte = byte_at(text, at)
        if ends_line(byte) and (byte != NEWLINE or parser.vertex == n):
            at = next_line(text, at)
            continue
        if parser.vertex == n:
            return Fault.EXTRA_LINE.value, at
        for column in range(parser.leading):
            row = parser.rows if column == parser.weight_column else ignored
            # Nearly all weights are integers, which need no call.
            weight, end = read_integer(text, at)
            weights[row].mantissa, weights[row].exponent, weights[row].flaw = weight, 0, Flaw.NONE
            if weight < 0 or not ends_word(byte_at(text, end)):
                end = read_decimal(text, at, weights, row)
                if end == INVALID or not ends_word(byte_at(text, end)):
                    return Fault.BAD_WEIGHT.value, at
            at = skip_blanks(text, end)
        while not ends_line(byte_at(text, at)):
            neighbour, end = read_integer(text, at)
            if neighbour < 1 or neighbour > n or not ends_word(byte_at(text, end)):
                return Fault.BAD_NEIGHBOUR.value, at
            neighbours[np.uint64(count)] = neighbour - 1
            count += 1
            at = skip_blanks(text, end)
            if parser.edge_weights:
                end = read_decimal(text, at, weights, ignored)
                if end == INVALID or not ends_word(byte_at(text, end)):
                    return Fault.BAD_EDGE_WEIGHT.value, at
                at = skip_blanks(text, end)
        at = next_line(text, at)
        parser.vertex += 1
        parser.rows += 1
        parser.ends[parser.rows] = count
    return Fault.NONE.value, at


@kernel
def ends_word(byte: int) -> bool:
    return is_blank(byte) or ends_line(byte)
