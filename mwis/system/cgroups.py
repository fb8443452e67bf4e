"""The limits that Linux's control groups, of either version, put on this process.

A container, a batch job or a systemd slice may set one anywhere above the process's own group.
"""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")
# What a group cannot drop to make room, as it can its cache of files: version 2, then version 1.
HELD_MEMORY = re.compile(r"^(?:anon|shmem) (\d+)", re.MULTILINE)
HELD_MEMORY_V1 = re.compile(r"^total_(?:rss|shmem) (\d+)", re.MULTILINE)


def text_of(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes())
    except OSError:
        return ""


def groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of all above it, as far as they are mounted."""
    memberships = re.findall(r"^\d+:([^:]*):(.*)", text_of(PROCESS / "cgroup"), re.MULTILINE)
    own = {name: path for names, path in memberships for name in names.split(",")}
    for line in text_of(PROCESS / "mountinfo").splitlines():
        mount, found, details = line.partition(" - cgroup")
        if not found:
            continue
        key = "" if details.startswith("2") else controller
        if key not in own or (key and key not in details.split()[-1].split(",")):
            continue
        root, point = map(unescaped, mount.split()[3:5])
        path = PurePosixPath(own[key])
        # Without a namespace of its own, a container has only its part of the tree mounted.
        inner = path.relative_to(root) if path.is_relative_to(root) else PurePosixPath()
        yield from (Path(point, part) for part in (inner, *inner.parents))


def unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)


@cache
def cpu_quota() -> float:
    """How many cores this process and its neighbours may keep busy; infinite without a quota."""
    cores = math.inf
    for group in groups("cpu"):
        words = text_of(group / "cpu.max").split() or [
            text_of(group / f"cpu.cfs_{name}_us") for name in ("quota", "period")
        ]
        with suppress(ValueError):  # "max", or no such files
            quota, period = map(int, words)
            if quota > 0:
                cores = min(cores, quota / period)
    return cores


def memory_limits() -> Iterator[tuple[int, int]]:
    """Each limit in bytes, and what all the processes under it hold already."""
    for group in groups("memory"):
        for name, held in (("memory.max", HELD_MEMORY), ("memory.limit_in_bytes", HELD_MEMORY_V1)):
            if (limit := text_of(group / name).strip()).isdigit():
                yield int(limit), sum(map(int, held.findall(text_of(group / "memory.stat"))))
