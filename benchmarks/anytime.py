"""How soon `auto` has a good set, on two ranks and beside CHILS and `rnpa`.

`--only` takes the names of parts as well as of graphs: limits, applications (needs --data), warm,
and overruns, which is of all algorithms. Every time is a share of `--time-limit`.
"""

import csv
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

import mwis
from benchmarks.frame import FULL_SCALE, Bench, seconds, table
from benchmarks.routes import LARGE, SMALL, forms
from benchmarks.scale import own_algorithms
from mwis.compare.markup import Value
from mwis.compare.plan import Job, Source
from mwis.compare.results import Row

RANKS = 2
SHARES = TINY, SHORT, MEDIUM, WHOLE = 0.03, 0.1, 0.3, 1
EARLY, APPLICATION_SHARE = 0.2, 0.5
SEEDS = range(3)
CHANGED = 0.01  # of the weights
OVERRUN_LIMITS = (0.05, 1.0)
FLAGS: dict[str, dict[str, Any]] = {
    "-": {},
    "--complement": {"complement": True},
    "--format sets": {"format": "sets"},
}


def run(bench: Bench) -> None:
    parts = {part.__name__: part for part in (limits, applications, warm, overruns)}
    wanted = [name for name in parts if name in bench.only] or parts
    for name in wanted:
        parts[name](replace(bench, only=[word for word in bench.only if word not in parts]))


def weight(row: Row | None) -> float:
    return row["weight"] if row else 0


def count(outcomes: list[bool]) -> str:
    return f"{sum(outcomes)} of {len(outcomes)}"


@dataclass(frozen=True)
class Race:
    """By share of the time limit. A peer that is absent or has not finished weighs 0."""

    graph: str
    auto: dict[float, Row | None]
    chils: dict[float, float]
    rnpa: dict[float, float]
    early: float  # the weight that the longest run had early on

    def lead(self, share: float) -> float:
        return weight(self.auto[share]) - max(self.chils[share], self.rnpa[share])


def race(bench: Bench, source: Source) -> Race:
    """In a short run CHILS may do better with one thread, so there it gets both tries."""
    times = {share: round(share * bench.time_limit, 6) for share in SHARES}
    jobs = [Job("auto", RANKS, time_limit=limit) for limit in times.values()]
    *rows, peeled = bench.run(source, [*jobs, Job("rnpa", RANKS)])
    tries = [(share, threads) for share in SHARES for threads in (1, RANKS)[share > SHORT :]]
    theirs = bench.run(source, [Job("chils", p, time_limit=times[share]) for share, p in tries])
    chils = dict.fromkeys(SHARES, 0.0)
    for (share, _), row in zip(tries, theirs, strict=True):
        chils[share] = max(chils[share], weight(row))
    rnpa = {share: weight(peeled) * ((seconds(peeled) or 0) <= times[share]) for share in SHARES}
    trace = rows[-1]["trace"] if rows[-1] else []
    early = max((reached for at, reached in trace if at <= EARLY * bench.time_limit), default=0)
    return Race(source.name, dict(zip(SHARES, rows, strict=True)), chils, rnpa, early)


def dense_set(bench: Bench) -> list[Source]:
    sizes = [size for size in (SMALL, LARGE) if bench.wants(f"routes-{size}")]
    routes = [forms(bench, size, None if bench.routes else 0)["graph"] for size in sizes]
    scale = max(15 - max(FULL_SCALE - bench.scale, 0), 9)
    named = [replace(source, name=source.name.removesuffix(".graph")) for source in routes]
    return named + bench.sources({"dense-rgg": f"rgg2d:n=2^{scale},degree=300"}, None)


def limits(bench: Bench) -> None:
    races = [race(bench, source) for source in bench.large_set() + dense_set(bench)]
    whole, lines = bench.time_limit, []
    for r in races:
        for share, row in r.auto.items():
            ours: list[Value] = [weight(row), seconds(row), "yes" if row and row["optimal"] else ""]
            peers = [r.chils[share] or None, r.rnpa[share] or None]
            lines.append([r.graph, share * whole, *ours, *peers, r.lead(share)])
    table("Limits", ["graph", "limit", "auto", "seconds", "proven", "CHILS", "rnpa", "lead"], lines)
    early = [r.early - r.chils[SHORT] for r in races]
    sooner = [weight(r.auto[SHORT]) - r.chils[WHOLE] for r in races]
    titles = [
        f"At {EARLY * whole:g} s of {whole:g}, over CHILS's of {SHORT * whole:g} s",
        f"In {SHORT * whole:g} s, over CHILS's of {whole:g} s",
    ]
    names = [r.graph for r in races]
    table("Leads at other times", ["graph", *titles], zip(names, early, sooner, strict=True))
    targets = [
        ["Not behind a peer", "all", count([r.lead(s) >= 0 for r in races for s in SHARES])],
        [titles[0], "all", count([lead >= 0 for lead in early])],
        [titles[1], "three quarters", count([lead >= 0 for lead in sooner])],
    ]
    table("Limits: summary", ["measure", "target", "result"], targets)


def applications(bench: Bench) -> None:
    """A run is stopped once it has the best known value. Its course until then is the same."""
    if (listing := bench.data_file("applications/targets.tsv")) is None:
        return
    with listing.open(encoding="utf-8", newline="") as stream:
        entries = list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))
    limit, lines, reached = APPLICATION_SHARE * bench.time_limit, [], []
    for entry in entries:
        name, best = entry["file"].partition(".")[0], float(entry["best"])
        if not bench.wants(name):
            continue
        source = Source(name, str(listing.parent / entry["file"]), FLAGS[entry["flags"]])
        enough = best * (1 - 1e-9) if "." in entry["best"] else best  # published rounded
        line: list[Value] = [name, entry["best"]]
        for seed in SEEDS:
            result = mwis.solve(
                source.argument,
                time_limit=limit,
                seed=seed,
                ranks=RANKS,
                stop=lambda now, enough=enough: (now.weight or 0) >= enough,
                **source.options,
            )
            at = next((at for at, found in result.trace if found >= enough), result.seconds.solve)
            reached.append(result.weight >= enough)
            line.append(f"{at:.2f} s" if reached[-1] else f"{result.weight - best:+.6g}")
        (chils,) = bench.run(source, [Job("chils", RANKS, time_limit=limit)])
        outcome = "reached" if weight(chils) >= enough else f"{weight(chils) - best:+.6g}"
        lines.append([*line, chils and outcome])
    header = ["input", "best", *(f"seed {seed}" for seed in SEEDS), "CHILS"]
    table(
        f"Applications: the time to the best known value, or the miss at {limit:g} s", header, lines
    )
    targets = [["Runs that reach it", "nine of ten", count(reached)]]
    table("Applications: summary", ["measure", "target", "result"], targets)


def warm(bench: Bench) -> None:
    """Some vertices get the weights of random others. The warm run starts from the earlier set."""
    whole, lines = bench.time_limit, []
    for source in replace(bench, only=bench.only or ["city-labels"]).large_set():
        graph = bench.load(source).graph
        given, entries = graph.owned_weights, np.ones(len(graph.neighbours), np.int8)
        matrix = csr_array((entries, graph.neighbours, graph.offsets), (graph.n, graph.n))
        before = mwis.solve(matrix, weights=given, time_limit=whole, ranks=RANKS).vertices
        for seed in SEEDS:
            rng, weights = np.random.default_rng(seed), given.copy()
            changed = rng.choice(len(given), round(CHANGED * len(given)), replace=False)
            weights[changed] = rng.choice(given, len(changed))
            terms: dict[str, Any] = {"weights": weights, "seed": seed, "ranks": RANKS}
            stale = mwis.validate(matrix, before, weights=weights).weight
            short, long = (mwis.solve(matrix, time_limit=s * whole, **terms) for s in (SHORT, 1))
            resumed = mwis.solve(matrix, time_limit=SHORT * whole, initial=before, **terms)
            found = [stale, short.weight, long.weight, resumed.weight]
            lines.append([source.name, seed, *found, resumed.weight - long.weight])
    runs = [f"cold, {SHORT * whole:g} s", f"cold, {whole:g} s", f"warm, {SHORT * whole:g} s"]
    title = f"After {CHANGED:.0%} of the weights change: a lead of at least 0 over the long run"
    table(title, ["graph", "seed", "earlier set", *runs, "lead"], lines)


def overruns(bench: Bench) -> None:
    """An algorithm may overrun its limit by 5% and half a second."""
    names = own_algorithms()
    jobs = [Job(a, p, time_limit=t) for a in names for p in (1, RANKS) for t in OVERRUN_LIMITS]
    found: dict[str, list[tuple[float, str, int, float]]] = {name: [] for name in names}
    for source in bench.large_set():
        for job, row in zip(jobs, bench.run(source, jobs), strict=True):
            if (taken := seconds(row)) is not None and (limit := job.time_limit):
                found[job.algorithm].append((taken - 1.05 * limit, source.name, job.ranks, limit))
    table(
        "The worst overrun beyond 5%, where 0.5 s is allowed",
        ["algorithm", "seconds", "graph", "ranks", "limit"],
        [[name, *max(worst)] for name, worst in found.items() if worst],
    )
