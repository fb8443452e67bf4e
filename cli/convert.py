"""`mwis convert`: write a graph in another format."""

from functools import partial

import click

from mwis.algorithm import Progress
from mwis.cli.inputs import input_options
from mwis.cli.output import warn
from mwis.cli.ranks import on_ranks, ranks_option
from mwis.comm.job import Rank
from mwis.reading.options import OUTPUT_FORMATS, InputOptions
from mwis.system.files import STANDARD_STREAM, check_writable
from mwis.system.text import printable, size_of


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option(
    "--to",
    type=click.Choice(OUTPUT_FORMATS),
    help="The format of OUT.  [default: by the extension, else metis]",
)
@ranks_option
@input_options
def convert(
    source: str, target: str, to: str | None, ranks: int | None, input_options: InputOptions
) -> None:
    """Write the graph IN as OUT, compressed if that ends in .gz, .bz2, .xz or .zst.

    Where ids change, OUT.labels lists the old ones. Weights that the format cannot hold go to
    OUT.weights.
    """
    job = partial(rewrite, source, input_options, target, to)
    show_written(target, *on_ranks(job, ranks, source))


def show_written(target: str, n: int, m: int, notes: list[str]) -> None:
    for note in notes:
        warn(note)
    if target != STANDARD_STREAM:
        click.echo(printable(f"{target}: {size_of(n, m)}"))


def rewrite(
    source: str, options: InputOptions, target: str, format: str | None, rank: Rank
) -> tuple[int, int, list[str]]:
    from mwis.datasets.sources import open_graph
    from mwis.writing.conversion import output_format, write_graph

    format = output_format(target, format)
    with rank.comm.agreeing_on_errors():
        if rank.comm.rank == 0:
            check_writable(target)
    rank.progress(Progress("loading"))
    instance = open_graph(source, rank.comm, options)
    rank.progress(Progress("writing"))
    notes = write_graph(instance, target, format)
    return instance.graph.n, instance.graph.m, [*instance.warnings, *notes]
