"""Refusing a graph that memory cannot hold, before it is allocated."""

from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.system.memory import ALWAYS_AVAILABLE, require_bytes

MOST_VERTICES = 2**31 - 1
# The least that loading and solving take.
BYTES_PER_VERTEX = 100
BYTES_PER_EDGE = 16


def require_room(comm: Communicator, n: int, m: int, what: str, estimated: bool = False) -> None:
    """Refuse a graph of this size unless the ranks can hold it. Collective."""
    needed = (n * BYTES_PER_VERTEX + m * BYTES_PER_EDGE) // comm.size
    if needed <= ALWAYS_AVAILABLE and n <= MOST_VERTICES:
        return
    what = f"{what}, with {n:,} vertices and {'about ' * estimated}{m:,} edges,"
    if n > MOST_VERTICES:
        raise InputError(f"{what} is beyond the limit of {MOST_VERTICES:,} vertices")
    from socket import gethostname

    ranks_here = comm.allgather(gethostname()).count(gethostname())
    with comm.agreeing_on_errors():
        require_bytes(needed, what, ranks_here)
