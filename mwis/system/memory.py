"""How much memory this process has used, and may still use."""

import mmap
import sys
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from mwis.errors import InputError
from mwis.system.cgroups import memory_limits

try:
    import resource
except ImportError:  # as on Windows
    resource = None  # type: ignore[assignment]

# Asking the system takes longer than loading a graph this small.
ALWAYS_AVAILABLE = 1 << 24


def memory_figures() -> tuple[int, int, int, int]:
    """The machine's available bytes, and this process's mapped, resident and private ones."""
    with suppress(OSError, IndexError):  # importing psutil takes as long as reading 15 MB
        free = Path("/proc/meminfo").read_text().split("MemAvailable:")[1].split()[0]
        pages = [int(word) * mmap.PAGESIZE for word in Path("/proc/self/statm").read_text().split()]
        return int(free) * 1024, pages[0], pages[1], pages[5]
    import psutil

    process = psutil.Process().memory_info()
    return psutil.virtual_memory().available, process.vms, process.rss, getattr(process, "data", 0)


def available_bytes(ranks_here: int = 1) -> int:
    """What this process may still allocate, if that many ranks share the machine."""
    free, mapped, resident, data = memory_figures()
    room = free // ranks_here
    for limit, held in memory_limits():
        room = min(room, (limit - (held or ranks_here * resident)) // ranks_here)
    if sys.platform == "linux" and resource is not None:
        for kind, used in ((resource.RLIMIT_AS, mapped), (resource.RLIMIT_DATA, data)):
            if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
                room = min(room, limit - used)
    return max(int(room), 0)


def require_bytes(needed: int, what: str, ranks_here: int = 1) -> None:
    if needed > ALWAYS_AVAILABLE and needed > (room := available_bytes(ranks_here)):
        raise InputError(
            f"{what} does not fit in memory: a rank needs {in_bytes(needed)} more "
            f"and has {in_bytes(room)}"
        )


def in_bytes(count: int) -> str:
    power = min(max(count.bit_length() - 1, 0) // 10, 5)
    return f"{count / 1024**power:,.1f} {('bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB')[power]}"


def peak_memory() -> int:
    """This process's largest resident size so far, in bytes."""
    if sys.platform == "win32":
        import psutil

        return int(psutil.Process().memory_info().peak_wset)
    if resource is None:
        return linux_peak.__wrapped__(0)
    usage = resource.getrusage(resource.RUSAGE_SELF)
    if sys.platform == "linux" and (peak := linux_peak(usage.ru_minflt + usage.ru_majflt)):
        return peak
    return usage.ru_maxrss if sys.platform == "darwin" else usage.ru_maxrss * 1024


@lru_cache(maxsize=1)
def linux_peak(page_faults: int) -> int:
    """There getrusage would include the peak of the process that started this one.

    Asking is a tenth of a small solve, and only a page fault can raise the answer.
    """
    with suppress(OSError):
        _, found, rest = Path("/proc/self/status").read_bytes().partition(b"VmHWM:")
        return int(rest.split(maxsplit=1)[0]) * 1024 if found else 0
    return 0
