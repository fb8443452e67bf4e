"""How time and memory grow: the memory budget, larger graphs, awkward shapes, and a cost model."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from benchmarks.frame import GENERATED, Bench, peak_bytes, ratio, seconds, table
from mwis.compare.markup import Number, Value, mebibytes, percent
from mwis.compare.plan import Job, Source
from mwis.compare.results import Row
from mwis.running.registry import algorithms

BUDGET_PER_EDGE, BUDGET_PER_VERTEX = 32, 120
SMALL_CUT = ("road", "mesh", "rgg", "rhg")
TINY = Source("tiny", "1dc.128")
SHAPE_SECONDS, SHAPE_ITERATIONS = 5.0, 10
COUNTERS = ("work", "messages", "bytes")
MODEL_RANKS = (1, 2, 4, 8)
# The largest run of the distributed reductions paper: RHG with 2^24 edges on each of 1,024 ranks.
TARGET_EDGES, TARGET_RANKS, TARGET_DEGREE = 2**34, 1024, 32
# One machine cannot measure a network. These are assumed, for each rank.
SECONDS_PER_MESSAGE, SECONDS_PER_BYTE = 5e-6, 1e-8


def run(bench: Bench) -> None:
    memory_budget(bench)
    growth(bench)
    awkward_shapes(bench)
    cost_model(bench)
    if bench.huge:
        huge_graph(bench, bench.huge)


def budget(n: int, m: int) -> int:
    """The bytes that a whole run of rnpa may take."""
    return BUDGET_PER_EDGE * m + BUDGET_PER_VERTEX * n


def own_algorithms() -> list[str]:
    return [name for name, algorithm in algorithms().items() if algorithm.requires is None]


def own_bytes(bench: Bench, row: Row | None) -> int | None:
    """The largest rank's peak in loading or solving, beyond what a tiny graph takes."""
    idle = row and bench.run(TINY, [Job("rnpa", row["ranks"])])[0]
    if not row or not idle:
        return None
    loading = row["load_peak_memory_bytes"] - idle["load_peak_memory_bytes"]
    return int(max(loading, row["working_memory_bytes"]))


def memory_budget(bench: Bench) -> None:
    lines: list[list[Value]] = []
    for source in bench.large_set():
        spread = Job("rnpa", 4) if source.name in SMALL_CUT else None
        rows = bench.run(source, [Job("rnpa"), spread])
        if rows[0]:
            used = [own_bytes(bench, row) for row in rows]
            allowed = budget(rows[0]["n"], rows[0]["m"])
            shares = (percent(ratio(count, allowed), 0) for count in used)
            lines.append([source.name, mebibytes(allowed), *map(mebibytes, used), *shares])
    table(
        f"Peak memory of rnpa beyond the interpreter's, against {BUDGET_PER_EDGE} bytes an edge "
        f"and {BUDGET_PER_VERTEX} a vertex",
        ["graph", "budget", "1 rank", "largest of 4", "share, 1 rank", "share, largest of 4"],
        lines,
    )


def growth(bench: Bench) -> None:
    lines: list[list[Value]] = []
    for name in filter(bench.wants, ("road", "rgg")):
        first = None
        for scale in range(bench.scale, bench.scale + 5, 2):
            (row,) = bench.run(Source(name, f"{GENERATED[name]},n=2^{scale}"), [Job("rnpa")])
            if row:
                nanoseconds = 1e9 * row["seconds"]["solve"] / row["m"]
                first = first or nanoseconds
                figures = [nanoseconds, nanoseconds / first, ratio(own_bytes(bench, row), row["m"])]
                lines.append([name, f"2^{scale}", row["m"], seconds(row), *figures])
    header = ["graph", "n", "m", "seconds", "ns an edge", "over the smallest", "bytes an edge"]
    table("rnpa on one rank as generated graphs grow", header, lines)


def awkward_shapes(bench: Bench) -> None:
    """Four times the edges take four times as long in linear time, and 16 times in quadratic."""
    names = own_algorithms()
    jobs = list(map(bounded, names))
    sizes = (2 ** (bench.scale - 1), 2 ** (bench.scale + 1))
    shapes = {
        "star": sizes,
        "path": sizes,
        "clique": [math.isqrt(2 * m) for m in sizes],
        "bipartite": [math.isqrt(4 * m) for m in sizes],
    }
    columns = []
    for shape, counts in shapes.items():
        small, large = (bench.run(Source(shape, f"{shape}:n={n}"), jobs) for n in counts)
        columns.append(list(map(slowdown, small, large)))
    table(
        f"Seconds with 2^{bench.scale + 1} edges, and the factor over a quarter as many "
        f"(local searches take {SHAPE_ITERATIONS} steps)",
        ["algorithm", *shapes],
        zip(names, *columns, strict=True),
    )


def bounded(name: str) -> Job:
    """A local search never ends by itself, so it gets a fixed number of steps."""
    if not Job(name).searches:
        return Job(name)
    steps = {} if algorithms()[name].distributed else {"iterations": SHAPE_ITERATIONS}
    return Job(name, time_limit=SHAPE_SECONDS, options=steps)


def slowdown(small: Row | None, large: Row | None) -> Number | None:
    time, factor = seconds(large), ratio(seconds(large), seconds(small))
    if large is None or time is None or factor is None:
        return None
    at_limit = time >= 0.95 * (large["time_limit"] or math.inf)
    return Number(factor, f"{time:.3f} ({'its limit' if at_limit else f'{factor:.1f}×'})")


def cost_model(bench: Bench) -> None:
    """Each counter, summed over the ranks, is fitted as a `Law`."""
    rows = []
    for scale in (bench.scale + 1, bench.scale + 2, bench.scale + 4):
        source = Source("rhg", f"rhg:n={2 ** (scale + 1) // TARGET_DEGREE},m=2^{scale}")
        rows += filter(None, bench.run(source, [Job("rnpa", ranks) for ranks in MODEL_RANKS]))
    table(
        f"Counters of rnpa on random hyperbolic graphs of degree {TARGET_DEGREE}",
        ["m", "ranks", *COUNTERS, "seconds"],
        (
            [r["m"], r["ranks"], *(r["counters"][name] for name in COUNTERS), seconds(r)]
            for r in rows
        ),
    )
    timed = [row for row in rows if row["ranks"] <= row["machine"]["cores"]]
    costs = [row["seconds"]["solve"] * row["ranks"] / row["counters"]["work"] for row in timed]
    prices = (float(np.median(costs)), SECONDS_PER_MESSAGE, SECONDS_PER_BYTE)
    lines: list[list[Value]] = []
    total = 0.0
    for name, price in zip(COUNTERS, prices, strict=True):
        law = fitted([row for row in rows if row["counters"][name]], name)
        count = law(TARGET_EDGES, TARGET_RANKS)
        each = f"{price * 1e9:,.1f} ns, {'measured' if name == 'work' else 'assumed'}"
        spent = count * price / TARGET_RANKS
        lines.append([name, str(law), percent(law.misfit, 0), f"{count:.2g}", each, spent])
        total += spent
    table(
        f"The fitted model, and its prediction (not a measurement) for {TARGET_EDGES:,} edges on "
        f"{TARGET_RANKS:,} evenly loaded ranks",
        ["counter", "fit", "worst misfit", "predicted count", "cost of each", "predicted seconds"],
        [*lines, ["in all", "", None, "", "", total]],
    )


@dataclass(frozen=True)
class Law:
    """per_edge · m + border · m^a · (p − 1)^b: one rank's share, and what the borders add."""

    per_edge: float
    border: float
    a: float
    b: float
    misfit: float  # the largest relative error on the measured runs

    def __call__(self, m: float, p: float) -> float:
        return self.per_edge * m + self.border * m**self.a * (p - 1) ** self.b

    def __str__(self) -> str:
        local = f"{self.per_edge:.3g} · m + " if self.per_edge else ""
        return f"{local}{self.border:.3g} · m^{self.a:.2f} · (p − 1)^{self.b:.2f}"


def fitted(rows: list[Row], counter: str) -> Law:
    """Least squares of the relative errors, with the exponents tried on a grid."""
    m, p, measured = np.array([(r["m"], r["ranks"], r["counters"][counter]) for r in rows], float).T
    laws = []
    for a, b in itertools.product(np.linspace(0, 1, 21), np.linspace(0.1, 2, 39)):
        terms = np.column_stack([m * (p.min() == 1), m**a * (p - 1) ** b]) / measured[:, None]
        factors = np.linalg.lstsq(terms, np.ones(len(rows)))[0].clip(0)
        errors = terms @ factors - 1
        laws.append((errors @ errors, Law(*factors, a, b, np.abs(errors).max())))
    return min(laws, key=lambda pair: pair[0])[1]


def huge_graph(bench: Bench, spec: str) -> None:
    (row,) = bench.run(Source(spec, spec), [Job("rnpa", 2)])
    if row:
        times = [row["seconds"][span] for span in ("load", "solve", "check")]
        table(
            f"rnpa on two ranks on {spec}",
            ["n", "m", "weight", "generate (s)", "solve (s)", "check (s)", "both ranks at most"],
            [[row["n"], row["m"], row["weight"], *times, mebibytes(2 * peak_bytes(row))]],
        )
