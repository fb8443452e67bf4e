"""`mwis report`: the tables, plots and report.html of a result folder."""

from pathlib import Path

import click

from mwis.system.text import printable

baseline_option = click.option(
    "--baseline", metavar="NAME", help="What speed-ups refer to.  [default: htwis, else the first]"
)


@click.command()
@click.argument("folder", type=click.Path(path_type=Path))
@baseline_option
def report(folder: Path, baseline: str | None) -> None:
    """Rebuild the report of a comparison from its results.jsonl."""
    publish(folder, baseline)


def publish(folder: Path, baseline: str | None) -> None:
    """Write the folder's report, and print its tables."""
    from mwis.cli.tables import print_titled
    from mwis.compare import tables
    from mwis.compare.publishing import open_comparison, write_report

    comparison = open_comparison(folder, baseline)
    path = write_report(folder, comparison)
    for case, cells in comparison.cases.items():
        table = tables.case_table(cells).without("runs", tables.TIME_TO_GOOD)
        print_titled(f"{case.name}: {tables.case_facts(case)}", table)
    if len(comparison.sources) > 1:
        summary = tables.summary_table(comparison).without_empty_columns()
        print_titled("Geometric means over the graphs", summary)
    click.echo(printable(f"Speed-up is over {comparison.baseline}. Report: {path}"))
