"""How a command gets its ranks: it starts them, or joins the job of an mpiexec or srun."""

import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import click

from mwis.cli.output import complain
from mwis.cli.progress import live_progress
from mwis.comm.job import Listener, Rank, explained, work
from mwis.comm.launcher import run_job
from mwis.comm.world import join_world
from mwis.errors import InputError, MpiUnusable
from mwis.reading.options import VR_GRAPH
from mwis.reading.text.compression import split_compression
from mwis.system.environment import find_mpiexec, launched_rank, launched_size, usable_cores

T = TypeVar("T")

# Below this a rank saves less time than starting MPI costs. A search runs for seconds anyway.
EDGES_PER_RANK = 500_000
EDGES_PER_SEARCHING_RANK = 25_000
BYTES_PER_EDGE = 12
COMPRESSED_BYTES_PER_EDGE = 4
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
    with live_progress(live) as progress:
        if launched_rank() is not None and launched_size() != 1:
            return join(job, ranks, progress)
        if ranks is None and source is not None and launched_rank() is None and find_mpiexec():
            try:
                return run_job(job, ranks_for(source, searching), progress)
            except MpiUnusable:
                pass  # nobody asked for MPI, and one rank does without
        return run_job(job, ranks or 1, progress)


def ranks_for(source: str, searching: bool = False) -> int:
    share = EDGES_PER_SEARCHING_RANK if searching else EDGES_PER_RANK
    return max(1, min(usable_cores(), edges_in(source) // share))


def edges_in(source: str) -> int:
    """A rough count, from no more than the file's size.

    A spec with sizes per rank counts for nothing, or the cores would decide which graph it is.
    """
    path = Path(source)
    if not os.path.exists(source):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        from mwis.datasets.generators.spec import is_per_rank
        from mwis.datasets.sources import estimated_edges

        return 0 if is_per_rank(source) else estimated_edges(source) or 0
    if path.is_dir():
        path = min(filter(Path.is_file, path.glob(f"{VR_GRAPH}*")), default=path)
    _, compression = split_compression(path)
    return path.stat().st_size // (COMPRESSED_BYTES_PER_EDGE if compression else BYTES_PER_EDGE)


def join(job: Callable[[Rank], T], ranks: int | None, progress: Listener) -> T:
    world = join_world()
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
