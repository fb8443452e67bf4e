"""Loading on simulated ranks, and a plain writer of every format that shares nothing with mwis."""

import json
import struct
from dataclasses import dataclass

import numpy as np
import pytest

from mwis.comm.simulated import simulate
from mwis.errors import InputError
from mwis.graph.implied import with_edges
from mwis.reading.door import load
from mwis.reading.options import InputOptions
from tests.support import sample_of

RANK_COUNTS = (1, 2, 5)


@dataclass
class Loaded:
    """An instance in the user's terms, but for its integer weights."""

    format: str
    labels: list
    weights: list
    edges: set
    total: object
    repairs: object
    warnings: str
    read_as: str


def flatten(instance):
    everything = np.ones(instance.graph.owned, bool)
    sample, labels = sample_of(with_edges(instance.graph)), instance.all_labels_of(everything)
    return Loaded(
        instance.format,
        labels,
        sample.weights,
        {(labels[u], labels[v]) for u, v in sample.edges},
        instance.weight_of(everything),
        instance.repairs,
        "\n".join(instance.warnings),
        instance.read_as,
    )


def agreed(program, rank_counts=RANK_COUNTS):
    """The result, or the InputError, that every rank has on every number of ranks."""

    def guarded(comm):
        try:
            return program(comm), None
        except InputError as error:
            return None, str(error)

    outcomes = [outcome for ranks in rank_counts for outcome in simulate(ranks, guarded)]
    for outcome in outcomes:
        assert outcome == outcomes[0]
    result, message = outcomes[0]
    if message is not None:
        raise InputError(message)
    return result


def loaded(path, rank_counts=RANK_COUNTS, **options):
    return agreed(lambda comm: flatten(load(path, comm, InputOptions(**options))), rank_counts)


def refusal(path, **options):
    with pytest.raises(InputError) as caught:
        loaded(path, **options)
    return str(caught.value)


def metis(sample):
    rows = zip(sample.weights, sample.adjacency(), strict=True)
    lines = [" ".join(map(str, [weight, *(u + 1 for u in row)])) for weight, row in rows]
    return "\n".join([f"{sample.n} {len(sample.edges)} 10", *lines, ""]).encode()


def parhip(sample, version=1):
    offset, vertex, weight, edge_weight = ("i" if version & bit else "q" for bit in (4, 8, 16, 32))
    lists = sample.adjacency()
    arcs = [u for row in lists for u in row]
    start = 24 + (sample.n + 1) * struct.calcsize(offset)
    offsets = start + struct.calcsize(vertex) * np.cumsum([0, *map(len, lists)])
    sections = [("q", [version, sample.n, len(arcs)]), (offset, offsets), (vertex, arcs)]
    sections += [] if version & 2 else [(weight, sample.weights)]
    sections += [] if version & 1 else [(edge_weight, [7] * len(arcs))]
    return b"".join(struct.pack(f"<{len(values)}{code}", *values) for code, values in sections)


def pairs(sample, pattern):
    return "".join(pattern.format(u + 1, v + 1) for u, v in sample.edges)


def numbered_weights(sample, pattern):
    return "".join(pattern.format(v, weight) for v, weight in enumerate(sample.weights, 1))


def dimacs(sample):
    header = f"c a graph\np edge {sample.n} {len(sample.edges)}\n"
    return (header + numbered_weights(sample, "n {} {}\n") + pairs(sample, "e {} {}\n")).encode()


def dimacs_binary(sample):
    preamble = f"c bits\np edge {sample.n} {len(sample.edges)}\n"
    preamble += numbered_weights(sample, "n {} {}\n")
    rows = [
        np.packbits([u in row for u in range(v + 1)]).tobytes()
        for v, row in enumerate(sample.adjacency())
    ]
    return f"{len(preamble)}\n{preamble}".encode() + b"".join(rows)


def mtx(sample):
    header = "%%MatrixMarket matrix coordinate real symmetric\n% note\n"
    header += f"{sample.n} {sample.n} {len(sample.edges)}\n"
    return (header + pairs(sample, "{1} {0} -1.5e3\n")).encode()


def graphml(sample):
    return (
        '<?xml version="1.0"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
        '<key id="w" for="node" attr.name="weight" attr.type="string"/>\n'
        '<graph edgedefault="undirected">\n'
        + numbered_weights(sample, '<node id="{}"><data key="w">{}</data></node>\n')
        + pairs(sample, '<edge source="{}" target="{}"/>\n')
        + "</graph></graphml>\n"
    ).encode()


def gml(sample):
    nodes = numbered_weights(sample, "node [ id {} weight {} ]\n")
    return f"graph [\n{nodes}{pairs(sample, 'edge [ source {} target {} ] ')}]\n".encode()


def pajek(sample):
    return (f"% note\n*Vertices {sample.n}\n*Edges\n" + pairs(sample, "{} {}\n")).encode()


def edgelist(sample):
    return ("# edges\n" + pairs(sample, "{}\t{}\n")).encode()


def csv(sample):
    return ("source,target\n" + pairs(sample, 'v{:02},"v{:02}"\n')).encode()


def matrix(sample):
    rows = [
        f"v{v + 1:02}," + ",".join(str(int(u in row)) for u in range(sample.n))
        for v, row in enumerate(sample.adjacency())
    ]
    return "\n".join(["," + ",".join(row[:3] for row in rows), *rows]).encode()


def adjlist(sample):
    rows = enumerate(sample.adjacency(), 1)
    return "".join(f"{v}: {' '.join(str(u + 1) for u in row)}\n" for v, row in rows).encode()


def node_link(sample):
    nodes = [{"id": v, "weight": weight} for v, weight in enumerate(sample.weights, 1)]
    return json.dumps({"nodes": nodes, "links": [[u + 1, v + 1] for u, v in sample.edges]}).encode()


def weight_file(sample):
    return ("id;weight\n" + numbered_weights(sample, "{};{}\n")).encode()


WEIGHTED = (metis, parhip, dimacs, dimacs_binary, graphml, gml, node_link)
UNWEIGHTED = (mtx, pajek, edgelist, csv, matrix, adjlist)
