"""Each generator's speed and memory, from the spec to the weighted, partitioned graph."""

import time
from functools import partial

from benchmarks.frame import Bench, table
from mwis.comm.job import Rank
from mwis.comm.launcher import launch
from mwis.compare.worker import forget_peak_memory
from mwis.datasets.sources import open_graph
from mwis.system.memory import peak_memory

# Each has its default degree.
FAMILIES = ("gnm", "rgg2d", "rgg3d", "rhg", "grid2d", "grid3d", "rmat1", "rmat2")


def run(bench: Bench) -> None:
    one, two = (launch(partial(measure_all, bench.scale), ranks) for ranks in (1, 2))
    table(
        f"Generators with 2^{bench.scale} vertices per rank",
        ["family", "million edges/s, 1 rank", "per rank, of 2", "peak bytes an edge, 1 rank"],
        ([name, one[name][0], two[name][0], one[name][1]] for name in FAMILIES),
    )


def measure_all(scale: int, rank: Rank) -> dict[str, tuple[float, float]]:
    """For each family, millions of edges a second per rank, and this rank's bytes an edge."""
    figures = {}
    for family in FAMILIES:
        open_graph(f"{family}:N=64", rank.comm)  # compiles
        forget_peak_memory()
        rank.comm.barrier()
        idle, started = peak_memory(), time.perf_counter()
        edges = open_graph(f"{family}:N=2^{scale}", rank.comm).graph.m / rank.comm.size
        rank.comm.barrier()
        rate = edges / (time.perf_counter() - started) / 1e6
        figures[family] = (rate, (peak_memory() - idle) / edges)
    return figures
