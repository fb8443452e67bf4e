"""Cooling schedules. Temperatures are in units of the mean weight around a vertex."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mwis.jit import SLICE
from mwis.search.annealing import Annealer, sweep
from mwis.search.arena import Arena
from mwis.search.walk import LOWEST_OUTSIDE

HEAT_RANGE = (0.5, 1.5)
RENEWED, SAMPLED_VERTICES = 0.55, 1 << 14
COOLER = np.geomspace(1 / 8, 1, 7)


@dataclass(frozen=True)
class Stage:
    temperature: float  # of the threshold for trying a vertex
    kick_temperature: float | None = None  # of that for keeping a chain; None: plain sweeps
    sweeps: int = 1


Schedule = tuple[Stage, ...]


def plain(hot: float, cold: float, stages: int, sweeps: int = 1) -> Schedule:
    return tuple(Stage(t, None, sweeps) for t in np.geomspace(hot, cold, stages).tolist())


def kicks(reach: float, hot: float, cold: float, stages: int) -> Schedule:
    return tuple(Stage(reach, t) for t in np.linspace(hot, cold, stages).tolist())


def stirring(annealer: Annealer, hottest: float) -> float:
    """The temperature, up to the hottest, at which a sweep renews a fair share of a cold set.

    Where each member has many rivals, that takes less heat, and more would melt what was gained.
    """
    step = len(annealer.scales) // SAMPLED_VERTICES + 1
    gains = annealer.walk.gains[::step]
    members = int(np.count_nonzero(gains < LOWEST_OUTSIDE))
    rivals = (gains < 0) & (gains >= LOWEST_OUTSIDE)
    depths = -gains[rivals] / annealer.scales[::step][rivals]
    temperatures = hottest * COOLER
    tried = (1 - np.tanh(depths / temperatures[:, None] / 2)).sum(axis=1) / 2
    return float(np.interp(RENEWED * max(members, 1), tried, temperatures))


def anneal(
    arena: Arena,
    schedule: Schedule,
    stretch: int = 1,
    heat: float = 1.0,
    annealer: Annealer | None = None,
) -> Iterator[int]:
    """Cool an annealer, usually the arena's, by the deadline at the latest. Yields work."""
    annealer = annealer or arena.annealer
    clock, walk = arena.clock, annealer.walk
    # A search that has stalled tries other temperatures.
    heat *= arena.rng.uniform(*HEAT_RANGE) if arena.stalled else 1.0
    told = walk.work
    for done, stage in enumerate(schedule):
        now = clock.elapsed()
        due = now + (arena.deadline - now) / (len(schedule) - done + 1)
        annealer.temperature = heat * stage.temperature
        annealer.kicks = stage.kick_temperature is not None
        annealer.kick_temperature = heat * (stage.kick_temperature or 0.0)
        annealer.sweeps_left = stage.sweeps * stretch
        while sweep(annealer, SLICE):
            yield walk.work - told
            told = walk.work
            if clock.elapsed() > due:
                annealer.sweeps_left = 1
    yield walk.work - told
