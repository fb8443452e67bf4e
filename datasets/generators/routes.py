"""Route packing: a route is a driver and a chain of loads, and no two may share either.

A route leaves its driver's home, takes one of the loads that start near where it stands, and so
on, and returns. It weighs the pay for its loads less the cost of driving empty, and at least 1.
"""

from typing import Annotated

import numpy as np

from mwis.arrays import FloatArray, Rows
from mwis.comm.communicator import Communicator
from mwis.datasets.generators.spec import Spec
from mwis.graph.build import even_boundaries, from_adjacency
from mwis.graph.partitioned import Graph
from mwis.graph.sharing import sharing
from mwis.jit import entry

Points = Annotated[FloatArray, 2]

ROUTES_PER_DRIVER, LOADS_PER_DRIVER, MOST_LEGS, NEARBY = 120, 4, 5, 12
HAUL = 0.08  # the deviation of a load's end from its start, in the unit square
FEES = (500, 1500)
# For a unit of distance: the pay when loaded, and the costs of reaching a load and of going home.
PAY, APPROACH, RETURN = 20_000, 10_000, 4_000


@entry
def find_nearest(sites: Points, points: Points, nearest: Rows, squares: FloatArray) -> None:
    """Each point's nearest sites, in order. Sites and points must ascend in x."""
    middle = 0
    for p in range(len(points)):
        x, y = points[p, 0], points[p, 1]
        while middle < len(sites) and sites[middle, 0] < x:
            middle += 1
        for place in range(len(squares)):
            squares[place] = np.inf
        for step in range(-1, 2, 2):
            site = middle - (step < 0)
            while 0 <= site < len(sites) and (sites[site, 0] - x) ** 2 < squares[-1]:
                square, place = (sites[site, 0] - x) ** 2 + (sites[site, 1] - y) ** 2, len(squares)
                while place > 0 and square < squares[place - 1]:
                    place -= 1
                    if place + 1 < len(squares):
                        squares[place + 1], nearest[p, place + 1] = (
                            squares[place],
                            nearest[p, place],
                        )
                    squares[place], nearest[p, place] = square, site
                site += step


def nearest_sites(sites: Points, points: Points, count: int) -> Rows:
    by_site, by_point = np.argsort(sites[:, 0]), np.argsort(points[:, 0])
    nearest = np.empty((len(points), count), np.int64)
    find_nearest(sites[by_site], points[by_point], nearest, np.empty(count))
    nearest[by_point] = by_site[nearest]
    return nearest


def distances(first: Points, second: Points) -> FloatArray:
    lengths: FloatArray = np.sqrt(np.square(first - second).sum(axis=1))
    return lengths


def routes(comm: Communicator, spec: Spec) -> Graph:
    """Every rank draws them all. Resources are the drivers, then the loads."""
    rng = np.random.RandomState(spec.seed)  # which is promised never to change
    drivers = max(spec.n // ROUTES_PER_DRIVER, 1)
    count = drivers * (1 + LOADS_PER_DRIVER)
    starts = rng.random_sample((count, 2))
    ends = np.clip(starts + rng.normal(0, HAUL, starts.shape), 0, 1)
    ends[:drivers] = starts[:drivers]
    pay = PAY * distances(starts, ends) + rng.uniform(*FEES, count)
    nearby = drivers + nearest_sites(starts[drivers:], ends, min(NEARBY, count - drivers))

    chains = np.full((spec.n, 1 + MOST_LEGS), -1, np.int32)
    chains[:, 0] = last = np.arange(spec.n) % drivers
    legs, profits = rng.randint(1, MOST_LEGS + 1, spec.n), np.zeros(spec.n)
    for leg in range(1, MOST_LEGS + 1):
        drawn = nearby[last, rng.randint(nearby.shape[1], size=spec.n)]
        going = np.flatnonzero((legs >= leg) & (chains != drawn[:, None]).all(axis=1))
        loads = drawn[going]
        profits[going] += pay[loads] - APPROACH * distances(ends[last[going]], starts[loads])
        chains[going, leg] = last[going] = loads
    profits -= RETURN * distances(ends[last], starts[chains[:, 0]])

    first, end = even_boundaries(spec.n, comm.size)[comm.rank : comm.rank + 2]
    weights = np.maximum(profits[first:end], 1).astype(np.int64)
    stated = from_adjacency(comm, np.zeros(end - first + 1, np.int64), chains[:0, 0], weights)
    names = [f"driver {r + 1}" for r in range(drivers)]
    names += [f"load {r + 1}" for r in range(count - drivers)]
    used = chains >= 0
    return sharing(stated, used.nonzero()[0].astype(np.int32), chains[used], names)
