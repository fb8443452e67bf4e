"""A batch is the jobs that share one loading of a graph, and what its ranks say as they work."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from mwis.algorithm import Progress
from mwis.compare.plan import Job, Source
from mwis.compare.results import Row
from mwis.reading.options import InputOptions

if TYPE_CHECKING:
    from mwis.comm.communicator import Communicator
    from mwis.problem.instance import Instance

# Gives the graph of a GRAPH argument, and facts about it for its rows. Collective and picklable.
Opener = Callable[[str, "Communicator", InputOptions], tuple["Instance", Row]]

UNLIMITED_TIMEOUT = 3600.0


@dataclass(frozen=True)
class Batch:
    source: Source
    opener: Opener
    jobs: list[Job]
    timeout: float | None
    scratch: Path
    may_restart: bool  # whether it may end before its jobs, to start afresh

    @property
    def threads(self) -> int:
        """For each process."""
        return self.jobs[0].ranks // self.jobs[0].processes if self.jobs else 1

    def allowance(self, job: Job) -> float:
        """The seconds after which a run is ended. Some peers overrun their limit severalfold."""
        if self.timeout is not None:
            return self.timeout
        return UNLIMITED_TIMEOUT if job.time_limit is None else min(5 * job.time_limit + 30, 1e8)


@dataclass(frozen=True)
class Loaded(Progress):
    facts: Row = field(default_factory=dict)


@dataclass(frozen=True)
class Started(Progress):
    """The next job has been compiled, and its allowance runs from now."""


@dataclass(frozen=True)
class Finished(Progress):
    outcome: Row = field(default_factory=dict)
