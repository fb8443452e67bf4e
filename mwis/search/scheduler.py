"""One rank's local search: methods take turns, and those that have been gaining get the most.

Shares are of counted work, so that a search without a deadline repeats exactly.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mwis.arrays import BoolArray
from mwis.search.arena import Account, Arena, Recruiter
from mwis.search.methods.cold_kicks import cold_kicks
from mwis.search.methods.detours import detours
from mwis.search.methods.edge_weighting import edge_weighting
from mwis.search.methods.penalties import penalised_restarts
from mwis.search.methods.polishing import polishing
from mwis.search.methods.priced import priced_rounds
from mwis.search.methods.short_anneals import short_anneals
from mwis.search.methods.slow_anneals import slow_kicks, slow_plain
from mwis.search.methods.tabu import tabu_search

METHODS: tuple[Recruiter, ...] = (
    polishing,
    short_anneals,
    tabu_search,
    priced_rounds,
    slow_plain,
    slow_kicks,
    cold_kicks,
    penalised_restarts,
    edge_weighting,
    detours,
)
# The claim of a method that gains nothing, where that of the one that gains fastest is 1 more.
LEAST_CLAIM = 0.1
# An attempt may take this many times its method's share of all the work so far.
GROWTH = 2
# The leader may take the rest of the time once that is less than this many times the past.
FINAL_FACTOR = 4
UNLIMITED = 1 << 60


class LocalSearch:
    """Improves an arena's set. Sets come and go in the ids of the graph that it was given."""

    def __init__(self, arena: Arena, recruiters: Sequence[Recruiter] = METHODS) -> None:
        self.arena = arena
        recruits = {r.__name__: r(arena) for r in recruiters} if len(arena.weights) else {}
        self._methods = {name: method for name, method in recruits.items() if method}
        self._accounts = {n: arena.pace.accounts.setdefault(n, Account()) for n in self._methods}
        self.attempts = 0
        self.work = 0  # of the attempts that are over
        self._goal = 0.0
        self._slices = self._take_turns()

    def run(self, until: float, iterations: float = math.inf) -> int:
        """Search until the clock shows `until`, or for that many iterations and to the end of
        an attempt. Counts the attempts that ended."""
        before, clock = self.attempts, self.arena.clock
        if iterations < math.inf:
            self._goal += iterations * self.arena.iteration_work
        goal = self._goal if iterations < math.inf else math.inf
        while self._methods and self.work < goal and clock.elapsed() < until:
            if clock.expired():
                break
            next(self._slices)
        return self.attempts - before

    @property
    def weight(self) -> int:
        return self.arena.weight

    def chosen(self) -> BoolArray:
        flags = np.empty_like(self.arena.best)
        flags[self.arena.order] = self.arena.best
        return flags

    def offer(self, chosen: BoolArray) -> None:
        self.arena.offer(chosen[self.arena.order])

    def _shares(self) -> dict[str, float]:
        """Claims follow the squared rates of gain, and even out as the last gain recedes."""
        pace = self.arena.pace
        rates = {name: a.gain / (a.work + 1) for name, a in self._accounts.items()}
        scale = (pace.last_gain + 1) / (pace.work + 1) / (max(rates.values()) or 1)
        claims = {name: LEAST_CLAIM + (rate * scale) ** 2 for name, rate in rates.items()}
        total = sum(claims.values())
        return {name: claim / total for name, claim in claims.items()}

    def _allowance(self, share: float) -> int:
        arena = self.arena
        now = arena.clock.elapsed()
        if share > 0.5 and arena.deadline - now < FINAL_FACTOR * (now - arena.pace.began):
            return UNLIMITED
        return int(GROWTH * share * arena.pace.work)

    def _take_turns(self) -> Iterator[None]:
        while True:
            shares, attempts = self._shares(), self.attempts
            for name in sorted(shares, key=lambda name: self._accounts[name].work / shares[name]):
                yield from self._attempt(name, self._allowance(shares[name]))
                if self.attempts > attempts:
                    break
            yield  # between two attempts

    def _attempt(self, name: str, allowance: int) -> Iterator[None]:
        arena, pace = self.arena, self.arena.pace
        began, gain, slices = pace.work, 0, self._methods[name].attempt(allowance)
        while True:
            # Between slices the set may gain from other ranks, which is no method's merit.
            weight, fused = arena.weight, arena.fuser.work
            work = next(slices, None)
            gain += arena.weight - weight
            pace.work += arena.fuser.work - fused
            if work is None:
                break
            pace.work += work + 1
            yield
        if pace.work > began:
            self._settle(self._accounts[name], began, gain)

    def _settle(self, account: Account, began: int, gain: int) -> None:
        """The past fades in proportion, so the same rule serves a millisecond and an hour."""
        now = self.arena.pace.work
        for other in self._accounts.values():
            other.work *= (began / now) ** 2
            other.gain *= (began / now) ** 4
        account.work += now - began
        account.gain += gain
        self.work += now - began
        self.attempts += 1
