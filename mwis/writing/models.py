"""The clique formulation for any integer solver, as CPLEX's LP or as MPS.

Maximise the weight of binary variables, of which each clique or resource has at most one set.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from mwis.arrays import Int64Array
from mwis.graph.cover import cover_by_cliques
from mwis.graph.implied import with_edges
from mwis.graph.partitioned import Graph
from mwis.graph.sets import Sets, restricted
from mwis.graph.sharing import Sharing
from mwis.graph.transform import gather
from mwis.system.files import PathName
from mwis.writing.output import write_in_rank_order

TERMS_A_LINE = 6  # some readers stop at 255 characters
LINES_A_PIECE = 1 << 16


def write_model(
    graph: Graph, path: PathName, format: str, ids: Int64Array, weights: list[str]
) -> None:
    """The owned vertices are the variables x<id>. Collective; rank 0 holds the whole model."""
    comm = graph.comm
    if isinstance(graph, Sharing) and graph.pairs > graph.loose_m:
        sets = graph.as_sets()
    else:
        sets = cover_by_cliques(gather(with_edges(graph)))
    sets = restricted(sets, np.arange(sets.n), np.diff(sets.users[0]) > 1)
    names = [f"x{vertex}" for vertex in comm.gather(ids).tolist()]
    text = comm.gather(
        np.frombuffer("".join(f"{weight} " for weight in weights).encode(), np.uint8)
    )
    lines = (lp_lines if format == "lp" else mps_lines)(
        sets, names, text.tobytes().decode().split()
    )
    pieces = iter(lambda: "".join(islice(lines, LINES_A_PIECE)).encode(), b"")
    write_in_rank_order(comm, path, [pieces if comm.rank == 0 else ()])


def lp_lines(sets: Sets, names: list[str], weights: list[str]) -> Iterator[str]:
    signed = (f"- {weight[1:]}" if weight[0] == "-" else f"+ {weight}" for weight in weights)
    yield "Maximize\n weight:\n"
    yield from wrapped([f"{weight} {name}" for weight, name in zip(signed, names, strict=True)])
    yield "Subject To\n"
    offsets, users = sets.users
    for row, (start, end) in enumerate(pairwise(offsets.tolist()), 1):
        terms = [f"+ {names[v]}" for v in users[start:end].tolist()]
        terms[0], terms[-1] = f"c{row}: {terms[0][2:]}", f"{terms[-1]} <= 1"
        yield from wrapped(terms)
    yield "Binary\n"
    yield from wrapped(names)
    yield "End\n"


def wrapped(terms: Sequence[str]) -> Iterator[str]:
    for start in range(0, len(terms), TERMS_A_LINE):
        yield f" {' '.join(terms[start : start + TERMS_A_LINE])}\n"


def mps_lines(sets: Sets, names: list[str], weights: list[str]) -> Iterator[str]:
    """Free MPS, whose fields stand in the fixed columns wherever they fit."""
    rows = [f"c{row + 1:<7}" for row in range(sets.resource_count)]
    yield "NAME          mwis\nOBJSENSE\n    MAX\nROWS\n N  weight\n"
    yield from (f" L  {row.rstrip()}\n" for row in rows)
    yield "COLUMNS\n    MARKER    'MARKER'                 'INTORG'\n"
    for name, weight, (start, end) in zip(
        names, weights, pairwise(sets.offsets.tolist()), strict=True
    ):
        yield f"    {name:<8}  weight    {weight}\n"
        yield from (f"    {name:<8}  {rows[r]}  1\n" for r in sets.resources[start:end].tolist())
    yield "    MARKER    'MARKER'                 'INTEND'\nRHS\n"
    yield from (f"    RHS       {row}  1\n" for row in rows)
    yield "BOUNDS\n"
    yield from (f" BV BOUND     {name}\n" for name in names)
    yield "ENDATA\n"
