"""The text by which results and the catalogue know a graph with its weights. It must not change."""

import numpy as np

from mwis.graph.implied import reweighted
from mwis.problem.fingerprint import fingerprint
from mwis.problem.instance import Instance


def identity_of(instance: Instance) -> str:
    """The fingerprint, and the unit of the integer weights unless that is 1. Collective."""
    graph, unit = instance.graph, instance.scale.unit
    if instance.rounded:
        # Rounded weights count to a fixed number of bits, however many the solvers get.
        weights, comm = graph.owned_weights, graph.comm
        bits = min(52, 60 - comm.sum(int((weights > 0).sum())).bit_length())
        if (extra := (comm.max(int(weights.max(initial=1))) - 1).bit_length() - bits) > 0:
            graph = reweighted(graph, np.where(weights > 0, -(-weights >> extra), weights))
            unit *= 2**extra
    return fingerprint(graph) + ("" if unit == 1 else f"*{unit}")
