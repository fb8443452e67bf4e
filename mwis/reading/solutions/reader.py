"""Which vertices a solution file means: are its entries labels, or a flag for each vertex?"""

import numpy as np

from mwis.arrays import BoolArray, Int64Array
from mwis.errors import require_choice
from mwis.graph.build import reblock
from mwis.graph.numbering import distinct
from mwis.problem.instance import Instance, flags_at
from mwis.problem.labels import UNKNOWN, Consecutive, Names, excerpt
from mwis.reading.options import SOLUTION_FORMATS
from mwis.reading.solutions.entries import Entries, read_entries
from mwis.reading.text.source import Source, agreeing, opened
from mwis.system.files import PathName

# More zeros and ones than this cannot be distinct labels.
MOST_BINARY_LABELS = 2


def read_solution(
    instance: Instance, path: PathName, format: str | None = None, cover: bool = False
) -> BoolArray:
    """The owned flags of the set that a file gives; with `cover`, of the set that it leaves."""
    listed, marked_as_cover = read_listed(instance, path, format)
    return ~listed if cover or marked_as_cover else listed


def read_listed(instance: Instance, path: PathName, format: str | None) -> tuple[BoolArray, bool]:
    """Flags of the owned vertices that are listed, and whether the file calls itself a cover.

    Rank 0 reads the file. Collective.
    """
    require_choice("a solution's format", format or "labels", SOLUTION_FORMATS)
    graph, comm = instance.graph, instance.graph.comm
    entries = Entries(np.empty(0, np.int64), np.empty(0, np.bool_))
    with opened(comm, path) as source, agreeing(comm, source.name):
        if comm.rank == 0:
            names = instance.labels if isinstance(instance.labels, Names) else None
            entries = read_entries(source, names, graph.n)
    count, binary, cover = comm.broadcast(
        (len(entries.keys), entries.flags is not None, entries.cover)
    )
    indicator = format == "indicator" or (format is None and binary and count > MOST_BINARY_LABELS)
    if indicator and not (binary and count == graph.n):
        found = f"it has {count:,}; is it truncated?" if binary else "it has other entries"
        raise source.error(f"expected a 0 or 1 for each of {graph.n:,} vertices, but {found}")
    if format == "labels" or not (binary and count == graph.n):
        return listed_labels(source, instance, entries), cover
    assert entries.flags is not None
    flags = reblock(comm, entries.flags, graph.boundaries)
    if not indicator:
        vertices = instance.labels.find(graph, entries.keys)
        also_labels = not comm.any(first_fault(vertices) is not None)
        if also_labels and comm.any(bool((flags != flags_at(graph, vertices)).any())):
            raise source.error(
                "ambiguous: labels or an indicator? Say which with --solution-format"
            )
    return flags, cover


def listed_labels(source: Source, instance: Instance, entries: Entries) -> BoolArray:
    graph, labels = instance.graph, instance.labels
    vertices = labels.find(graph, entries.keys)
    with graph.comm.agreeing_on_errors():
        if (index := first_fault(vertices)) is not None:
            label = excerpt(entries.keys[index])
            if vertices[index] == UNKNOWN:
                cause = f"the graph has no vertex '{label}'"
                if isinstance(labels, Consecutive) and graph.n:
                    cause += f"; its ids run from {labels.base} to {labels.base + graph.n - 1}"
            else:
                cause = f"vertex '{label}' is listed twice"
                if str(entries.keys[0]) == str(len(vertices) - 1):
                    cause += "; if the first number is the size of the set, remove it"
            raise source.error(cause, entries.lines[index] if entries.lines else index + 1)
    return flags_at(graph, vertices)


def first_fault(vertices: Int64Array) -> int | None:
    """The index of the first entry that is unknown, or else of the first that repeats another."""
    if UNKNOWN in vertices:
        return int((vertices == UNKNOWN).argmax())
    if len(distinct(vertices)) == len(vertices):
        return None
    order = vertices.argsort(kind="stable")
    return int(order[1:][np.diff(vertices[order]) == 0].min())
