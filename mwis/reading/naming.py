"""From the names that a file uses to numbered vertices, whatever the order of its lines."""

from dataclasses import dataclass

import numpy as np

from mwis.arrays import Int32Array
from mwis.problem.labels import Ascending, Labels, Names, as_integers, excerpt, spelling
from mwis.reading.contents import Request
from mwis.reading.tables.rows import as_id, is_number


@dataclass(frozen=True)
class Naming:
    n: int
    labels: Labels
    ids: Int32Array  # the vertex of each name, on rank 0


def in_order(names: list[str]) -> tuple[list[str], Int32Array]:
    """The distinct names, sorted, and the place of each name among them."""
    spellings = list(map(spelling, names))
    distinct = sorted(dict(zip(spellings, names, strict=True)).values())
    places = {spelling(name): place for place, name in enumerate(distinct)}
    return distinct, np.fromiter(map(places.__getitem__, spellings), np.int32, len(names))


def name_vertices(request: Request, names: list[str], warnings: list[str]) -> Naming:
    """The vertices that rank 0 or the weight file names. Collective."""
    comm = request.comm
    isolated = list(map(str, request.named_vertices_on_root()))
    distinct, ids = in_order(isolated + names)
    ids = ids[len(isolated) :]
    if lone := sorted(name for name in set(isolated).difference(names) if not is_number(name)):
        vertices = f"{len(lone):,} in all, such as '{excerpt(lone[0])}'"
        warnings.append(f"vertices that only the weight file names are isolated: {vertices}")
    numbers = as_integers([as_id(name) for name in distinct])
    if comm.any(bool((numbers < 0).any())):
        if request.weight_file is not None and request.weight_file.keys is None:
            cause = "its vertices have names, so each weight needs a name before it"
            raise request.source.error(cause)
        distinct = comm.broadcast(distinct)
        return Naming(len(distinct), Names(distinct), ids)
    numbers, places = np.unique(numbers, return_inverse=True)
    return Naming(comm.sum(len(numbers)), Ascending(numbers), places.astype(np.int32)[ids])
