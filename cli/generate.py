"""`mwis generate`: write a generator's graph to a file."""

from functools import partial

import click

from mwis.cli.convert import rewrite, show_written
from mwis.cli.ranks import on_ranks, ranks_option
from mwis.datasets.generators.spec import FAMILIES, parse
from mwis.reading.options import InputOptions
from mwis.writing.formats import WRITTEN_FORMATS

EPILOG = "\b\nFamilies, with their parameters beside n and seed:\n" + "\n".join(
    f"  {name:<10} {family.summary:<42} {' '.join(family.parameters)}".rstrip()
    for name, family in FAMILIES.items()
)


@click.command(epilog=EPILOG)
@click.argument("spec")
@click.option("-o", "--output", required=True, metavar="FILE", help="- is standard output.")
@click.option(
    "--format", type=click.Choice(WRITTEN_FORMATS), help="[default: by the extension, else metis]"
)
@click.option(
    "--weights",
    metavar="unit|mod:K|uniform:LOW:HIGH",
    help="[default: uniform from 1 to 200, by the spec's seed]",
)
@ranks_option
def generate(
    spec: str, output: str, format: str | None, weights: str | None, ranks: int | None
) -> None:
    """Write the graph of a SPEC such as rgg2d:n=2^20,m=2^22,seed=1.

    The graph does not depend on the number of ranks, unless N and M give its size per rank.
    """
    parse(spec)
    job = partial(rewrite, spec, InputOptions(weights=weights), output, format)
    show_written(output, *on_ranks(job, ranks, spec))
