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
        help="The vertex attribute of GraphML or GML that holds weights.  [default: weight]",
    ),
)


def input_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the input flags to a command, which gets them as one argument, `input_options`."""

    @wraps(command)
    def bundled(*args: Any, **values: Any) -> Any:
        chosen = {field.name: values.pop(field.name) for field in fields(InputOptions)}
        return command(*args, input_options=InputOptions(**chosen), **values)

    for option in reversed(OPTIONS):
        option(bundled)
    return bundled
