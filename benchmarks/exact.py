"""How soon `exact` proves an optimum, beside KaMIS's branch-and-reduce; and `validate --bound`.

The large and the real set are left to `auto`, which runs the same search and bound.
"""

from dataclasses import replace

from benchmarks.frame import Bench, seconds, table
from mwis.algorithm import Options
from mwis.compare.markup import Value, percent
from mwis.compare.plan import Job, Source
from mwis.jit import compile_entries
from mwis.running import bounds

PEER = "kamis-branch-reduce"
LONGEST_SECONDS = 5.0
BOUND_SECONDS = 2.0
# The peer may ignore its limit, so a run is ended this much later.
GRACE_SECONDS = 2.0
BUNDLED = ("europe-cities", "1dc.128")
# Graphs that reductions alone do not solve. The .clq files pose clique problems.
HARD = (
    "pace2019/vc-exact_031.gr",
    "pace2019/vc-exact_075.gr",
    "dimacs10/star.graph",
    "dimacs-clique/C125.9.clq",
    "dimacs-weighted-clique/brock200_2.clq",
    "dimacs-weighted-clique/keller4.clq",
)


def run(bench: Bench) -> None:
    limit = min(bench.time_limit, LONGEST_SECONDS)
    experiment = replace(bench.experiment, timeout=limit + GRACE_SECONDS)
    bench = replace(bench, experiment=experiment, time_limit=limit)
    bounds.prepare(Options())
    compile_entries()
    header = ["graph", "n", "m", "exact", "proven gap", "seconds", PEER, "its seconds"]
    table(
        f"On one core for at most {limit:g} s; a dash is no answer {GRACE_SECONDS:g} s later",
        [*header, f"gap to --bound after {BOUND_SECONDS:g} s"],
        [line_of(bench, source) for source in sources(bench)],
    )


def sources(bench: Bench) -> list[Source]:
    files = [path for name in HARD if (path := bench.data_file(name)) and bench.wants(path.stem)]
    hard = [Source(p.stem, str(p), {"complement": p.suffix == ".clq"}) for p in files]
    return bench.sources({name: name for name in BUNDLED}, None) + hard


def line_of(bench: Bench, source: Source) -> list[Value]:
    jobs = [Job(name, time_limit=bench.time_limit) for name in ("exact", PEER)]
    ours, peer = bench.run(source, jobs)
    graph = bench.load(source).graph
    size: list[Value] = [source.name, graph.n, graph.m]
    theirs = [peer["weight"] if peer else None, seconds(peer)]
    if ours is None:
        return [*size, None, None, None, *theirs, None]
    weight, bound = ours["weight"], bounds.upper_bound(graph, Options(time_limit=BOUND_SECONDS))
    proven = gap(weight, ours["upper_bound"])
    return [*size, weight, proven, seconds(ours), *theirs, gap(weight, bound)]


def gap(weight: int, bound: int) -> Value:
    return "optimal" if weight == bound else percent(1 - weight / bound)
