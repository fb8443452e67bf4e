"""A rank that `mwis.comm.remote` has started, perhaps on another machine."""

import os
import pickle
import signal
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from mwis.comm.communicator import Communicator, SingleRank
from mwis.comm.job import JOINED, explained, work
from mwis.comm.mailbox import Mailbox, Order
from mwis.comm.world import join_tasks, join_world
from mwis.errors import MpiUnusable
from mwis.system.environment import (
    MPI_FLAG_HINT,
    launched_rank,
    launched_size,
    leave_job,
    unconnected_tasks,
)
from mwis.system.interrupts import INTERRUPTED

STOPS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
# The first rank to leave makes the launcher kill the rest, which need a moment to leave word.
LINGER_SECONDS = 0.5


def note_signals(mailbox: Mailbox, rank: int) -> None:
    """Leave word of a signal and end. That takes a thread, as this one may be waiting in MPI."""
    reader, writer = os.pipe()
    os.set_blocking(writer, False)
    signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
    for number in STOPS:
        signal.signal(number, lambda number, frame: None)

    def watch() -> None:
        while os.read(reader, 1)[0] not in STOPS:
            pass
        mailbox.note_signal(rank)
        time.sleep(LINGER_SECONDS)
        os._exit(INTERRUPTED)

    threading.Thread(target=watch, daemon=True).start()


def joined(order: Order) -> Communicator:
    if order.size == 1 and (launched_size() or unconnected_tasks() or 1) == 1:
        leave_job()  # an outside solver that this rank runs may start MPI for itself
        return SingleRank()
    if launched_rank() is not None:
        return join_world(order.size)
    if (world := join_tasks(order.size)) is None:
        raise MpiUnusable(f"the launcher starts no MPI job; {MPI_FLAG_HINT}")
    return world


def perform(mailbox: Mailbox, order: Order) -> None:
    sys.path[:] = order.module_path
    os.environ.update(order.variables | dict(os.environ))
    with suppress(OSError):  # only a relative path needs it, and will be reported as missing
        os.chdir(order.directory)
    comm = joined(order)
    if comm.rank == 0:
        mailbox.tell(JOINED)
    result = work(pickle.loads(order.job), comm, mailbox.tell)
    comm.barrier()
    if comm.rank == 0:
        mailbox.tell((result,))
    if comm.size > 1:
        from mwis.comm.mpi import finalise

        finalise()


def main(mailbox: Mailbox) -> NoReturn:
    rank = launched_rank() or 0
    try:
        order = mailbox.order()
    except OSError as error:
        sys.exit(f"{mailbox.folder}: {error.strerror}; all machines must share this folder")
    note_signals(mailbox, rank)
    try:
        perform(mailbox, order)
    except KeyboardInterrupt:
        time.sleep(2 * LINGER_SECONDS)
        os._exit(INTERRUPTED)
    except Exception as error:
        mailbox.note_error(rank, explained(error, f"rank {rank}" if order.size > 1 else "the run"))
        os._exit(1)  # without finalising, so that the launcher ends the others
    os._exit(0)


if __name__ == "__main__":
    main(Mailbox(Path(sys.argv[1])))
