"""Tables as people and spreadsheets save them: the separator, the comments and the rows."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice

from mwis.reading.text.lines import Line, leading_lines
from mwis.reading.text.source import Source

SAMPLE_LINES = 200
MOST_TITLE_ROWS = 8
BLANKS = " "
SEPARATORS = ("\t", ";", ",", "|")
# Such a line is separated by blanks, whatever its further columns contain.
TWO_NUMBERS = re.compile(r"\s*\d+\s+[-+.\d]+(\s|$)")
NUMBER = re.compile(r"(?i)[-+]?((\d[\d.,]*|[.,]\d+)(e[-+]?\d+)?|nan|inf|infinity)")
# Not with three decimals, which may be thousands.
FLOAT = re.compile(r"[0-9]{1,19}(\.(0{1,2}|0{4,20})|(\.[0-9]{1,20})?[eE]\+[01][0-9])")
SPREADSHEET_HINT = re.compile(r'"?sep=."?\s*')
INVISIBLE = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a"


@dataclass(frozen=True)
class Row:
    line: Line
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def width(self) -> int:
        """The number of cells that are not empty."""
        return sum(map(bool, self.cells))


def sample_of(source: Source) -> tuple[str, list[Row]]:
    """The separator and the first rows that are not empty."""
    filled = (line for line in leading_lines(source) if line.text.strip())
    lines, data = [], 0
    for line in filled:
        if not SPREADSHEET_HINT.fullmatch(source.text_of(line.text[:16])):
            lines.append(line)
            data += not line.is_comment
        if data == SAMPLE_LINES:
            break
    texts = [source.text_of(line.text) for line in lines]
    uncommented = [text for line, text in zip(lines, texts, strict=True) if not line.is_comment]
    separator = separator_of(uncommented or texts)
    rows = split_rows(source, texts, separator, strict=False)
    return separator, [Row(lines[index], cells) for index, cells in islice(rows, SAMPLE_LINES)]


def separator_of(texts: list[str]) -> str:
    """The separator that splits the most lines, if it splits half of them."""
    bare = [re.sub('"[^"]*"', "_", text) for text in texts]
    votes = {separator: sum(separator in text for text in bare) for separator in SEPARATORS}
    votes[BLANKS] = sum(TWO_NUMBERS.match(text) is not None for text in bare)
    best = max(("\t", BLANKS, *SEPARATORS[1:]), key=votes.__getitem__)
    return best if 2 * votes[best] >= len(texts) > 0 else BLANKS


def is_comment(text: str, separator: str) -> bool:
    """In a table with a separator, #tag is a name."""
    text = text.lstrip()
    if not text.startswith(("#", "%")):
        return False
    return separator == BLANKS or separator not in text or text.lstrip("#%")[:1] == " "


def split_rows(
    source: Source, texts: Iterable[str], separator: str, first_line: int = 1, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not empty, with the index of the line on which it starts."""

    def prepared(text: str) -> str:
        if is_comment(text, separator):
            return "\n"
        if separator == BLANKS:
            text = re.sub("[\t\u00a0]", " ", text).strip()
        return text.replace("\r", "") + "\n"

    reader = csv.reader(map(prepared, texts), delimiter=separator, skipinitialspace=True)
    index = 0
    try:
        for cells in reader:
            if strict and cells and cells[-1].endswith("\n"):
                raise csv.Error("a quote is never closed")
            cells = [cell.strip(INVISIBLE) for cell in cells]
            if any(cells):
                yield index, cells
            index = reader.line_num
    except csv.Error as error:
        if strict:
            cause = f"not a row of a table ({error}); check its quotes"
            raise source.error(cause, first_line + index) from None


def rows_from(
    source: Source, line: Line, separator: str, warnings: list[str]
) -> Iterator[tuple[int, list[str]]]:
    """The rows from this line to the end, with their line numbers."""
    texts = source.text_lines(line.start, warnings)
    for index, cells in split_rows(source, texts, separator, line.number):
        yield line.number + index, cells


def is_number(text: str) -> bool:
    return NUMBER.fullmatch(text) is not None


def as_id(text: str) -> str:
    """Data frames and numpy save the id 12 as 12.0 or 1.2e+01. Other texts stay as they are."""
    if FLOAT.fullmatch(text) and (number := Decimal(text)) == int(number):
        return str(int(number))
    return text


def separator_byte(separator: str) -> int:
    """To the compiled parser, tabs are blanks."""
    return ord(BLANKS if separator == "\t" else separator)
