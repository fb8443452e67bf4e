"""`python -m mwis.jit.building` compiles every entry into the library that the package ships."""

import ctypes
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from itertools import groupby
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

from mwis.jit import shipped
from mwis.jit.cache import cached
from mwis.jit.functions import entries
from mwis.system.environment import usable_cores
from mwis.system.files import atomic_write, write_text

# An editable install keeps these outside the first one's folder.
PACKAGES = ("mwis", "mwis.baselines", "mwis.datasets")
FEW_PROCESSES, MOST_PROCESSES = 4, 32  # each holds a compiler


def source_files() -> Iterator[tuple[str, Path]]:
    for package in PACKAGES:
        folder = Path(import_module(package).__path__[0])
        for path in sorted(folder.rglob("*.py")):
            inside = path.relative_to(folder).with_suffix("").parts
            yield ".".join((package, *inside)).removesuffix(".__init__"), path


def import_entries(packages: tuple[str, ...] = ("mwis",)) -> None:
    """Found by their text, since importing every module would need every dependency."""
    for name, path in source_files():
        if name.startswith(packages) and b"\n@entry\n" in path.read_bytes():
            import_module(name)


def compile_objects(places: list[int]) -> list[bytes]:
    from mwis.jit.compiler.dispatchers import cache_name
    from mwis.jit.compiler.objects import object_code

    def code_of(place: int) -> bytes:
        entry = entries[place]
        file = f"{cache_name(entry.name, entry.fingerprint)}.o"
        return cached(file, lambda: object_code(entry.for_callers, entry.name), lambda: None)

    return list(map(code_of, places))


def batches(processes: int) -> list[list[int]]:
    """Neighbouring entries share callees: a folder's go to one process, unless there are many."""
    dropped = 2 if processes <= FEW_PROCESSES else 1
    places = sorted(range(len(entries)), key=lambda place: entries[place].name)
    groups = groupby(places, lambda place: entries[place].name.split(".")[:-dropped])
    return sorted((list(group) for _, group in groups), key=len, reverse=True)


def link(objects: list[bytes]) -> bytes:
    with TemporaryDirectory() as folder:
        names = [f"{number}.o" for number in range(len(objects))]
        for name, code in zip(names, objects, strict=True):
            Path(folder, name).write_bytes(code)
        linker = [sys.executable, "-m", "ziglang", "ld.lld", "-shared", "-z", "noexecstack"]
        subprocess.run([*linker, "-o", shipped.LIBRARY, *names], cwd=folder, check=True)
        ctypes.CDLL(str(Path(folder, shipped.LIBRARY)))  # fails if a symbol is missing
        return Path(folder, shipped.LIBRARY).read_bytes()


def build() -> None:
    platform = shipped.platform_name()
    if platform not in shipped.LEVELS:
        return
    for name in [name for name in os.environ if name.startswith("NUMBA_")]:
        del os.environ[name]
    os.environ.update(NUMBA_CPU_NAME=shipped.LEVELS[platform].name, NUMBA_CPU_FEATURES="")
    sources = {name: shipped.checksum(path) for name, path in source_files()}
    import_entries()
    processes = min(usable_cores(), MOST_PROCESSES)
    with ProcessPoolExecutor(processes, get_context("fork")) as pool:
        objects = [
            code for batch in pool.map(compile_objects, batches(processes)) for code in batch
        ]
    with atomic_write(shipped.FOLDER / shipped.LIBRARY) as stream:
        stream.write(link(objects))
    manifest = {
        "platform": platform,
        "library": shipped.checksum(shipped.FOLDER / shipped.LIBRARY),
        "compiler": shipped.compiler_checksums(),
        "sources": sources,
        "fingerprints": {entry.name: entry.fingerprint for entry in entries},
    }
    write_text(shipped.FOLDER / shipped.MANIFEST, json.dumps(manifest))


if __name__ == "__main__":
    build()
