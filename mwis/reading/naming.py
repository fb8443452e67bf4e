"""From the names that a file uses to numbered vertices, with those that only its weights name."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from typing import Any
from unicodedata import is_normalized

import numpy as np

from mwis.arrays import AnyArray, Int64Array
from mwis.errors import InputError
from mwis.graph.build import even_boundaries
from mwis.graph.capacity import require_room
from mwis.graph.numbering import renumber
from mwis.problem.labels import (
    Ascending,
    Consecutive,
    Labels,
    Names,
    as_integers,
    excerpt,
    nearest_hint,
    spelling,
)
from mwis.reading.contents import Contents, Request, Uses, Weighting, contents_of_edges
from mwis.reading.spellings import in_order, suspicions
from mwis.reading.text.lines import is_total
from mwis.reading.text.packed import joined
from mwis.reading.text.rows import as_id, is_number
from mwis.reading.text.source import agreeing

AVERAGES = ("average", "mean", "median", "mittelwert", "durchschnitt", "moyenne", "promedio")


def no_ends() -> list[AnyArray]:
    return [np.empty(0, np.int32), np.empty(0, np.int32)]


@dataclass
class Named:
    """What rank 0 has read. Edges and uses give places among the names."""

    names: Sequence[Any]  # distinct texts, sorted unless `listed`
    ends: list[AnyArray] = field(default_factory=no_ends)
    read_as: str = ""
    warnings: list[str] = field(default_factory=list)
    listed: bool = False  # the file lists its vertices, and they keep that order
    count: int | None = None  # of the vertices, if the file gives it beside ids
    uses: Uses | None = None
    weighting: Weighting | None = None  # in the order of the names
    format: str | None = None  # if it has turned out to be another


def contents_of_names(request: Request, read: Callable[[], Named]) -> Contents:
    """Collective."""
    comm, found = request.comm, Named([])
    with agreeing(comm, request.source.name):
        if comm.rank == 0:
            found = read()
    isolated = request.named_vertices_on_root(found.names)
    if comm.rank == 0 and not isinstance(request.options.vertices, int | None):
        isolated += request.options.vertices
    with comm.agreeing_on_errors():
        further = further_names(request, found, isolated)
    listed, count = comm.broadcast((found.listed, found.count))
    number = number_listed if listed else number_sorted
    n, labels, ids = number(request, found, further, count)
    ends, found.ends = [ids[column] for column in found.ends] if len(ids) else found.ends, []
    require_room(comm, n, comm.sum(len(ends[0])) // 2, request.source.note("the graph"))
    contents = contents_of_edges(comm, n, ends, labels)
    if found.uses is not None and len(ids):
        found.uses = replace(found.uses, vertices=ids[found.uses.vertices])
    found = comm.broadcast(replace(found, names=[]))
    contents.uses, contents.read_as, contents.warnings = found.uses, found.read_as, found.warnings
    contents.format = found.format or request.format
    if found.weighting is not None:
        values = found.weighting.values
        contents.weighting = replace(found.weighting, values=values[:0] if comm.rank else values)
    return contents


# The number of vertices, their labels, and each name's vertex; none if that is its place.
Numbering = tuple[int, Labels, AnyArray]
SAME_PLACES = np.empty(0, np.int32)


def number_listed(
    request: Request, found: Named, further: list[Any], count: int | None
) -> Numbering:
    """Without names, the vertices count from 0."""
    if count is not None:
        return count, Consecutive(0), SAME_PLACES
    names = list(found.names)
    numbers = as_integers(names)
    if (numbers >= 0).all():
        names = numbers.tolist()
    names = request.comm.broadcast(names + further)
    return len(names), Names(names), SAME_PLACES


def number_sorted(
    request: Request, found: Named, further: list[Any], count: int | None
) -> Numbering:
    comm, names, ids = request.comm, found.names, SAME_PLACES
    if further:
        names, places = in_order([*names, *map(str, further)], [])
        ids = places[: len(found.names)]
    numbers = ids_among(names)
    if not comm.any(numbers is None):
        assert numbers is not None
        n, labels = number_ids(request, [numbers], np.empty(0, np.int64), count)
        return n, labels, numbers.astype(np.int32)[ids] if len(ids) else numbers.astype(np.int32)
    if request.weight_file is not None and request.weight_file.keys is None:
        raise request.source.error("its vertices have names, so each weight needs a name before it")
    found.warnings += map(request.source.note, suspicions(names))
    names = comm.broadcast(names)
    return len(names), Names(names), ids


def ids_among(names: Sequence[str]) -> Int64Array | None:
    """The names as numbers, if all are."""
    if not all(name[:1].isdigit() for name in [*names[:1], *names[-1:]]):
        return None
    numbers = as_integers(list(names))
    if (numbers < 0).any():
        numbers = as_integers(list(map(as_id, names)))
    return None if (numbers < 0).any() else numbers


def further_names(request: Request, found: Named, isolated: list[Any]) -> list[Any]:
    """Those that the graph's file lacks."""
    known = set(found.names) if isolated else set()
    isolated = list(filterfalse(known.__contains__, isolated))
    if isolated and not is_normalized("NFC", joined(found.names)):
        known = set(map(spelling, found.names))
    further = list({key: x for x in isolated if (key := spelling(x)) not in known}.values())
    lone = [name for name in further if isinstance(name, str) and not is_number(name)]
    if lone and request.options.vertices is None and found.names:
        for total in (name for name in lone if is_total(name) or name.lower() in AVERAGES):
            cause = (
                f"'{total}' is no vertex of the graph, nor the sum of the others; remove its row"
            )
            raise InputError(f"{request.options.weights}: {cause}")
        vertices = f"{len(lone):,} in all, such as '{excerpt(lone[0])}'"
        hint = nearest_hint(lone[0], found.names)
        found.warnings.append(
            f"vertices that only the weight file names are isolated: {vertices}{hint}"
        )
    return further


def number_ids(
    request: Request, columns: list[AnyArray], isolated: Int64Array, count: int | None
) -> tuple[int, Labels]:
    """Replace ids by their places among all that occur, in ascending order. Collective."""
    comm, weights, vertices = request.comm, request.weight_file, request.options.vertices
    stated = vertices if isinstance(vertices, int) else count
    if stated is None and weights is not None and weights.keys is None:
        count = comm.sum(len(weights.values))
    count = count if stated is None else stated
    implied = np.empty(0, np.int64)
    if count is not None:
        given = [*columns, isolated]
        lowest = comm.min(min(int(column.min(initial=count + 1)) for column in given))
        highest = comm.max(max(int(column.max(initial=0)) for column in given))
        # Where the ids do not show their start, Python counts from 0 and files from 1.
        base = 0 if lowest == 0 else 1 if highest == count else int(vertices is None)
        if highest < count + base and (stated is not None or lowest == 0 or highest == count):
            require_room(comm, count, 0, request.source.note("the graph"))
            start, end = even_boundaries(count, comm.size)[comm.rank : comm.rank + 2]
            implied = np.arange(start, end) + base
    ids = renumber(comm, [*columns, isolated, implied])
    return comm.sum(len(ids)), Ascending(ids)
