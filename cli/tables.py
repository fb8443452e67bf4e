"""A report's kind of table, on the terminal."""

import click
from rich import box
from rich.table import Table as RichTable

from mwis.cli.output import console, print_table
from mwis.compare.markup import Table
from mwis.system.text import printable


def print_titled(title: str, table: Table) -> None:
    """On a narrow terminal, a last column of notes gives way to footnotes."""
    terminal, rows = console(), table.texts()
    widths = [max(map(len, column)) + 2 for column in zip(table.header, *rows, strict=True)]
    footnotes: dict[str, str] = {}
    if table.header[-1] == "notes" and sum(widths) > terminal.width:
        for row in rows:
            notes = filter(None, row[-1].split(", "))
            row[-1] = "".join(
                footnotes.setdefault(n, chr(ord("a") + len(footnotes))) for n in notes
            )
    terminal.print(printable(title), style="bold")
    print_table(as_rich(table, rows))
    if footnotes:
        terminal.print(
            "; ".join(f"{mark}: {note}" for note, mark in footnotes.items()), style="dim"
        )
    click.echo()


def as_rich(table: Table, rows: list[list[str]]) -> RichTable:
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1))
    for name, numeric in zip(table.header, table.numeric(), strict=True):
        shown.add_column(
            name, justify="right" if numeric else "left", no_wrap=numeric, overflow="fold"
        )
    for row in rows:
        shown.add_row(*row)
    return shown
