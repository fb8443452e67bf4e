"""How soon `exact` proves an optimum: beside the specialists, and on two ranks; and its bounds.

MWIS_TSM and MWIS_WGYC are commands that run TSM-MWC, on the complement, and WeGotYouCovered. Each
takes a METIS file and prints JSON with "weight" and "seconds". For a peer that is not at hand, the
time is quoted from the data folder's applications/targets.tsv.
"""

import csv
import os
from dataclasses import replace

import numpy as np

from benchmarks.frame import Bench, geometric_mean, ratio, seconds, table
from benchmarks.proof_families import FAMILIES
from mwis.algorithm import Options
from mwis.comm.communicator import SingleRank
from mwis.compare.markup import Value, percent
from mwis.compare.plan import Job, Source, parse_command
from mwis.compare.results import Row
from mwis.graph.build import from_adjacency, prefix_sums
from mwis.jit import compile_entries
from mwis.running import bounds
from mwis.writing.writers import write_metis

PROOF_SECONDS = 60.0
CP_SAT_WORKERS = 8
COMMANDS = {"TSM-MWC": "MWIS_TSM", "WeGotYouCovered": "MWIS_WGYC"}
FLAGS = {"-": {}, "--complement": {"complement": True}, "--format sets": {"format": "sets"}}
# Single components that take seconds: two for bitsets and one for branch-and-reduce.
SHARED = ("p_hat500-3", "code-11-20-6-5")
SHARED_SPARSE = "gnm:n=280,degree=9"
SHARED_REPEATS, FIRST_SEED = 5, 100  # unused seeds, so that one rank and two are timed in turn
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

Line = tuple[str, str, float | None, float | None]  # a graph, a peer, its seconds and ours


def run(bench: Bench) -> None:
    targets = target_rows(bench)
    compare("The application instances", [against_target(bench, *pair) for pair in targets])
    names = [name for name in FAMILIES if bench.wants(name)]
    compare("Other members of their families", [against_family(bench, name) for name in names])
    shared = [source for source, _ in targets if source.name in SHARED]
    table(
        "One hard component on two ranks",
        ["graph", "1 rank (s)", "2 ranks (s)", "speed-up"],
        [speed_up(bench, s) for s in shared + bench.sources({"gnm-280": SHARED_SPARSE}, None)],
    )
    report_bounds(bench)


def compare(title: str, lines: list[Line]) -> None:
    rows: list[list[Value]] = [[*line, ratio(line[3], line[2])] for line in lines]
    if ratios := [row[-1] for row in rows if isinstance(row[-1], float)]:
        rows.append(["geometric mean", None, None, None, geometric_mean(ratios)])
    header = ["graph", "peer", "its seconds", "exact", "ratio"]
    table(f"{title}: seconds to a proof on one core; a dash is none", header, rows)


def target_rows(bench: Bench) -> list[tuple[Source, dict[str, str]]]:
    if (path := bench.data_file("applications/targets.tsv")) is None:
        return []
    found = []
    for row in csv.DictReader(path.read_text("utf-8").splitlines(), delimiter="\t"):
        name = row["file"].removesuffix(".xz").rpartition(".")[0]
        if row["prover"] != "-" and bench.wants(name):
            found.append((Source(name, str(path.parent / row["file"]), FLAGS[row["flags"]]), row))
    return found


def proof_seconds(row: Row | None) -> float | None:
    return seconds(row) if row and row["optimal"] else None


def job_of(peer: str) -> Job | None:
    if peer == "CP-SAT":
        return Job("cp-sat", CP_SAT_WORKERS, time_limit=PROOF_SECONDS)
    command = peer in COMMANDS and os.environ.get(COMMANDS[peer])
    return parse_command(f"{peer}={command} {{graph}}") if command else None


def race(bench: Bench, source: Source, peer: str) -> Line:
    ours, row = bench.run(source, [Job("exact", time_limit=PROOF_SECONDS), job_of(peer)])
    theirs = seconds(row) if peer in COMMANDS else proof_seconds(row)  # a command ends on a proof
    if ours and row and ours["optimal"] and theirs is not None and row["weight"] != ours["weight"]:
        raise AssertionError(f"{source.name}: {peer} proves another optimum")
    return source.name, peer, theirs, proof_seconds(ours)


def against_target(bench: Bench, source: Source, target: dict[str, str]) -> Line:
    name, peer, theirs, ours = line = race(bench, source, target["prover"])
    return (
        line if theirs is not None else (name, f"{peer}, quoted", float(target["prover_s"]), ours)
    )


def against_family(bench: Bench, name: str) -> Line:
    peer, make = FAMILIES[name]
    conflicts, weights = make(np.random.default_rng(0))
    conflicts = np.triu(conflicts, 1)
    conflicts |= conflicts.T
    lists = prefix_sums(conflicts.sum(axis=1)), conflicts.nonzero()[1]
    path = bench.experiment.folder / f"{name}.graph"
    write_metis(from_adjacency(SingleRank(), *lists, weights), path)
    return race(bench, Source(name, str(path)), peer)


def speed_up(bench: Bench, source: Source) -> list[Value]:
    bench = replace(bench, repeats=max(bench.repeats, SHARED_REPEATS))
    jobs = [Job("exact", ranks, seed=FIRST_SEED, time_limit=PROOF_SECONDS) for ranks in (1, 2)]
    one, two = map(proof_seconds, bench.run(source, jobs))
    return [source.name, one, two, ratio(one, two)]


def report_bounds(bench: Bench) -> None:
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
