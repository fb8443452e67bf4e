"""Rows of any length, as numbers that stand for their words. No table library reads those."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from mwis.arrays import Bytes, Int32Array, Int64Array, UInt8Array
from mwis.comm.communicator import SingleRank
from mwis.jit import Struct, entry, kernel
from mwis.problem.weights import DECIMAL, Decimals, Flaw
from mwis.reading.text.growing import Growing
from mwis.reading.text.lines import Share
from mwis.reading.text.scanning import (
    HASH,
    INVALID,
    NEWLINE,
    PERCENT,
    SPACE,
    byte_at,
    is_blank,
    next_line,
    read_decimal,
    skip_blanks,
)
from mwis.reading.text.source import Source
from mwis.reading.text.vocabulary import Texts, Vocabulary

QUOTE, COLON = b'":'


class Fault(IntEnum):
    NONE = 0
    BAD_NUMBER = 1
    BAD_QUOTE = 2


@dataclass(frozen=True)
class WordRows:
    words: list[str]  # each once
    ids: Int32Array  # of the words, row after row
    lengths: Int64Array  # of the rows
    numbers: Decimals  # those that lead the rows, row after row

    def rows(self) -> Int32Array:
        """The row of each id."""
        return np.arange(len(self.lengths), dtype=np.int32).repeat(self.lengths)


NO_ROWS = WordRows([], np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0, DECIMAL))


class Splitter(Struct):
    separator: int  # SPACE stands for any blanks
    leading: int  # numbers before a row's words
    colon: bool  # follows a row's first word
    # What the current chunk has given.
    rows: int = 0
    count: int = 0
    letters: UInt8Array
    offsets: Int64Array  # of the words among the letters
    lengths: Int64Array
    numbers: Decimals


def read_words(
    source: Source,
    body: int,
    separator: int,
    warnings: list[str],
    leading: int = 0,
    colon: bool = False,
) -> WordRows:
    """The rows from an offset on, but for comments and blank lines. Local."""
    share = Share(SingleRank(), source, body)
    ids, lengths = Growing(source, np.int32), Growing(source, np.int64)
    numbers = Growing(source, DECIMAL)
    vocabulary = Vocabulary(source.note("its content"))
    for text, lines in share.chunks():
        splitter = Splitter(
            separator=separator,
            leading=leading,
            colon=colon,
            letters=np.empty(len(text), np.uint8),
            offsets=np.zeros(len(text) // 2 + 2, np.int64),
            lengths=np.empty(lines, np.int64),
            numbers=np.empty(lines * leading, DECIMAL),
        )
        fault, at = split_rows(text, splitter)
        if fault == Fault.BAD_QUOTE:
            raise share.error(at, "a quoted name must end on its line, before a separator")
        if fault == Fault.BAD_NUMBER:
            token = share.token(at, separator)
            found = f"'{token}' is not a finite number" if token else "the line ends early"
            raise share.error(at, f"{found}; a weight must come before the resources")
        letters = np.frombuffer(splitter.letters.data.toreadonly(), np.uint8)
        ids.extend(vocabulary.ids_of(Texts(letters, splitter.offsets[: splitter.count + 1])))
        lengths.extend(splitter.lengths[: splitter.rows])
        numbers.extend(splitter.numbers[: splitter.rows * leading])
    packed, places = vocabulary.words()
    words = source.text_of(packed.data, warnings).split("\0")[:-1]
    return WordRows(words, places[ids.finish()], lengths.finish(), numbers.finish())


@entry
def split_rows(text: Bytes, splitter: Splitter) -> tuple[int, int]:
    """Split a chunk; return a Fault and its position."""
    at, separator = 0, splitter.separator
    while at < len(text):
        first, at = splitter.count, next_word(text, at, separator)
        byte = byte_at(text, at)
        marked = (byte == HASH) | (byte == PERCENT)
        if byte == NEWLINE or (marked and (splitter.leading or is_lone_mark(text, at))):
            at = next_line(text, at)
            continue
        for column in range(splitter.leading):
            index, quoted = splitter.rows * splitter.leading + column, byte_at(text, at) == QUOTE
            end = read_decimal(text, at + quoted, splitter.numbers, index)
            if end == INVALID or splitter.numbers[index].flaw == Flaw.NOT_FINITE:
                return Fault.BAD_NUMBER.value, at
            end += quoted and byte_at(text, end) == QUOTE
            if not ends_word(text, end, separator):
                return Fault.BAD_NUMBER.value, at
            at = next_word(text, end, separator)
        while byte_at(text, at) != NEWLINE and not is_lone_mark(text, at):
            end = take_word(text, at, splitter, splitter.colon and splitter.count == first)
            if end == INVALID:
                return Fault.BAD_QUOTE.value, at
            at = next_word(text, end, separator)
        splitter.lengths[splitter.rows] = splitter.count - first
        splitter.rows += splitter.leading > 0 or splitter.count > first
        at = next_line(text, at)
    return Fault.NONE.value, at


@kernel
def take_word(text: Bytes, at: int, splitter: Splitter, until_colon: bool) -> int:
    """Add the word that starts here; return its end, or INVALID if its quotes are wrong."""
    letters, separator = splitter.letters, NEWLINE if until_colon else splitter.separator
    start = end = splitter.offsets[splitter.count]
    if byte_at(text, at) == QUOTE:
        at += 1
        while byte_at(text, at) != QUOTE or byte_at(text, at + 1) == QUOTE:
            if byte_at(text, at) == NEWLINE:
                return INVALID
            letters[end] = byte_at(text, at)
            at, end = at + 1 + (byte_at(text, at) == QUOTE), end + 1
        at += 1
        if not (ends_word(text, at, separator) or (until_colon and byte_at(text, at) == COLON)):
            return INVALID
    else:
        byte = byte_at(text, at)
        while not (
            (byte == NEWLINE) | (byte == separator) | (is_blank(byte) & (separator == SPACE))
            or (until_colon and byte == COLON)
        ):
            letters[end] = byte
            at, end = at + 1, end + 1
            byte = byte_at(text, at)
        while end > start and is_blank(letters[end - 1]):
            end -= 1
    if end > start:
        splitter.count += 1
        splitter.offsets[splitter.count] = end
    if until_colon and byte_at(text, skip_blanks(text, at)) == COLON:
        at = skip_blanks(text, at) + 1
    return at


@kernel
def next_word(text: Bytes, at: int, separator: int) -> int:
    while is_blank(byte_at(text, at)) | (byte_at(text, at) == separator):
        at += 1
    return at


@kernel
def ends_word(text: Bytes, end: int, separator: int) -> bool:
    at = end
    while is_blank(byte_at(text, at)) and byte_at(text, at) != separator:
        at += 1
    byte = byte_at(text, at)
    return (byte == NEWLINE) | (byte == separator) | ((separator == SPACE) & (at > end))


@kernel
def is_lone_mark(text: Bytes, at: int) -> bool:
    """Whether a comment starts here. #tag is a word."""
    mark = byte_at(text, at)
    if (mark != HASH) & (mark != PERCENT):
        return False
    after = byte_at(text, at + 1)
    return is_blank(after) | (after == NEWLINE) | (after == mark)
