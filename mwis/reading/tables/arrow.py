"""What Arrow reads: stretches of text whose rows are all alike, and Parquet."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyarrow
import pyarrow.csv

from mwis.errors import InputError
from mwis.problem.labels import excerpt
from mwis.reading.tables.table import (
    BATCH_ROWS,
    SAMPLE_ROWS,
    Batch,
    Row,
    Table,
    ahead,
    cell_of,
    has_room_for_arrow,
)
from mwis.reading.text.lines import count_lines
from mwis.reading.text.rows import BLANKS, trimmed
from mwis.reading.text.source import Source
from mwis.reading.text.vocabulary import Texts
from mwis.system.memory import require_bytes

SPACE, QUOTE, NEWLINE = b' "\n'
# A row that starts so may be a comment, or empty.
DOUBTFUL_STARTS = np.isin(np.arange(256), list(b"#% \t\x1a\xc2\xe2\xef"))
# Python's rules for blanks know more than single blanks between bare words.
IRREGULAR_AMONG_BLANKS = b'"({\x0b\x0c\x1a\x1c\x1d\x1e\x1f\xc2\xe1\xe2\xe3\xef'
BYTES_PER_STORED_BYTE = 4


def texts_in(cells: Any) -> Iterator[Texts]:
    """The buffers of an array of strings without nulls."""
    for part in getattr(cells, "chunks", [cells]):
        _, offsets, letters = part.buffers()
        kind = np.int64 if part.type == pyarrow.large_string() else np.int32
        ends = np.frombuffer(offsets, kind)[part.offset : part.offset + len(part) + 1]
        readonly = memoryview(letters or b"").toreadonly()
        yield Texts(np.frombuffer(readonly, np.uint8), ends.astype(np.int64))


def plain_texts(column: Any) -> list[Texts] | None:
    """A data frame's column, if each cell is a text without a zero byte."""
    try:
        cells = column.to_arrow() if hasattr(column, "to_arrow") else column
        if not isinstance(cells, pyarrow.Array | pyarrow.ChunkedArray):
            cells = pyarrow.array(cells)
    except (pyarrow.ArrowException, ValueError, TypeError, OverflowError):
        return None
    kind = cells.type.value_type if pyarrow.types.is_dictionary(cells.type) else cells.type
    if cells.null_count or str(kind) not in ("string", "large_string", "string_view"):
        return None
    parts = list(texts_in(as_strings(cells)))
    return parts if all(letters[ends[0] : ends[-1]].all() for letters, ends in parts) else None


def split_regular(
    chunk: bytes, separator: str, first: int, columns: Sequence[int], width: int
) -> Batch | None:
    """None unless each line is a row of this width, which `csv` would split in the same way."""
    if separator == BLANKS:
        if b" {" in chunk and max(columns) < width - 1:
            chunk = re.sub(rb" \{.*\}\r?\n", b" -\n", chunk)  # networkx's attributes
        if any(byte in chunk for byte in IRREGULAR_AMONG_BLANKS):
            return None
        if b"\t" not in chunk and (batch := split_by(chunk, separator, first, columns, width)):
            return batch
        chunk = with_single_blanks(chunk)
    return split_by(chunk, separator, first, columns, width)


def split_by(
    chunk: bytes, separator: str, first: int, columns: Sequence[int], width: int
) -> Batch | None:
    quoted = b'"' in chunk
    if max(columns) >= width or (quoted and f'{separator} "'.encode() in chunk):
        return None
    names = list(map(str, range(width)))
    # Between blanks, an empty cell anywhere would shift the others.
    checked = names if separator == BLANKS else names[:1]
    wanted = sorted({*checked, *(names[column] for column in columns)})
    try:
        table = pyarrow.csv.read_csv(
            pyarrow.BufferReader(chunk),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(
                delimiter=separator,
                quote_char=quoted and '"',
                ignore_empty_lines=False,
                newlines_in_values=quoted,
            ),
            pyarrow.csv.ConvertOptions(
                check_utf8=not chunk.isascii(),
                column_types=dict.fromkeys(wanted, pyarrow.string()),
                include_columns=wanted,
            ),
        )
    except pyarrow.ArrowInvalid:
        return None
    if quoted and np.count_nonzero(np.frombuffer(chunk, np.uint8) == QUOTE) % 2:
        return None
    if (quoted or b"\r" in chunk) and len(table) != count_lines(chunk) + (chunk[-1] != NEWLINE):
        return None
    for name in checked:
        for letters, offsets in texts_in(table[name]):
            starts = offsets[:-1]
            if (starts == offsets[1:]).any():
                return None
            if name == "0" and DOUBTFUL_STARTS.take(letters.take(starts)).any():
                return None
    return Batch(range(first, first + len(table)), [table[names[column]] for column in columns])


def with_single_blanks(chunk: bytes) -> bytes:
    """One blank between words, and none around them."""
    text = np.frombuffer(chunk.translate(bytes.maketrans(b"\t\r", b"  ")) + b"\n", np.uint8)
    blank = text == SPACE
    text = text[~(blank & np.append(blank[1:] | (text[1:] == NEWLINE), True))]
    return bytes(text[~((text == SPACE) & np.append(True, text[:-1] == NEWLINE))][:-1])


def as_strings(cells: Any) -> Any:
    """An array's values as `cell_of` spells them."""
    kinds = pyarrow.types
    if kinds.is_dictionary(cells.type):
        cells = cells.cast(cells.type.value_type)
    if kinds.is_integer(cells.type) or "string" in str(cells.type).partition("<")[0]:
        cells = cells.cast(pyarrow.large_string())
        return cells.fill_null("") if cells.null_count else cells
    values = cells.to_numpy(zero_copy_only=False) if kinds.is_float32(cells.type) else None
    return trimmed(list(map(cell_of, cells.to_pylist() if values is None else values)))


class ParquetTable(Table):
    headed = True

    def __init__(self, source: Source) -> None:
        import pyarrow.parquet

        self.name = source.name
        with self.reporting():
            whole = pyarrow.BufferReader(source.read(1)) if source.compression else source.path
            self.file = pyarrow.parquet.ParquetFile(whole, pre_buffer=False)
            stored = self.file.metadata
            self.expected_rows = stored.num_rows
            sizes = (stored.row_group(i).total_byte_size for i in range(stored.num_row_groups))
            require_bytes(max(sizes, default=0) * BYTES_PER_STORED_BYTE, source.note("its content"))
            schema = self.file.schema_arrow
            index = (schema.pandas_metadata or {}).get("index_columns", [])
        # pandas stores the names of the rows last.
        self.names = sorted(schema.names, key=lambda name: name not in index)
        super().__init__(source.name)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except (InputError, MemoryError):
            raise
        except (pyarrow.ArrowException, OSError, ValueError, KeyError, OverflowError) as error:
            raise self.error(f"not valid Parquet: {excerpt(error, 200)}") from None

    def rows(self, first: int = 1) -> Iterator[Row]:
        if first == 1:
            yield Row(1, ["" if name.startswith("__index_") else name for name in self.names])
        number = 2
        with self.reporting():
            for part in self.file.iter_batches(SAMPLE_ROWS, use_threads=False):
                columns = [as_strings(part[name]) for name in self.names]
                lists = [
                    cells if isinstance(cells, list) else cells.to_pylist() for cells in columns
                ]
                for cells in zip(*lists, strict=True):
                    if number >= first and any(cells):
                        yield Row(number, trimmed(list(cells)))
                    number += 1

    def batches(self, first: int, columns: Sequence[int], width: int) -> Iterator[Batch]:
        batches = self.split(first, [self.names[column] for column in columns])
        return ahead(batches) if has_room_for_arrow() else batches

    def split(self, first: int, names: list[str]) -> Iterator[Batch]:
        number = 2
        with self.reporting():
            for whole in self.file.iter_batches(
                8 * BATCH_ROWS, columns=list(set(names)), use_threads=False
            ):
                part, start = whole[max(first - number, 0) :], max(first, number)
                yield Batch(range(start, start + len(part)), [as_strings(part[n]) for n in names])
                number += len(whole)
