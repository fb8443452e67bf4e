"""Joining the job that a launcher has started, with the MPI library that fits it."""

from __future__ import annotations

import math
import os
import re
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from mwis.errors import MpiUnusable
from mwis.system.environment import INSTALL_HINT, first_number, launched_rank, launched_size
from mwis.system.text import counted

if TYPE_CHECKING:
    from mwis.comm.mpi import MpiCommunicator

OPEN_MPI_LIBRARY = "libmpi.40.dylib" if sys.platform == "darwin" else "libmpi.so.40"
LOCAL_TRANSPORTS = "self,sm"
SHARED_MEMORY = "/dev/shm"
MPICH_SEGMENT = re.compile(rf"{SHARED_MEMORY}/mpich_\w+$", re.MULTILINE)
SEGMENT_BYTES_PER_RANK = 1_100_000
BUFFER_BYTES_PER_RANK = 32 << 20  # UCX takes 4 MB at a time, and crashes when there is no more


def join_world(size: int | None = None) -> MpiCommunicator:
    """Initialise MPI as a rank of the job that the launcher started, which must be of `size`."""
    # Open MPI's mpiexec and `srun --mpi=pmix` speak PMIx. The bundled MPICH, which mpi4py would
    # prefer, does not, and aborts in MPI_Init.
    needs_pmix = "PMIX_RANK" in os.environ and "PMI_RANK" not in os.environ
    if needs_pmix and "MPI4PY_MPIABI" not in os.environ:
        home = Path(os.environ.get("OPAL_PREFIX", "/usr")) / "lib" / OPEN_MPI_LIBRARY
        fallback = Path(sys.prefix) / "lib"
        os.environ.setdefault("MPI4PY_LIBMPI", f"{OPEN_MPI_LIBRARY}:{home}:{fallback}")
    mpi = load_library()
    name, version = mpi.get_vendor()
    mismatch = MpiUnusable(
        f"the launcher does not match the MPI library ({name} {'.'.join(map(str, version))}). "
        "Use that library's own mpiexec, or set MPI4PY_LIBMPI to the launcher's libmpi"
    )
    build = mpi.Get_library_version().lower()
    if needs_pmix and "mpich configure" in build and "pmix" not in build:
        raise mismatch
    world = initialised(mpi)
    # Under a foreign launcher each process takes itself for rank 0 of 1.
    if world.rank != launched_rank() or world.size != (launched_size() or world.size):
        raise mismatch
    if size not in (None, world.size):
        raise MpiUnusable(f"the launcher started {counted(world.size, 'rank')} in place of {size}")
    return settled(world)


def join_tasks(size: int) -> MpiCommunicator | None:
    """The job of a plain srun's tasks, if the library finds it unaided, as some sites' do."""
    try:
        mpi = load_library()
        if mpi.get_vendor()[0] == "Open MPI":  # which would end the process for want of PMIx
            return None
        world = initialised(mpi)
    except MpiUnusable:
        return None
    return settled(world) if world.size == size else None


def initialised(mpi: ModuleType) -> MpiCommunicator:
    if not mpi.Is_initialized():
        if mpi.get_vendor()[0] == "MPICH":
            require_shared_memory()
        mpi.Init_thread(mpi.THREAD_FUNNELED)

    from mwis.comm.mpi import MpiCommunicator

    return MpiCommunicator()


def require_shared_memory() -> None:
    """MPICH would crash for want of it, and leave /dev/shm full."""
    try:
        space = os.statvfs(SHARED_MEMORY)
    except (OSError, AttributeError):  # not Linux
        return
    ranks = first_number(("MPI_LOCALNRANKS",)) or 1
    free = space.f_bavail * space.f_frsize if space.f_blocks else math.inf
    if not os.access(SHARED_MEMORY, os.W_OK):
        raise MpiUnusable(f"MPI needs to write to {SHARED_MEMORY}")
    if free < ranks * SEGMENT_BYTES_PER_RANK:
        raise MpiUnusable(f"MPI needs more room in {SHARED_MEMORY} than {free // 1024:,} KB")
    unchosen = os.environ.get("UCX_TLS", LOCAL_TRANSPORTS) == LOCAL_TRANSPORTS
    if free < ranks * BUFFER_BYTES_PER_RANK and unchosen:
        os.environ["UCX_TLS"] = "^posix"  # System V's memory serves as well


def settled(world: MpiCommunicator) -> MpiCommunicator:
    """Drop the names of MPICH's segments, once all ranks have mapped them.

    Otherwise a job, above all a killed one, holds that memory until the machine restarts.
    """
    world.barrier()
    with suppress(OSError):
        for name in set(MPICH_SEGMENT.findall(Path("/proc/self/maps").read_text(errors="replace"))):
            Path(name).unlink(missing_ok=True)
    return world


def load_library() -> ModuleType:
    """mpi4py's MPI module, not yet initialised."""
    try:
        import mpi4py

        mpi4py.rc(initialize=False, finalize=True)
        with warnings.catch_warnings(action="ignore"):  # of a mismatch, which we explain better
            return import_module("mpi4py.MPI")
    except (ImportError, RuntimeError, OSError) as error:
        cause = "; ".join(str(error).splitlines()[:2])
        raise MpiUnusable(f"there is no usable MPI library ({cause}). {INSTALL_HINT}") from None
