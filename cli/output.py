"""What commands print. stdout holds the result alone; everything else goes to stderr."""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from mwis.errors import InputError
from mwis.system.interrupts import INTERRUPTED
from mwis.system.text import printable

if TYPE_CHECKING:
    from rich.console import Console
    from rich.table import Table

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


def print_json(value: Any) -> None:
    click.echo(json.dumps(value))


def warn(text: str) -> None:
    click.echo(f"mwis: warning: {printable(text)}", err=True)


def complain(error: BaseException, silently: bool = False) -> int:
    """Print an error and return its exit status."""
    interrupted = isinstance(error, KeyboardInterrupt)
    if not silently:
        message = "interrupted" if interrupted else f"error: {printable(str(error))}"
        click.echo(f"mwis: {message}", err=True)
    return INTERRUPTED if interrupted else 2 if isinstance(error, InputError) else 1


def console(stderr: bool = False) -> Console:
    """A console on which labels and paths stay text. Only a terminal wraps lines."""
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 1000
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def print_facts(title: str, facts: Iterable[tuple[str, str]]) -> None:
    """A title over a column of names and a column of values."""
    from rich.table import Table

    table = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    table.add_column(style="dim", no_wrap=True)
    table.add_column(overflow="fold")
    for name, value in facts:
        table.add_row(name, printable(value))
    console().print(printable(title), style="bold")
    print_table(table)


def print_table(table: Table) -> None:
    terminal = console()
    with terminal.capture() as captured:
        terminal.print(table)
    click.echo("\n".join(line.rstrip() for line in captured.get().splitlines()))
