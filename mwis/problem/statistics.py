"""The facts that `mwis info` shows."""

from dataclasses import asdict
from typing import Any

import numpy as np

from mwis.arrays import Int64Array
from mwis.graph.arcs import from_edges
from mwis.graph.complement import Complement
from mwis.graph.components import component_labels, totals_at_roots
from mwis.graph.partitioned import Graph
from mwis.graph.sharing import Sharing
from mwis.problem.instance import Instance, first_flagged, flags_at
from mwis.problem.weights import LARGEST_EXPONENT

SCHEMA = 1


def describe(instance: Instance) -> dict[str, Any]:
    """The same on every rank. Collective."""
    graph = instance.graph
    barred = 0 if instance.barred is None else int(instance.barred.sum())
    return {
        "schema": SCHEMA,
        "format": instance.format,
        "read_as": instance.read_as,
        "n": graph.n,
        "m": (m := instance.m),
        "degrees": None if m is None else degree_facts(graph, m),
        "resources": resource_facts(graph) if isinstance(graph, Sharing) else None,
        "weights": weight_facts(instance),
        "components": component_facts(graph),
        "repairs": asdict(instance.repairs) | {"excluded_vertices": graph.comm.sum(barred)},
        "warnings": list(instance.warnings),
    }


def resource_facts(graph: Sharing) -> dict[str, int]:
    return {
        "count": graph.sets.resource_count,
        "uses": len(graph.sets.resources),
        "largest": int(graph.sizes.max(initial=0)),
        "most_edges": min(graph.pairs + graph.loose_m, graph.n * (graph.n - 1) // 2),
    }


def degree_facts(graph: Graph, m: int) -> dict[str, Any]:
    comm, degrees = graph.comm, graph.degrees()
    return {
        "min": comm.min(int(degrees.min(initial=graph.n))),
        "mean": 2 * m / max(graph.n, 1),
        "max": comm.max(int(degrees.max(initial=0))),
        "isolated": comm.sum(int(np.count_nonzero(degrees == 0))),
    }


def weight_facts(instance: Instance) -> dict[str, Any]:
    """Of the user's own weights."""
    graph, originals = instance.graph, instance.originals
    comm, signs = graph.comm, graph.owned_weights
    order: Any = signs
    if originals is not None:
        signs = originals["mantissa"]
        magnitudes = np.log10(np.maximum(abs(signs), 1)) + originals["exponent"]
        order = np.sign(signs) * (magnitudes + LARGEST_EXPONENT + 1)
    facts: dict[str, Any] = {"weighted": instance.weighted}
    for name, best, place in (("min", min, np.argmin), ("max", max, np.argmax)):
        mine = [
            (order[v].item(), graph.first + int(v)) for v in ([place(order)] if len(order) else [])
        ]
        found = [candidate for part in comm.allgather(mine) for candidate in part]
        vertices = np.array([best(found)[1]] if found else [], np.int64)
        facts[name] = instance.weight_of(flags_at(graph, vertices))
    return facts | {
        "total": instance.weight_of(np.ones(graph.owned, np.bool_)),
        "zero": comm.sum(int(np.count_nonzero(signs == 0))),
        "negative": comm.sum(int(np.count_nonzero(signs < 0))),
        "unit": instance.in_units(1),
        "rounded": instance.rounded,
    }


def component_sizes(graph: Graph) -> Int64Array:
    """Each component's size on one of the ranks, among zeros."""
    if isinstance(graph, Complement):
        return complement_sizes(graph)
    if isinstance(graph, Sharing):
        graph = chained(graph)
    return totals_at_roots(graph, component_labels(graph), np.ones(graph.owned, np.int64))


def chained(graph: Sharing) -> Graph:
    """A graph with the same components: the stated edges, and a path through each resource."""
    stated, comm, (_, users) = graph.stated, graph.comm, graph.sets.users
    resources = np.arange(graph.sets.resource_count, dtype=np.int32).repeat(graph.sizes)
    links = np.flatnonzero(resources[1:] == resources[:-1])[comm.rank :: comm.size]
    ids = stated.global_ids().astype(np.int32)
    heads = np.append(users[links], ids[: stated.owned].repeat(stated.degrees()))
    return from_edges(comm, graph.n, heads, np.append(users[links + 1], ids[stated.neighbours]))


def complement_sizes(graph: Complement) -> Int64Array:
    """The vertex of most conflicts has so few others that their complement can be built."""
    comm, degrees = graph.comm, graph.degrees()
    hub = first_flagged(graph, degrees == comm.max(int(degrees.max(initial=0))))
    if hub is None:
        return degrees
    near = flags_at(graph, np.array([hub]))
    near |= graph.blocked_by(near)
    rest = graph.induced(~near).expand()
    labels = component_labels(rest)
    sizes = totals_at_roots(rest, labels, np.ones(rest.owned, np.int64))
    joined = totals_at_roots(rest, labels, graph.blocked_by(near)[~near].astype(np.int64)) > 0
    around_hub = comm.sum(int(near.sum() + sizes[joined].sum()))
    return np.append(sizes[~joined], around_hub * (comm.rank == 0))


def component_facts(graph: Graph) -> dict[str, int]:
    sizes = component_sizes(graph)
    return {
        "count": graph.comm.sum(int(np.count_nonzero(sizes))),
        "largest": graph.comm.max(int(sizes.max(initial=0))),
    }
