"""Which two columns of a table hold the ends of edges, to judge by their names and values."""

import re
from itertools import combinations, pairwise

from mwis.reading.tables.columns import (
    MOST_COLUMNS,
    Column,
    Kind,
    Pair,
    joined,
    likeness,
    loops,
    overlap,
    same_graph,
    without_comment,
)
from mwis.reading.tables.conditions import TRUTH
from mwis.reading.tables.headers import (
    VERDICTS,
    NamedPair,
    column_title,
    is_index,
    is_measure,
    named_pairs,
    number_different_things,
    words_in,
)
from mwis.reading.tables.layout import Layout, first_edge_row, shape_of
from mwis.reading.tables.table import Table, Unclear
from mwis.reading.text.rows import BLANKS, as_id, id_in

OPENS, CLOSES = re.compile(r"[(\[{][^)\]}]*$"), re.compile(r"[^(\[{]*[)\]}]")
ROW_READINGS = {
    "--format adjlist": "a vertex, then its neighbours",
    "--format groups": "vertices of which at most one is chosen",
    "--format sets": "a weight, then the resources that the row uses",
}


class Judge:
    """Finds the pair of columns, or says why it cannot."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table, self.layout, self.rows = table, layout, len(layout.body)
        rows = [row.cells if layout.names else without_comment(row) for row in layout.body]
        width = min(max([len(layout.names), *map(len, rows)]), MOST_COLUMNS)
        names = layout.names + [""] * width
        self.columns = [
            Column(i, names[i], [as_id(row[i]) if i < len(row) else "" for row in rows])
            for i in range(width)
        ]
        self.filled = [column for column in self.columns if column.values]
        self.doubts: list[str] = []
        self.doubts_if_apart: list[str] = []  # if no later row shares a vertex between the columns

    def flag(self, pair: Pair) -> str:
        titles = [column_title(self.layout.names, column.index) for column in pair]
        if any("," in title or title.isdecimal() for title in titles):
            titles = [str(column.index + 1) for column in pair]
        text = ",".join(titles)
        return f"--columns '{text}'" if re.search(r"[^\w,.-]", text) else f"--columns {text}"

    def ask(self, cause: str, pairs: list[Pair], rows: bool = False) -> Unclear:
        readings = {self.flag(pair): "each row is an edge between these" for pair in pairs[:4]}
        readings = readings or {"--columns A,B": "the two columns of vertices"}
        return self.table.unclear(cause, readings | (ROW_READINGS if rows else {}))

    def ends(self, filtered: bool) -> Pair:
        """`filtered` if the options say which rows are edges."""
        pair = self.likeliest()
        if self.rows:
            self.require_bare_names(pair)
            self.doubt_geometry(pair)
            if not filtered:
                self.require_no_verdict(pair)
        return pair

    def require_bare_names(self, pair: Pair) -> None:
        heads, tails = (column.cells for column in pair)
        if all(map(OPENS.search, heads)) and all(map(CLOSES.match, tails)):
            raise self.ask("each pair stands in brackets; remove those", [pair])

    def require_no_verdict(self, pair: Pair) -> None:
        for column in self.filled:
            truths = {TRUTH.get(cell.lower(), id_in(cell)) for cell in column.values}
            if not column.name or column in pair or truths != {0, 1}:
                continue
            cause = f"{column.name} may say which rows are edges"
            where = f"--where '{column.name}=1'"
            if VERDICTS.intersection(words_in(column.name)) or loops(*pair) > 1:
                readings = {where: "only these rows are edges", self.flag(pair): "every row is one"}
                raise self.table.unclear(cause, readings)
            if is_measure(column.name):
                self.doubts.append(f"took every row for an edge, but {cause}; if so, use {where}")

    def doubt_geometry(self, pair: Pair) -> None:
        first, second = pair
        titles = first.name.lower(), second.name.lower()
        rising = all(a < b for a, b in zip(first.ids, second.ids, strict=False))
        spans = titles == ("start", "end") and first.kind is Kind.IDS and rising
        if spans or (titles == ("x", "y") and first.index and first.kind is Kind.IDS):
            self.doubts.append(
                f"took {first.name} and {second.name} for vertices; if they are "
                f"{'spans' if spans else 'points'}, list the pairs that conflict, or else "
                f"use {self.flag(pair)} to confirm"
            )

    def likeliest(self) -> Pair:
        named = [pair for pair in named_pairs(self.layout.names) if self.fits(pair)]
        if not self.rows:
            return self.pair_of(named[0]) if named else (self.columns[0], self.columns[-1])
        if len(self.filled) < 2:
            if len(self.columns) > 1 and self.layout.names:
                return self.columns[0], self.columns[1]
            row = self.layout.body[0]
            cause = f"expected two vertices, found '{self.table.shown(row)}'"
            raise self.table.error(f"{cause}; write a pair as a,b or a b", row.number)
        if row_below := first_edge_row(self.layout.body):
            cause = (
                f"it seems to list vertices, and edges from {self.table.unit} {row_below.number} on"
            )
            raise self.ask(f"{cause}; move the former to a --weights file", [])
        if certain := [pair for pair in named if pair.certain and not pair.third]:
            return self.one_of_named(certain)
        self.require_even_rows()
        self.require_true_titles()
        if len(self.filled) == 2:
            return self.unless_usage(self.only_pair(), named)
        pair = self.by_weaker_names(named) if named else self.by_values()
        self.require_no_third(pair)
        binary = pair[0].values | pair[1].values <= {"0", "1"}
        if 2 * loops(*pair) > self.rows or (binary and self.rows + len(self.filled) > 5):
            cause = "its cells look like a matrix's, but its rows and columns do not match"
            readings = {"--format matrix": "a square matrix", self.flag(pair): "a row is an edge"}
            raise self.table.unclear(cause, readings)
        return self.unless_usage(pair, named)

    def unless_usage(self, pair: Pair, named: list[NamedPair]) -> Pair:
        """Two kinds of things, such as bookings and slots, rarely conflict with each other."""
        words = Kind.NAMES in (pair[0].kind, pair[1].kind) or bool(self.layout.names)
        advice = f"use --format usage for items and resources, or {self.flag(pair)} to confirm"
        if not named and number_different_things(pair[0].name, pair[1].name):
            self.doubts.append(f"took each row for an edge between things of one kind; {advice}")
        elif words and not (named or overlap(*pair) or pair[1].distinct) and self.rows > 3:
            self.doubts_if_apart.append(
                f"took each row for an edge, though the two columns share no vertex; {advice}"
            )
        return pair

    def pair_of(self, named: NamedPair) -> Pair:
        return self.columns[named.columns[0]], self.columns[named.columns[1]]

    def fits(self, named: NamedPair) -> bool:
        if max(named.columns) >= len(self.columns):
            return False
        kinds = {column.kind for column in self.pair_of(named)}
        return Kind.TIMES not in kinds and (named.certain or Kind.VALUES not in kinds)

    def one_of_named(self, named: list[NamedPair]) -> Pair:
        pairs = [self.pair_of(pair) for pair in named]
        by_id = [self.pair_of(pair) for pair in named if {"id", "iid"} & set(pair.stem)]
        if not all(same_graph(pairs[0], pair) for pair in pairs):
            if len(by_id) != 1:
                raise self.ask("several pairs of columns may hold the vertices", pairs)
            pairs = by_id
        # In PLINK's files an individual's id need only be unique in its family.
        families = [column for column in self.columns if words_in(column.name)[:1] == ("fid",)]
        if families:
            ids = pairs[0][0].cells + pairs[0][1].cells
            people = set(zip(families[0].cells + families[-1].cells, ids, strict=True))
            if len(people) > len(set(ids)):
                cause = "an id occurs in several families; join FID and IID into one column"
                raise self.ask(cause, pairs)
        return pairs[0]

    def require_even_rows(self) -> None:
        """Rows of different lengths are pairs only if what follows cannot be vertices."""
        first, second, *further = self.filled
        for column in further:
            gaps = "" in column.cells and column.may_be_vertices
            alike = column.kind is second.kind or column.kind is first.kind
            if (
                gaps
                and alike
                and (not column.name or overlap(column, first) or overlap(column, second))
            ):
                cause = "its rows differ in length, so they may not be pairs"
                cause += "; quote names that have blanks" * (
                    self.table.separator == BLANKS and first.kind is Kind.NAMES
                )
                raise self.ask(cause, [(first, second)], rows=True)

    def require_true_titles(self) -> None:
        """A row of one cell may as well be a vertex without neighbours."""
        titles = {row.cells[row.margin] for row in self.layout.titles}
        outnumber = len(self.layout.titles) >= self.rows and not self.layout.names
        if outnumber or any(titles & column.values for column in self.filled):
            cause = "its first row is shorter than the others, so they may not be pairs"
            raise self.ask(cause, [(self.filled[0], self.filled[1])], rows=True)

    def only_pair(self) -> Pair:
        first, second = self.filled
        kinds = [first.kind, second.kind]
        weights = is_measure(second.name) and kinds[1] is not Kind.NAMES
        distinct = first.distinct and (kinds[1] is Kind.IDS or second.distinct)
        listing = set(kinds) == {Kind.NAMES, Kind.IDS} and distinct and self.rows > 2
        if weights or ((listing or kinds[1] is Kind.VALUES) and not overlap(first, second)):
            cause = "it looks like vertices and their weights or names, not edges"
            raise self.ask(cause, [(first, second)])
        if kinds == [Kind.TIMES, Kind.TIMES]:
            raise self.ask("it looks like spans of time, not edges", [(first, second)])
        if self.layout.names and not first.name and second.name and first.steps == {1}:
            raise self.ask("it has only one column beside the rows' numbers", [(first, second)])
        return first, second

    def by_weaker_names(self, named: list[NamedPair]) -> Pair:
        pairs = [self.pair_of(pair) for pair in named]
        if any(pair.third and self.has_third(self.pair_of(pair)) for pair in named):
            raise self.ask("more than two columns may hold vertices", pairs, rows=True)
        # Copies, and columns that share nothing, lose to those that look like ends.
        pairs = [pair for pair in pairs if joined(*pair)] or pairs
        taken = {column.index for pair in pairs for column in pair}
        others = [c for c in self.filled if c.index not in taken and c.may_be_vertices]
        leading = [column for column in others if column.index < min(taken)]
        rivals = [
            pair
            for pair in combinations(others, 2)
            if joined(*pair) and (pair[0].kind is Kind.NAMES or pair[1] in leading)
        ]
        if not all(same_graph(pairs[0], pair) for pair in pairs + rivals):
            raise self.ask("several pairs of columns may hold the vertices", pairs + rivals)
        spans = words_in(pairs[0][0].name) == ("start",) and pairs[0][0].kind is Kind.IDS
        if spans and any(column.name for column in leading):
            raise self.ask("it looks like spans of time, not edges", pairs)
        return pairs[0]

    def has_third(self, pair: Pair) -> bool:
        stem = words_in(pair[1].name)[:-1]
        following = self.columns[pair[1].index + 1 : pair[1].index + 2]
        return bool(stem) and any(column.kind is pair[1].kind for column in following)

    def require_no_third(self, pair: Pair) -> None:
        vertices = pair[0].values | pair[1].values
        for column in self.filled:
            if column.kind is Kind.NAMES and column not in pair and column.values & vertices:
                copy = any(column.cells == end.cells for end in pair)
                if not copy and 5 * len(column.values & vertices) >= len(column.values):
                    pairs = [pair, (pair[0], column), (pair[1], column)]
                    raise self.ask("more than two columns may hold vertices", pairs, rows=True)

    def by_values(self) -> Pair:
        usable = [column for column in self.filled if column.may_be_vertices]
        if len(usable) > 2 and self.layout.names and usable[0].distinct:
            first, second, third = usable[:3]
            unlike = not first.name or joined(second, third) or second.kind is not first.kind
            if first.index == 0 and is_index(first.name) and unlike:
                usable = usable[1:]
        if (
            len(usable) > 2
            and usable[0].steps == {1}
            and usable[1].kind is usable[2].kind is Kind.NAMES
        ):
            usable = usable[1:]
        leading = [column for column in self.filled if column.name or not self.layout.names][:2]
        if len(usable) > 1 and usable[0].kind is usable[1].kind is Kind.IDS:
            after_index = usable[0].index == 1 and self.columns[0].kind is Kind.IDS
            if usable[:2] == leading or (after_index and usable[1].index == 2):
                return self.among_numbers(*usable[:3])
        pairs = [pair for pair in combinations(usable, 2) if joined(*pair)]
        named = [pair for pair in pairs if Kind.NAMES in (pair[0].kind, pair[1].kind)]
        if named and list(named[0]) == leading:
            pairs = named
        if len(pairs) == 1 and (named or not self.layout.names or len(usable) == 2):
            return self.without_stray_words(pairs[0])
        words = [column for column in usable if column.kind is Kind.NAMES]
        if not pairs:
            varied = [column for column in words if len(column.values) > 1]
            for columns in (usable, words, varied):
                if len(columns) == 2 and self.are_alike(columns, columns == leading):
                    return self.without_stray_words((columns[0], columns[1]))
        cause = "several pairs of columns may" if pairs else "no two columns clearly"
        pairs = named or pairs or list(combinations(words if words[1:] else usable, 2))
        raise self.ask(f"{cause} hold the vertices", pairs, rows=not self.layout.names)

    def are_alike(self, columns: list[Column], leading: bool) -> bool:
        """For two columns that share no value, as in a bipartite graph."""
        first, second = columns
        shapes = set(map(shape_of, first.values)) & set(map(shape_of, second.values))
        if first.kind is not second.kind:
            return leading and not (first.kind is Kind.NAMES and first.distinct)
        numbered = self.columns[0].kind is Kind.IDS and self.columns[0].steps <= {1}
        after_index = (
            numbered and (first.index, second.index) == (1, 2) and not self.columns[0].name
        )
        return leading or after_index or (bool(shapes) and first.kind is Kind.NAMES)

    def without_stray_words(self, pair: Pair) -> Pair:
        """Between blanks, a further word may be part of a name."""
        if self.table.separator == BLANKS and not self.layout.names:
            for column in self.filled:
                varied = 2 * len(column.values) > max(self.rows, 2) or self.rows == 1
                if column not in pair and column.kind is Kind.NAMES and varied:
                    cause = "more than two names in a row; quote names that have blanks"
                    raise self.ask(cause, [pair], rows=True)
        return pair

    def among_numbers(self, first: Column, second: Column, third: Column | None = None) -> Pair:
        """The first two, as in any edge list, unless they look like something else."""
        pair = first, second
        if third is None or third.kind is not Kind.IDS:
            return pair
        numbers = [column for column in self.filled if column.kind is Kind.IDS]
        if self.rows == 1 and len(numbers) > 4 and not self.layout.names:
            raise self.ask("its one row may hold several edges", [pair], rows=True)
        if self.rows == 2 and len(numbers) == len(self.filled) and not self.layout.names:
            turned = "its two rows may be the ends of edges; if so, turn them into columns"
            if len(numbers) > 4 or loops(first, second):
                raise self.ask(turned, [pair], rows=True)
            ids = {int(cell) for column in numbers for cell in column.values if cell.isdecimal()}
            if max(ids) <= len(ids) + 1:
                self.doubts.append(f"took each row for an edge, but {turned}")
        if first.distinct and all(column.values <= first.values for column in numbers):
            arcs = {arc for c in numbers[1:] for arc in zip(first.cells, c.cells, strict=True)}
            if all(arc[::-1] in arcs for arc in arcs):
                raise self.ask("its rows may list neighbours", [pair], rows=True)
        counter = first.steps <= {1} and (self.rows > 1 or first.cells == ["0"])
        if not (counter or (self.rows >= 8 and min(first.steps, default=0) > 0)):
            others = [c for c in numbers if c.index > first.index and c.may_be_vertices]
            for other in pairwise(others if self.layout.names else others[:2]):
                if self.outweighs(other, pair):
                    raise self.ask("its first column may hold no vertices", [other, pair])
            apart = not overlap(first, second) and not loops(second, third) and self.rows >= 6
            if apart and len(third.values) > 2 and overlap(second, third) > 0.3:
                self.doubts_if_apart.append(self.doubt(pair, (second, third)))
            return pair
        from_zero = counter and first.cells[0] == "0" and self.table.separator != BLANKS
        path = first.cells[1:] == second.cells[:-1] and second.cells[1:] != third.cells[:-1]
        fewer_loops = loops(first, second) - loops(second, third)
        rival = fewer_loops > 0 or (
            fewer_loops == 0
            and len(third.values) > 1
            and (overlap(second, third) > 0 or not self.table.whole)
        )
        if rival and not (path and (self.rows > 3 or not from_zero)):
            raise self.ask("its first column may only number the rows", [(second, third), pair])
        if from_zero and not self.layout.names:
            self.doubts.append(self.doubt(pair, (second, third)))
        return pair

    def outweighs(self, other: Pair, pair: Pair) -> bool:
        """Whether later columns of ids look more like ends than the first two do."""
        varied = min(len(column.values) for column in (pair[0], *other)) > 1
        if not varied or 20 * loops(*other) > self.rows or likeness(*other) < 0.3:
            return False
        if self.table.whole and not overlap(*other):
            return False
        if not self.layout.names:
            return pair[0].distinct and not likeness(*pair) and not overlap(pair[0], other[1])
        return 2 * likeness(*pair) < likeness(*other) or (self.table.whole and not overlap(*pair))

    def doubt(self, pair: Pair, other: Pair) -> str:
        titles = " and ".join(column_title(self.layout.names, end.index) for end in pair)
        return (
            f"took columns {titles} for the vertices; if the first holds none, "
            f"use {self.flag(other)}, or else {self.flag(pair)} to confirm"
        )
