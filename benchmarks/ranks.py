"""How rnpa's weight, kernel and traffic change with the rank count, with and without RPR."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from multiprocessing import get_context

import numpy as np

from benchmarks.frame import Bench, geometric_mean, table
from mwis.algorithm import Options
from mwis.comm.communicator import Communicator
from mwis.comm.simulated import simulate
from mwis.compare.markup import Value, percent
from mwis.compare.plan import Job, Source
from mwis.compare.results import Row
from mwis.datasets.sources import open_graph
from mwis.graph.arcs import from_edges
from mwis.graph.build import balance, from_adjacency, with_weights
from mwis.reading.assembly import instance_from_graph
from mwis.reading.options import InputOptions
from mwis.running.registry import find
from mwis.running.runner import run as run_checked
from mwis.writing.writers import write_metis

# (ranks, scheme). Up to MOST_REAL_RANKS they are MPI processes; more are simulated.
SETTINGS = [(1, "none"), *product((4, 16, 256), ("none", "rpr"))]
MOST_REAL_RANKS = 16
# Nearly every edge of a shuffled graph is cut, which without RPR is too slow to simulate.
SHUFFLED_SETTINGS = [
    (p, scheme) for p, scheme in SETTINGS if p <= MOST_REAL_RANKS or scheme == "rpr"
]
SIMULATIONS_AT_ONCE = 2  # they are not timed


def run(bench: Bench) -> None:
    if sources := bench.real_set():
        measure(bench, "as given", sources, SETTINGS)
        measure(bench, "shuffled", [shuffled(bench, s) for s in sources], SHUFFLED_SETTINGS)


def measure(
    bench: Bench, order: str, sources: list[Source], settings: list[tuple[int, str]]
) -> None:
    alone = rows_of(bench, sources, 1, "none")
    lines: list[list[Value]] = []
    for ranks, scheme in settings:
        rows = rows_of(bench, sources, ranks, scheme)
        if len(rows) == len(alone) == len(sources):
            lines.append([ranks, scheme, *figures(rows, alone)])
    table(
        f"rnpa on {', '.join(source.name for source in sources)}, vertices {order}",
        ["ranks", "partition", "weight", "worst graph", "kernel / n", "messages", "rounds"],
        lines,
    )


def rows_of(bench: Bench, sources: list[Source], ranks: int, scheme: str) -> list[Row]:
    """A row for each source, unless its run fails."""
    if ranks <= MOST_REAL_RANKS:
        job = Job("rnpa", ranks, options={"partition": scheme})
        return [row for source in sources for row in bench.run(source, [job]) if row]
    with ProcessPoolExecutor(SIMULATIONS_AT_ONCE, get_context("spawn")) as pool:
        return list(pool.map(partial(simulated, ranks, scheme), sources))


def figures(rows: list[Row], alone: list[Row]) -> list[Value]:
    shares = [row["weight"] / one["weight"] for row, one in zip(rows, alone, strict=True)]
    kernel = float(np.mean([row["kernel"]["n"] / row["n"] for row in rows]))
    traffic = (
        int(np.median([row["counters"][name] for row in rows])) for name in ("messages", "rounds")
    )
    return [percent(geometric_mean(shares), 2), percent(min(shares), 2), percent(kernel), *traffic]


def shuffled(bench: Bench, source: Source) -> Source:
    path = bench.experiment.folder / f"{source.name}.shuffled"
    if not path.exists():
        graph = bench.load(source).graph
        new_ids = np.random.default_rng(0).permutation(graph.n)
        heads, tails = np.repeat(new_ids, graph.degrees()), new_ids[graph.neighbours]
        renamed = from_edges(graph.comm, graph.n, heads, tails)
        write_metis(with_weights(renamed, graph.weights[np.argsort(new_ids)]), path)
    return Source(source.name, str(path))


def simulated(ranks: int, scheme: str, source: Source) -> Row:
    whole = open_graph(source.argument, options=InputOptions(**source.options)).graph

    def program(comm: Communicator) -> Row:
        n = whole.n if comm.rank == 0 else 0
        lists = whole.offsets[: n + 1], whole.neighbours[: whole.offsets[n]], whole.weights[:n]
        instance = instance_from_graph(from_adjacency(comm, *balance(comm, *lists)))
        return run_checked(instance, find("rnpa"), Options(partition=scheme))[0].to_json()

    return simulate(ranks, program, longest_delay=1)[0]
