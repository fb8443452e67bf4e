"""Writing an instance in another format, with its labels and weights beside it where need be."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Context, Decimal

import numpy as np

from mwis.arrays import Int64Array
from mwis.errors import InputError
from mwis.graph.implied import with_edges
from mwis.problem.instance import BARRED_WEIGHT, Instance
from mwis.problem.labels import Consecutive, as_integers
from mwis.reading.text.compression import split_compression
from mwis.system.files import STANDARD_STREAM, PathName, check_output
from mwis.writing.formats import MODELS, output_format
from mwis.writing.output import pieces_on_root, write_on_root
from mwis.writing.side_files import check_side_file, write_side_file
from mwis.writing.solutions import BATCH, label_pieces
from mwis.writing.writers import write_dimacs, write_edge_list, write_metis, write_parhip


def write_graph(
    instance: Instance, path: PathName, format: str | None = None, inputs: Sequence[str | None] = ()
) -> list[str]:
    """Collective. Returns a note on each file that had to be written beside the graph."""
    format = output_format(path, format)
    if format not in MODELS:
        instance = replace(instance, graph=with_edges(instance.graph))
    graph = instance.graph
    ids, renamed = output_ids(instance, format)
    weighted = instance.originals is not None or graph.comm.any(
        bool((graph.owned_weights != 1).any())
    )
    beside: dict[str, tuple[Iterator[bytes], str]] = {}
    if renamed:
        lines = label_pieces(instance, np.ones(graph.owned, np.bool_))
        beside["labels"] = lines, "the ids have changed: each vertex's label, in order, is in {}"
    if reason := reason_for_weight_file(instance, format, weighted):
        beside["weights"] = weight_lines(instance, ids, ""), reason + "; use it with --weights {}"
    if os.fspath(path) != STANDARD_STREAM:
        # The graph comes last, so that it never stands without the files that it needs.
        notes = write_beside(instance, path, beside, inputs)
    elif reason:
        raise InputError(f"{reason}, and standard output cannot have one; write to a file")
    else:
        notes = ["the ids have changed; write to a file to get the labels beside it"] * renamed

    if format in MODELS:
        from mwis.writing.models import write_model

        write_model(graph, path, format, ids, list(map(str, user_weights(instance, slice(None)))))
    elif format == "edgelist":
        write_edge_list(graph, path, ids)
    elif format == "dimacs":
        write_dimacs(graph, path, weight_lines(instance, ids, "n ") if weighted else ())
    else:
        (write_metis if format == "metis" else write_parhip)(graph, path, weighted)
    if instance.barred is not None:
        notes.append(
            "vertices with a self-loop have the weight -1, which keeps them out of every set"
        )
    return notes


def write_beside(
    instance: Instance,
    path: PathName,
    beside: dict[str, tuple[Iterator[bytes], str]],
    inputs: Sequence[str | None],
) -> list[str]:
    """From each extension's lines and note. Nothing is written unless all can be."""
    comm, stem = instance.graph.comm, split_compression(path)[0]
    contents = {
        f"{stem}.{kind}": b"".join(pieces_on_root(comm, lines))
        for kind, (lines, _) in beside.items()
    }

    def write() -> None:
        check_output(path, inputs)
        for target, content in contents.items():
            check_side_file(target, content, inputs)
        for target, content in contents.items():
            write_side_file(target, content)

    write_on_root(comm, write)
    return [note.format(f"{stem}.{kind}") for kind, (_, note) in beside.items()]


def output_ids(instance: Instance, format: str) -> tuple[Int64Array, bool]:
    """What the file will call the owned vertices, and whether any is not its label."""
    graph = instance.graph
    labels = instance.labels.owned(graph)
    numbers = as_integers(labels.tolist()) if labels.dtype == object else labels
    if format in ("edgelist", *MODELS) and not graph.comm.any(bool((numbers < 0).any())):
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


def user_weights(instance: Instance, batch: slice) -> list[int | Decimal]:
    """Of some owned vertices."""
    weights: list[int | Decimal] = instance.graph.owned_weights[batch].tolist()
    if instance.originals is not None:
        originals = instance.originals[batch].tolist()
        weights = [Decimal(f"{mantissa}e{exponent}") for mantissa, exponent, _ in originals]
    for barred in () if instance.barred is None else instance.barred[batch].nonzero()[0]:
        weights[barred] = BARRED_WEIGHT
    return weights


def weight_lines(instance: Instance, ids: Int64Array, prefix: str) -> Iterator[bytes]:
    for start in range(0, len(ids), BATCH):
        batch = slice(start, start + BATCH)
        pairs = zip(ids[batch].tolist(), user_weights(instance, batch), strict=True)
        yield "".join(f"{prefix}{vertex} {weight}\n" for vertex, weight in pairs).encode()
