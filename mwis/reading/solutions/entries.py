"""What a solution file lists, however people have saved it."""

import re
from dataclasses import dataclass
from itertools import islice

import numpy as np

from mwis.arrays import BoolArray, Int64Array
from mwis.problem.labels import UNKNOWN, Keys, Names
from mwis.reading.text.rows import (
    BLANKS,
    MOST_TITLE_ROWS,
    SAMPLE_LINES,
    as_id,
    is_number,
    separator_of,
    split_rows,
)
from mwis.reading.text.source import Source

BYTES_PER_BYTE = 40
HEADER_WORD = re.compile(r"(?i)\b(vert|node|label|name|id|solution|set|chosen|selected|vc\b)")
PACE_HEADER = re.compile(r"s vc \d+ \d+")
WRITTEN_LABEL = re.compile(r'(?:"((?:[^"]|"")*+)"|([^\r\n]+))\r?(?:\n|\Z)')
FLAGS = {"0": False, "1": True, "0.0": False, "1.0": True, "false": False, "true": True}

# The line and the cells of each row.
Rows = list[tuple[int, list[str]]]


@dataclass(frozen=True)
class Entries:
    """What a file lists, before it is known whether those are labels or flags."""

    keys: Keys
    flags: BoolArray | None = None  # if every entry is a 0 or a 1
    lines: list[int] | None = None  # None: one entry on each line
    cover: bool = False  # the file calls itself a vertex cover


def read_entries(source: Source, names: Names | None, n: int) -> Entries:
    """Without names, the graph's labels are numbers."""
    data = source.read(BYTES_PER_BYTE)
    if names is None and (numbers := plain_numbers(data)) is not None:
        return Entries(numbers, numbers == 1 if numbers.max() <= 1 else None)
    text = source.text_of(data)
    if names is not None and (written := as_written(text, names, n)) is not None:
        return written
    rows = split_entries(source, text.split("\n"), names)
    start = header_rows(rows, names)
    cover = any(PACE_HEADER.fullmatch(" ".join(cells)) for _, cells in rows[:start])
    header = rows[start - 1][1] if start else []
    if (table := table_entries(source, header, rows[start:], n)) is not None:
        return table
    words = [cell for _, cells in rows[start:] for cell in cells]
    lines = [line for line, cells in rows[start:] for _ in cells]
    unbroken = len(words) == 1 and len(words[0]) == n > 2 and not words[0].strip("01")
    if unbroken and not is_name(words[0], names):
        words, lines = list(words[0]), lines * n
    flags = None
    if names is None:
        words = [as_id(word) for word in words]
    if all(word.lower() in FLAGS for word in words):
        flags = np.array([FLAGS[word.lower()] for word in words], np.bool_)
    return Entries(words, flags, lines, cover)


def plain_numbers(data: bytes) -> Int64Array | None:
    """The fast way, for many lines with one number each."""
    data = data.replace(b"\r", b"").rstrip(b"\n")
    lines = data.count(b"\n") + 1
    if lines < 3 or data.translate(None, b"0123456789\n"):
        return None
    numbers = np.fromstring(data, np.int64, sep="\n")
    # Larger numbers are cut down to the largest.
    return numbers if len(numbers) == lines and numbers.max() < 2**63 - 1 else None


def as_written(text: str, names: Names, n: int) -> Entries | None:
    """The labels of a file that is just as mwis writes it, whatever they look like."""
    labels, end = [], 0
    while end < len(text):
        if (match := WRITTEN_LABEL.match(text, end)) is None:
            return None
        labels.append(match[2] or match[1].replace('""', '"'))
        end = match.end()
        if not is_name(labels[-1], names):
            return None
    may_be_flags = len(labels) == n and all(label.lower() in FLAGS for label in labels)
    return None if may_be_flags or len(set(labels)) < len(labels) else Entries(labels)


def is_name(word: str, names: Names | None) -> bool:
    return names is not None and names.id_of(word) != UNKNOWN


def split_entries(source: Source, texts: list[str], names: Names | None) -> Rows:
    # A name that has a line to itself may hold blanks, commas and comment marks.
    rows: Rows = []
    for index, text in enumerate(map(str.strip, texts) if names else ()):
        unquoted = text[1:-1].replace('""', '"') if text[:1] == text[-1:] == '"' else text
        if name := next((name for name in (unquoted, text) if is_name(name, names)), None):
            rows.append((index + 1, [name]))
            texts[index] = ""
    joined = "\n".join(texts)
    if joined.strip()[:1] + joined.strip()[-1:] in ("[]", "{}", "()"):
        opening, closing = len(joined) - len(joined.lstrip()), len(joined.rstrip()) - 1
        joined = joined[:opening] + joined[opening + 1 : closing]
    if names is None:
        # PACE starts its comments with a c.
        texts, separator = re.sub("(?m)[,;]|^c .*", " ", joined).split("\n"), BLANKS
    else:
        texts = joined.split("\n")
        separator = separator_of(list(islice(filter(str.strip, texts), SAMPLE_LINES)))
    split = split_rows(source, texts, separator)
    return sorted(rows + [(index + 1, list(filter(None, cells))) for index, cells in split])


def header_rows(rows: Rows, names: Names | None) -> int:
    """How many rows are titles and a header."""

    def is_entry(word: str) -> bool:
        return word.lower() in FLAGS or (is_name(word, names) if names else is_number(word))

    top = rows[: MOST_TITLE_ROWS + 1]
    start = next((index for index, (_, cells) in enumerate(top) if is_entry(cells[0])), len(top))
    if start > MOST_TITLE_ROWS:
        return 0
    headers = [index for index in range(start) if HEADER_WORD.search(" ".join(top[index][1]))]
    if headers:
        return headers[-1] + 1
    # Above numbers, any word is a header. Otherwise it could be a vertex of another graph.
    return start if names is None and start < len(rows) else 0


def table_entries(source: Source, header: list[str], rows: Rows, n: int) -> Entries | None:
    """The chosen labels in a table with several columns; None for rows that are simply a list."""
    widths = {len(cells) for _, cells in rows}
    if len(rows) < 2 or len(widths) > 1 or widths == {1}:
        return None
    flags = [FLAGS.get(cells[1].lower()) for _, cells in rows]
    if len(rows) == n and widths == {2} and None not in flags:
        rows = [row for row, flag in zip(rows, flags, strict=True) if flag]
    elif not header and widths != {2}:
        return None
    elif len(rows) == n or False in flags or not (header and HEADER_WORD.search(header[0])):
        cause = "ambiguous: several columns; keep only the one with the chosen vertices"
        raise source.error(cause, rows[0][0])
    return Entries([cells[0] for _, cells in rows], None, [line for line, _ in rows])
