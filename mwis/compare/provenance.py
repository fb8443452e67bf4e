"""The software and the machine that a result comes from."""

from __future__ import annotations

import platform
import re
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import psutil

from mwis.system.environment import allowed_cores, usable_cores

if TYPE_CHECKING:
    from mwis.comm.communicator import Communicator

PEERS = ("chszlablib", "networkit", "ortools", "highspy")
PACKAGES = ("mwis", "numpy", "numba", "mpi4py", "mpich", "pymetis", *PEERS)


@cache
def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in PACKAGES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


@cache
def machine() -> dict[str, Any]:
    return {
        "processor": processor(),
        "cores": usable_cores(),
        "memory_bytes": psutil.virtual_memory().total,
        "system": f"{platform.system()} {platform.machine()}",
    }


def machines_of(comm: Communicator) -> dict[str, Any]:
    """Rank 0's machine, with the cores of all ranks. Each may be bound to its own. Collective."""
    hosts: dict[str, set[int]] = {}
    for host, cores in comm.allgather((platform.node(), allowed_cores())):
        hosts.setdefault(host, set()).update(cores)
    return machine() | {"cores": sum(map(usable_cores, hosts.values())), "hosts": len(hosts)}


def processor() -> str:
    with suppress(OSError):
        if model := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.M):
            return model[1]
    return platform.processor() or platform.machine()
