"""The reducing and greedy solvers against C++ HtWIS on the large set."""

import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median

from benchmarks.frame import Bench, geometric_mean, peak_bytes, ratio, seconds, table
from mwis.compare.markup import Value, mebibytes, percent
from mwis.compare.plan import Job, Source
from mwis.compare.results import Row

PEER = "C++ HtWIS"
JOBS = {
    "htwis": Job("htwis"),
    "rnpa -n 1": Job("rnpa"),
    "rnpa -n 2": Job("rnpa", 2),
    "rnpa -n 2 --rules fast": Job("rnpa", 2, options={"rules": "fast"}),
    "rga -n 2": Job("rga", 2),
    "ga -n 2": Job("ga", 2),
}
FEWEST_REPEATS = 3
# Seeds that no other script uses, so that every run is timed in turn with the peer's.
FIRST_SEED = 100
WHOLE_COMMANDS = ("htwis", "rnpa -n 2", "rnpa -n 2 --rules fast")
# What KaDisRedu gave on the reference files, which their edge counts identify: the weights of
# RnPA on 1 and 2 ranks, of RGA on 2 and of GA; then its kernels' vertices on 1 and 2 ranks.
KADISREDU_RUNS = ("rnpa -n 1", "rnpa -n 2", "rga -n 2", "ga -n 2")
KADISREDU = {
    1_467_965: ((58_106_787, 58_106_651, 58_098_399, 55_732_977), (3_604, 3_772)),
    3_145_692: ((40_606_374, 40_606_043, 38_252_316, 37_028_256), (588_404, 589_819)),
    4_188_702: ((33_543_146, 33_541_462, 32_150_538, 30_400_355), (348_023, 349_559)),
    4_191_738: ((47_997_591, 47_997_591, 47_997_425, 45_823_879), (70, 70)),
    8_043_567: ((91_278_477, 91_278_477, 91_278_477, 89_668_103), (0, 0)),
    4_194_288: ((42_874_052, 42_511_506, 37_744_890, 37_711_473), (1_017_485, 1_028_969)),
    2_831_896: ((6_010_033, 6_005_885, 5_377_354, 5_301_861), (84_143, 84_165)),
}

Runs = dict[str, Row | None]


def run(bench: Bench) -> None:
    bench = replace(bench, repeats=max(bench.repeats, FEWEST_REPEATS))
    jobs = [job and replace(job, seed=FIRST_SEED) for job in (bench.htwis, *JOBS.values())]
    results: dict[str, Runs] = {}
    whole: dict[str, list[float | None]] = {}
    for source in bench.large_set():
        rows = bench.run(source, jobs)
        results[source.name] = dict(zip([PEER, *JOBS], rows, strict=True))
        peer = rows[0]["counters"]["process_seconds"] if rows[0] else None
        whole[source.name] = [peer, *whole_process_seconds(bench, source)]

    def figures(names: Sequence[str], figure: Callable[[Row], Value]) -> list[list[Value]]:
        return [
            [graph, *(figure(row) if (row := runs[name]) else None for name in names)]
            for graph, runs in results.items()
        ]

    names = [PEER, *JOBS]
    table("Weight", ["graph", *names], figures(names, lambda row: row["weight"]))
    table("Solve time in seconds", ["graph", *names], figures(names, seconds))
    if bench.htwis:
        against_peer(results)
    reducing = [name for name in JOBS if name.startswith("rnpa")]
    table(
        "Kernel vertices", ["graph", *reducing], figures(reducing, lambda row: row["kernel"]["n"])
    )
    against_kadisredu(results)
    table(
        "Whole process in seconds, from the file to the answer (HtWIS reads its binary format)",
        ["graph", PEER, *WHOLE_COMMANDS],
        with_means(whole),
    )
    table(
        "Peak memory of the largest rank, with loading and the interpreter",
        ["graph", *JOBS],
        figures(list(JOBS), lambda row: mebibytes(peak_bytes(row))),
    )


def against_peer(results: dict[str, Runs]) -> None:
    def relative(figure: Callable[[Row], float | None]) -> dict[str, list[float | None]]:
        return {
            graph: [
                ratio(figure(row), figure(peer)) if (row := runs[name]) else None for name in JOBS
            ]
            for graph, runs in results.items()
            if (peer := runs[PEER])
        }

    weights = with_means(relative(lambda row: row["weight"]), lambda share: percent(share, 3))
    table(f"Weight over {PEER}'s", ["graph", *JOBS], weights)
    table(f"Solve time over {PEER}'s", ["graph", *JOBS], with_means(relative(seconds)))


def against_kadisredu(results: dict[str, Runs]) -> None:
    lines: list[list[Value]] = []
    for graph, runs in results.items():
        rows = [row for name in KADISREDU_RUNS if (row := runs[name])]
        if len(rows) == len(KADISREDU_RUNS) and rows[0]["m"] in KADISREDU:
            weights, kernels = KADISREDU[rows[0]["m"]]
            shares = (row["weight"] / weight for row, weight in zip(rows, weights, strict=True))
            excess = ((r["kernel"]["n"] - k) / r["n"] for r, k in zip(rows, kernels, strict=False))
            lines.append([graph, *(percent(share, 3) for share in shares), *map(percent, excess)])
    if lines:
        table(
            "Weight over KaDisRedu's recorded one, and the kernel's excess as a share of n",
            ["graph", *KADISREDU_RUNS, "kernel, 1 rank", "kernel, 2 ranks"],
            lines,
        )


def with_means(
    figures: dict[str, list[float | None]],
    shown: Callable[[float | None], Value] = lambda figure: figure,
) -> list[list[Value]]:
    """A column with a missing figure has no mean."""
    columns = zip(*figures.values(), strict=True)
    means = [None if None in column else geometric_mean(column) for column in columns]
    lines = figures | {"geometric mean": means} if figures else {}
    return [[name, *map(shown, line)] for name, line in lines.items()]


def whole_process_seconds(bench: Bench, source: Source) -> list[float | None]:
    """The median of each command's runs."""

    def timed(*arguments: str) -> float | None:
        started = time.perf_counter()
        done = subprocess.run([sys.executable, "-m", "mwis", *arguments], stdout=subprocess.DEVNULL)
        return time.perf_counter() - started if done.returncode == 0 else None

    path, generated = source.argument, bench.experiment.folder / "generated.graph"
    if not Path(path).exists():
        path = str(generated)
        timed("convert", source.argument, path)
    commands = [("run", path, "--algo", *command.split()) for command in WHOLE_COMMANDS]
    rounds = [[timed(*command) for command in commands] for _ in range(bench.repeats)]
    generated.unlink(missing_ok=True)
    return [None if None in times else median(times) for times in zip(*rounds, strict=True)]
