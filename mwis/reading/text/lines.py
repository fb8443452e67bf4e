"""Reading text in parallel: rank 0 reads the header, then each rank its share of the lines."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import cast

import numpy as np

from mwis.arrays import Bytes
from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.problem.labels import excerpt
from mwis.reading.text.dealing import Piece, dealt, is_dealt
from mwis.reading.text.source import HEAD_BYTES, Source, on_root

MOST_HEADER_LINES = 200_000
COMMENT_MARKS = (b"%", b"#")
# What a spreadsheet calls its last row.
TOTALS = frozenset(
    [
        "total",
        "totale",
        "totales",
        "totals",
        "totaal",
        "sum",
        "summe",
        "summa",
        "somme",
        "suma",
        "soma",
        "som",
        "gesamt",
        "gesamtsumme",
        "gesamtergebnis",
        "insgesamt",
        "razem",
        "celkem",
        "ialt",
        "итого",
        "всего",
        "grandtotal",
        "subtotal",
        "totalgénéral",
        "totalgeneral",
    ]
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


def is_total(text: str) -> bool:
    return text[:20].lower().replace(" ", "").replace("-", "").removesuffix(":") in TOTALS


def count_lines(text: bytes) -> int:
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


def count_comments(text: bytes) -> int:
    marked = b"%" in text or b"#" in text
    return len(re.findall(rb"(?m)^[ \t\r]*[%#]", text)) if marked else 0


def last_line(comm: Communicator, source: Source) -> int:
    """The number of the last line, for a message. Collective."""
    lines = (count_lines(chunk) + (not chunk.endswith(b"\n")) for chunk in source.chunks())
    return on_root(comm, source.name, lambda: sum(lines))


class Share:
    """This rank's lines of the body, which it reads for itself."""

    def __init__(self, comm: Communicator, source: Source, body: int) -> None:
        self.source = source
        self.start, self.end = body, cast("int | None", None)
        self.fraction = 1 / comm.size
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

    def whole_lines(self) -> Iterable[bytes]:
        return () if self.start == self.end else self.source.chunks(self.start, self.end)

    def raw_chunks(self) -> Iterator[bytes]:
        for chunk in self.whole_lines():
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
        earlier = self.lines_before() + self._lines_done
        return self.source.error(cause, earlier + self._chunk.count(b"\n", 0, at) + 1)

    def lines_before(self) -> int:
        return sum(map(count_lines, self.source.blocks(0, self.start)))


class DealtShare(Share):
    """This rank's lines of a stream that rank 0 unpacks. They can be read only once."""

    def __init__(
        self, comm: Communicator, source: Source, body: int, pieces: Iterable[Piece]
    ) -> None:
        super().__init__(comm, source, body)
        self._pieces, self._lines_before = pieces, 0
        self.rows_before = 0  # those lines of the body that are no comments

    def whole_lines(self) -> Iterator[bytes]:
        for index, piece in enumerate(self._pieces):
            if index == 0:
                self._lines_before, self.rows_before = piece.note
            yield piece.data

    def lines_before(self) -> int:
        return self._lines_before


def runs_of_lines(source: Source, body: int, ranks: int) -> Iterator[Piece]:
    """Each rank in turn gets the lines that its part of the packed file holds."""
    lines, rows, progress = sum(map(count_lines, source.blocks(0, body))), 0, [0.0]
    for chunk in source.chunks(body, progress=progress):
        yield Piece(int(progress[0] * ranks), chunk, (lines, rows))
        count = count_lines(chunk)
        lines, rows = lines + count, rows + count - count_comments(chunk)


@contextmanager
def share_of(comm: Communicator, source: Source, body: int) -> Iterator[Share]:
    """Collective."""
    if not is_dealt(comm, source):
        yield Share(comm, source, body)
        return
    with dealt(comm, runs_of_lines(source, body, comm.size)) as pieces:
        yield DealtShare(comm, source, body, pieces)
