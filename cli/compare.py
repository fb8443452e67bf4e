"""`mwis compare`: run algorithms × rank counts × seeds on some graphs, and report."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

import click

from mwis.algorithm import Progress
from mwis.cli.inputs import input_options
from mwis.cli.output import complain, warn
from mwis.cli.progress import live_progress
from mwis.cli.report import baseline_option, publish
from mwis.comm.job import Listener
from mwis.comm.launcher import launcher_for
from mwis.comm.remote import Launcher
from mwis.compare.experiment import Experiment, Observer, open_experiment
from mwis.compare.folder import REPORT_FILES, SETTINGS, require_apart, require_free
from mwis.compare.plan import (
    DEFAULT_ALGORITHMS,
    SEARCH_SECONDS,
    Job,
    Source,
    cross,
    parse_command,
    parse_variant,
)
from mwis.compare.results import MEASURED, Row
from mwis.datasets.known import open_with_facts
from mwis.datasets.sources import graphs_in, require_graph
from mwis.errors import START_FAILURES, InputError, MpiUnusable, RunError
from mwis.reading.options import InputOptions
from mwis.running.registry import algorithms
from mwis.system.environment import (
    find_mpiexec,
    first_number,
    launched_rank,
    launched_size,
    unconnected_tasks,
    usable_cores,
)
from mwis.system.files import STANDARD_STREAM, is_special
from mwis.system.text import counted, printable

MOST_DEFAULT_RANKS = 8


@click.command()
@click.argument("graphs", metavar="GRAPH...", nargs=-1, required=True)
@click.option(
    "--algos",
    metavar="A,B",
    help="Names from `mwis algos`, each with any options (rnpa:rules=fast), or all.  "
    f"[default: {', '.join(DEFAULT_ALGORITHMS)}]",
)
@click.option("--ranks", metavar="1,2", help="Rank counts.  [default: 1 and the cores, up to 8]")
@click.option(
    "--launcher",
    "launcher_line",
    metavar="COMMAND",
    help="What starts the ranks on a cluster, such as 'srun --mpi=pmix -n {ranks}'. "
    "All machines must see the graphs and --out.",
)
@click.option(
    "--seeds",
    type=click.IntRange(1, 10_000),
    default=3,
    metavar="N",
    help="Seeds 0 to N-1.  [default: 3]",
)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help=f"For each run.  [default: {SEARCH_SECONDS:g} for searches, else none]",
)
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    default="mwis-results",
    show_default=True,
    metavar="FOLDER",
    help="Runs that it holds already are not repeated.",
)
@click.option(
    "--command",
    "commands",
    multiple=True,
    metavar="NAME=COMMAND",
    help="An outside solver, with {graph}, {solution}, {seed}, {time_limit} and {threads}.",
)
@baseline_option
@click.option(
    "--timeout",
    type=float,
    metavar="SECONDS",
    help="End a run that takes longer.  [default: 5 time limits + 30, else an hour]",
)
@click.option("--retry-failed", is_flag=True, help="Repeat the folder's runs that failed.")
@input_options
def compare(
    graphs: tuple[str, ...],
    algos: str | None,
    ranks: str | None,
    launcher_line: str | None,
    seeds: int,
    time_limit: float | None,
    out: Path,
    commands: tuple[str, ...],
    baseline: str | None,
    timeout: float | None,
    retry_failed: bool,
    input_options: InputOptions,
) -> int:
    """Compare algorithms on each GRAPH, one run at a time, and write a report.

    GRAPH is a file, a graph or suite from `mwis datasets list`, or a generator such as
    rgg2d:n=2^20,m=2^22. With sizes per rank, as in rgg2d:N=2^18,M=2^20, the graph grows with
    the ranks.
    """
    if unconnected_tasks() or (launched_rank() is not None and launched_size() != 1):
        raise InputError("compare starts its own ranks; give mpiexec or srun to it as --launcher")
    launcher = None if launcher_line is None else Launcher.parse(launcher_line)
    if timeout is not None and not 0 < timeout <= 1e8:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout:g}")
    variants = [*map(parse_variant, algorithm_names(algos)), *map(parse_command, commands)]
    if not variants:
        raise InputError("there is nothing to compare; give --algos or --command")
    if baseline and baseline.split(":")[0].split(" ")[0] not in [job.algorithm for job in variants]:
        raise InputError(f"the baseline {baseline} is not among the algorithms to run")
    jobs = list(cross(variants, rank_counts(ranks, launcher), seeds, time_limit))
    if launcher is None:
        launcher_for(max(job.processes for job in jobs))  # says so now if there is no MPI
    graphs = tuple(graph for argument in graphs for graph in graphs_in(argument))
    for graph in graphs:
        require_graph(graph)
        require_apart(out, Source.of(graph, graph, input_options).files())
    require_free(out, [*REPORT_FILES, *[SETTINGS] * (baseline is not None)])
    with open_experiment(out, open_with_facts) as experiment:
        experiment.timeout, experiment.launcher = timeout, launcher
        if retry_failed:
            experiment.forget_failures()
        with experiment.scratch() as scratch:
            sources = sources_of(graphs, input_options, scratch)
            if (left := len(pending_of(experiment, sources, jobs))) < len(sources) * len(jobs):
                click.echo(f"mwis: resuming with {counted(left, 'run')} to go", err=True)
            status = run_all(experiment, sources, jobs, ranks is None and launcher is None)
        if experiment.rows:
            publish(out, baseline)
        rows = [experiment.row(source, job) for source in sources for job in jobs]
    if not status and not any(row and row["status"] in MEASURED for row in rows):
        raise RunError("every run failed")
    return status


def algorithm_names(text: str | None) -> Sequence[str]:
    if text == "all":
        return [name for name, algorithm in algorithms().items() if algorithm.available]
    return (
        DEFAULT_ALGORITHMS if text is None else [name for name in text.split(",") if name.strip()]
    )


def rank_counts(text: str | None, launcher: Launcher | None) -> list[int]:
    if text is None and launcher and (allocated := first_number(("SLURM_NTASKS",))):
        return sorted({1, allocated})
    if text is None:
        usable = launcher or find_mpiexec()
        return sorted({1, min(usable_cores(), MOST_DEFAULT_RANKS) if usable else 1})
    counts = [int(word) if word.strip().isdecimal() else 0 for word in text.split(",")]
    if min(counts) < 1:
        raise InputError(f"--ranks takes positive numbers such as 1,2,4, not {text!r}")
    return sorted(set(counts))


def sources_of(graphs: Sequence[str], options: InputOptions, scratch: Path) -> list[Source]:
    """A stream can be read only once, so it is kept in a file for the comparison's duration."""
    sources = []
    for i, graph in enumerate(dict.fromkeys(graphs)):
        argument = graph
        if graph == STANDARD_STREAM or (is_special(graph) and not Path(graph).is_dir()):
            argument = f"{scratch}/stream-{i}"
            with click.open_file(graph, "rb") as stream, Path(argument).open("wb") as copy:
                shutil.copyfileobj(stream, copy)
        sources.append(Source.of(graph, argument, options))
    return sources


def run_all(
    experiment: Experiment, sources: list[Source], jobs: list[Job], may_fall_back: bool
) -> int:
    """The exit status. Where no rank counts were asked for, one rank does if several fail."""
    try:
        return run_each(experiment, sources, jobs)
    except KeyboardInterrupt:
        tell_how_to_resume(experiment)
        raise
    except START_FAILURES as error:
        alone = [job for job in jobs if job.processes == 1]
        if may_fall_back and alone != jobs:
            warn(f"{error}; going on with one rank")
            return run_all(experiment, sources, alone, False)
        status = complain(error)
        tell_how_to_resume(experiment)
        return status


def pending_of(experiment: Experiment, sources: list[Source], jobs: list[Job]) -> list[Job]:
    return [job for source in sources for job in experiment.pending(source, jobs)]


def run_each(experiment: Experiment, sources: list[Source], jobs: list[Job]) -> int:
    """A graph that cannot be read does not hold up the others."""
    status, pending = 0, pending_of(experiment, sources, jobs)
    with live_progress(True) as listener:
        experiment.observer = Narrator(listener, len(pending))
        listener(Progress("compiling"))
        experiment.compile(pending)
        for source in sources:
            try:
                experiment.run(source, jobs)
            except MpiUnusable:
                raise
            except InputError as error:
                status = complain(error)
    return status


def tell_how_to_resume(experiment: Experiment) -> None:
    if experiment.rows:
        kept = f"{experiment.folder} holds {counted(len(experiment.rows), 'run')}"
        click.echo(printable(f"mwis: {kept}; the same command resumes"), err=True)


class Narrator(Observer):
    """A status line on a terminal, else a line for each run. Failures always get a line."""

    def __init__(self, listener: Listener, total: int) -> None:
        self.listener, self.total, self.done = listener, total, 0
        self.warned: set[tuple[str, str]] = set()

    def begin(self, source: Source, job: Job | None) -> None:
        doing = "loading" if job is None else run_name(job.algorithm, job.ranks, job.seed)
        phase = printable(f"{self.done}/{self.total}  {Path(source.name).name}: {doing}")
        self.listener(Progress(phase, self.done / max(self.total, 1)))

    def record(self, row: Row) -> None:
        self.done += 1
        for warning in row.get("graph_warnings", []):
            if (row["graph"], warning) not in self.warned:
                self.warned.add((row["graph"], warning))
                warn(warning)
        name = f"{row['graph']}: {run_name(row['algorithm'], row['ranks'], row['seed'])}"
        if row["status"] not in MEASURED:
            warn(f"{name}: {row['status']}: {row['error']}")
        elif not sys.stderr.isatty():
            outcome = f"{row['weight']:,} in {row['seconds']['solve']:.3f} s"
            click.echo(printable(f"{self.done}/{self.total} {name}: {outcome}"), err=True)


def run_name(algorithm: str, ranks: int, seed: int) -> str:
    return f"{algorithm} on {counted(ranks, 'rank')}, seed {seed}"
