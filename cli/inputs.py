"""The options that every command which reads a graph shares."""

from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from typing import Any

import click

from mwis.reading.options import FORMATS, SELF_LOOP_POLICIES, InputOptions

OPTIONS = (
    click.option(
        "--weights",
        metavar="unit|mod:K|uniform:LOW:HIGH|FILE",
        help="Replace the graph's own vertex weights.",
    ),
    click.option(
        "--format",
        type=click.Choice(FORMATS),
        metavar="NAME",
        help=f"One of {', '.join(FORMATS)}.  [default: by content]",
    ),
    click.option(
        "--complement",
        is_flag=True,
        help="Take the complement graph, whose independent sets are the cliques.",
    ),
    click.option(
        "--self-loops",
        type=click.Choice(SELF_LOOP_POLICIES),
        default="drop",
        show_default=True,
        help="Drop self-loops, or exclude their vertices from every set.",
    ),
    click.option(
        "--header/--no-header",
        default=None,
        help="Whether a table of edges starts with column names.  [default: by content]",
    ),
    click.option(
        "--encoding",
        metavar="NAME",
        help="Text encoding of vertex names.  [default: Unicode, else Windows-1252]",
    ),
    click.option(
        "--weight-attribute",
        metavar="NAME",
        help="The vertex attribute, or a weight table's column, of weights.  [default: weight]",
    ),
    click.option("--label-attribute", metavar="NAME", help="The vertex attribute to answer in."),
    click.option(
        "--columns",
        metavar="A,B",
        help="A table's two columns of vertices, by name or from 1.  [default: by content]",
    ),
    click.option(
        "--where",
        metavar="'COLUMN>=VALUE'",
        help="Only these rows of a table, or cells ('value') of a matrix, are edges.",
    ),
)


def input_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the input flags to a command, which gets them as one argument, `input_options`."""

    @wraps(command)
    def bundled(*args: Any, **values: Any) -> Any:
        chosen = {
            field.name: values.pop(field.name)
            for field in fields(InputOptions)
            if field.name in values
        }
        return command(*args, input_options=InputOptions(**chosen), **values)

    for option in reversed(OPTIONS):
        option(bundled)
    return bundled
