"""`mwis convert`: write a graph in another format."""

from functools import partial

import click

from mwis.algorithm import Progress
from mwis.cli.inputs import input_options
from mwis.cli.output import warn
from mwis.cli.paths import inputs_of
from mwis.cli.ranks import on_ranks, ranks_option
from mwis.comm.job import Rank
from mwis.reading.options import InputOptions
from mwis.system.files import STANDARD_STREAM, check_output
from mwis.system.text import printable, size_of
from mwis.writing.formats import WRITTEN_FORMATS, output_format


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option(
    "--to",
    type=click.Choice(WRITTEN_FORMATS),
    help="The format of OUT.  [default: by the extension, else metis]",
)
@ranks_option
@input_options
def convert(
    source: str, target: str, to: str | None, ranks: int | None, input_options: InputOptions
) -> None:
    """Write the graph IN as OUT, compressed if that ends in .gz, .bz2, .xz or .zst.

    Where ids change, OUT.labels lists the old ones. Weights that the format cannot hold go to
    OUT.weights. The formats lp and mps are the clique formulation, for an integer solver.
    """
    job = partial(rewrite, source, input_options, target, to)
    show_written(target, *on_ranks(job, ranks, source))


def show_written(target: str, summary: str, notes: list[str]) -> None:
    for note in notes:
        warn(note)
    if target != STANDARD_STREAM:
        click.echo(printable(f"{target}: {summary}"))


def rewrite(
    source: str, options: InputOptions, target: str, format: str | None, rank: Rank
) -> tuple[str, list[str]]:
    from mwis.datasets.sources import open_graph
    from mwis.writing.conversion import write_graph

    format, inputs = output_format(target, format), inputs_of(source, options)
    with rank.comm.agreeing_on_errors():
        if rank.comm.rank == 0:
            check_output(target, inputs)
    rank.progress(Progress("loading"))
    instance = open_graph(source, rank.comm, options)
    rank.progress(Progress("writing"))
    notes = write_graph(instance, target, format, inputs)
    size = f"{size_of(instance.graph.n, instance.m)}; read as {instance.read_as}"
    return size, [*instance.warnings, *notes]
