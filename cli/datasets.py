"""`mwis datasets`: the bundled graphs and the catalogue of public ones."""

from dataclasses import asdict
from typing import Any

import click

from mwis.cli.output import json_option, print_facts, print_json
from mwis.datasets.catalogue import Entry, entries, find
from mwis.system.text import size_of


@click.group()
def datasets() -> None:
    """Graphs that any command takes by name."""


@datasets.command("list")
@json_option
def list_all(as_json: bool) -> None:
    """List the graphs. A star marks a proven optimum."""
    if as_json:
        print_json({"datasets": [facts_of(entry) for entry in entries().values()]})
        return
    from mwis.cli.tables import print_titled
    from mwis.compare.markup import Number, Table, Value

    rows: list[list[Value]] = [
        [
            entry.name,
            entry.state,
            entry.n,
            entry.m,
            "yes" if entry.weighted else "no",
            entry.value and Number(entry.value, f"{entry.value:,}{'*' if entry.optimal else ' '}"),
        ]
        for entry in entries().values()
    ]
    header = ["name", "state", "vertices", "edges", "weighted", "best known"]
    print_titled("Graphs by name (* proven optimal)", Table(header, rows))


@datasets.command()
@click.argument("name")
@json_option
def show(name: str, as_json: bool) -> None:
    """Show a graph's size, address, credit and published value."""
    entry = find(name)
    if as_json:
        print_json(facts_of(entry))
        return
    weights = "weighted" if entry.weighted else "unweighted"
    facts = [("graph", f"{size_of(entry.n, entry.m)}, {weights}")]
    if entry.value is not None:
        kind = "optimum" if entry.optimal else "best known"
        facts += [(kind, f"{entry.value:,}"), ("according to", entry.value_source or "")]
    facts += [("credit", entry.credit), ("file", f"{entry.path} ({entry.state})")]
    if entry.url is not None:
        facts.append(("address", entry.url + (f" ({entry.bytes:,} bytes)" if entry.bytes else "")))
        if entry.sha256:
            facts += [("SHA-256", entry.sha256), ("", entry.sha256_source or "")]
        else:
            facts.append(("check", "n and m; no checksum is known"))
    print_facts(f"{entry.name}: {entry.summary}", facts)


@datasets.command()
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
def fetch(names: tuple[str, ...]) -> None:
    """Download graphs into the cache, check them, and print their paths."""
    from mwis.datasets.download import fetch

    for entry in [find(name) for name in names]:
        click.echo(fetch(entry))


def facts_of(entry: Entry) -> dict[str, Any]:
    return asdict(entry) | {"state": entry.state, "path": str(entry.path)}
