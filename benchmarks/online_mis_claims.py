"""The OnlineMIS paper's claim: it comes close to the best set sooner than ARW and KerMIS."""

from benchmarks.frame import GENERATED, Bench, table
from mwis.compare.markup import Value
from mwis.compare.plan import Job
from mwis.compare.results import Row

SEARCHES = ("online-mis", "arw", "ker-mis")
LONGEST_SECONDS = 5.0
SHARES = (0.995, 0.999)
# The paper is about graphs with hubs, of which the real set has one.
SCALE_FREE = ("rhg", "rmat")


def seconds_to(row: Row | None, size: float) -> float | None:
    return next((at for at, reached in row["trace"] if reached >= size), None) if row else None


def run(bench: Bench) -> None:
    specs = {name: f"{GENERATED[name]},n=2^{bench.scale}" for name in SCALE_FREE}
    limit = min(bench.time_limit, LONGEST_SECONDS)
    jobs = [Job(name, time_limit=limit) for name in SEARCHES]
    sizes: list[list[Value]] = []
    spent: dict[float, list[list[Value]]] = {share: [] for share in SHARES}
    for source in [*bench.real_set("unit"), *bench.sources(specs, "unit")]:
        rows = bench.run(source, jobs)
        best = max((row["size"] for row in rows if row), default=0)
        sizes.append([source.name, *(row and row["size"] for row in rows)])
        for share, lines in spent.items():
            lines.append([source.name, *(seconds_to(row, share * best) for row in rows)])
    for share, lines in spent.items():
        table(f"Seconds to {share:.1%} of the largest set found", ["graph", *SEARCHES], lines)
    table(f"Set size after {limit:g} s", ["graph", *SEARCHES], sizes)
