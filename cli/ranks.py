"""How a command gets its ranks: it starts them, or joins the job of an mpiexec or srun."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from mwis.cli.output import complain, warn
from mwis.cli.progress import live_progress
from mwis.comm.job import Listener, Rank, explained, work
from mwis.comm.world import join_tasks, join_world
from mwis.errors import InputError
from mwis.running.rank_count import edges_in_file, falling_back, ranks_for
from mwis.system.environment import (
    MPI_FLAG_HINT,
    launched_rank,
    launched_size,
    leave_job,
    unconnected_tasks,
)
from mwis.system.interrupts import is_ours

if TYPE_CHECKING:
    from mwis.comm.mpi import MpiCommunicator

T = TypeVar("T")

AGREEMENT_SECONDS = 1.0

ranks_option = click.option(
    "-n",
    "--ranks",
    type=click.IntRange(min=1),
    metavar="P",
    help="MPI ranks to start on this machine.  [default: by the graph's size, up to the cores]",
)


def on_ranks(
    job: Callable[[Rank], T],
    ranks: int | None,
    source: str | None = None,
    live: bool = True,
    searching: bool = False,
) -> T:
    """Rank 0's result. Inside an MPI job the other ranks exit here.

    Without `ranks` the size of the graph `source` decides, if that is given. A job that
    writes to the terminal itself turns the `live` progress off.
    """
    if ranks == 1:
        leave_job()
    with live_progress(live) as progress:
        if launched_rank() is not None and launched_size() != 1:
            return join(job, join_world(), ranks, progress)
        if tasks := unconnected_tasks():
            # A process that has tried MPI cannot start ranks any more.
            if ranks is None and (world := join_tasks(tasks)):
                return join(job, world, ranks, progress)
            warn(
                f"each of srun's {tasks} tasks does the whole work by itself. To share it, "
                f"{MPI_FLAG_HINT}; `mwis ... -n 1` says that separate runs are meant"
            )
        count = ranks or (1 if source is None else ranks_for(edges_in(source), searching))
        with falling_back(ranks is None, warn):
            return run_job(job, count, progress)
        return run_job(job, 1, progress)


def run_job(job: Callable[[Rank], T], ranks: int, progress: Listener) -> T:
    """One rank runs in this process. Only then does it import numpy, and only else the launcher."""
    if ranks == 1:
        from mwis.comm.communicator import SingleRank

        return work(job, SingleRank(), progress)
    from mwis.comm.launcher import launch

    return launch(job, ranks, progress, imports=getattr(job, "imports", ()) if is_ours() else ())


def edges_in(source: str) -> int:
    """Sizes per rank count for nothing, or the cores would decide which graph a spec is."""
    if not os.path.exists(source):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        from mwis.datasets.generators.spec import is_per_rank
        from mwis.datasets.sources import estimated_edges

        return 0 if is_per_rank(source) else estimated_edges(source) or 0
    return edges_in_file(Path(source))


def join(
    job: Callable[[Rank], T], world: MpiCommunicator, ranks: int | None, progress: Listener
) -> T:
    if ranks not in (None, world.size):
        raise InputError(f"-n {ranks} contradicts the launcher's {world.size} ranks; leave -n out")
    try:
        result = work(job, world, progress)
    except (Exception, KeyboardInterrupt) as failure:
        error = (
            explained(failure, f"rank {world.rank}") if isinstance(failure, Exception) else failure
        )
        # Of several failing ranks the lowest gives up first, and ends the rest before they speak.
        if world.all_arrive(AGREEMENT_SECONDS + min(1.0, 0.1 * world.rank)):
            sys.exit(complain(error, silently=world.rank > 0))
        status = complain(error)
        time.sleep(0.05)  # for the launcher to pass the message on
        world.abort(status)
    if world.rank > 0:
        sys.exit(0)
    return result
