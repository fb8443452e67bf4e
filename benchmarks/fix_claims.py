"""The FIX paper's claims: the receives that ordering saves, and FIX against Luby by diameter."""

from dataclasses import replace
from functools import partial

from benchmarks.baselines import PARALLEL
from benchmarks.frame import GENERATED, Bench, seconds, table
from mwis.algorithm import Algorithm, Options
from mwis.baselines.fix import fix, fix_bucket, fix_pq
from mwis.comm.job import Rank
from mwis.comm.launcher import launch
from mwis.compare.markup import percent
from mwis.compare.plan import Job, Source
from mwis.compare.results import Row
from mwis.datasets.sources import open_graph
from mwis.running.runner import run as run_algorithm

ORDERS = {
    "fix": fix,
    "fix-bucket": fix_bucket,
    "fix-pq, near first": partial(fix_pq, farthest_first=False),
    "fix-pq, far first": partial(fix_pq, farthest_first=True),
}
FEWEST_SEEDS = 3  # the runs are short, and some of the claims turn on a few percent
# Graph500's 16 edges a vertex.
LOW_DIAMETER = {"rmat1": "rmat1:degree=32", "rmat2": "rmat2:degree=32"}
HIGH_DIAMETER = {"road": GENERATED["road"], "mesh": GENERATED["mesh"]}


def sources(bench: Bench, specs: dict[str, str]) -> list[Source]:
    return bench.sources(
        {name: f"{spec},n=2^{bench.scale}" for name, spec in specs.items()}, "unit"
    )


def skipped_shares(spec: str, rank: Rank) -> list[float]:
    instance = open_graph(spec, rank.comm)
    algorithms = [Algorithm(name, "", order, distributed=True) for name, order in ORDERS.items()]
    reports = [run_algorithm(instance, algorithm, Options())[0] for algorithm in algorithms]
    return [report.counters["skipped_receives"] / report.m for report in reports]


def saved_work(bench: Bench) -> None:
    lines = [
        [
            source.name,
            ranks,
            *map(percent, launch(partial(skipped_shares, source.argument), ranks)),
        ]
        for source in sources(bench, LOW_DIAMETER)
        for ranks in (1, 4)
    ]
    table("Skipped share of the receives", ["graph", "ranks", *ORDERS], lines)


def rounds_or_epochs(row: Row) -> int:
    counters = row["counters"]
    return int(counters["epochs" if "epochs" in counters else "rounds"])


def against_luby(bench: Bench) -> None:
    results = {
        source.name: bench.run(source, [Job(name, 2) for name in PARALLEL])
        for source in sources(bench, LOW_DIAMETER | HIGH_DIAMETER)
    }
    figures = {
        "Solve time in seconds": seconds,
        "Luby's rounds or FIX's epochs": rounds_or_epochs,
        "Kilobytes sent": lambda row: round(row["counters"]["bytes"] / 1000),
    }
    for title, figure in figures.items():
        lines = [[graph, *(row and figure(row) for row in rows)] for graph, rows in results.items()]
        table(f"{title}, on two ranks", ["graph", *PARALLEL], lines)


def run(bench: Bench) -> None:
    saved_work(bench)
    against_luby(replace(bench, repeats=max(bench.repeats, FEWEST_SEEDS)))
