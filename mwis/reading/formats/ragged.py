"""Rows of any length: `sets`, `groups` and `adjlist`. Rank 0 reads them."""

import re
from decimal import Decimal

import numpy as np

from mwis.problem.labels import Consecutive, excerpt
from mwis.reading.contents import Contents, Request, Uses, Weighting, contents_of_uses
from mwis.reading.formats.detection import NETWORKX_HEADER, has_colons
from mwis.reading.naming import Named, contents_of_names
from mwis.reading.spellings import LOST_VALUES, in_order, resource_suspicions
from mwis.reading.tables.headers import is_index, is_measure, is_resource, named_pairs, words_in
from mwis.reading.text.compression import container_of
from mwis.reading.text.lines import Line, leading_lines
from mwis.reading.text.rows import BLANKS, SAMPLE_LINES, SEPARATORS, is_number, separator_of
from mwis.reading.text.source import Source, agreeing
from mwis.reading.text.words import NO_ROWS, WordRows, read_words
from mwis.system.text import counted


def read(request: Request) -> Contents:
    if request.format == "sets":
        return read_sets(request)
    read = read_groups if request.format == "groups" else read_neighbours
    return contents_of_names(request, lambda: read(request))


def read_sets(request: Request) -> Contents:
    comm, source = request.comm, request.source
    rows, warnings = NO_ROWS, list[str]()
    with agreeing(comm, source.name):
        if comm.rank == 0:
            rows = read_rows(request, warnings)
            warnings += map(source.note, resource_suspicions(rows.words))
            if request.options.header is None and starts_with_counts(rows):
                note = "took the first row for an item; use --header if it counts the others"
                warnings.append(source.note(note))
    count = comm.broadcast(len(rows.lengths))
    contents = contents_of_uses(
        comm, count, Uses(rows.rows(), rows.ids, rows.words), Consecutive(1)
    )
    contents.weighting = Weighting(source.name, rows.numbers, read_as="the start of each row")
    contents.read_as = f"{counted(count, 'row')} of a weight and resources"
    contents.warnings += comm.broadcast(warnings)
    return contents


def starts_with_counts(rows: WordRows) -> bool:
    """Such as `items resources`."""
    if len(rows.lengths) < 3 or rows.lengths[0] > 1:
        return False
    weight = int(rows.numbers["mantissa"][0]) * Decimal(10) ** int(rows.numbers["exponent"][0])
    second = rows.words[rows.ids[0]] if rows.lengths[0] else "0"
    return second.isdigit() and str(len(rows.lengths) - 1) in (f"{weight:f}", second)


def read_groups(request: Request) -> Named:
    found = Named([])
    rows = read_rows(request, found.warnings)
    count = len(rows.lengths)
    found.names, found.uses = rows.words, Uses(rows.ids, rows.rows(), range(1, count + 1))
    found.read_as = f"{counted(count, 'group')} of conflicting vertices"
    return found


def read_neighbours(request: Request) -> Named:
    source, warnings = request.source, list[str]()
    rows = read_rows(request, warnings)
    starts = np.cumsum(rows.lengths) - rows.lengths
    vertices = rows.ids[starts]
    ends = [vertices.repeat(rows.lengths - 1), np.delete(rows.ids, starts)]
    if NETWORKX_HEADER.match(source.head):
        # NetworkX gives each vertex one row, and cannot write a name that has a blank.
        edgeless = (rows.lengths == 2).all() and {
            rows.words[end] for end in set(ends[1].tolist())
        } == {"0"}
        if edgeless or any(word.startswith("{") for word in rows.words):
            raise source.error("this is a multiline adjacency list; use networkx.write_adjlist")
        if not len(rows.words) == len(vertices) == len(set(vertices.tolist())):
            raise source.error(
                "not every vertex has one row; is it cut short, or have names blanks?"
            )
    read_as = f"adjacency lists of {counted(len(vertices), 'vertex', 'vertices')}"
    return Named(rows.words, ends, read_as, warnings)


def read_rows(request: Request, warnings: list[str]) -> WordRows:
    """With their words in order."""
    source, format, header = request.source, request.format, request.options.header
    lines = first_lines(source)
    colon = format != "sets" and has_colons(lines)
    if colon and format == "groups":
        raise source.error(
            "its rows start with a name and a colon; remove those, or use --format adjlist"
        )
    texts = [
        source.text_of(line.text[:4096].partition(b":")[2] if colon else line.text[:4096])
        for line in lines
    ]
    separator = ragged_separator(texts)
    if header is None and len(lines) > 1 and not colon:
        between = None if separator == BLANKS else separator
        cells = [[cell.strip('" \r') for cell in text.split(between)] for text in texts]
        if header := is_header(format, cells):
            require_no_titles(source, format, cells[0])
            note = f"took '{lines[0]}' for a header; --no-header makes it a row"
            warnings.append(source.note(note, lines[0].number))
    if len(lines) <= bool(header):
        return NO_ROWS
    body = lines[bool(header)].start
    rows = read_words(source, body, ord(separator), warnings, int(format == "sets"), colon)
    require_no_padding(source, rows, warnings)
    for word in rows.words:
        if word[0] in "([" and word[-1] not in ")]" and not re.search(r"[)\]]", word):
            raise source.error(
                f"'{excerpt(word)}' is part of a name or a list; drop brackets, or quote names"
            )
    if marked := next((word for word in rows.words if word[0] in "#%"), None):
        warnings.append(
            source.note(f"took '{excerpt(marked)}' for a name; a comment starts with '# '")
        )
    if format != "sets" and len(rows.lengths) > 1 and rows.lengths[0] == 1:
        first = rows.words[rows.ids[0]]
        if (" " in first or first[0] == "`") and np.count_nonzero(rows.ids == rows.ids[0]) == 1:
            warnings.append(source.note(f"took '{excerpt(first)}' for a vertex; is it a title?"))
    notes: list[str] = []
    words, places = in_order(rows.words, notes)
    warnings += map(source.note, notes)
    return WordRows(list(words), places[rows.ids], rows.lengths, rows.numbers)


def require_no_titles(source: Source, format: str, names: list[str]) -> None:
    """A first column that names the rows would count as vertices, or as weights."""
    titles = is_index(names[0]) or (format == "groups" and is_resource(names[0]))
    if format == "sets":
        titles |= not is_measure(names[0]) and any(map(is_measure, names[1:]))
    if titles and format != "adjlist":
        raise source.error(
            f"the column '{excerpt(names[0])}' seems to name the rows; remove it, use --format "
            f"usage with a row for each use, or --header to read it as {format}"
        )


def require_no_padding(source: Source, rows: WordRows, warnings: list[str]) -> None:
    """R fills short rows with NA, which would join them all."""
    for word in sorted(set(LOST_VALUES).intersection(rows.words))[:1]:
        lost = (rows.ids == rows.words.index(word)).astype(np.int8)
        even = len(rows.lengths) > 1 and (rows.lengths == rows.lengths[0]).all()
        if even and (np.diff(lost.reshape(len(rows.lengths), -1)) >= 0).all():
            raise source.error(f"'{word}' only fills the ends of rows; leave those cells empty")
        warnings.append(source.note(f"took '{word}' for a name; remove it if it is a lost value"))


def first_lines(source: Source) -> list[Line]:
    if container_of(source.head):
        raise source.error("rows of any length are read from text only; save the table as CSV")
    lines = []
    for line in leading_lines(source):
        if (
            line.text.strip(b" \t\r,;")
            and not line.is_comment
            and not line.text.startswith(b"sep=")
        ):
            lines.append(line)
            if len(lines) == SAMPLE_LINES:
                break
    return lines


def ragged_separator(texts: list[str]) -> str:
    """Rows of one word do not vote. Tabs count as blanks unless names may hold those."""
    voters = [
        text.strip()
        for text in texts
        if len(text.split()) > 1 or any(s in text for s in SEPARATORS)
    ]
    separator = separator_of(voters)
    numbers = all(is_number(word) for text in voters for word in text.split())
    return BLANKS if separator == "\t" and numbers else separator


def is_header(format: str, rows: list[list[str]]) -> bool:
    first, below = [cell for cell in rows[0] if cell], {cell for row in rows[1:] for cell in row}
    if any(map(is_number, first)) or below.intersection(first):
        return False
    if format == "sets":
        return is_measure(first[0]) or not any(character.isdigit() for character in "".join(first))
    usual = {"node", "vertex", "neighbours", "neighbors", "members", "group", "source"}
    words = {word for cell in first for word in words_in(cell)}
    numbered = bool(named_pairs(first)) and not words & {
        word for cell in below for word in words_in(cell) if word.isalpha()
    }
    titled = any(cell.lower() in usual for cell in first) or (numbered and min(map(len, first)) > 1)
    return titled or all(is_number(cell) for cell in below if cell)
