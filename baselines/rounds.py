"""The synchronous rounds that the forms of Luby's algorithm share, and the time of their steps."""

import time
from collections.abc import Callable
from typing import Protocol

import numpy as np

from mwis.algorithm import Options, Progress, Solution
from mwis.arrays import BoolArray
from mwis.graph.partitioned import Graph
from mwis.solvers.greedy import finish


class Rounds(Protocol):
    """One rank's part. Each step is collective and gets the number of the round."""

    chosen: BoolArray

    def active_count(self) -> int:
        """The owned vertices that are still undecided."""

    def steps(self) -> list[Callable[[int], None]]: ...


def run_rounds(graph: Graph, options: Options, rounds: Rounds) -> Solution:
    """Repeat the steps until no vertex is active. A step's time is that of its slowest rank."""
    steps = rounds.steps()
    seconds = np.zeros(1 + len(steps))
    round_number = 0
    while True:
        times = [time.perf_counter()]
        counts = np.array([rounds.active_count(), options.clock.expired()], np.int64)
        active, expired = graph.comm.allreduce(counts).tolist()
        if expired or not active:
            break
        options.progress(Progress(f"round {round_number + 1}", 1 - active / graph.n))
        times.append(time.perf_counter())
        for step in steps:
            step(round_number)
            times.append(time.perf_counter())
        seconds += np.diff(times)
        round_number += 1
    solution = finish(graph, rounds.chosen, active > 0)
    names = [f"{name}_seconds" for name in ("count", *(step.__name__ for step in steps))]
    slowest = graph.comm.allreduce(seconds, "max").tolist()
    solution.counters = {"rounds": round_number, **dict(zip(names, slowest, strict=True))}
    return solution
