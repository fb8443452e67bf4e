"""How much faster `rnpa` is on two ranks than on one.

Two ranks wait for the slower core, so a shared machine's noise weighs heavily on this figure. Runs
therefore alternate, and there are many.
"""

from dataclasses import replace
from statistics import median

from benchmarks.frame import Bench, seconds, table
from mwis.compare.markup import Value
from mwis.compare.plan import Job, Source

PAIRS = 21
# A slow graph gets fewer: pairs are not begun after this much solving.
SECONDS_PER_GRAPH = 30.0
# Seeds that no other script uses, so that no run is taken from another time.
FIRST_SEED = 1000


def run(bench: Bench) -> None:
    bench = replace(bench, repeats=1)
    table(
        "Speed-up of rnpa",
        ["graph", "pairs", "1 rank (s)", "2 ranks (s)", "of the medians", "of the fastest"],
        [line_of(bench, source) for source in bench.large_set()],
    )


def line_of(bench: Bench, source: Source) -> list[Value]:
    one: list[float] = []
    two: list[float] = []
    while len(one) < PAIRS and sum(one + two) < SECONDS_PER_GRAPH:
        jobs = [Job("rnpa", ranks, seed=FIRST_SEED + len(one)) for ranks in (1, 2)]
        alone, together = map(seconds, bench.run(source, jobs))
        if alone is None or together is None:
            return [source.name, *[None] * 5]
        one.append(alone)
        two.append(together)
    speed_ups = median(one) / median(two), min(one) / min(two)
    return [source.name, len(one), median(one), median(two), *speed_ups]
