"""`mwis datasets`: the bundled graphs and the catalogue of public ones."""

from dataclasses import asdict
from typing import Any

import click

from mwis.cli.output import json_option, print_facts, print_json
from mwis.datasets.catalogue import Entry, entries, find, find_all, suites
from mwis.system.text import size_of


@click.group()
def datasets() -> None:
    """Graphs that any command takes by name."""


@datasets.command("list")
@click.argument("names", metavar="[SUITE]...", nargs=-1)
@json_option
def list_all(names: tuple[str, ...], as_json: bool) -> None:
    """List the graphs, and the suites that `mwis compare` takes in one word."""
    listed = find_all(names or entries())
    groups = {name: suite for name, suite in suites().items() if not names or name in names}
    if as_json:
        described = {name: asdict(suite) for name, suite in groups.items()}
        print_json({"datasets": list(map(facts_of, listed)), "suites": described})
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
        for entry in listed
    ]
    header = ["name", "state", "vertices", "edges", "weighted", "best known"]
    print_titled("Graphs by name (* proven optimal)", Table(header, rows))
    if groups:
        rows = [[name, len(suite.graphs), suite.summary] for name, suite in groups.items()]
        print_titled("Suites", Table(["name", "graphs", "what they are"], rows))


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
    if entry.complement:
        facts.append(("", "the complement of the file's graph, whose cliques are wanted"))
    if entry.value is not None:
        kind = "optimum" if entry.optimal else "best known"
        facts += [(kind, f"{entry.value:,}"), ("according to", entry.value_source or "")]
    facts += [("credit", entry.credit), ("file", f"{entry.path} ({entry.state})")]
    if entry.url is not None:
        facts.append(("address", entry.url + (f" ({entry.bytes:,} bytes)" if entry.bytes else "")))
        if checksum := entry.sha256 or entry.unpacked_sha256:
            label = "SHA-256" if entry.sha256 else "SHA-256, unpacked"
            facts += [(label, checksum), ("", entry.sha256_source or "")]
        else:
            facts.append(("check", "n and m; no checksum is known"))
    print_facts(f"{entry.name}: {entry.summary}", facts)


@datasets.command()
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
def fetch(names: tuple[str, ...]) -> None:
    """Download graphs or suites into the cache, check them, and print their paths."""
    from mwis.datasets.download import fetch

    for entry in find_all(names):
        click.echo(fetch(entry))


def facts_of(entry: Entry) -> dict[str, Any]:
    return asdict(entry) | {"state": entry.state, "path": str(entry.path)}
