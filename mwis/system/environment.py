"""The MPI around this process: whether a launcher started it, and which mpiexec fits."""

import gc
import os
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path

from mwis.system.cgroups import cpu_quota

# Slurm's own variables are no sign of a launcher: a batch script has them too.
RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK", "PMI_ID")
SIZE_VARIABLES = ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS")
JOB_PREFIXES = ("PMI_", "PMIX_", "OMPI_COMM_WORLD_", "HYDI_", "MPI_LOCAL", "SLURM_STEP_NUM_TASKS")
MPI_FLAG_HINT = "srun needs --mpi=pmix or --mpi=pmi2 (see `srun --mpi=list`)"
INSTALL_HINT = "`pip install mpich` provides MPI; one rank (-n 1) works without it"


def first_number(variables: tuple[str, ...]) -> int | None:
    values = (os.environ.get(name, "") for name in variables)
    return next((int(value) for value in values if value.isdigit()), None)


def launched_rank() -> int | None:
    """This process's rank according to the mpiexec or srun that started it, if one did."""
    return first_number(RANK_VARIABLES)


def launched_size() -> int | None:
    """None also under `mpiexec -pmi-port`, which tells the size to MPI alone."""
    unknown = launched_rank() is None or "PMI_PORT" in os.environ
    return None if unknown else first_number(SIZE_VARIABLES)


def unconnected_tasks() -> int | None:
    """How many copies of this process a plain srun has started, if several and without MPI."""
    # Of an interactive step's tasks, only the first has the terminal.
    if launched_rank() is not None or "SLURM_PTY_PORT" in os.environ:
        return None
    tasks = first_number(("SLURM_STEP_NUM_TASKS",))
    return tasks if tasks and tasks > 1 else None


def leave_job() -> None:
    """From now on this process and its children are no ranks of the job that started it."""
    for name in os.environ.keys() - outside_any_job():
        del os.environ[name]


def outside_any_job() -> dict[str, str]:
    """The environment for a child that must not take itself for a rank of our job."""
    return {name: value for name, value in os.environ.items() if not name.startswith(JOB_PREFIXES)}


def allowed_cores() -> set[int]:
    """The numbers of the cores that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return os.sched_getaffinity(0)
    return set(range(os.cpu_count() or 1))


def usable_cores(allowed: set[int] | None = None) -> int:
    """How many can be kept busy. A rank on part of a core would hold up all the others."""
    return max(1, int(min(len(allowed or allowed_cores()), cpu_quota())))


def find_mpiexec() -> list[str] | None:
    """MWIS_MPIEXEC, else the launcher installed with this Python, else the one on PATH."""
    try:
        chosen = shlex.split(os.environ.get("MWIS_MPIEXEC", ""))
    except ValueError:  # an open quote
        return None
    if chosen:
        return chosen if shutil.which(chosen[0]) else None
    folders = [
        str(Path(sys.executable).parent),
        sysconfig.get_path("scripts"),
        sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user")),
        os.environ.get("PATH", os.defpath),
    ]
    found = shutil.which("mpiexec", path=os.pathsep.join(folders))
    return [found] if found else None


def start_quickly() -> None:
    """For a process that is wholly ours, before it imports much."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing here needs its thread pool
    gc.set_threshold(10_000)  # imports make many objects, and no garbage
