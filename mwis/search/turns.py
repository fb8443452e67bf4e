"""How search and proof share the time. It only keeps accounts, so all ranks decide alike."""

import math
from dataclasses import dataclass

# A turn of search lasts this share of the search so far, within limits in seconds.
TURN_SHARE = 0.25
SHORTEST_TURN, LONGEST_TURN = 0.002, 0.25
# A proof is within reach on this many vertices, or with a gap of this share of the bound.
BRANCHABLE, NARROW_GAP = 400, 0.03
# The prover's time over the search's, once it foresees the end; and the part of its usual share
# that it keeps if it foresees that many times the time that is left, and the bound stands still.
PROVING_SHARE, RESIGNED, HOPELESS = 24, 0.25, 16
GLOOM = 4  # a proof may be foreseen to take this many times as long as it does
# Once a turn of search gains less than this share, the bound soon gets its first seconds, but at
# most a share of the time limit.
SMALL_GAIN, BOUND_SECONDS, BOUND_SHARE = 1e-3, 0.6, 0.06
SMALL_FALL = 0.05  # of the gap


@dataclass
class Standing:
    """Of a kernel."""

    weight: int
    bound: int
    open_vertices: int  # in components that are not proven
    foreseen: float = math.inf  # seconds that the proof would take, if that is known

    @property
    def gap(self) -> int:
        return self.bound - self.weight


@dataclass
class Effort:
    seconds: float = 0.0
    fruitful: float = 0.0  # the seconds at the last success

    def add(self, seconds: float, success: bool) -> None:
        self.seconds += seconds
        if success:
            self.fruitful = self.seconds

    @property
    def stalled(self) -> bool:
        return self.seconds > 2 * self.fruitful


class Turns:
    """The shares are the prover's time over the search's: usually, and when proof promises more."""

    def __init__(self, shares: tuple[float, float], deadline: float, set_up: float) -> None:
        self._shares, self._deadline = shares, deadline
        self._search, self._proof = Effort(), Effort()
        self._bound_seconds = min(BOUND_SECONDS, BOUND_SHARE * deadline)
        self._closing = set_up < self._bound_seconds  # whether components are being solved
        self._marked_gap = math.inf
        self.credit = -set_up  # seconds that the prover is owed; its steps overrun short turns

    def next_search(self) -> float:
        return min(max(TURN_SHARE * self._search.seconds, SHORTEST_TURN), LONGEST_TURN)

    def searched(self, seconds: float, now: float, gain: int | None, standing: Standing) -> None:
        """The gain is None while no attempt has ended: a long anneal shows it only then."""
        self._search.add(seconds, bool(gain))
        settled = gain is not None and gain <= SMALL_GAIN * standing.weight
        stalled = gain is not None and self._search.stalled
        self.credit += seconds * self._share(settled, stalled, self._deadline - now, standing)

    def proved(self, seconds: float, closed: bool, standing: Standing) -> None:
        fell = standing.gap < (1 - SMALL_FALL) * self._marked_gap
        self._marked_gap = standing.gap if fell else self._marked_gap
        self._proof.add(seconds, fell or closed)
        self._closing = closed
        self.credit -= seconds

    def _share(self, settled: bool, stalled: bool, left: float, standing: Standing) -> float:
        usual, promising = self._shares
        narrow = standing.gap <= NARROW_GAP * standing.bound
        if settled and standing.foreseen < GLOOM * left:
            return PROVING_SHARE
        if self._closing:
            return promising
        if HOPELESS * left < standing.foreseen < math.inf and self._proof.stalled:
            return RESIGNED * usual
        needs_bound = settled and not narrow and self._proof.seconds < self._bound_seconds
        falling = not self._proof.stalled or left == math.inf
        in_reach = standing.open_vertices <= BRANCHABLE or (narrow and falling)
        return promising if needs_bound or (stalled and in_reach) else usual
