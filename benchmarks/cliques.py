"""`--complement` on sparse networks, beside igraph's `clique_number`, which knows no weights."""

import time
from importlib.util import find_spec

import numpy as np

from benchmarks.frame import Bench, seconds, table
from mwis.compare.markup import Value
from mwis.compare.plan import Job, Source

NETWORKS = {
    "ca-GrQc": "snap/ca-GrQc.txt",
    "CA-HepTh": "snap/CA-HepTh.txt",
    "wiki-Vote": "snap/wiki-Vote.txt.xz",
    "dblp-2010": "law/dblp-2010.graph.xz",
}
GENERATED = "rhg:n=2^{},degree=16"
LARGEST_SCALE = 16  # igraph's time grows with the square of the vertices


def run(bench: Bench) -> None:
    found = {name: str(path) for name, file in NETWORKS.items() if (path := bench.data_file(file))}
    found["rhg"] = GENERATED.format(min(bench.scale, LARGEST_SCALE))
    header = ["graph", "igraph (s)", "largest", "auto (s)", "exact (s)"]
    table(
        "Proven cliques on one core; the heaviest is under mod:200",
        [*header, "heaviest", "auto (s)", "exact (s)"],
        [line_of(bench, source) for source in bench.sources(found, None)],
    )


def line_of(bench: Bench, source: Source) -> list[Value]:
    size, spent = by_igraph(bench, source) if find_spec("igraph") else (None, None)
    line: list[Value] = [source.name, spent]
    for weights in ("unit", "mod:200"):
        posed = Source(source.name, source.argument, {"complement": True, "weights": weights})
        rows = bench.run(
            posed, [Job(name, time_limit=bench.time_limit) for name in ("auto", "exact")]
        )
        proofs = [row if row and row["optimal"] else None for row in rows]
        line += [proofs[-1] and proofs[-1]["weight"], *map(seconds, proofs)]
    if size and line[2] and line[2] != size:
        raise AssertionError(f"{source.name}: igraph finds a clique of {size}, not {line[2]}")
    return line


def by_igraph(bench: Bench, source: Source) -> tuple[int, float]:
    import igraph

    graph = bench.load(source).graph
    arcs = np.column_stack([np.repeat(np.arange(graph.n), graph.degrees()), graph.neighbours])
    theirs = igraph.Graph(graph.n, arcs[arcs[:, 0] < arcs[:, 1]])
    started = time.perf_counter()
    return theirs.clique_number(), time.perf_counter() - started
