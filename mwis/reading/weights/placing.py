"""Giving every vertex its weight: by a scheme such as mod:200, or from what a file lists."""

import re

import numpy as np

from mwis.arrays import BoolArray, Int64Array
from mwis.comm.routing import Route
from mwis.errors import InputError
from mwis.graph.build import reblock
from mwis.graph.partitioned import Graph
from mwis.problem.instance import first_flagged
from mwis.problem.labels import (
    UNKNOWN,
    Ascending,
    Consecutive,
    Labels,
    as_integers,
    excerpt,
    nearest_hint,
)
from mwis.problem.weights import DECIMAL, LARGEST_EXPONENT, LARGEST_TOTAL, Decimals, Flaw
from mwis.reading.contents import Weighting

SCHEMES = ("unit", "mod", "uniform")
NO_WEIGHT = "has no weight"
COMPLAINTS = {
    Flaw.MISSING: NO_WEIGHT,
    Flaw.NOT_A_NUMBER: "has a weight that is not a number",
    Flaw.NOT_FINITE: f"has a weight that is NaN, infinite or beyond 1e±{LARGEST_EXPONENT}",
}
ACCEPTED = "unit, mod:K with K >= 1, uniform:LOW:HIGH[:SEED] with LOW <= HIGH, or a file"


def parse_scheme(spec: str | None) -> tuple[str, list[int]] | None:
    """The name and numbers of a scheme; None for what may be a file."""
    name, *words = (spec or "").split(":")
    if name not in SCHEMES:
        return None
    numbers = [int(word) for word in words if re.fullmatch("-?[0-9]{1,19}", word)]
    if len(numbers) == len(words) and all(abs(number) <= LARGEST_TOTAL for number in numbers):
        match name, numbers:
            case "unit", []:
                return name, numbers
            case "mod", [modulus] if modulus >= 1:
                return name, numbers
            case "uniform", [low, high, *seed] if low <= high and len(seed) <= 1:
                return name, [low, high, sum(seed)]
    raise InputError(f"weights must be {ACCEPTED}, not {spec!r}")


def weights_by_scheme(graph: Graph, labels: Labels, name: str, numbers: list[int]) -> Int64Array:
    if name == "unit":
        return np.ones(graph.owned, np.int64)
    if name == "mod":
        return labels.numbers(graph) % numbers[0] + 1
    low, high, seed = numbers
    # SplitMix64 at the vertex's position, so that no weight depends on the number of ranks.
    mixed = Consecutive(1).owned(graph).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed += np.uint64(seed * 0xD1342543DE82EF95 % 2**64)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return low + (mixed % np.uint64(high - low + 1)).astype(np.int64)


def place(graph: Graph, labels: Labels, weighting: Weighting, warnings: list[str]) -> Decimals:
    """The owned vertices' weights, all of them finite. Collective."""
    if weighting.keys is None:
        decimals = place_in_order(graph, labels, weighting)
    else:
        decimals = place_by_label(graph, labels, weighting, warnings)
    if graph.comm.any(bool(decimals["flaw"].any())):
        for flaw, complaint in COMPLAINTS.items():
            refuse_flagged(graph, labels, weighting, decimals["flaw"] == flaw, complaint)
    return decimals


def refuse_flagged(
    graph: Graph, labels: Labels, weighting: Weighting, flags: BoolArray, complaint: str
) -> None:
    if (vertex := first_flagged(graph, flags)) is not None:
        label = excerpt(labels.of(graph, vertex))
        names = weighting.keys if isinstance(weighting.keys, list) else []
        lacking = complaint == NO_WEIGHT and label not in names
        hint = graph.comm.broadcast(nearest_hint(label, names) if lacking else "")
        raise InputError(f"{weighting.origin}: vertex {label} {complaint}{hint}")


def place_in_order(graph: Graph, labels: Labels, weighting: Weighting) -> Decimals:
    count = graph.comm.sum(len(weighting.values))
    if count == graph.n:
        return reblock(graph.comm, weighting.values, graph.boundaries)
    cause = f"{weighting.origin}: {count:,} weights for {graph.n:,} vertices"
    if count < graph.n:
        cause += f", so vertex {excerpt(labels.of(graph, count))} has no weight"
    if isinstance(labels, Ascending):
        cause += "; the graph's ids may have gaps, so write 'id weight' on each line"
    raise InputError(cause)


def place_by_label(
    graph: Graph, labels: Labels, weighting: Weighting, warnings: list[str]
) -> Decimals:
    comm, keys, values = graph.comm, weighting.keys, weighting.values
    assert keys is not None
    if weighting.other_keys:
        columns = keys, *weighting.other_keys
        found = [comm.sum(int((labels.find(graph, each) != UNKNOWN).sum())) for each in columns]
        keys = columns[found.index(max(found))]
    numbering = labels
    if weighting.default is None and isinstance(labels, Consecutive):
        numbering = numbering_of(graph, labels, as_integers(keys))
    if numbering is not labels:
        warnings.append(
            f"{weighting.origin}: its ids are off by one from the graph's; shifted them"
        )
    vertices = numbering.find(graph, keys)
    with comm.agreeing_on_errors():
        for unknown in np.flatnonzero(vertices[: len(keys) - weighting.tentative] == UNKNOWN)[:1]:
            label = f"{excerpt(keys[unknown])}{labels.hint(keys[unknown])}"
            raise InputError(f"{weighting.origin}: the graph has no vertex {label}")
    if weighting.tentative:
        vertices, values = vertices[vertices != UNKNOWN], values[vertices != UNKNOWN]
    if comm.size > 1:
        route = Route(comm, graph.owners(vertices))
        vertices, values = route.forth(vertices) - graph.first, route.forth(values)
    decimals = np.zeros(graph.owned, DECIMAL)
    decimals[:] = (0, 0, Flaw.MISSING) if weighting.default is None else (weighting.default, 0, 0)
    decimals[vertices] = values
    disputed = np.zeros(graph.owned, np.bool_)
    disputed[vertices[decimals[vertices] != values]] = True
    refuse_flagged(graph, numbering, weighting, disputed, "has two different weights")
    return decimals


def numbering_of(graph: Graph, labels: Consecutive, ids: Int64Array) -> Labels:
    """The graph's labels, unless the ids are plainly 0-based beside 1-based or the reverse."""
    lowest = graph.comm.min(int(ids.min(initial=graph.n + 1)))
    highest = graph.comm.max(int(ids.max(initial=UNKNOWN)))
    other = 1 - labels.base
    return Consecutive(other) if (lowest, highest) == (other, other + graph.n - 1) else labels
