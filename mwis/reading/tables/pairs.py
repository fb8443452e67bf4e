"""Two columns of a table, as ids of their names."""

from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import compress

import numpy as np

from mwis.arrays import AnyArray, BoolArray, Int32Array
from mwis.problem.labels import excerpt
from mwis.reading.naming import Named, ids_among
from mwis.reading.options import InputOptions
from mwis.reading.spellings import LOST_VALUES, in_order
from mwis.reading.tables.columns import Kind, kind_of, without_comment
from mwis.reading.tables.conditions import NotANumber
from mwis.reading.tables.headers import MISSING, SPREADSHEET_ERROR, column_title
from mwis.reading.tables.layout import is_totals, shape_of
from mwis.reading.tables.plan import Plan, uneven_row, vertices_counted
from mwis.reading.tables.table import Batch, Cells, Row, Table, batch_of, strings_of
from mwis.reading.text.lines import is_total
from mwis.reading.text.packed import joined
from mwis.reading.text.rows import BLANKS, INVISIBLE, id_in, is_number, trimmed
from mwis.reading.text.vocabulary import Texts, Vocabulary, texts_of
from mwis.system.memory import require_bytes
from mwis.system.text import counted

BYTES_PER_ROW = 32


def texts_in(cells: Cells) -> Iterator[Texts]:
    if isinstance(cells, list):
        return iter([texts_of(cells)])
    from mwis.reading.tables import arrow

    return arrow.texts_in(cells)


class Pairs:
    """The rows of a table, collected batch by batch."""

    def __init__(self, table: Table, plan: Plan) -> None:
        self.table, self.plan = table, plan
        self.vocabulary = Vocabulary(table.note("its content"), table.expected_rows)
        self.columns = [*plan.columns, *([plan.condition_column] if plan.condition else [])]
        self.parts: list[list[Int32Array]] = [[], []]
        self.kept: list[BoolArray] = []
        self.numbers: list[Sequence[int] | AnyArray] = []
        self.comments: list[Row] = []
        self.rows = self.missing = self.room = 0
        self.names: Sequence[str] = []
        self.ends: list[AnyArray] = []
        body, width = plan.layout.body, plan.layout.width
        self.comments += [row for row in table.comments if row.width == width]
        self.last_lead = ""  # the first cell of the last row
        wanted = [*self.columns, min((row.margin for row in body), default=0)]
        for batch in table.batches(body[0].number, wanted, width) if body else ():
            self.add(batch)
            self.last_lead = [self.last_lead, *strings_of(batch.columns[-1][-1:])][-1]
        self.settle()

    def add(self, batch: Batch) -> None:
        for row in batch.odd:
            self.check_length(row)
        for parts, cells in zip(self.parts, batch.columns, strict=False):
            parts += map(self.vocabulary.ids_of, texts_in(cells))
        if self.plan.condition:
            self.kept.append(self.where(batch))
        self.numbers.append(
            batch.numbers if type(batch.numbers) is range else np.array(batch.numbers)
        )
        self.comments += batch.comments
        self.rows += len(batch.numbers)
        if (held := self.rows + 16 * len(self.comments)) > self.room:
            self.room = held + held // 2
            require_bytes(self.room * BYTES_PER_ROW, self.table.note("its content"))

    def add_rows(self, rows: list[Row]) -> None:
        """Rows that have turned out to be edges."""
        rows = [Row(row.number, row.cells) for row in rows]
        batch = batch_of(rows, self.columns, self.plan.layout.width)
        self.add(Batch(batch.numbers, batch.columns))
        self.settle()

    def check_length(self, row: Row) -> None:
        """A missing or a further cell may have shifted the others."""
        table, plan, width = self.table, self.plan, self.plan.layout.width
        cells = without_comment(row)
        if len(cells) < width:
            shifts = table.separator == BLANKS and max(self.columns) > 1
            if not shifts or is_total(row.cells[0]):
                return
        elif plan.trusted and not plan.layout.names:
            return
        else:
            kinds = {kind_of(row.cell(column)) for column in plan.columns} | {Kind.NAMES}
            if not any(kind_of(cell) in kinds for cell in cells[width:]) and max(self.columns) < 2:
                return
        if len(cells) != width:
            raise uneven_row(table, row)

    def where(self, batch: Batch) -> BoolArray:
        assert self.plan.condition is not None
        cells = strings_of(batch.columns[2])
        try:
            kept, missing = self.plan.condition.apply(cells)
        except NotANumber as fault:
            title = column_title(self.plan.layout.names, self.columns[2])
            cause = f"'{excerpt(cells[fault.index])}' in column {title} is not clearly a number"
            raise self.table.error(cause, batch.numbers[fault.index]) from None
        self.missing += missing
        return kept

    def settle(self) -> None:
        """Sort the names, and give the ends as places among them."""
        names: Sequence[str]
        (names, places), notes = self.vocabulary.words(), list[str]()
        text = f"\0{joined(names)}\0"
        if any(c in text and (f"{c}\0" in text or f"\0{c}" in text) for c in INVISIBLE):
            names = trimmed(list(names))
        self.names, ids = in_order(names, notes)
        self.table.warnings += [
            n for n in map(self.table.note, notes) if n not in self.table.warnings
        ]
        places = ids[places]
        self.ends = [np.concatenate([places[:0], *map(places.take, parts)]) for parts in self.parts]

    def place_of(self, name: str) -> int | None:
        place = bisect_right(self.names, name) - 1
        return place if place >= 0 and self.names[place] == name else None

    def count(self, name: str) -> int:
        place = self.place_of(name)
        return 0 if place is None else sum(int(np.count_nonzero(end == place)) for end in self.ends)

    def line_of(self, name: str) -> int:
        place = self.place_of(name)
        row = int(((self.ends[0] == place) | (self.ends[1] == place)).argmax())
        for numbers in self.numbers:
            if row < len(numbers):
                break
            row -= len(numbers)
        return int(numbers[row])

    def row(self, index: int) -> list[str]:
        return [self.names[end[index]] for end in self.ends]

    def without(self, rows: list[int]) -> tuple[Sequence[str], list[AnyArray]]:
        """The names and the ends of the other rows."""
        if not rows:
            return self.names, self.ends
        return only_used(self.names, [np.delete(end, rows) for end in self.ends])

    def where_kept(self, ends: list[AnyArray], dropped: list[int]) -> list[AnyArray]:
        kept = np.delete(np.concatenate(self.kept), dropped) if self.kept else slice(None)
        return [end[kept] for end in ends]


def only_used(names: Sequence[str], ends: list[AnyArray]) -> tuple[list[str], list[AnyArray]]:
    used = np.zeros(len(names), np.bool_)
    for end in ends:
        used[end] = True
    places = np.cumsum(used, dtype=np.int32) - 1
    return list(compress(names, used.tolist())), [places[end] for end in ends]


def read_pairs(table: Table, plan: Plan, options: InputOptions, weighed: Collection[str]) -> Named:
    """`weighed` are the names in the weight file."""
    pairs = Pairs(table, plan)
    dropped = [pairs.rows - 1] if ends_in_totals(pairs) else []
    require_names(pairs, dropped)
    dropped += repeated_headers(pairs)
    if options.header is None and starts_with_header(pairs, weighed):
        dropped.append(0)
    take_up_comments(pairs, weighed)
    count = None
    if plan.layout.counts is not None:
        ids = ids_among(pairs.without(dropped)[0])
        highest = 2**63 if ids is None else int(ids.max(initial=0))
        count = vertices_counted(table, plan, options.header, pairs.rows - len(dropped), highest)
        if count is None:
            pairs.add_rows([plan.layout.counts])
    if plan.doubts_if_apart and not np.isin(pairs.ends[0], pairs.ends[1]).any():
        table.warnings += plan.doubts_if_apart
    if pairs.missing and plan.condition:
        rows = counted(pairs.missing, "row")
        table.warn(f"no edge for {rows} without a value of {plan.condition.column}")
    names, ends = pairs.without(dropped)
    ends = pairs.where_kept(ends, dropped)
    read_as = plan.read_as(pairs.rows - len(dropped), len(ends[0]))
    return Named(names, ends, read_as, table.warnings, count=count)


def ends_in_totals(pairs: Pairs) -> bool:
    if pairs.rows < 2:
        return False
    cells = pairs.row(-1)
    if pairs.last_lead not in cells:
        cells = [pairs.last_lead, *cells]
    words = [cell for cell in cells if cell and not is_number(cell)]
    if any(pairs.count(word) > 1 for word in words):
        return False
    # Sums may also stand alone below their columns.
    if not (is_totals(cells) if any(cells) else pairs.count("") == 2):
        return False
    line = int(next(numbers for numbers in reversed(pairs.numbers) if len(numbers))[-1])
    pairs.table.warn(f"skipped the last row, '{excerpt(','.join(cells))}', as totals", line)
    return True


def require_names(pairs: Pairs, dropped: list[int]) -> None:
    """An empty cell or a spreadsheet's error is no vertex, and NA among numbers is none."""
    table = pairs.table
    if pairs.count("") > (pairs.row(-1).count("") if dropped else 0):
        cause = "an edge needs two vertices; name an isolated one in the --weights file"
        raise table.error(cause, pairs.line_of(""))
    marked = pairs.names[bisect_right(pairs.names, "#") : bisect_right(pairs.names, "$")]
    for name in filter(SPREADSHEET_ERROR.fullmatch, marked):
        raise table.error(f"'{name}' is a lost value, not a vertex", pairs.line_of(name))
    lost = [name for name in LOST_VALUES if pairs.place_of(name) is not None]
    if lost and all(id_in(name) is not None or name.lower() in MISSING for name in pairs.names):
        raise table.error(f"'{lost[0]}' is a lost value, not a vertex", pairs.line_of(lost[0]))
    for name in lost[:1]:
        table.warn(
            f"took '{name}' for a name; remove it if it is a lost value", pairs.line_of(name)
        )


def repeated_headers(pairs: Pairs) -> list[int]:
    """Joining files leaves their headers among the rows."""
    names = pairs.plan.layout.names
    titles = [names[column] for column in pairs.plan.columns if column < len(names)]
    places = [pairs.place_of(title) for title in titles if title and not is_number(title)]
    if len(places) < 2 or None in places:
        return []
    rows = np.flatnonzero((pairs.ends[0] == places[0]) & (pairs.ends[1] == places[1]))
    if len(rows):
        pairs.table.warn(
            f"skipped {counted(len(rows), 'repeated header')}", pairs.line_of(titles[0])
        )
    return list(rows.tolist())


def starts_with_header(pairs: Pairs, weighed: Collection[str]) -> bool:
    """Whether a first row whose names occur nowhere else is a header after all."""
    table, layout = pairs.table, pairs.plan.layout
    if layout.names or layout.counts or pairs.rows < 2:
        return False
    first = pairs.row(0)
    if any(map(is_number, first)) or any(pairs.count(name) > 1 for name in first):
        return False
    if any(name in weighed for name in first):
        return False
    line, shown = layout.body[0].number, " and ".join(f"'{excerpt(name)}'" for name in first)
    if weighed:
        table.warn(f"took {shown} for a header, as they have no weights", line)
        return True
    shapes = {shape_of(row.cell(column)) for row in layout.body[1:] for column in pairs.columns[:2]}
    degrees = np.bincount(pairs.ends[0], minlength=len(pairs.names))
    degrees += np.bincount(pairs.ends[1], minlength=len(pairs.names))
    lone = np.count_nonzero(degrees[pairs.ends[0]] + degrees[pairs.ends[1]] == 2)
    if shapes.issuperset(map(shape_of, first)):
        return False
    if lone == 1 and pairs.rows > 3 and max(map(len, first)) > 1:
        readings = {"--header": "they name the columns", "--no-header": "they are an edge"}
        readings |= {"--columns A,B": "other columns hold the vertices"} if layout.width > 2 else {}
        raise table.unclear(f"{shown} occur in no other row", readings, line)
    advice = "use --header if they name the columns, --no-header to confirm"
    table.warn(f"took {shown} for an edge; {advice}", line)
    return False


def take_up_comments(pairs: Pairs, weighed: Collection[str]) -> None:
    """A line that looks like a comment is a row if its first cell is a vertex elsewhere."""
    table, ends, comments = pairs.table, pairs.plan.columns, pairs.comments
    comments = [row for row in comments if row.cells[0].strip("#%")]
    named = {row.cell(column) for row in comments for column in ends if column}

    weighed = set(weighed) if comments else ()

    def is_vertex(name: str) -> bool:
        return name in weighed or pairs.place_of(name) is not None

    taken = [row for row in comments if row.cells[0] in named or is_vertex(row.cells[0])]
    if taken:
        pairs.add_rows(taken)
    lines = {row.number for row in taken}
    known = [
        r for r in comments if r.number not in lines and any(is_vertex(r.cell(c)) for c in ends)
    ]
    for row in known[:1]:
        others = f", and {len(known) - 1:,} more like it" * (len(known) > 1)
        cause = f"skipped '{table.shown(row)}' as a comment{others}; quote a name that starts so"
        table.warn(cause, row.number)
