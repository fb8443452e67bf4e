"""How many ranks a graph repays, for callers that leave the choice to us."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from mwis.errors import START_FAILURES
from mwis.reading.options import VR_GRAPH
from mwis.reading.text.compression import split_compression
from mwis.system.environment import launched_rank, unconnected_tasks, usable_cores

# Below this a rank saves less time than starting MPI costs. A search runs for seconds anyway.
EDGES_PER_RANK = 500_000
EDGES_PER_SEARCHING_RANK = 25_000
BYTES_PER_EDGE = 12
COMPRESSED_BYTES_PER_EDGE = 4


def ranks_for(edges: int, searching: bool) -> int:
    """One inside a launcher's job, where the cores are shared out already."""
    wanted = edges // (EDGES_PER_SEARCHING_RANK if searching else EDGES_PER_RANK)
    if wanted < 2 or launched_rank() is not None or unconnected_tasks():
        return 1
    return min(usable_cores(), wanted)


def edges_in_file(path: Path) -> int:
    """A rough count, from no more than the file's size."""
    try:
        if path.is_dir():
            path = min(filter(Path.is_file, path.glob(f"{VR_GRAPH}*")), default=path)
        size = path.stat().st_size
    except (OSError, ValueError):  # the reader will say what is wrong
        return 0
    _, compression = split_compression(path)
    return size // (COMPRESSED_BYTES_PER_EDGE if compression else BYTES_PER_EDGE)


@contextmanager
def falling_back(allowed: bool, warn: Callable[[str], None]) -> Iterator[None]:
    """If that is allowed, ranks that do not start only end the block, with a warning."""
    try:
        yield
    except START_FAILURES as error:
        if not allowed:
            raise
        warn(f"{error}; going on with one rank")
