"""Options that several commands share. Those that concern the graph file are in `inputs`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click
from click.core import ParameterSource

from mwis.algorithm import PARTITION_SCHEMES, RULE_SETS, Options
from mwis.reading.options import SOLUTION_FORMATS, InputOptions

seed_option = click.option(
    "--seed", type=int, default=Options.seed, show_default=True, help="Seed of all random choices."
)
rules_option = click.option(
    "--rules", type=click.Choice(RULE_SETS), help="Reduction rules.  [default: the algorithm's own]"
)
partition_option = click.option(
    "--partition",
    type=click.Choice(PARTITION_SCHEMES),
    default=Options.partition,
    show_default=True,
    help="Partition before reducing (pr), or between two reductions (rpr).",
)
buffer_size_option = click.option(
    "--buffer-size",
    type=int,
    default=Options.buffer_size,
    show_default=True,
    metavar="MESSAGES",
    help="What asynchronous solvers hold for a rank before they send.",
)
output_format_option = click.option(
    "--output-format",
    type=click.Choice(SOLUTION_FORMATS),
    default="labels",
    show_default=True,
    help="A chosen vertex a line, or a 0 or 1 for each vertex.",
)
solution_format_option = click.option(
    "--solution-format",
    type=click.Choice(SOLUTION_FORMATS),
    help="How to read the solution file.  [default: by content]",
)
include_option = click.option(
    "--include", metavar="FILE", help="Vertices that must be in the independent set."
)
exclude_option = click.option("--exclude", metavar="FILE", help="Vertices that must not be.")


def for_cover(options: InputOptions) -> InputOptions:
    """A cover holds every vertex that has a self-loop, unless the user has said to drop those."""
    source = click.get_current_context().get_parameter_source("self_loops")
    return replace(options, self_loops="exclude") if source is ParameterSource.DEFAULT else options


def time_limit_option(default: str) -> Callable[[Any], Any]:
    return click.option(
        "--time-limit",
        type=float,
        metavar="SECONDS",
        help=f"Bound on the solving, without loading and compiling.  [default: {default}]",
    )
