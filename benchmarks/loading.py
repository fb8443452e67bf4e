"""How fast the loader reads, and in how much memory: the whole of `load`, all checks included."""

import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.frame import Bench, table
from benchmarks.scale import budget
from mwis.comm.job import Rank
from mwis.comm.launcher import launch
from mwis.compare.worker import forget_peak_memory
from mwis.reading.door import load
from mwis.reading.options import OUTPUT_FORMATS
from mwis.reading.text.source import BLOCK_BYTES
from mwis.system.memory import peak_memory
from mwis.writing.conversion import write_graph

TRIALS = 3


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
