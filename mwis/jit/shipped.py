"""The library of entries that was compiled with the package, and whether its code may run here."""

import ctypes
import json
import os
import sys
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

FOLDER = Path(__file__).parent
LIBRARY, MANIFEST = "libentries.so", "libentries.json"


class Level(NamedTuple):
    """The processors that code is compiled for."""

    name: str
    features: str  # as /proc/cpuinfo spells them


LEVELS = {
    "linux x86_64": Level(
        "x86-64-v3",
        "cx16 lahf_lm popcnt sse4_1 sse4_2 ssse3 abm avx avx2 bmi1 bmi2 f16c fma movbe xsave",
    ),
    "linux aarch64": Level("generic", ""),  # ARMv8.0, so every such processor
}


class Unfit(Exception):
    """Why shipped code is not run. Without a message, there is no such code to miss."""


class Shipment(NamedTuple):
    library: ctypes.CDLL
    sources: dict[str, int]  # each module's checksum
    fingerprints: dict[str, str]  # of the entries


def platform_name() -> str:
    if sys.platform != "linux" or sys.maxsize < 2**32:
        return sys.platform
    return f"linux {os.uname().machine}"


def processor_features() -> set[str]:
    with Path("/proc/cpuinfo").open(errors="replace") as lines:
        return set(next((line for line in lines if line.startswith("flags")), "").split())


def checksum(path: str | Path) -> int | None:
    try:
        with open(path, "rb", buffering=0) as file:  # noqa: PTH123 (a Path costs as much as reading)
            return zlib.crc32(file.read())
    except OSError:
        return None


def compiler_checksums() -> list[int | None]:
    """Of the source that decides how any function is compiled and called."""
    paths = sorted(path for path in (FOLDER / "compiler").iterdir() if path.suffix == ".py")
    return [checksum(path) for path in (FOLDER / "calling.py", *paths)]


@cache
def shipment() -> Shipment | str:
    """The library, or why none of it fits."""
    if os.environ.get("NUMBA_BOUNDSCHECK", "0").strip("0 "):
        return "NUMBA_BOUNDSCHECK is set"
    if not (FOLDER / MANIFEST).exists():
        return "this copy was installed without compiled code"
    try:
        manifest = json.loads((FOLDER / MANIFEST).read_bytes())
        if manifest["platform"] != platform_name():
            return f"the shipped code is for {manifest['platform']}"
        level = LEVELS[manifest["platform"]]
        if lacking := sorted(set(level.features.split()) - processor_features()):
            return f"the shipped code is for {level.name}, and this processor lacks {lacking[0]}"
        if manifest["library"] != checksum(FOLDER / LIBRARY):
            return f"{FOLDER / LIBRARY} is damaged"
        if manifest["compiler"] != compiler_checksums():
            return "mwis/jit has been edited"
        library = ctypes.CDLL(str(FOLDER / LIBRARY))
        return Shipment(library, dict(manifest["sources"]), dict(manifest["fingerprints"]))
    except (ValueError, KeyError, TypeError):
        return f"{FOLDER / MANIFEST} is damaged"
    except OSError as error:
        return f"the shipped code cannot be loaded ({error})"


class Sources:
    """Finds an edit among the imported modules, which hold all that an entry can reach."""

    def __init__(self) -> None:
        self._seen: set[str] = set()
        self._module_count = 0
        self._edited = False

    def edited(self, checksums: dict[str, int]) -> bool:
        if len(sys.modules) != self._module_count:
            self._module_count = len(sys.modules)
            for name in (checksums.keys() & sys.modules.keys()) - self._seen:
                self._edited |= checksums[name] != checksum(sys.modules[name].__file__ or "")
                self._seen.add(name)
        return self._edited


_sources = Sources()


def shipped_code(name: str, fingerprint: Callable[[], str]) -> Any:
    """The entry's C function. Its slow fingerprint is asked for only if some source differs."""
    if not name.startswith("mwis."):
        raise Unfit
    if isinstance(found := shipment(), str):
        raise Unfit(found)
    if name not in found.fingerprints or (
        _sources.edited(found.sources) and fingerprint() != found.fingerprints[name]
    ):
        raise Unfit("the source has been edited")
    return found.library[name]
