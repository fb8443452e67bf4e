"""How soon `exact` proves an optimum: beside the specialists, and on two ranks; and its bounds.

MWIS_TSM is a command that runs TSM-MWC on the complement of a METIS file and prints JSON with
"weight" and "seconds". MWIS_RELEASE is the `mwis` that the column `exact_s` of the data folder's
applications/targets.tsv was measured with; it scales the listed time of a peer that is not at hand.
"""

import csv
import json
import os
import subprocess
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
FLAGS = {"-": {}, "--complement": {"complement": True}, "--format sets": {"format": "sets"}}
# Single components that take seconds: two for bitsets and one for branch-and-reduce.
SHARED = ("p_hat500-3", "code-11-20-6-5")
SHARED_SPARSE = "gnm:n=280,degree=9"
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


def compare(title: str, lines: list[tuple[str, str, float | None, float | None]]) -> None:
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


def race(bench: Bench, source: Source, peer: str) -> tuple[float | None, float | None]:
    """The peer's seconds and ours."""
    theirs = None
    if peer == "CP-SAT":
        theirs = Job("cp-sat", CP_SAT_WORKERS, time_limit=PROOF_SECONDS)
    elif peer == "TSM-MWC" and (command := os.environ.get("MWIS_TSM")):
        theirs = parse_command(f"{peer}={command} {{graph}}")
    ours, row = bench.run(source, [Job("exact", time_limit=PROOF_SECONDS), theirs])
    if ours and row and ours["optimal"] and row["weight"] > ours["weight"]:
        raise AssertionError(f"{source.name}: {peer} beats a proven optimum")
    return proof_seconds(row) if peer == "CP-SAT" else seconds(row), proof_seconds(ours)


def against_target(
    bench: Bench, source: Source, target: dict[str, str]
) -> tuple[str, str, float | None, float | None]:
    peer, listed = target["prover"], float(target["prover_s"])
    theirs, ours = race(bench, source, peer)
    if theirs is not None:
        return source.name, peer, theirs, ours
    if (release := os.environ.get("MWIS_RELEASE")) and not target["exact_s"].startswith(">"):
        flags = [] if target["flags"] == "-" else target["flags"].split()
        command = [release, "run", source.argument, *flags, "--algo", "exact", "-n", "1", "--json"]
        report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
        scale = report["seconds"]["solve"] / float(target["exact_s"])
        return source.name, f"{peer}, scaled", listed * scale, ours
    return source.name, f"{peer}, as listed", listed, ours


def against_family(bench: Bench, name: str) -> tuple[str, str, float | None, float | None]:
    peer, make = FAMILIES[name]
    conflicts, weights = make(np.random.default_rng(0))
    conflicts = np.triu(conflicts, 1)
    conflicts |= conflicts.T
    lists = prefix_sums(conflicts.sum(axis=1)), conflicts.nonzero()[1]
    path = bench.experiment.folder / f"{name}.graph"
    write_metis(from_adjacency(SingleRank(), *lists, weights), path)
    return name, peer, *race(bench, Source(name, str(path)), peer)


def speed_up(bench: Bench, source: Source) -> list[Value]:
    jobs = [Job("exact", ranks, time_limit=PROOF_SECONDS) for ranks in (1, 2)]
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
