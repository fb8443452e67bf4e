"""`auto` on route packing, as sets and as graphs, beside CHILS and the LP over the resources.

`--routes` names a folder with routes-12000 and routes-100000, each as .sets and .graph; without it
they are generated. `--only` takes the parts: given, fresh (from a new seed), million and sparse.
"""

import secrets
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_array

from benchmarks.frame import FULL_SCALE, Bench, peak_bytes, ratio, seconds, table
from mwis.compare.markup import Value, percent
from mwis.compare.plan import Job, Source
from mwis.compare.results import Row
from mwis.graph.implied import with_edges
from mwis.graph.sets import restricted
from mwis.graph.sharing import Sharing
from mwis.relaxation.pricing import Pricing
from mwis.writing.writers import write_metis

PARTS = ("given", "fresh", "million", "sparse")
SMALL, LARGE, MILLION = 12_000, 100_000, 1_000_000
ITEMS_PER_RESOURCE = 3  # in the LP that HiGHS solves


@dataclass(frozen=True)
class Case:
    size: int
    form: str
    ranks: int
    time_share: float  # of the time limit
    least_weight: float | None  # over the LP's value; None: above CHILS's
    most_bound: float


CASES = (
    Case(LARGE, "sets", 1, 0.2, 0.9124, 1.005),
    Case(LARGE, "sets", 2, 1, 0.924, 1.005),
    Case(LARGE, "graph", 2, 1, 0.9124, 1.03),
    Case(SMALL, "sets", 2, 1, None, 1.03),
    Case(SMALL, "graph", 2, 1, None, 1.03),
)
# The first case's targets as a gap, and what a million routes may take to reach it.
GAP, TIME_FACTOR, MOST_BYTES = 0.092, 12, 600e6
SPARSE_BOUND = 55_000_000


def run(bench: Bench) -> None:
    parts = [part for part in PARTS if part in bench.only] or PARTS
    if "given" in parts:
        compete(bench, "Routes", None if bench.routes else 0)
    if "fresh" in parts:
        seed = secrets.randbelow(10**6)
        compete(bench, f"Routes from seed {seed}", seed)
    if "million" in parts:
        million(bench)
    if "sparse" in parts:
        sparse(bench)


def spec(bench: Bench, size: int, seed: int) -> str:
    """Smaller for a quick trial."""
    return f"routes:n={max(size >> max(FULL_SCALE - bench.scale, 0), 600)},seed={seed}"


def forms(bench: Bench, size: int, seed: int | None) -> dict[str, Source]:
    name = f"routes-{size}"
    if seed is None and bench.routes:
        sets = Source(f"{name}.sets", str(bench.routes / f"{name}.sets"), {"format": "sets"})
        path = bench.routes / f"{name}.graph"
    else:
        sets = Source(f"{name}.sets", spec(bench, size, seed or 0))
        path = bench.experiment.folder / f"{name}-{bench.scale}-{seed}.graph"
        if not path.exists():
            write_metis(with_edges(bench.load(sets).graph), path, True)
    return {"sets": sets, "graph": Source(f"{name}.graph", str(path))}


def lp_value(graph: Sharing) -> float:
    """By HiGHS, on the items of highest excess. Leaving out others can only make it too low."""
    pricing = Pricing(sets := graph.as_sets())
    while pricing.passes < 2:
        pricing.step()
    sets = restricted(
        sets, np.argsort(-pricing.excess())[: ITEMS_PER_RESOURCE * sets.resource_count]
    )
    ones, shape = np.ones(len(sets.resources)), (sets.resource_count, sets.n)
    uses = csc_array((ones, sets.resources, sets.offsets), shape)
    return float(-linprog(-sets.weights, uses, np.ones(shape[0]), method="highs-ipm").fun)


def compete(bench: Bench, title: str, seed: int | None) -> None:
    lines = []
    for size in (LARGE, SMALL):
        sources = forms(bench, size, seed)
        graph = bench.load(sources["sets"]).graph
        assert isinstance(graph, Sharing)
        lp = lp_value(graph)
        for case in (case for case in CASES if case.size == size):
            limit, source = case.time_share * bench.time_limit, sources[case.form]
            (auto,) = bench.run(source, [Job("auto", case.ranks, time_limit=limit)])
            (chils,) = bench.run(sources["graph"], [Job("chils", case.ranks, time_limit=limit)])
            lines.append([source.name, case.ranks, limit, *judged(case, auto, chils, lp)])
    header = ["input", "ranks", "seconds", "auto", "CHILS", "bound", "LP"]
    table(title, [*header, "auto / LP", "target", "bound / LP", "target", "met"], lines)


def judged(case: Case, auto: Row | None, chils: Row | None, lp: float) -> list[Value]:
    if auto is None:
        return [None] * 8 + ["no"]
    weight, bound, rival = auto["weight"], auto["upper_bound"], chils and chils["weight"]
    heavy = weight >= (case.least_weight or 0) * lp and weight > (rival or 0)
    return [
        *(weight, rival or None, bound, round(lp)),
        percent(weight / lp),
        percent(case.least_weight) if case.least_weight else "above CHILS",
        percent(bound / lp),
        percent(case.most_bound),
        "yes" if heavy and bound <= case.most_bound * lp else "no",
    ]


def million(bench: Bench) -> None:
    """Until the gap is reached, and for the whole time that is allowed."""
    source = Source("routes-1000000", spec(bench, MILLION, 0))
    limit = TIME_FACTOR * CASES[0].time_share * bench.time_limit
    jobs = [Job("auto", ranks, time_limit=limit, options={"gap": GAP}) for ranks in (1, 2)]
    jobs.append(Job("auto", 1, time_limit=limit))
    lines: list[list[Value]] = []
    for job, row in zip(jobs, bench.run(source, jobs), strict=True):
        line: list[Value] = [job.ranks, "the gap" if job.options else "the limit"]
        if row is None:
            lines.append([*line, None, None, None, None, "no"])
            continue
        gap, memory = 1 - row["weight"] / row["upper_bound"], peak_bytes(row)
        met = "yes" if gap <= GAP and memory < MOST_BYTES else "no"
        lines.append([*line, seconds(row), row["weight"], percent(gap), round(memory / 1e6), met])
    title = (
        f"A million routes: a gap of {GAP:.1%} in {limit:g} s and {MOST_BYTES / 1e6:g} MB a rank"
    )
    table(title, ["ranks", "until", "seconds", "weight", "gap", "MB a rank", "met"], lines)


def sparse(bench: Bench) -> None:
    """The bound where there are no cliques to price."""
    lines: list[list[Value]] = []
    for source in replace(bench, only=["gnm"]).large_set():
        for limit in (bench.time_limit / 10, bench.time_limit):
            auto, chils = bench.run(
                source, [Job(a, 2, time_limit=limit) for a in ("auto", "chils")]
            )
            weight, bound = (auto and auto[key] for key in ("weight", "upper_bound"))
            rival = chils["weight"] if chils else None
            lines.append([source.name, limit, weight, rival, bound, ratio(bound, weight)])
    title = f"A random graph: a bound of at most {SPARSE_BOUND:,} in 10 s"
    table(title, ["graph", "seconds", "auto", "CHILS", "bound", "bound / auto"], lines)
