"""A stage of the relaxation on a graph, whose cliques have to be found on the way.

It sweeps, adds the overfull cliques that a greedy search finds, sweeps again and certifies.
"""

from typing import Self

import numpy as np

from mwis.arrays import Int32Array
from mwis.exact.undoable import UndoableGraph, around, between, mark_neighbours, with_room
from mwis.jit import Status, Struct, entry, kernel, span
from mwis.relaxation.prices import (
    Relaxation,
    close_clique,
    close_stage,
    has_room,
    members_of,
    open_stage,
    sweep,
    to_units,
)

OVERFULL = 1.02
# Cliques are grown from vertices with at least this fraction, through this many first neighbours.
SEED_FRACTION = 0.05
TRIES = 6
# A clique ends at a vertex whose list is this much longer than what is sought in it.
HUB_RATIO = 256


class Stage(Struct):
    """Works on the live vertices of graph.order[low:high]: those whose weight is not zero."""

    graph: UndoableGraph
    lp: Relaxation
    low: int = 0
    high: int = 0
    seed_end: int = 0  # cliques are grown from graph.order[low:seed_end]
    sweeps: int = 8  # on either side of the search for cliques
    progress: int = 0  # sweeps done and seeds tried
    openers: Int32Array
    candidates: Int32Array

    @classmethod
    def of(cls, graph: UndoableGraph, largest: int) -> Self:
        return cls(
            graph=graph,
            lp=Relaxation.of(len(graph.vertex)),
            openers=np.empty(largest, np.int32),
            candidates=np.empty(largest, np.int32),
        )

    def make_room(self) -> None:
        """Room to inherit every clique, and for one seed's new ones."""
        lp = self.lp
        lp.cliques = with_room(lp.cliques, lp.end, lp.end + TRIES)
        lp.members = with_room(lp.members, lp.member_end, lp.member_end + TRIES * len(self.openers))


@kernel
def inherit_cliques(stage: Stage, first: int, end: int) -> None:
    """Append what is left, among the live vertices in range, of these cliques that have a price."""
    graph, lp = stage.graph, stage.lp
    graph.last_mark += 1
    for v in between(graph, stage.low, stage.high):
        if graph.vertex[v].weight != 0:
            graph.vertex[v].mark = graph.last_mark
    for clique in range(first, end):
        if lp.cliques[clique].price > 0:
            size = 0
            for v in members_of(lp, clique):
                if graph.vertex[v].mark == graph.last_mark:
                    lp.members[lp.member_end + size] = v
                    size += 1
            if size > 1:
                close_clique(lp, size, lp.cliques[clique].price)
    graph.work += 4 * (end - first)


@kernel
def take_fullest(stage: Stage, vertices: Int32Array, count: int) -> tuple[int, float]:
    """Take the largest fraction out of vertices[:count]; return it and the sum that was there."""
    place, largest, total = 0, -1.0, 0.0
    for i in range(count):
        fraction = stage.lp.fractions[vertices[i]]
        total += fraction
        if fraction > largest:
            place, largest = i, fraction
    v = vertices[place]
    vertices[place] = vertices[count - 1]
    stage.graph.work += count
    return v, total


@kernel
def keep_neighbours(stage: Stage, v: int, vertices: Int32Array, count: int) -> int:
    """Make candidates of the neighbours of v among vertices[:count]; return their number."""
    if stage.graph.vertex[v].degree > HUB_RATIO * count:
        return 0
    mark = mark_neighbours(stage.graph, v)
    kept = 0
    for u in span(vertices, 0, count):
        stage.candidates[kept] = u
        kept += stage.graph.vertex[u].mark == mark
    return kept


@kernel
def add_cliques_at(stage: Stage, seed: int) -> None:
    """Grow cliques by largest fraction, each through another neighbour, and keep the overfull."""
    lp, openers = stage.lp, around(stage.graph, seed)
    for i, u in enumerate(openers):
        stage.openers[i] = u
    for untried in range(len(openers), max(len(openers) - TRIES, 0), -1):
        lp.members[lp.member_end] = seed
        size, fill = 1, lp.fractions[seed]
        vertices, count = stage.openers, untried
        while count > 0:
            v, available = take_fullest(stage, vertices, count)
            if fill + available <= OVERFULL:
                break
            lp.members[lp.member_end + size] = v
            size += 1
            fill += lp.fractions[v]
            count = keep_neighbours(stage, v, vertices, count - 1)
            vertices = stage.candidates
        if size == 1:
            return
        if fill > OVERFULL:
            close_clique(lp, size, 0)
            sweep(lp, lp.end - 1)


@kernel
def begin(stage: Stage) -> None:
    """Drop the cliques without a price, and take the graph's weights."""
    graph, lp = stage.graph, stage.lp
    first, end = lp.first, lp.end
    if first < end:
        lp.end = first
        lp.member_end = lp.cliques[first].start
        inherit_cliques(stage, first, end)
    vertices = between(graph, stage.low, stage.high)
    for v in vertices:
        lp.weights[v] = to_units(lp, graph.vertex[v].weight)
    open_stage(lp, vertices)


@kernel
def charge(stage: Stage) -> int:
    """Move the relaxation's work to the graph's count, and return that."""
    stage.graph.work += stage.lp.work
    stage.lp.work = 0
    return stage.graph.work


@entry
def advance_stage(stage: Stage, deadline: int) -> Status:
    """Work on the stage until the graph's work count reaches the deadline."""
    graph, lp = stage.graph, stage.lp
    seeds = stage.seed_end - stage.low
    if stage.progress == 0:
        begin(stage)
        stage.progress = 1
    while stage.progress <= 2 * stage.sweeps + seeds:
        if charge(stage) >= deadline:
            return Status.BUDGET_SPENT
        seed = stage.progress - 1 - stage.sweeps
        if 0 <= seed < seeds:
            v = graph.order[stage.low + seed]
            if not has_room(lp, TRIES, TRIES * (graph.vertex[v].degree + 1)):
                return Status.NEEDS_ROOM
            if graph.vertex[v].weight != 0 and lp.fractions[v] >= SEED_FRACTION:
                add_cliques_at(stage, v)
        else:
            sweep(lp, lp.first)
        stage.progress += 1
    stage.progress = 0
    close_stage(lp, between(graph, stage.low, stage.high))
    charge(stage)
    return Status.DONE
