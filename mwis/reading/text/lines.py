"""Reading text in parallel: rank 0 reads the header, then each rank its share of the lines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mwis.arrays import Bytes
from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.problem.labels import excerpt
from mwis.reading.text.source import HEAD_BYTES, Source, on_root

MOST_HEADER_LINES = 200_000
COMMENT_MARKS = (b"%", b"#")
# What a spreadsheet calls its last row.
TOTAL = re.compile(
    r"(?i)((grand|sub)[ -]?)?(total[ets]?|totaal|sum|summe|summa|somme|suma|soma|som|gesamt"
    r"(summe|ergebnis)?|insgesamt|razem|celkem|i alt|итого|всего)( g[eé]n[eé]ral)?:?"
)


@dataclass(frozen=True)
class Line:
    number: int
    start: int
    end: int  # where the next line starts
    text: bytes

    @property
    def is_comment(self) -> bool:
        return self.text.lstrip()[:1] in COMMENT_MARKS

    def words(self, most: int = 64) -> list[bytes]:
        """The first words before any comment; the last of them may be the rest of the line."""
        return self.text.partition(b"%")[0].partition(b"#")[0].split(None, most)

    def __str__(self) -> str:
        return excerpt(self.text[:256].strip().decode(errors="replace"))


def leading_lines(source: Source) -> Iterator[Line]:
    """The lines one by one, for reading a header."""
    number = start = 0
    for chunk in source.chunks(block_bytes=HEAD_BYTES):
        for text in chunk.removesuffix(b"\n").split(b"\n"):
            number += 1
            if number > MOST_HEADER_LINES:
                raise source.error(f"no data in the first {MOST_HEADER_LINES:,} lines")
            yield Line(number, start, start + len(text) + 1, text)
            start += len(text) + 1


def first_data_line(source: Source, expected: str) -> Line:
    for line in leading_lines(source):
        if line.words(1):
            return line
    raise source.error(f"the file ends before {expected}")


def counts_in(
    source: Source, line: Line, words: list[bytes], expected: str, well_formed: bool = True
) -> list[int]:
    """The whole numbers of a header, whose shape the caller has judged."""
    if not (well_formed and all(word.isdigit() and len(word) <= 30 for word in words)):
        raise source.error(f"expected {expected}, found '{line}'", line.number)
    return [int(word) for word in words]


def count_lines(text: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def last_line(comm: Communicator, source: Source) -> int:
    """The number of the last line, for a message. Collective."""
    lines = (count_lines(chunk) + (not chunk.endswith(b"\n")) for chunk in source.chunks())
    return on_root(comm, source.name, lambda: sum(lines))


class Share:
    """This rank's lines of the body. Rank 0 has them all if the source cannot be split."""

    def __init__(self, comm: Communicator, source: Source, body: int) -> None:
        self.source = source
        self.start, self.end = body, None if comm.rank == 0 else body
        self.fraction = float(comm.rank == 0)
        if source.size is not None and source.splittable:
            length = max(source.size - body, 0)
            self.start, self.end = (
                self.next_line(body + length * rank // comm.size) if rank else body
                for rank in (comm.rank, comm.rank + 1)
            )
            self.fraction = (self.end - self.start) / max(length, 1)
        self.unterminated = False
        self._chunk, self._lines_done = b"", 0

    def next_line(self, offset: int) -> int:
        """The first line start at or after an offset."""
        position = max(offset - 1, 0)
        for block in self.source.blocks(position, block_bytes=HEAD_BYTES) if offset else ():
            if (newline := block.find(b"\n")) >= 0:
                return position + newline + 1
            position += len(block)
        return max(position, offset)

    def raw_chunks(self) -> Iterator[bytes]:
        if self.start == self.end:
            return
        for chunk in self.source.chunks(self.start, self.end):
            self.unterminated = not chunk.endswith(b"\n")
            yield chunk + b"\n" if self.unterminated else chunk

    def chunks(self) -> Iterator[tuple[Bytes, int]]:
        """Text for compiled code, always ending in a newline, with its number of lines."""
        self._lines_done = 0
        for chunk in self.raw_chunks():
            self._chunk, lines = chunk, count_lines(chunk)
            yield np.frombuffer(chunk, np.uint8), lines
            self._lines_done += lines

    def token(self, at: int, separator: int = ord(" ")) -> str:
        """The word at a position of the current chunk, fit for a message."""
        word = self._chunk[at : at + 256].partition(b"\n")[0].split()[:1] or [b""]
        field = word[0].partition(bytes([separator]))[0] or word[0][:1]
        return excerpt(field.decode(errors="replace"))

    def error(self, at: int, cause: str) -> InputError:
        """An error at a position of the current chunk."""
        earlier = sum(map(count_lines, self.source.blocks(0, self.start))) + self._lines_done
        return self.source.error(cause, earlier + self._chunk.count(b"\n", 0, at) + 1)
