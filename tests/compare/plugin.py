"""Algorithms of another package, most of them faulty."""

import os
import signal
import time

import numpy as np

from mwis.algorithm import Algorithm, Solution


def first_vertex(graph, options):
    print("chatter")
    return Solution(np.arange(graph.owned) + graph.first == 0)


def first_item(sets, options):
    return Solution(np.arange(sets.n) == 0)


def everything(graph, options):
    return Solution(np.ones(graph.owned, bool))


def dies(graph, options):
    os.kill(os.getpid(), signal.SIGKILL)


def hangs(graph, options):
    time.sleep(60)


def hungry(graph, options):
    np.ones(2**25).sum()
    return first_vertex(graph, options)


ALGORITHMS = [
    Algorithm(function.__name__, "", f"{__name__}:{function.__name__}", distributed=True)
    for function in (first_vertex, everything, dies, hangs, hungry)
] + [Algorithm("first_item", "", f"{__name__}:dies", on_sets=f"{__name__}:first_item")]
