"""The waits before any solving: a tiny run from an empty cache, and one call from Python."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from importlib import import_module
from itertools import combinations
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

import networkx as nx
import numpy as np

import mwis
from benchmarks.frame import Bench, table
from mwis.jit.building import PACKAGES

MWIS = [sys.executable, "-m", "mwis"]
NUMPY = "`python -c 'import numpy'`"
PATH_OF_FIVE = "5 4 10\n1 2\n5 1 3\n1 2 4\n4 3 5\n2 4\n"
COMMANDS = {
    NUMPY: [sys.executable, "-c", "import numpy"],
    "`mwis run`": [*MWIS, "run", "tiny.graph"],
    "`mwis run`, a table": [*MWIS, "run", "tiny.csv"],
    "`mwis run --algo rnpa`": [*MWIS, "run", "tiny.graph", "--algo", "rnpa"],
    "`import mwis; mwis.solve(...)`": [sys.executable, "-c", "import mwis; mwis.solve([(0, 1)])"],
    "`mwis run --algo rnpa -n 2`": [*MWIS, "run", "tiny.graph", "--algo", "rnpa", "-n", "2"],
}
REPEATS = 15
SMALL_GRAPHS = 1000
INPUTS: dict[str, Callable[[Any, Any], tuple[Any, Any]]] = {
    "an array": lambda edges, weights: (edges, weights),
    "lists": lambda edges, weights: (edges.tolist(), weights.tolist()),
    "an array, float weights": lambda edges, weights: (edges, weights / 7),
    "networkx": lambda edges, weights: (nx.Graph(edges.tolist()), dict(enumerate(weights))),
}


def install_in(folder: Path) -> None:
    """A copy that has never run, with bytecode as pip leaves it. Commands in `folder` import it."""
    for name in (*PACKAGES, "mwis.cli"):
        source = import_module(name).__path__[0]
        shutil.copytree(source, folder.joinpath(*name.split(".")), dirs_exist_ok=True)
    subprocess.run([sys.executable, "-m", "compileall", "-fq", "mwis"], cwd=folder, check=True)


def seconds_of(command: list[str], folder: Path) -> float:
    with TemporaryDirectory() as empty:
        env = os.environ | {"MWIS_CACHE_DIR": empty, "PYTHONPATH": str(folder)}
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True, env=env, cwd=folder)
        return time.perf_counter() - started


def process_seconds(folder: Path) -> dict[str, float]:
    """Medians of runs that take turns."""
    (folder / "tiny.graph").write_text(PATH_OF_FIVE)
    (folder / "tiny.csv").write_text("from,to\nAda,Ben\nBen,Cy\n")
    install_in(folder)
    first = seconds_of(COMMANDS["`mwis run`"], folder)
    turns = [[seconds_of(line, folder) for line in COMMANDS.values()] for _ in range(REPEATS)]
    medians = map(median, zip(*turns, strict=True))
    return dict(zip(COMMANDS, medians, strict=True)) | {"the first run after installing": first}


def milliseconds_a_call(form: Callable[[Any, Any], tuple[Any, Any]]) -> float:
    """On a path of 20 vertices with 40 random edges more."""
    rng = np.random.default_rng(0)
    path = [(v, v + 1) for v in range(19)]
    others = [(u, v) for u, v in combinations(range(20), 2) if v > u + 1]
    problems = [
        form(np.vstack([path, rng.choice(others, 40, replace=False)]), rng.integers(1, 200, 20))
        for _ in range(SMALL_GRAPHS)
    ]
    mwis.solve(problems[0][0], weights=problems[0][1])
    started = time.perf_counter()
    for graph, weights in problems:
        mwis.solve(graph, weights=weights)
    return 1000 * (time.perf_counter() - started) / SMALL_GRAPHS


def run(bench: Bench) -> None:
    with TemporaryDirectory() as folder:
        times = process_seconds(Path(folder))
    table(
        "Whole process on a tiny graph, with an empty cache",
        ["command", "seconds", "over importing numpy"],
        [[name, seconds, seconds / times[NUMPY]] for name, seconds in times.items()],
    )
    table(
        f"`mwis.solve` on {SMALL_GRAPHS} graphs of 20 vertices",
        ["given as", "ms a call"],
        [[name, milliseconds_a_call(form)] for name, form in INPUTS.items()],
    )
