"""`mwis info`: what is in a graph, and what the loader had to repair."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import click

from mwis.algorithm import Progress
from mwis.cli.inputs import input_options
from mwis.cli.output import json_option, print_facts, print_json, warn
from mwis.cli.ranks import on_ranks, ranks_option
from mwis.comm.job import Rank
from mwis.reading.options import InputOptions
from mwis.system.text import counted


@click.command()
@click.argument("graph")
@ranks_option
@json_option
@input_options
def info(graph: str, ranks: int | None, as_json: bool, input_options: InputOptions) -> None:
    """Show the size, degrees, weights and components of GRAPH, and what was repaired."""
    facts = on_ranks(partial(examine, graph, input_options), ranks, graph)
    for warning in facts["warnings"]:
        warn(warning)
    if as_json:
        print_json(facts)
        return
    components = facts["components"]
    largest = counted(components["largest"], "vertex", "vertices")
    print_facts(
        graph,
        [
            ("format", facts["format"]),
            ("read as", facts["read_as"]),
            ("vertices", f"{facts['n']:,}"),
            *conflict_facts(facts),
            ("weights", weights_text(facts["weights"])),
            ("components", f"{components['count']:,}; the largest has {largest}"),
            ("repaired", repairs_text(facts["repairs"])),
        ],
    )


def conflict_facts(facts: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if resources := facts["resources"]:
        uses, largest = counted(resources["uses"], "use"), counted(resources["largest"], "user")
        yield "resources", f"{resources['count']:,} with {uses}; the largest has {largest}"
    if degrees := facts["degrees"]:
        spread = f"{degrees['min']:,} to {degrees['max']:,}, mean {degrees['mean']:,.2f}"
        yield "edges", f"{facts['m']:,}"
        yield "degrees", f"{spread}; {degrees['isolated']:,} isolated"
    else:
        yield "edges", f"at most {resources['most_edges']:,}"


def examine(graph: str, options: InputOptions, rank: Rank) -> dict[str, Any]:
    from mwis.datasets.sources import open_graph
    from mwis.problem.statistics import describe

    rank.progress(Progress("loading"))
    instance = open_graph(graph, rank.comm, options)
    rank.progress(Progress("counting"))
    return describe(instance)


def weights_text(weights: dict[str, Any]) -> str:
    spread = (
        f"{weights['min']:,} to {weights['max']:,}"
        if weights["weighted"]
        else f"all {weights['max']:,}"
    )
    parts = [f"{spread}, total {weights['total']:,}"]
    parts += [f"{weights[kind]:,} {kind}" for kind in ("zero", "negative") if weights[kind]]
    if weights["rounded"] or weights["unit"] != 1:
        parts.append(
            f"{'rounded up' if weights['rounded'] else 'exact'} in steps of {weights['unit']:.3g}"
        )
    return "; ".join(parts)


def repairs_text(repairs: dict[str, int]) -> str:
    done = (
        (repairs["self_loops"], "self-loop", None, "dropped"),
        (repairs["excluded_vertices"], "vertex", "vertices", "excluded"),
        (repairs["repeated_edges"], "repeated or reversed edge", None, "merged"),
        (repairs["one_directional"], "one-directional edge", None, "completed"),
    )
    parts = [f"{counted(count, one, many)} {verb}" for count, one, many, verb in done if count]
    return "; ".join(parts) or "nothing"
