"""Text as people and spreadsheets save it: the separator, the comments and the cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal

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
# NetworkX writes tuples for names, and a dictionary of attributes after them.
BRACKETS = r"\([^()]*\)(?!\S)|\{.*\}(?!\S)"
BLANK_CELL = re.compile(rf'"((?:[^"]|"")*)"(?!\S)|({BRACKETS}|\S+)')
ENCLOSED = re.compile(rf'"[^"]*"|(?<!\S)(?:{BRACKETS})')
INVISIBLE = " \t\r\n\u00a0\u202f\u200b\ufeff\x1a"


def separator_of(texts: list[str]) -> str:
    """The separator that splits the most lines, if it splits half of them."""
    bare = [ENCLOSED.sub("_", text) if re.search('["({]', text) else text for text in texts]
    votes = {separator: sum(separator in text for text in bare) for separator in SEPARATORS}
    votes[BLANKS] = sum(TWO_NUMBERS.match(text) is not None for text in bare)
    best = max(("\t", BLANKS, *SEPARATORS[1:]), key=votes.__getitem__)
    return best if 2 * votes[best] >= len(texts) > 0 and not is_in_names(best, bare) else BLANKS


def is_in_names(separator: str, texts: list[str]) -> bool:
    """Whether the lines are pairs such as `sp|P1|ash sp|P2|bay`, perhaps below a header."""
    pairs = [text.split(None, 2)[:2] for text in texts[separator not in texts[0] :]]
    if separator in ("\t", BLANKS) or any(len(pair) < 2 for pair in pairs):
        return False
    counts = {name.strip(separator).count(separator) for pair in pairs for name in pair}
    heads, tails = map(set, zip(*pairs, strict=True))
    return 0 not in counts and bool(heads & tails or (separator == "|" and counts != {1}))


def is_comment(text: str, separator: str) -> bool:
    """In a table with a separator, #tag is a name."""
    text = text.lstrip()
    if not text.startswith(("#", "%")):
        return False
    return separator == BLANKS or separator not in text or text.lstrip("#%")[:1] == " "


def cells_of(texts: Iterator[str], separator: str) -> Iterator[list[str]]:
    """The cells of each row, which takes several lines if a quote spans them. Raises csv.Error."""
    if separator == BLANKS:
        return map(blank_separated, texts)
    lines = (text + "\n" for text in texts)
    return map(trimmed, csv.reader(lines, delimiter=separator, skipinitialspace=True))


def blank_separated(text: str) -> list[str]:
    if '"' in text or "(" in text or "{" in text:
        found = BLANK_CELL.findall(text)
        if any(bare.startswith('"') for _, bare in found):
            raise csv.Error("a quote is never closed")
        return [(bare or quoted.replace('""', '"')).strip(INVISIBLE) for quoted, bare in found]
    return text.split() if text.isascii() and "\x1a" not in text else trimmed(text.split())


def trimmed(cells: list[str]) -> list[str]:
    return [cell.strip(INVISIBLE) for cell in cells]


class Splitter:
    """Splits lines into rows, and counts them."""

    def __init__(self, source: Source, texts: Iterable[str], separator: str, line: int) -> None:
        self.source, self.separator = source, separator
        self.next_line = line
        self._texts = iter(texts)
        self._first: list[str] = []
        self._rows = cells_of(self._lines(), separator)

    def _lines(self) -> Iterator[str]:
        while True:
            text = self._first.pop() if self._first else next(self._texts, None)
            if text is None:
                raise csv.Error("a quote is never closed")
            self.next_line += 1
            yield text

    def __iter__(self) -> Iterator[tuple[int, list[str], bool]]:
        """The line on which each row starts, its cells, and whether it looks like a comment."""
        for text in self._texts:
            line = self.next_line
            if is_comment(text, self.separator):
                self.next_line += 1
                yield line, comment_cells(text, self.separator), True
                continue
            self._first.append(text)
            try:
                cells = next(self._rows)
            except csv.Error as error:
                found = "a stray carriage return" if "new-line" in str(error) else error
                cause = f"not a row of a table ({found}); check its quotes"
                raise self.source.error(cause, line) from None
            yield line, cells, False


def comment_cells(text: str, separator: str) -> list[str]:
    try:
        return next(cells_of(iter([text]), separator))
    except csv.Error:
        return [text]


def split_rows(
    source: Source, texts: Iterable[str], separator: str
) -> Iterator[tuple[int, list[str]]]:
    """Each row that is neither empty nor a comment, with the index of its first line."""
    for line, cells, comment in Splitter(source, texts, separator, 1):
        if any(cells) and not comment:
            yield line - 1, cells


def is_number(text: str) -> bool:
    return NUMBER.fullmatch(text) is not None


def as_id(text: str) -> str:
    """Data frames and numpy save the id 12 as 12.0 or 1.2e+01. Other texts stay as they are."""
    if FLOAT.fullmatch(text) and (number := Decimal(text)) == int(number):
        return str(int(number))
    return text


def id_in(text: str) -> int | None:
    """The whole number that a cell spells."""
    digits = text if text.isdigit() else as_id(text)
    return int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 40 else None


def separator_byte(separator: str) -> int:
    """To the compiled parser, tabs are blanks."""
    return ord(BLANKS if separator == "\t" else separator)
