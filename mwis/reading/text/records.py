"""The one parser for text with an edge or a weight on each line."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from mwis.arrays import AnyArray, Bytes, Int64Array
from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.graph.capacity import MOST_VERTICES
from mwis.jit import Struct, entry, kernel
from mwis.problem.labels import is_integer
from mwis.problem.weights import DECIMAL, Decimals
from mwis.reading.text.growing import Growing
from mwis.reading.text.lines import Share, is_total, share_of
from mwis.reading.text.scanning import (
    HASH,
    INVALID,
    NEWLINE,
    SPACE,
    ZERO,
    byte_at,
    ends_line,
    is_blank,
    next_line,
    read_decimal,
    read_integer,
    skip_blanks,
)
from mwis.reading.text.source import Source, agreeing

QUOTE, COMMENT_TAG, EDGE_TAG, ARC_TAG, NODE_TAG, VERTEX_TAG = b'"ceanv'
CAPITAL_A, CAPITAL_Z = b"AZ"
ANY_ID = -1


class Kind(IntEnum):
    """What a line holds; the value is the number of ids in it."""

    WEIGHT = 0
    KEYED_WEIGHT = 1
    EDGE = 2


class Fault(IntEnum):
    NONE = 0
    BAD_ID = 1
    OUT_OF_RANGE = 2
    BAD_WEIGHT = 3
    STRAY = 4


@dataclass(frozen=True)
class Dialect:
    kind: Kind = Kind.EDGE
    separator: int = SPACE  # stands for any blanks
    tagged: bool = False  # a DIMACS letter may give a line's kind
    n: int = ANY_ID  # ids run from 1 to n, and further columns must be numbers
    pairs_only: bool = False  # a further cell that could be a vertex is a fault


@dataclass
class Records:
    """A rank's share. Under a dialect with an n, the ends of edges are 0-based."""

    ends: list[AnyArray]  # heads and tails
    keys: Int64Array
    weights: Decimals


class Parser(Struct):
    kind: int
    separator: int
    tagged: bool
    n: int
    pairs_only: bool
    edge_count: int = 0
    weight_count: int = 0
    heads: Int64Array
    tails: Int64Array
    keys: Int64Array
    weights: Decimals  # the last one takes the numbers that are ignored


def read_records(
    comm: Communicator, source: Source, body: int, dialect: Dialect, expected: int = 0
) -> Records | None:
    """None if the lines are left to the reader of tables, which only an open dialect does.

    That is so for ids such as 007, which are names, for totals, and for trouble among weights.
    Collective.
    """
    outcome: Records | InputError | None
    with agreeing(comm, source.name):
        try:
            with share_of(comm, source, body) as share:
                outcome = parse_share(share, dialect, expected)
        except InputError as error:
            outcome = error
    # The first trouble in the file decides, as it would on one rank.
    for trouble in comm.allgather(True if isinstance(outcome, Records) else outcome):
        if trouble is None:
            return None
        if isinstance(trouble, InputError):
            raise trouble
    assert isinstance(outcome, Records)
    return outcome


def parse_share(share: Share, dialect: Dialect, expected: int) -> Records | None:
    source, room = share.source, int(expected * min(1.0, 1.2 * share.fraction))
    heads, tails = Growing(source, np.int32, room), Growing(source, np.int32, room)
    keys, weights = Growing(source, np.int64), Growing(source, DECIMAL)
    for text, lines in share.chunks():
        parser = parser_for(dialect, lines)
        fault, at = parse_records(text, parser)
        if fault != Fault.NONE:
            token = share.token(at, dialect.separator).rstrip('"')
            is_name = token.isascii() and token.isdigit() and not is_integer(token)
            is_name = is_name or is_total(token) or token.lower() == "grand"
            if dialect.n == ANY_ID and (dialect.kind != Kind.EDGE or is_name):
                return None
            raise share.error(at, describe(Fault(fault), token, dialect))
        highest = max(
            ids[: parser.edge_count].max(initial=0) for ids in (parser.heads, parser.tails)
        )
        for column, ids in ((heads, parser.heads), (tails, parser.tails)):
            if highest > MOST_VERTICES and column.dtype == np.int32:
                column.convert(lambda narrow: narrow.astype(np.int64))
            column.extend(ids[: parser.edge_count])
        keys.extend(parser.keys[: parser.weight_count])
        weights.extend(parser.weights[: parser.weight_count])
    return Records([heads.finish(), tails.finish()], keys.finish(), weights.finish())


def parser_for(dialect: Dialect, lines: int) -> Parser:
    heads, tails, keys = np.empty((3, lines), np.int64)
    weights = np.empty(lines + 1, DECIMAL)
    return Parser(**vars(dialect), heads=heads, tails=tails, keys=keys, weights=weights)


def describe(fault: Fault, token: str, dialect: Dialect) -> str:
    if token == chr(dialect.separator):
        return "an empty cell is no vertex; name an isolated one in the --weights file"
    if not token:
        lacking = "the weight" if fault == Fault.BAD_WEIGHT else "a vertex"
        return f"the line ends before {lacking}; is the file truncated?"
    if fault == Fault.BAD_WEIGHT:
        return f"the weight '{token}' is not a number"
    if fault == Fault.OUT_OF_RANGE and token == "0":
        return "vertex 0 is out of range: ids start at 1 in this format, so add 1 to 0-based ids"
    if fault == Fault.OUT_OF_RANGE:
        return f"vertex {token} is out of range: the header gives {dialect.n:,} vertices"
    if is_integer(token) and fault == Fault.BAD_ID:
        return f"no '{chr(dialect.separator)}' follows vertex {token}, as on the other lines"
    if dialect.n == ANY_ID and fault == Fault.STRAY:
        return (
            f"a third id, {token}, where other lines have two; use --columns 1,2 to ignore it, "
            "or --format adjlist or groups for rows of vertices"
        )
    if dialect.n == ANY_ID:
        return f"'{token}' is not a vertex id; if vertices have names, use --format csv"
    if fault == Fault.STRAY:
        return f"'{token}' does not belong on this line; remove it"
    return f"'{token}' is not a vertex id; correct it, or make the line a comment"


@entry
def parse_records(text: Bytes, parser: Parser) -> tuple[int, int]:
    """Parse a chunk; return a Fault and its position."""
    at = 0
    while at < len(text):
        start = skip_blanks(text, at)
        at = skip_empty_fields(text, start, parser.separator)
        tag = byte_at(text, at)
        # A spreadsheet's #N/A or #REF! is a lost value, not a comment.
        lost = parser.separator != SPACE and tag == HASH and is_capital(byte_at(text, at + 1))
        if lost or not (ends_line(tag) or (parser.tagged and tag == COMMENT_TAG)):
            kind = parser.kind
            if parser.tagged and (tag == NODE_TAG) | (tag == VERTEX_TAG):
                kind, start = Kind.KEYED_WEIGHT.value, skip_blanks(text, start + 1)
            elif parser.tagged and (tag == EDGE_TAG) | (tag == ARC_TAG):
                start = skip_blanks(text, start + 1)
            fault, at = parse_record(text, start, kind, parser)
            if fault != Fault.NONE.value:
                return fault, at
        at = next_line(text, at)
    return Fault.NONE.value, at


@kernel
def parse_record(text: Bytes, at: int, kind: int, parser: Parser) -> tuple[int, int]:
    bounded = parser.n != ANY_ID
    head = vertex = 0
    for _ in range(kind):
        head, quoted = vertex, byte_at(text, at) == QUOTE
        at += quoted
        vertex, end = read_integer(text, at)
        padded = end - at > 1 and byte_at(text, at) == ZERO
        if vertex < 0 or (padded and not bounded) or (quoted and byte_at(text, end) != QUOTE):
            return Fault.BAD_ID.value, at
        end = next_field(text, end + quoted, parser.separator)
        if end == INVALID:
            return Fault.BAD_ID.value, at
        if bounded and not 1 <= vertex <= parser.n:
            return Fault.OUT_OF_RANGE.value, at
        at = end
    if kind != Kind.EDGE.value:
        end = read_number_field(text, at, parser, parser.weight_count)
        if end == INVALID:
            return Fault.BAD_WEIGHT.value, at
        parser.keys[parser.weight_count] = vertex
        parser.weight_count += 1
        return (Fault.NONE.value if ends_line(byte_at(text, end)) else Fault.STRAY.value), end
    parser.heads[parser.edge_count] = head - bounded
    parser.tails[parser.edge_count] = vertex - bounded
    parser.edge_count += 1
    if parser.pairs_only and byte_at(text, at) != NEWLINE:
        further, end = read_integer(text, at)
        if further >= 0 and next_field(text, end, parser.separator) != INVALID:
            return Fault.STRAY.value, at
    while bounded and not ends_line(byte_at(text, at)):
        end = read_number_field(text, at, parser, len(parser.weights) - 1)
        if end == INVALID:
            return Fault.STRAY.value, at
        at = end
    return Fault.NONE.value, at


@kernel
def is_capital(byte: int) -> bool:
    return CAPITAL_A <= byte <= CAPITAL_Z


@kernel
def skip_empty_fields(text: Bytes, at: int, separator: int) -> int:
    byte = byte_at(text, at)
    while is_blank(byte) | (byte == QUOTE) | (byte == separator):
        at += 1
        byte = byte_at(text, at)
    return at


@kernel
def next_field(text: Bytes, end: int, separator: int) -> int:
    """From a number's end to the next field or the line's end; INVALID if its field goes on."""
    at = skip_blanks(text, end)
    if byte_at(text, at) == separator:
        return skip_blanks(text, at + 1)
    return at if (separator == SPACE and at > end) or ends_line(byte_at(text, at)) else INVALID


@kernel
def read_number_field(text: Bytes, at: int, parser: Parser, row: int) -> int:
    end = read_decimal(text, at, parser.weights, row)
    return INVALID if end == INVALID else next_field(text, end, parser.separator)
