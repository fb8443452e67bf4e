"""The library that is built with the package: when it runs, and when it must not."""

import json
import shutil
import sys
import threading
from importlib import import_module
from importlib.util import cache_from_source
from pathlib import Path

import numpy as np
import pytest

from mwis.check.checker import find_faults
from mwis.jit import shipped
from mwis.jit.building import PACKAGES, import_entries
from mwis.jit.functions import entries
from mwis.running.registry import algorithms
from tests.cli.processes import start

pytestmark = pytest.mark.skipif(
    "shipped code is for" in str(shipped.shipment())
    or shipped.platform_name() not in shipped.LEVELS,
    reason="no code is shipped for this machine",
)

EDGE = (np.array([0, 1, 2]), np.array([1, 0], np.int32), np.array([1, 1]), np.ones(2, bool))
CHECK_AN_EDGE = """
import sys, numpy as np
from mwis.check.checker import find_faults
print(*find_faults(np.array([0, 1, 2]), np.int32([1, 0]), np.array([1, 1]), np.ones(2, bool)))
print("numba" in sys.modules)
"""


def python(script, **more):
    process = start(sys.executable, "-c", script, **more)
    stdout, stderr = process.communicate()
    assert process.returncode == 0, stderr
    return stdout.splitlines(), stderr


@pytest.fixture
def package(tmp_path):
    """A copy in the installed layout, which a process in `tmp_path` imports."""
    for name in (*PACKAGES, "mwis.cli"):
        folder = tmp_path.joinpath(*name.split("."))
        shutil.copytree(import_module(name).__path__[0], folder, dirs_exist_ok=True)
    return tmp_path / "mwis"


def check_an_edge(package, script="", **env):
    env |= {"MWIS_CACHE_DIR": package.parent / "cache"}
    return python(script + CHECK_AN_EDGE, cwd=package.parent, env=env)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    # Python would miss an edit that keeps the file's size and second.
    Path(cache_from_source(path)).unlink(missing_ok=True)


def test_every_entry_is_shipped_as_its_source_stands():
    import_entries()
    ours = {entry.name: entry.fingerprint for entry in entries if entry.name.startswith("mwis.")}
    assert ours == shipped.shipment().fingerprints


def test_no_algorithm_needs_numba_or_the_cache(tmp_path):
    names = [name for name, algorithm in algorithms().items() if algorithm.available]
    ours = [name for name in names if ".peers." not in str(algorithms()[name].function)]
    script = f"""
import sys, warnings, mwis, numpy as np
warnings.simplefilter("ignore", mwis.InputWarning)
sparse, dense = (np.random.default_rng(0).integers(0, n, (1200, 2)) for n in (400, 90))
for name in {ours}:
    mwis.solve(sparse, name, time_limit=0.2)
mwis.solve(sparse, "rnpa", rules="strong")
mwis.solve(dense, complement=True)
mwis.solve(mwis.from_sets([[i % 71, 71 + i % 53, 124 + i % 37] for i in range(900)]), time_limit=1)
print("numba" in sys.modules)
"""
    assert python(script, env={"MWIS_CACHE_DIR": tmp_path}) == (["False"], "")
    assert not list(tmp_path.iterdir())


def test_an_edit_recompiles_only_what_reaches_it(package):
    checker = package / "check/checker.py"
    edit(checker, "\n@entry\n", "\n# A remark.\n@entry\n")
    edit(package / "graph/hashing.py", "np.uint64(30)", "np.uint64(29)")
    assert check_an_edge(package) == (["0 1 -1", "False"], "")
    edit(checker, "head, tail = v, blocker", "head, tail = blocker, v")
    said = "mwis: compiling, because the source has been edited; this happens once\n"
    assert check_an_edge(package) == (["1 0 -1", "True"], said)
    assert check_an_edge(package) == (["1 0 -1", "True"], "")


def test_an_edited_constant_of_another_module_is_noticed(package):
    edit(package / "arrays.py", "NONE = -1", "NONE = -7")
    assert check_an_edge(package)[0] == ["0 1 -7", "True"]


def test_bounds_checks_are_compiled_in(package):
    lines, said = check_an_edge(package, NUMBA_BOUNDSCHECK=1)
    assert lines == ["0 1 -1", "True"]
    assert said.count("\n") == 1 and "because NUMBA_BOUNDSCHECK is set" in said


def cut_short(path):
    path.write_bytes(path.read_bytes()[:-9])


def for_another_platform(path):
    path.write_text(json.dumps(json.loads(path.read_text()) | {"platform": "linux riscv64"}))


@pytest.mark.parametrize(
    ("file", "harm", "reason"),
    [
        (shipped.LIBRARY, cut_short, "libentries.so is damaged"),
        (shipped.LIBRARY, Path.unlink, "libentries.so is damaged"),
        (shipped.MANIFEST, cut_short, "libentries.json is damaged"),
        (shipped.MANIFEST, Path.unlink, "installed without compiled code"),
        (shipped.MANIFEST, for_another_platform, "is for linux riscv64"),
        ("compiler/types.py", cut_short, "mwis/jit has been edited"),
    ],
)
def test_a_library_that_does_not_fit_is_not_loaded(tmp_path, monkeypatch, file, harm, reason):
    monkeypatch.setattr(shipped, "FOLDER", shutil.copytree(shipped.FOLDER, tmp_path / "jit"))
    harm(shipped.FOLDER / file)
    assert reason in shipped.shipment.__wrapped__()


@pytest.mark.skipif(shipped.platform_name() != "linux x86_64", reason="it has no levels")
def test_an_older_processor_gets_code_of_its_own(package):
    older = "from mwis.jit import shipped; shipped.processor_features = lambda: {'popcnt'}"
    lines, said = check_an_edge(package, older)
    assert lines == ["0 1 -1", "True"]
    assert "is for x86-64-v3, and this processor lacks" in said


@pytest.mark.parametrize(
    "wrong",
    [
        np.array([0.0, 1.0, 2.0]),
        np.array([0, 1, 2], np.int32),
        np.array([0, 1, 2], ">i8"),
        np.array([[0, 1, 2]]),
        np.arange(6)[::2],
        np.frombuffer(bytes(24), np.int64),
        [0, 1, 2],
        None,
    ],
)
def test_an_argument_of_another_type_rank_or_layout_raises(wrong):
    assert find_faults(*EDGE) == (0, 1, -1)
    with pytest.raises(TypeError, match="offsets must be a contiguous 1d array of int64"):
        find_faults(wrong, *EDGE[1:])
    with pytest.raises(TypeError, match="takes 4 arguments"):
        find_faults(*EDGE[1:])


def test_entries_release_the_gil():
    """Only a thread that runs beside the entry can find it begun and not ended."""
    n = 1 << 22
    path = (np.arange(n + 1), np.zeros(n, np.int32), np.ones(n, np.int64), np.zeros(n, bool))
    inside, seen = [], []

    def check():
        for _ in range(200):
            inside.append(True)
            find_faults(*path)
            inside.clear()
            if seen:
                return

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so the GIL changes hands only where it is released
    try:
        thread = threading.Thread(target=check)
        thread.start()
        seen.append(bool(inside))
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert seen == [True]


def test_threads_that_must_compile_do_so_before_their_clocks_start(package):
    edit(package / "check/checker.py", "head, tail = v, blocker", "head, tail = blocker, v")
    script = """
from concurrent.futures import ThreadPoolExecutor
import mwis
from mwis.jit.functions import entries

def unready(_):
    found = []
    look = lambda _: found.append([e.name for e in entries if "for_python" not in vars(e)])
    mwis.solve([(0, 1)], "rnpa", progress=lambda p: p.phase == "reducing" and look(p))
    return found[0]

print(*ThreadPoolExecutor(3).map(unready, range(3)))
"""
    lines, said = python(script, cwd=package.parent, env={"MWIS_CACHE_DIR": package / "cache"})
    assert (lines, said.count("compiling")) == (["[] [] []"], 1)
