"""Runs the benchmark scripts: the modules of this folder that have a function `run(bench)`."""

import sys
import time
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import click

from benchmarks.frame import HUGE_GRAPH, Bench, Log
from mwis.compare.experiment import open_experiment
from mwis.compare.plan import parse_command
from mwis.compare.provenance import machine, versions
from mwis.datasets.known import open_with_facts
from mwis.errors import MwisError

FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
SCRIPTS = sorted(
    path.stem
    for path in Path(__file__).parent.glob("*.py")
    if "\ndef run(" in path.read_text("utf-8")
)


@click.command(context_settings={"show_default": True})
@click.argument("names", nargs=-1, type=click.Choice(SCRIPTS))
@click.option(
    "--graphs",
    type=FOLDER,
    envvar="MWIS_BENCH_GRAPHS",
    show_envvar=True,
    help="The large set, as *.graph files. Without it the generators make one.",
)
@click.option("--data", type=FOLDER, envvar="MWIS_TEST_DATA", show_envvar=True, help="Real graphs.")
@click.option(
    "--routes",
    type=FOLDER,
    envvar="MWIS_BENCH_ROUTES",
    show_envvar=True,
    help="routes-12000 and routes-100000, as .sets and .graph. Without it they are generated.",
)
@click.option(
    "--htwis",
    metavar="COMMAND",
    envvar="MWIS_HTWIS",
    show_envvar=True,
    help='C++ HtWIS: takes a METIS file and prints JSON with "weight" and "seconds".',
)
@click.option("--scale", type=click.IntRange(8, 26), default=20, help="Generate 2^SCALE vertices.")
@click.option("--only", metavar="A,B", default="", help="Only these graphs of the two sets.")
@click.option("--time-limit", type=click.FloatRange(0), default=10.0, help="Seconds for searches.")
@click.option("--repeats", type=click.IntRange(1), default=1, help="Take the median of so many.")
@click.option(
    "--huge",
    metavar="[SPEC]",
    is_flag=False,
    flag_value=HUGE_GRAPH,
    help=f"Let `scale` also solve this graph, by default {HUGE_GRAPH}.",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    help="Keep the runs here, and reuse those that it holds.",
)
def main(
    names: tuple[str, ...], htwis: str | None, only: str, out: Path | None, **settings: Any
) -> None:
    """Run the named benchmarks, or all, and print their tables as Markdown."""
    print(", ".join(f"{name}: {fact}" for name, fact in (machine() | versions()).items()))
    if htwis and "{graph}" not in htwis:
        htwis += " {graph}"
    try:
        with ExitStack() as stack:
            scratch = Path(stack.enter_context(TemporaryDirectory(prefix="mwis-bench-")))
            experiment = stack.enter_context(open_experiment(out or scratch, open_with_facts))
            experiment.observer = Log()
            experiment.forget_failures()
            peer = parse_command(f"HtWIS={htwis}") if htwis else None
            bench = Bench(experiment, htwis=peer, only=only.replace(",", " ").split(), **settings)
            for name in names or SCRIPTS:
                started = time.monotonic()
                print(f"\n## {name}", flush=True)
                import_module(f"benchmarks.{name}").run(bench)
                print(f"{name} took {time.monotonic() - started:.0f} s", file=sys.stderr)
    except MwisError as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
