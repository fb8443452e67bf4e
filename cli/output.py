"""What commands print. stdout holds the result alone; everything else goes to stderr."""

from __future__ import annotations

import json
import os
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
        # A message may go on in indented lines.
        cause = "\n  ".join(map(printable, str(error).split("\n  ")))
        message = "interrupted" if interrupted else f"error: {cause}"
        click.echo(f"mwis: {message}", err=True)
    return INTERRUPTED if interrupted else 2 if isinstance(error, InputError) else 1


def console(stderr: bool = False) -> Console:
    """A console on which labels and paths stay text. Only a terminal wraps lines."""
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 1000
    return Console(stderr=stderr, width=width, markup=False, emoji=False, highlight=False)


def print_facts(title: str, facts: Iterable[tuple[str, str]]) -> None:
    """A title over a column of names and a column of values."""
    facts = list(facts)
    width = max((len(name) for name, _ in facts), default=0)
    # Without rich, whose import would take a fifth of a small run.
    plain = "NO_COLOR" in os.environ or os.environ.get("TERM") == "dumb"
    lines = [click.style(printable(title), bold=True)]
    for name, value in facts:
        lines.append(f"  {click.style(name.ljust(width), dim=True)}  {printable(value)}".rstrip())
    click.echo("\n".join(lines), color=False if plain else None)


def print_table(table: Table) -> None:
    terminal = console()
    with terminal.capture() as captured:
        terminal.print(table)
    click.echo("\n".join(line.rstrip() for line in captured.get().splitlines()))
