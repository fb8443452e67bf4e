"""Tables in text. Arrow splits the regular stretches of a large one, and `csv` all else."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice

from mwis.reading.tables.table import (
    BATCH_ROWS,
    Batch,
    Row,
    Table,
    ahead,
    batch_of,
    has_room_for_arrow,
)
from mwis.reading.text.lines import Line, leading_lines
from mwis.reading.text.rows import SAMPLE_LINES, Splitter, separator_of
from mwis.reading.text.source import HEAD_BYTES, Source

SPREADSHEET_HINT = re.compile(rb'"?sep=([\t;,|])"?\s*')
OPEN_QUOTE = re.compile(r'(^|[,;|\t])"([^"]|"")*+$')
# Below this, Python has split a table before Arrow is imported.
SMALL_BYTES = 1 << 18
SMALLEST_HALF = 1 << 14
USUAL_ROW_BYTES = 20
CHUNK_BYTES = 1 << 22
JUDGED_LETTERS = 1 << 12  # of a line
SEPARATOR_BYTES = 1 << 17


class TextTable(Table):
    unit = "line"

    def __init__(self, source: Source) -> None:
        self.source = source
        self.separator, self.first_line = find_separator(source)
        self.expected_rows = (source.size or 0) // USUAL_ROW_BYTES
        super().__init__(source.name)

    def line(self, number: int) -> Line:
        """One of the first lines."""
        return next(line for line in leading_lines(self.source) if line.number == number)

    def rows(self, first: int = 1) -> Iterator[Row]:
        first = max(first, self.first_line)
        chunks = self.source.chunks(self.start_of(first), block_bytes=HEAD_BYTES)
        texts = (text for chunk in chunks for text in self.lines_of(chunk))
        for number, cells, comment in Splitter(self.source, texts, self.separator, first):
            if any(cells):
                yield Row(number, cells, comment)

    def start_of(self, number: int) -> int:
        return self.line(number - 1).end if number > 1 else 0

    def lines_of(self, chunk: bytes) -> list[str]:
        notes: list[str] = []
        lines = self.source.text_of(chunk.removesuffix(b"\n"), notes).split("\n")
        self.warnings += [note for note in notes if note not in self.warnings]
        return lines

    def batches(self, first: int, columns: Sequence[int], width: int) -> Iterator[Batch]:
        source = self.source
        large = not self.whole and (source.size is None or source.size >= SMALL_BYTES)
        if large and has_room_for_arrow():
            return ahead(self.split(first, columns, width, arrow=True))
        return self.split(first, columns, width, arrow=False)

    def split(self, first: int, columns: Sequence[int], width: int, arrow: bool) -> Iterator[Batch]:
        halves: list[bytes] = []
        smallest = SMALL_BYTES
        whole = self.source.chunks(
            self.start_of(first), block_bytes=CHUNK_BYTES if arrow else SMALL_BYTES
        )
        chunks = iter(lambda: halves.pop() if halves else next(whole, b""), b"")
        for chunk in chunks:
            if arrow and len(chunk) >= smallest:
                from mwis.reading.tables.arrow import split_regular

                smallest = min(smallest, SMALLEST_HALF)
                if batch := split_regular(chunk, self.separator, first, columns, width):
                    first += len(batch.numbers)
                    yield batch
                    continue
                # One odd line must not leave all the others to Python.
                if 0 < (middle := chunk.find(b"\n", len(chunk) // 2) + 1) < len(chunk):
                    halves += chunk[middle:], chunk[:middle]
                    continue
            lines = deque(self.lines_of(chunk))
            splitter = Splitter(self.source, self.drained(lines, chunks), self.separator, first)
            found = iter(splitter)
            while lines:
                some = islice(found, min(BATCH_ROWS, (len(lines) + 1) // 2))
                yield batch_of([Row(*row) for row in some if any(row[1])], columns, width)
            first = splitter.next_line

    def drained(self, lines: deque[str], chunks: Iterator[bytes]) -> Iterator[str]:
        """A chunk's lines, and the next chunk's if a row goes on there."""
        while lines or (chunk := next(chunks, None)):
            if not lines:
                lines += self.lines_of(chunk or b"")
            yield lines.popleft()


def find_separator(source: Source) -> tuple[str, int]:
    """The separator, and the first line after any that declares it."""
    texts: list[str] = []
    comments: list[str] = []
    size = 0
    for line in leading_lines(source):
        if line.number == 1 and (hint := SPREADSHEET_HINT.fullmatch(line.text[:16])):
            return hint[1].decode(), 2
        last = texts[-1] if texts else ""
        if len(last) < JUDGED_LETTERS and last.count('"') % 2 and OPEN_QUOTE.search(last):
            texts[-1] += source.text_of(line.text[:JUDGED_LETTERS])
        elif line.text.strip():
            (comments if line.is_comment else texts).append(
                source.text_of(line.text[:JUDGED_LETTERS])
            )
            size += 0 if line.is_comment else len(line.text)
        if len(texts) == SAMPLE_LINES or (size > SEPARATOR_BYTES and len(texts) > 16):
            break
    return separator_of(texts or comments[-SAMPLE_LINES:]), 1
