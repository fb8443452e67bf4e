"""`mwis run`: load a graph, solve it, check the set and write it."""

import sys
import time
from contextlib import nullcontext, redirect_stdout
from dataclasses import asdict, replace
from typing import Any

import click

from mwis.algorithm import CUT_MODES, RATINGS, SETTINGS, Options
from mwis.cli import options as shared
from mwis.cli.inputs import input_options
from mwis.cli.output import json_option, print_facts, print_json, warn
from mwis.cli.paths import check_json_fits, check_one_stream
from mwis.cli.ranks import on_ranks, ranks_option
from mwis.cli.run_job import RunJob
from mwis.cli.summary import Context, graph_facts, number, quality_facts
from mwis.running.outcomes import Report
from mwis.running.registry import DEFAULT_ALGORITHM, find
from mwis.system.files import STANDARD_STREAM
from mwis.system.interrupts import INTERRUPTED
from mwis.system.text import counted, size_of


@click.command()
@click.argument("graph")
@click.option(
    "-a",
    "--algo",
    default=DEFAULT_ALGORITHM,
    show_default=True,
    metavar="NAME",
    help="The algorithm; `mwis algos` lists them.",
)
@ranks_option
@shared.time_limit_option("10 for auto and the local searches, else none")
@click.option("--gap", type=float, metavar="F", help="Stop once (bound - weight) / bound <= F.")
@shared.seed_option
@click.option("-o", "--output", metavar="FILE", help="Write the set here; - is standard output.")
@shared.output_format_option
@click.option(
    "--cover", is_flag=True, help="Write, and read, the vertex cover in place of the set."
)
@json_option
@input_options
@click.option("--initial", metavar="SOLUTION", help="A set to start from and never fall below.")
@shared.solution_format_option
@shared.include_option
@shared.exclude_option
@shared.rules_option
@shared.partition_option
@shared.buffer_size_option
@click.option(
    "--rating",
    type=click.Choice(RATINGS),
    default=Options.rating,
    show_default=True,
    help="What greedy solvers rank vertices by.",
)
@click.option("--iterations", type=int, help="Stop a local search after so many steps, repeatably.")
@click.option(
    "--cut-fraction", type=float, help="Share of vertices that online-mis and ker-mis cut."
)
@click.option(
    "--cut-mode",
    type=click.Choice(CUT_MODES),
    default=Options.cut_mode,
    show_default=True,
    help="Whether ker-mis cuts by current or by initial degree.",
)
def run(algo: str, ranks: int | None, as_json: bool, **values: Any) -> int:
    """Find a heavy independent set of GRAPH.

    GRAPH is a file, - for standard input, a name from `mwis datasets list`, or a generator
    such as rgg2d:n=2^20,m=2^22. Ctrl-C stops a search and keeps its best set.
    """
    started = time.perf_counter()
    settings = {name: values.pop(name) for name in SETTINGS}
    Options(**settings)  # refuses bad values before any rank starts
    if values["cover"]:
        values["input_options"] = shared.for_cover(values["input_options"])
    job = RunJob(algorithm=find(algo), settings=settings, **values)
    check_json_fits(job.output, as_json)
    check_one_stream(job.graph, job.initial, job.include, job.exclude)
    anytime = job.algorithm.anytime
    sized_by = job.graph if job.algorithm.distributed or anytime else None
    live = job.output != STANDARD_STREAM or not sys.stdout.isatty()
    report, context = on_ranks(job, ranks, sized_by, live, searching=anytime)
    report = replace(report, seconds=replace(report.seconds, total=time.perf_counter() - started))
    for warning in report.warnings:
        warn(warning)
    if report.interrupted:
        warn("interrupted; this is the best set found so far")
    if as_json:
        print_json(report.to_json() | asdict(context))
    else:
        with redirect_stdout(sys.stderr) if job.output == STANDARD_STREAM else nullcontext():
            print_summary(job, report, context)
    return INTERRUPTED if report.interrupted else 0


def print_summary(job: RunJob, report: Report, context: Context) -> None:
    facts = quality_facts(report, context)
    facts += graph_facts(report)
    if kernel := report.kernel:
        facts.append(("kernel", f"{size_of(kernel.n, kernel.m)}, offset {number(kernel.offset)}"))
    seconds = report.seconds
    facts.append(
        (
            "time",
            f"{seconds.solve:.3f} s to solve, {seconds.load:.3f} s to load, "
            f"{seconds.total:.2f} s in all",
        )
    )
    if report.stopped and not report.optimal:
        facts.append(("stopped", f"within the gap of {job.settings['gap']:g}"))
    whose = " on the largest rank" if report.ranks > 1 else ""
    facts.append(("memory", f"{report.peak_memory_bytes / 2**20:,.0f} MiB{whose}"))
    if job.output != STANDARD_STREAM:
        facts.append(("solution", job.output or "not written; give -o FILE"))
    print_facts(f"{job.graph}: {report.algorithm} on {counted(report.ranks, 'rank')}", facts)
