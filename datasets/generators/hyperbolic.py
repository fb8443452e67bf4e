"""Random hyperbolic graphs: points in a disk of radius R, joined within distance R.

Degrees follow a power law with exponent gamma. Ids go round the disk by angle, and each rank draws
a sector. An edge is found from its inner end, which scans a window of angles in each ring further
out; so a rank sends a point only to the sectors that the point's widest window reaches.
"""

import math
from functools import partial
from typing import Annotated

import numpy as np

from mwis.arrays import AnyArray, FloatArray, Int32Array, Int64Array
from mwis.comm.communicator import Communicator
from mwis.comm.routing import deliver, group_by_rank
from mwis.datasets.generators.assembly import Draft, append, share, spread, write_lists
from mwis.datasets.generators.spec import Spec
from mwis.graph.arcs import from_edges
from mwis.graph.build import even_boundaries, prefix_sums
from mwis.graph.hashing import draw, unit_draw
from mwis.graph.partitioned import Graph
from mwis.jit import Struct, entry, kernel

# Angles are in turns. `growth` is e^r, and `reach` the widest angle to a neighbour further out.
POINT = np.dtype(
    [("angle", float), ("growth", float), ("reach", float), ("id", np.int64)], align=True
)
Points = Annotated[AnyArray, POINT]
POINTS_PER_CHUNK = 4096
FEWEST_CHUNKS = 1024
RING_WIDTH = 1.0
SAFETY = 1 + 1e-9  # windows are widened, so that rounding never hides a neighbour


class Sector(Struct):
    """A rank's points, by ring and then by angle."""

    cosh_radius: float
    points: Points
    ring_starts: Int64Array
    ring_growths: FloatArray  # at each ring's inner border


@kernel
def closeness_limit(cosh_radius: float, a: float, b: float) -> float:
    """Points with these growths are joined if sin² of half their angle is below this."""
    return (2 * cosh_radius - a / b - b / a) / ((a - 1 / a) * (b - 1 / b))


@kernel
def window(cosh_radius: float, a: float, b: float) -> float:
    """The widest angle at which points with these growths are joined."""
    limit = closeness_limit(cosh_radius, a, b) * SAFETY
    return math.asin(math.sqrt(max(limit, 0.0))) / math.pi if limit < 1 else 0.5


@entry
def draw_angles(seed: int, first_ids: Int64Array, first: int, end: int, angles: FloatArray) -> None:
    stream = draw(seed, 0)
    for chunk in range(first, end):
        for v in range(first_ids[chunk], first_ids[chunk + 1]):
            angles[v - first_ids[first]] = (chunk + unit_draw(stream, v)) / (len(first_ids) - 1)


@entry
def draw_radii(seed: int, alpha: float, radius: float, points: Points) -> None:
    stream, area, cosh_radius = draw(seed, 1), math.cosh(alpha * radius) - 1, math.cosh(radius)
    for point in points:
        point.growth = math.exp(math.acosh(1 + unit_draw(stream, point.id) * area) / alpha)
        point.reach = window(cosh_radius, point.growth, point.growth)


@kernel
def scan_ring(sector: Sector, ring: int, inner: Points, draft: Draft) -> None:
    """List the ring's points that are joined to inner[0] and lie further out."""
    points = sector.points[sector.ring_starts[ring] : sector.ring_starts[ring + 1]]
    angle, growth = inner[0].angle, inner[0].growth
    width = window(sector.cosh_radius, growth, max(growth, sector.ring_growths[ring])) + 1e-15
    start = angle - width if angle >= width else angle - width + 1
    low, high = 0, len(points)
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if points[middle].angle < start else (low, middle)
    for i in range(low, low + len(points)):
        wrapped = i >= len(points)
        other = points[i - len(points) * wrapped]
        if other.angle + wrapped - start > 2 * width:
            break
        if (other.growth, other.id) > (growth, inner[0].id):
            apart = math.sin(math.pi * (other.angle - angle)) ** 2
            limit = closeness_limit(sector.cosh_radius, growth, other.growth)
            append(draft, other.id, apart < limit)


@entry
def list_outward(sector: Sector, inner: Points, draft: Draft, first: int, end: int) -> None:
    for i in range(first, end):
        for ring in range(len(sector.ring_growths) - 1, -1, -1):
            scan_ring(sector, ring, inner[i : i + 1], draft)
            if sector.ring_growths[ring] <= inner[i].growth:
                break
        draft.offsets[i + 1] = draft.end


def disk_radius(alpha: float, spec: Spec) -> float:
    """The radius that gives m edges on average, by iterating on the numerical integral."""
    wanted = 2 * spec.m / (spec.n * (spec.n - 1))
    radius = -2 * math.log(wanted)
    for _ in range(20):
        borders = np.linspace(0, radius, 257)
        shares = np.diff(np.cosh(alpha * borders)) / (math.cosh(alpha * radius) - 1)
        r = (borders[1:] + borders[:-1]) / 2
        limits = (math.cosh(radius) - np.cosh(r[:, None] - r)) / np.outer(
            2 * np.sinh(r), np.sinh(r)
        )
        density = (np.arcsin(np.sqrt(limits.clip(0, 1))) * np.outer(shares, shares)).sum()
        correction = 2 * math.log(density * 2 / math.pi / wanted)
        radius += correction
        if abs(correction) < 1e-3:
            break
    return round(radius, 4)  # the same on ranks whose processors round differently


def own_points(comm: Communicator, spec: Spec, alpha: float, radius: float) -> tuple[Points, int]:
    """This rank's points by angle, and the number of chunks that the disk is cut into."""
    chunks = max(FEWEST_CHUNKS, spec.n // POINTS_PER_CHUNK)
    first_ids, mine = spread(spec.n, chunks, spec.seed), share(comm, chunks)
    ids = np.arange(first_ids[mine.start], first_ids[mine.stop])
    angles, points = np.empty(len(ids)), np.empty(len(ids), POINT)
    draw_angles(spec.seed, first_ids, mine.start, mine.stop, angles)
    angles.sort()
    points["angle"], points["id"] = angles, ids
    draw_radii(spec.seed, alpha, radius, points)
    return points, chunks


def visitors(comm: Communicator, points: Points, chunks: int) -> Points:
    """Other ranks' points that reach into this rank's sector."""
    borders = even_boundaries(chunks, comm.size) / chunks
    low, high = points["angle"] - points["reach"] - 1e-12, points["angle"] + points["reach"] + 1e-12
    leaving = np.flatnonzero((low < borders[comm.rank]) | (high >= borders[comm.rank + 1]))
    three_turns = np.concatenate([borders[:-1] + turn for turn in (-1, 0, 1)])
    first, last = (np.searchsorted(three_turns, end[leaving], "right") - 1 for end in (low, high))
    copies = np.minimum(last - first + 1, comm.size)
    starts = prefix_sums(copies)
    ranks = (np.arange(starts[-1]) + np.repeat(first - starts[:-1], copies)) % comm.size
    foreign = ranks != comm.rank
    words = points[np.repeat(leaving, copies)[foreign]].view(np.int64).reshape(-1, 4)
    return deliver(comm, ranks[foreign], words).reshape(-1).view(POINT)


def sector_of(points: Points, radius: float) -> Sector:
    growths = np.exp(np.append(0, np.arange(radius - RING_WIDTH, radius / 2, -RING_WIDTH)[::-1]))
    rings = np.searchsorted(growths, points["growth"], side="right") - 1
    order, counts = group_by_rank(rings, len(growths))
    return Sector(
        cosh_radius=math.cosh(radius),
        points=points[order],
        ring_starts=prefix_sums(counts),
        ring_growths=growths,
    )


def edges(comm: Communicator, spec: Spec) -> tuple[Int32Array, Int32Array]:
    """The edges whose outer end lies in this rank's sector."""
    if spec.m == 0:
        return np.empty(0, np.int32), np.empty(0, np.int32)
    alpha = (spec.gamma - 1) / 2
    radius = disk_radius(alpha, spec)
    points, chunks = own_points(comm, spec, alpha, radius)
    sector = sector_of(points, radius)
    if comm.size > 1:
        points = np.concatenate([points, visitors(comm, points, chunks)])
    draft = write_lists(len(points), spec.m // comm.size, partial(list_outward, sector, points))
    return np.repeat(points["id"].astype(np.int32), np.diff(draft.offsets)), draft.neighbours


def rhg(comm: Communicator, spec: Spec) -> Graph:
    return from_edges(comm, spec.n, *edges(comm, spec))
