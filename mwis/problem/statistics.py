"""The facts that `mwis info` shows."""

from dataclasses import asdict
from typing import Any

import numpy as np

from mwis.graph.components import component_labels, totals_at_roots
from mwis.graph.partitioned import Graph
from mwis.problem.instance import Instance, flags_at
from mwis.problem.weights import LARGEST_EXPONENT

SCHEMA = 1


def describe(instance: Instance) -> dict[str, Any]:
    """The same on every rank. Collective."""
    graph = instance.graph
    barred = 0 if instance.barred is None else int(instance.barred.sum())
    return {
        "schema": SCHEMA,
        "format": instance.format,
        "n": graph.n,
        "m": graph.m,
        "degrees": degree_facts(graph),
        "weights": weight_facts(instance),
        "components": component_facts(graph),
        "repairs": asdict(instance.repairs) | {"excluded_vertices": graph.comm.sum(barred)},
        "warnings": list(instance.warnings),
    }


def degree_facts(graph: Graph) -> dict[str, Any]:
    comm, degrees = graph.comm, graph.degrees()
    return {
        "min": comm.min(int(degrees.min(initial=graph.n))),
        "mean": 2 * graph.m / max(graph.n, 1),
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


def component_facts(graph: Graph) -> dict[str, int]:
    sizes = totals_at_roots(graph, component_labels(graph), np.ones(graph.owned, np.int64))
    return {
        "count": graph.comm.sum(int(np.count_nonzero(sizes))),
        "largest": graph.comm.max(int(sizes.max(initial=0))),
    }
