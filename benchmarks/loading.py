"""How fast the loader reads, and in how much memory: the whole of `load`, all checks included."""

import time
import timeit
import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from math import isqrt
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.frame import FULL_SCALE, Bench, table
from benchmarks.scale import budget
from mwis.comm.job import Rank
from mwis.comm.launcher import launch
from mwis.compare.worker import forget_peak_memory
from mwis.errors import InputWarning
from mwis.reading.door import load
from mwis.reading.options import OUTPUT_FORMATS, InputOptions
from mwis.reading.text.source import BLOCK_BYTES
from mwis.system.memory import peak_memory
from mwis.writing.conversion import write_graph

TRIALS = 3
# The format, what comes before the rows, a row, and what comes after them.
KINDS = {
    "table": (None, "kind,from,to\n", "x,n{},n{}\n", ""),
    "matrix": (None, "", "", ""),
    "adjlist": ("adjlist", "", "n{0} n{1} m{1}\n", ""),
    "sets": ("sets", "", "7 r{0} r{1} s{0} s{1}\n", ""),
    "usage": ("usage", "item,resource\n", "i{},r{}\n", ""),
    "JSON": (None, "[", "[{}, {}], ", "[0, 1]]"),
    "GraphML": (None, "<graphml><graph>", '<edge source="{}" target="{}"/>', "</graph></graphml>"),
    "GML": (None, "graph [\n", "edge [ source {} target {} ]\n", "]"),
}


def run(bench: Bench) -> None:
    files: dict[tuple[str, str], Path] = {}
    with TemporaryDirectory(prefix="mwis-bench-") as folder:
        sources = bench.large_set()
        for source in sources:
            instance = bench.load(source)
            for format in OUTPUT_FORMATS if source is sources[0] else ("metis",):
                files[source.name, format] = Path(folder) / f"{source.name}.{format}"
                write_graph(instance, files[source.name, format], format)
        one, two = (launch(partial(measure_all, list(files.values())), ranks) for ranks in (1, 2))
    table(
        f"Loading from the page cache, best of {TRIALS}",
        [
            "graph",
            "format",
            "seconds, 1 rank",
            "MB/s, 1 rank",
            "MB/s per rank, of 2",
            "times a plain read, 1 rank",
            "share of rnpa's memory budget, 1 rank",
        ],
        (
            [*key, alone["seconds"], alone["rate"], shared["rate"], alone["reads"], alone["memory"]]
            for key, alone, shared in zip(files, one, two, strict=True)
        ),
    )
    with TemporaryDirectory(prefix="mwis-bench-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        beside_pandas(Path(folder), rows=3 * 10**6 * 2**bench.scale // 2**FULL_SCALE)
        growth(Path(folder) / "input", rows=50_000 * 2**bench.scale // 2**FULL_SCALE + 20)


def best_time(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=TRIALS))


def beside_pandas(folder: Path, rows: int) -> None:
    if find_spec("pandas") is None:
        return
    import pandas

    def factorized() -> object:
        frame = pandas.read_csv(path)
        return pandas.factorize(pandas.concat([frame["source"], frame["target"]]))

    path, results, random = folder / "pairs.csv", [], np.random.default_rng(0)
    for count in (rows // 3, rows // 10, rows // 100 + 2):
        names = np.array([f"user_{number}" for number in range(count)], object)
        heads, tails = names[random.integers(count, size=(2, rows))]
        frame = pandas.DataFrame({"source": heads, "target": tails})
        frame.to_csv(path, index=False)
        frame.to_parquet(folder / "pairs.parquet")
        theirs = best_time(factorized)
        ours = [best_time(partial(load, x)) for x in (path, frame, folder / "pairs.parquet")]
        results.append([count, theirs, *(seconds / theirs for seconds in ours)])
    table(
        f"{rows:,} rows of named pairs: the time over pandas' read_csv and factorize",
        ["names", "pandas, seconds", "CSV", "DataFrame", "Parquet"],
        results,
    )


def growth(path: Path, rows: int) -> None:
    def seconds(kind: str, count: int) -> float:
        format, start, row, end = KINDS[kind]
        pairs = np.random.default_rng(0).integers(count // 4, size=(count, 2)).tolist()
        if kind == "matrix":
            np.savetxt(path, np.eye(isqrt(40 * count), k=1), "%d")
        else:
            path.write_text(start + "".join(row.format(*pair) for pair in pairs) + end)
        return best_time(partial(load, path, options=InputOptions(format=format)))

    times = {kind: (seconds(kind, rows), seconds(kind, 10 * rows)) for kind in KINDS}
    table(
        f"Growth from {rows:,} rows to ten times as many; a matrix has 40 cells for each",
        ["input", "seconds, small", "seconds, large", "ratio"],
        ([kind, small, large, large / small] for kind, (small, large) in times.items()),
    )


def measure_all(paths: list[Path], rank: Rank) -> list[dict[str, float]]:
    return [measure(path, rank) for path in paths]


def measure(path: Path, rank: Rank) -> dict[str, float]:
    comm = rank.comm
    graph = load(path, comm).graph  # compiles
    allowed = budget(graph.n, graph.m)
    del graph
    forget_peak_memory()
    idle, times = peak_memory(), []
    for _ in range(TRIALS):
        comm.barrier()
        started = time.perf_counter()
        load(path, comm)
        comm.barrier()
        times.append(time.perf_counter() - started)
    memory = (peak_memory() - idle) / allowed
    started = time.perf_counter()
    with path.open("rb") as file:
        size = sum(map(len, iter(partial(file.read, BLOCK_BYTES), b"")))
    reads = min(times) / (time.perf_counter() - started)
    rate = size / comm.size / min(times) / 1e6
    return {"seconds": min(times), "rate": rate, "reads": reads, "memory": memory}
