"""Writing an instance in another format, with its labels and weights beside it where need be."""

import os
from collections.abc import Iterator
from dataclasses import replace
from decimal import Context, Decimal

import numpy as np

from mwis.arrays import Int64Array
from mwis.errors import InputError
from mwis.graph.implied import with_edges
from mwis.problem.instance import BARRED_WEIGHT, Instance
from mwis.problem.labels import Consecutive, as_integers
from mwis.reading.options import EXTENSIONS, OUTPUT_FORMATS
from mwis.reading.text.compression import split_compression
from mwis.system.files import STANDARD_STREAM, PathName, check_writable
from mwis.writing.output import write_in_rank_order
from mwis.writing.solutions import BATCH, label_pieces
from mwis.writing.writers import write_dimacs, write_edge_list, write_metis, write_parhip

READ_ONLY_EXTENSIONS = (".b", ".csv", ".gml", ".gr", ".graphml", ".mtx", ".net", ".tsv")


def output_format(path: PathName, format: str | None = None) -> str:
    """The format that is given, or else the extension's, or else METIS."""
    extension = split_compression(path)[0].suffix.lower()
    if format is None and extension not in READ_ONLY_EXTENSIONS:
        return next((name for name, known in EXTENSIONS.items() if extension in known), "metis")
    if format not in OUTPUT_FORMATS:
        choices = ", ".join(f"{name} ({known[0]})" for name, known in EXTENSIONS.items())
        raise InputError(f"cannot write {path} as {format or extension}; the formats are {choices}")
    return format


def write_graph(instance: Instance, path: PathName, format: str | None = None) -> list[str]:
    """Collective. Returns a note on each file that had to be written beside the graph."""
    instance = replace(instance, graph=with_edges(instance.graph))
    graph, format = instance.graph, output_format(path, format)
    comm = graph.comm
    ids, renamed = output_ids(instance, format)
    weighted = instance.originals is not None or comm.any(bool((graph.weights != 1).any()))
    beside: dict[str, tuple[Iterator[bytes], str]] = {}
    if renamed:
        lines = label_pieces(instance, np.ones(graph.owned, np.bool_))
        beside["labels"] = lines, "the ids have changed: each vertex's label, in order, is in {}"
    if reason := reason_for_weight_file(instance, format, weighted):
        beside["weights"] = weight_lines(instance, ids, ""), reason + "; use it with --weights {}"
    paths = {kind: f"{split_compression(path)[0]}.{kind}" for kind in beside}
    if os.fspath(path) == STANDARD_STREAM:
        if "weights" in beside:
            raise InputError(f"{reason}, and standard output cannot have one; write to a file")
        beside, paths = {}, {}
    with comm.agreeing_on_errors():
        for target in (path, *paths.values()) if comm.rank == 0 else ():
            check_writable(target)

    # The graph comes last, so that it never stands without the files that it needs.
    for kind, (lines, _) in beside.items():
        write_in_rank_order(comm, paths[kind], [lines])
    if format == "edgelist":
        write_edge_list(graph, path, ids)
    elif format == "dimacs":
        write_dimacs(graph, path, weight_lines(instance, ids, "n ") if weighted else ())
    else:
        (write_metis if format == "metis" else write_parhip)(graph, path, weighted)
    notes = [note.format(paths[kind]) for kind, (_, note) in beside.items()]
    if renamed and "labels" not in beside:
        notes.append("the ids have changed; write to a file to get the labels beside it")
    if instance.barred is not None:
        notes.append(
            "vertices with a self-loop have the weight -1, which keeps them out of every set"
        )
    return notes


def output_ids(instance: Instance, format: str) -> tuple[Int64Array, bool]:
    """What the file will call the owned vertices, and whether any is not its label."""
    graph = instance.graph
    labels = instance.labels.owned(graph)
    numbers = as_integers(labels.tolist()) if labels.dtype == object else labels
    if format == "edgelist" and not graph.comm.any(bool((numbers < 0).any())):
        return numbers, False
    ids = Consecutive(0 if format == "parhip" else 1).owned(graph)
    return ids, graph.comm.any(bool((ids != numbers).any()))


def reason_for_weight_file(instance: Instance, format: str, weighted: bool) -> str | None:
    graph = instance.graph
    if format == "edgelist" and (weighted or graph.comm.any(0 in graph.degrees())):
        return "an edge list needs a file beside it for weights and isolated vertices"
    if format in ("metis", "parhip") and instance.scale.unit != 1:
        factor = 1 / instance.scale.unit
        scaled = f"multiplied by {Context(6).divide(factor.numerator, factor.denominator):g}"
        scaled += " and rounded up" * instance.rounded
        return f"{format} takes integers, so the weights are {scaled}: the originals need a file"
    return None


def weight_lines(instance: Instance, ids: Int64Array, prefix: str) -> Iterator[bytes]:
    for start in range(0, len(ids), BATCH):
        batch = slice(start, start + BATCH)
        weights = instance.graph.owned_weights[batch].tolist()
        if instance.originals is not None:
            originals = instance.originals[batch].tolist()
            weights = [Decimal(f"{mantissa}e{exponent}") for mantissa, exponent, _ in originals]
        for barred in () if instance.barred is None else instance.barred[batch].nonzero()[0]:
            weights[barred] = BARRED_WEIGHT
        pairs = zip(ids[batch].tolist(), weights, strict=True)
        yield "".join(f"{prefix}{vertex} {weight}\n" for vertex, weight in pairs).encode()
