"""Running jobs one at a time in other processes, and recording each outcome as it arrives."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from mwis.algorithm import Progress
from mwis.comm.job import Listener, Rank, ignore
from mwis.comm.launcher import launch
from mwis.comm.remote import Launcher, launch_remotely
from mwis.compare.batch import Batch, Finished, Loaded, Opener, Started
from mwis.compare.folder import SCRATCH_PREFIX, locked
from mwis.compare.plan import Job, Source
from mwis.compare.provenance import machine, versions
from mwis.compare.results import (
    FORMAT,
    MEASURED,
    Row,
    append_row,
    identity,
    latest,
    open_for_appending,
)
from mwis.compare.statistics import grouped
from mwis.errors import InputError, InvalidSet, MwisError, RanksUnavailable, RunError

# The ranks start their alarm a moment before we hear of it.
ALARM_SLACK = 0.1
NO_OUTCOME: Row = {
    "n": None,
    "m": None,
    "weight": None,
    "independent": None,
    "seconds": None,
    "error": None,
}


class Observer:
    """Hears how an experiment goes."""

    def begin(self, source: Source, job: Job | None) -> None:
        """A run begins, or with no job the loading of a graph."""

    def record(self, row: Row) -> None:
        """A run has ended, and its row is on disk."""


def description(source: Source, job: Job) -> Row:
    """The part of a row that says which run it is."""
    return {
        "format": FORMAT,
        "graph": source.name,
        "input": dict(source.options),
        "algorithm": job.algorithm,
        "ranks": job.ranks,
        "seed": job.seed,
        "time_limit": job.time_limit,
        "options": dict(job.options),
        "command": job.command,
    }


@dataclass
class Experiment:
    """A result folder that this process alone is adding to. `open_experiment` makes one."""

    folder: Path
    opener: Opener
    rows: dict[str, Row]  # by identity
    timeout: float | None = None
    observer: Observer = field(default_factory=Observer)
    compiled: set[tuple[str, str]] = field(default_factory=set)
    launcher: Launcher | None = None  # without one, all ranks are on this machine

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A temporary folder that all ranks see."""
        prefix, parent = (SCRATCH_PREFIX, self.folder) if self.launcher else ("mwis-", None)
        with TemporaryDirectory(prefix=prefix, dir=parent, ignore_cleanup_errors=True) as folder:
            yield Path(folder).absolute()

    def launch(
        self, job: Callable[[Rank], None], processes: int, threads: int, listener: Listener
    ) -> None:
        if self.launcher is None:
            return launch(job, processes, listener)
        with self.scratch() as shared:
            launch_remotely(
                job, self.launcher.line(processes, threads), processes, shared, listener
            )

    def row(self, source: Source, job: Job) -> Row | None:
        return self.rows.get(identity(description(source, job)))

    def pending(self, source: Source, jobs: Sequence[Job]) -> list[Job]:
        distinct = {identity(description(source, job)): job for job in jobs}
        return [job for key, job in distinct.items() if key not in self.rows]

    def forget_failures(self) -> None:
        """Let the runs that failed be tried again."""
        self.rows = {key: row for key, row in self.rows.items() if row["status"] in MEASURED}

    def compile(self, jobs: Sequence[Job]) -> None:
        """Compile in a process of its own what these jobs need, unless that has been done."""
        fresh = {(job.algorithm, repr(job.options)): job for job in jobs if job.command is None}
        if needed := [job for key, job in fresh.items() if key not in self.compiled]:
            self.compiled.update(fresh)
            with suppress(RunError):
                self.launch(partial(compile_jobs, needed), 1, 1, ignore)

    def run(self, source: Source, jobs: Sequence[Job]) -> None:
        """Run the jobs that have no row yet. Raises only for want of the graph or of ranks."""
        earlier = self.rows_of(source)
        if earlier and earlier[-1].get("stamp") != source.stamp():
            self.run_batch(source, [], earlier[-1]["processes"])  # is it still the same graph?
        for alike in grouped(jobs, lambda job: job.layout).values():
            first = True
            while pending := self.pending(source, alike):
                self.run_batch(source, pending, alike[0].processes, may_restart=first)
                first = False

    def rows_of(self, source: Source) -> list[Row]:
        """The rows of the runs that got as far as loading this source."""
        wanted = (source.name, dict(source.options))
        rows = self.rows.values()
        return [
            row for row in rows if (row["graph"], row["input"]) == wanted and row["n"] is not None
        ]

    def run_batch(
        self, source: Source, jobs: list[Job], processes: int, may_restart: bool = False
    ) -> None:
        self.observer.begin(source, None)
        with self.scratch() as scratch:
            batch = Batch(source, self.opener, jobs, self.timeout, scratch, may_restart)
            watch = Watch(self, batch, processes)
            try:
                self.launch(partial(perform, batch), processes, batch.threads, watch.hear)
            except RanksUnavailable:
                raise
            except MwisError as error:
                watch.blame(error)

    def require_same_graph(self, source: Source, processes: int, facts: Row) -> None:
        for row in self.rows_of(source):
            comparable = not row.get("per_rank") or row["processes"] == processes
            if comparable and row["fingerprint"] != facts["fingerprint"]:
                raise InputError(
                    f"{source.name} is no longer the graph whose results {self.folder} holds; "
                    "use another folder"
                )

    def record(self, source: Source, job: Job, facts: Row, outcome: Row) -> None:
        run = description(source, job)
        row = run | NO_OUTCOME | facts | outcome | run
        row |= {
            "processes": job.processes,
            "date": datetime.now(UTC).isoformat(timespec="seconds"),
            "versions": versions(),
            "machine": facts.get("machine") or machine(),
        }
        append_row(self.folder, row)
        self.rows[identity(row)] = row
        self.observer.record(row)


class Watch:
    """Follows a batch, so as to know which job a failure belongs to."""

    def __init__(self, experiment: Experiment, batch: Batch, processes: int) -> None:
        self.experiment, self.batch, self.processes = experiment, batch, processes
        self.waiting = list(batch.jobs)
        # Taken before the loading, so that an edit during the runs is noticed later.
        self.stamp = batch.source.stamp()
        self.facts: Row | None = None
        self.started: float | None = None

    def hear(self, event: Progress) -> None:
        experiment, source = self.experiment, self.batch.source
        if isinstance(event, Loaded):
            experiment.require_same_graph(source, self.processes, event.facts)
            self.facts = event.facts | {"stamp": self.stamp}
        elif isinstance(event, Started):
            self.started = time.monotonic()
            experiment.observer.begin(source, self.waiting[0])
        elif isinstance(event, Finished):
            self.started, job = None, self.waiting.pop(0)
            waiting, self.waiting = self.waiting, []  # a full disk is no job's fault
            experiment.record(source, job, self.facts or {}, event.outcome)
            self.waiting = waiting

    def blame(self, error: MwisError) -> None:
        """Record the failure for the job in hand, or for all if loading the graph crashed."""
        if not self.waiting or (self.facts is None and isinstance(error, InputError)):
            raise error
        status, message = "crash", str(error).strip()
        allowance = self.batch.allowance(self.waiting[0])
        if isinstance(error, InvalidSet):
            status = "invalid"
        elif isinstance(error, InputError):
            status = "refused"
        elif self.started and time.monotonic() - self.started >= allowance - ALARM_SLACK:
            status, message = "timeout", f"ended after {allowance:g} s"
        for job in self.waiting[:1] if self.facts else self.waiting:
            outcome = {"status": status, "error": message}
            self.experiment.record(self.batch.source, job, self.facts or {}, outcome)


@contextmanager
def open_experiment(folder: Path, opener: Opener) -> Iterator[Experiment]:
    """Create the folder, or take up its rows."""
    with locked(folder):
        yield Experiment(folder, opener, latest(open_for_appending(folder)))


def perform(batch: Batch, rank: Rank) -> None:
    """Only the ranks import the solvers."""
    from mwis.compare.worker import work

    work(batch, rank)


def compile_jobs(jobs: list[Job], rank: Rank) -> None:
    """Fill the cache of compiled code, so that the compiler's memory counts against no run."""
    from mwis.running.registry import find
    from mwis.running.runner import prepare

    os.dup2(2, 1)
    for job in jobs:
        with suppress(Exception):  # the job's own run will record the failure
            prepare(find(job.algorithm), job.solver_options())
