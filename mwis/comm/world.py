"""Joining the job that a launcher has started, with the MPI library that fits it."""

from __future__ import annotations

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
from mwis.system.environment import INSTALL_HINT, launched_rank, launched_size

if TYPE_CHECKING:
    from mwis.comm.mpi import MpiCommunicator

OPEN_MPI_LIBRARY = "libmpi.40.dylib" if sys.platform == "darwin" else "libmpi.so.40"
MPICH_SEGMENT = re.compile(r"/dev/shm/mpich_\w+$", re.MULTILINE)


def join_world() -> MpiCommunicator:
    """Initialise MPI as a rank of the job that the launcher started."""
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
    if not mpi.Is_initialized():
        mpi.Init_thread(mpi.THREAD_FUNNELED)

    from mwis.comm.mpi import MpiCommunicator

    world = MpiCommunicator()
    # Under a foreign launcher each process takes itself for rank 0 of 1.
    if world.rank != launched_rank() or world.size != (launched_size() or world.size):
        raise mismatch
    world.barrier()
    unlink_shared_memory()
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


def unlink_shared_memory() -> None:
    """Drop the names of MPICH's segments, which all ranks have mapped by now.

    Otherwise a job, above all a killed one, holds that memory until the machine restarts.
    """
    with suppress(OSError):
        for name in set(MPICH_SEGMENT.findall(Path("/proc/self/maps").read_text(errors="replace"))):
            Path(name).unlink(missing_ok=True)
