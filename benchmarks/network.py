"""What asynchrony gains on a network: rnpa against rnps, on two hosts joined by TCP.

The hosts are network namespaces with a rank each. Times are the median `seconds.solve` of runs
that alternate between the two solvers.
"""

import json
import sys
from statistics import median

from benchmarks.frame import Bench, table
from benchmarks.namespaces import can_delay, can_make_hosts, two_hosts

ALGORITHMS = ("rnps", "rnpa")
DELAYS_MS = (0, 1)
REPEATS = 3


def specs(scale: int) -> list[str]:
    """Small cuts, and a smaller graph of which half the edges are cut."""
    return [
        f"rgg2d:n=2^{scale},degree=8",
        f"rhg:n=2^{scale},degree=8",
        f"gnm:n=2^{scale - 4},degree=8",
    ]


def run(bench: Bench) -> None:
    if not can_make_hosts():
        print("network: skipped, since it needs root and iproute2", file=sys.stderr)
        return
    if not can_delay():
        print("network: added delay needs vde-switch and vde-wirefilter", file=sys.stderr)
    rows = []
    for delay in DELAYS_MS if can_delay() else [0]:
        with two_hosts(delay) as hosts:
            program = [sys.executable, "-m", "mpi4py", "-m", "benchmarks.network"]
            printed = hosts.mpiexec(*program, *specs(bench.scale), timeout=1800)
        for spec, runs in json.loads(printed).items():
            synchronous, asynchronous = (
                median(run["seconds"]["solve"] for run in runs[name]) for name in ALGORITHMS
            )
            rounds = runs["rnps"][0]["counters"]["rounds"]
            times = [f"{value:.2f}" for value in (synchronous, asynchronous)]
            gathered = runs["rnpa"][0]["counters"]["gathered"]
            rows.append([spec, delay, rounds, *times, gathered])
    header = ["graph", "delay each way (ms)", "rnps rounds", "rnps (s)", "rnpa (s)", "it gathered"]
    table("Two hosts over TCP", header, sorted(rows, key=lambda row: row[0]))


def measure_as_a_rank(arguments: list[str]) -> None:
    import mwis
    from mwis.comm.world import join_world
    from mwis.datasets.sources import open_graph

    world = join_world()
    results: dict[str, dict[str, list[object]]] = {}
    for spec in arguments:
        graph = open_graph(spec, world)
        results[spec] = {name: [] for name in ALGORITHMS}
        for name in ALGORITHMS * REPEATS:
            results[spec][name].append(mwis.solve(graph, name).to_json())
    if world.rank == 0:
        print(json.dumps(results))


if __name__ == "__main__":
    measure_as_a_rank(sys.argv[1:])
