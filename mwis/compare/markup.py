"""A table, and its forms as CSV, Markdown, LaTeX and HTML. Whatever a cell holds stays text."""

import csv
import html
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

from mwis.system.text import printable

MISSING = "–"
FORMULA_STARTS = ("=", "+", "-", "@")
LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "×": r"$\times$",
    MISSING: "--",
} | {special: f"\\{special}" for special in "&%$#_{}"}


@dataclass(frozen=True)
class Number:
    """A value for programs, and its text for people."""

    value: float
    text: str


Value = str | int | float | Number | None


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]

    def texts(self) -> list[list[str]]:
        return [[text_of(value) for value in row] for row in self.rows]

    def numeric(self) -> list[bool]:
        """Which columns are aligned to the right."""
        columns = range(len(self.header))
        return [not any(isinstance(row[i], str) for row in self.rows) for i in columns]

    def without_empty_columns(self) -> "Table":
        columns = enumerate(self.header)
        empty = [name for i, name in columns if all(row[i] in (None, "") for row in self.rows)]
        return self.without(*empty)

    def without(self, *names: str) -> "Table":
        kept = [i for i, name in enumerate(self.header) if name not in names]
        return Table([self.header[i] for i in kept], [[row[i] for i in kept] for row in self.rows])


def significant(value: float) -> str:
    """Three significant digits, with no exponent."""
    decimals = 2 - int(f"{value:.2e}".partition("e")[2])
    return f"{value:,.{max(decimals, 0)}f}" if value else "0"


def percent(share: float | None, decimals: int = 2) -> Number | None:
    return None if share is None else Number(share, f"{share:z.{decimals}%}")


def times(ratio: float | None) -> Number | None:
    return None if ratio is None else Number(ratio, f"{significant(ratio)}×")


def mebibytes(count: float | None) -> Number | None:
    if count is None:
        return None
    decimals = 1 if count < 10 * 2**20 else 0
    return Number(count, f"{count / 2**20:,.{decimals}f} MiB")


def text_of(value: Value) -> str:
    if isinstance(value, Number):
        return value.text
    if isinstance(value, str):
        return printable(value)
    if value is None:
        return MISSING
    return f"{value:,}" if isinstance(value, int) else significant(value)


def as_csv(table: Table) -> str:
    """Shares are fractions and memory is in bytes. A quote keeps a text from being a formula."""

    def field(value: Value) -> str | float | None:
        if isinstance(value, str):
            return "'" * value.lstrip().startswith(FORMULA_STARTS) + printable(value)
        return value.value if isinstance(value, Number) else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        map(field, r) for r in [table.header, *table.rows]
    )
    return text.getvalue()


def as_markdown(table: Table) -> str:
    def line(texts: Sequence[str]) -> str:
        escaped = (re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", text) for text in texts)
        return f"| {' | '.join(escaped)} |\n"

    rule = ["---:" if numeric else "---" for numeric in table.numeric()]
    return "".join(map(line, [table.header, rule, *table.texts()]))


def as_latex(table: Table) -> str:
    """A tabular environment, for the booktabs package."""

    def line(texts: Sequence[str]) -> str:
        return " & ".join(text.translate(str.maketrans(LATEX)) for text in texts) + " \\\\\n"

    columns = "".join("r" if numeric else "l" for numeric in table.numeric())
    return (
        f"\\begin{{tabular}}{{{columns}}}\n\\toprule\n{line(table.header)}\\midrule\n"
        f"{''.join(map(line, table.texts()))}\\bottomrule\n\\end{{tabular}}\n"
    )


def as_html(table: Table) -> str:
    def line(tag: str, texts: Sequence[str]) -> str:
        cells = (
            f"<{tag} class={'number' if numeric else 'text'}>{html.escape(text)}</{tag}>"
            for text, numeric in zip(texts, alignment, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>\n"

    alignment = table.numeric()
    body = "".join(line("td", texts) for texts in table.texts())
    head = line("th", table.header)
    return f"<div class=scroll><table>\n<thead>{head}</thead>\n{body}</table></div>"
