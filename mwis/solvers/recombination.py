"""A search method that solves the places where the other methods' sets have differed.

A few good sets differ in a subgraph that is far sparser than the graph, and the exact rules mostly
leave nothing of it. Fusion can only choose between two sets at a time.
"""

from collections.abc import Iterator

from mwis.algorithm import Options
from mwis.comm.transport import Synchronous
from mwis.graph.transform import induced
from mwis.reductions.reduction import Reduction
from mwis.search.arena import Arena

FEWEST_SETS = 5
# The rules' work for each vertex and edge, after which the rest is peeled.
MOST_WORK = 100
# In the search's units: one of the rules' work, and setting them up.
RULE_WORK, SET_UP_WORK = 12, 1 << 20


class Recombination:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena

    def attempt(self, allowance: int) -> Iterator[int]:
        arena = self._arena
        if arena.disputants < FEWEST_SETS:
            return
        disputed = arena.take_disputed()
        part = induced(arena.graph, disputed)
        most = MOST_WORK * (part.n + part.m)
        options = Options(rules="strong", clock=arena.until_deadline())
        reduced = Reduction(part, options, Synchronous(), patience=lambda r: r.graph.work < most)
        reduced.resume()
        chosen = arena.best.copy()
        chosen[disputed] = reduced.peel()
        arena.offer(chosen)
        yield SET_UP_WORK + len(chosen) + RULE_WORK * reduced.stages[-1].reducer.graph.work


def recombination(arena: Arena) -> Recombination | None:
    return None if arena.dense else Recombination(arena)
