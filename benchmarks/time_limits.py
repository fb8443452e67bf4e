"""How far each algorithm overruns `--time-limit`, which may be by 5% and half a second."""

from benchmarks.frame import Bench, seconds, table
from benchmarks.scale import own_algorithms
from mwis.compare.plan import Job

LIMITS = (0.05, 1.0)
RANKS = (1, 2)


def run(bench: Bench) -> None:
    names = own_algorithms()
    jobs = [Job(name, p, time_limit=limit) for name in names for p in RANKS for limit in LIMITS]
    overruns: dict[str, list[tuple[float, str, int, float]]] = {name: [] for name in names}
    for source in bench.large_set():
        for job, row in zip(jobs, bench.run(source, jobs), strict=True):
            if (taken := seconds(row)) is not None and (limit := job.time_limit):
                overruns[job.algorithm].append(
                    (taken - 1.05 * limit, source.name, job.ranks, limit)
                )
    table(
        "The worst overrun beyond 5%, where 0.5 s is allowed",
        ["algorithm", "seconds", "graph", "ranks", "limit"],
        [[name, *max(found)] for name, found in overruns.items() if found],
    )
