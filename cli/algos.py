"""`mwis algos`: the registered algorithms."""

import click

from mwis.algorithm import Algorithm
from mwis.cli.output import json_option, print_json, print_table
from mwis.running.outcomes import SCHEMA
from mwis.running.registry import DEFAULT_ALGORITHM, algorithms

TRAITS = ("weighted", "distributed", "anytime")
JSON_KEYS = ("name", "summary", *TRAITS, "default_time_limit", "available")


@click.command()
@json_option
def algos(as_json: bool) -> None:
    """List the algorithms.

    \b
    weighted     the weights guide it; the others maximise the set's size
    distributed  it runs on the partitioned graph; the others gather it
    anytime      it improves its set until the time limit or Ctrl-C
    """
    known = algorithms().values()
    if as_json:
        rows = [{key: getattr(algorithm, key) for key in JSON_KEYS} for algorithm in known]
        print_json({"schema": SCHEMA, "default": DEFAULT_ALGORITHM, "algorithms": rows})
        return
    from rich.table import Column, Table

    columns = [Column(title, no_wrap=True) for title in ("name", *TRAITS)]
    table = Table(*columns, "summary", box=None, pad_edge=False)
    for algorithm in known:
        marks = ["yes" if getattr(algorithm, trait) else "-" for trait in TRAITS]
        style = None if algorithm.available else "dim"
        table.add_row(algorithm.name, *marks, described(algorithm), style=style)
    print_table(table)


def described(algorithm: Algorithm) -> str:
    if not algorithm.available:
        return f"{algorithm.summary} (needs {algorithm.requires})"
    return algorithm.summary + (" (default)" if algorithm.name == DEFAULT_ALGORITHM else "")
