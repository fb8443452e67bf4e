"""Edges and weights that arrays and lists hold."""

from collections.abc import Hashable, Iterable, Sequence
from decimal import Decimal
from numbers import Integral
from typing import Any

import numpy as np

from mwis.arrays import AnyArray
from mwis.comm.communicator import Communicator
from mwis.errors import InputError
from mwis.graph.capacity import require_room
from mwis.problem.labels import Consecutive, Names
from mwis.problem.weights import Decimals, decimals_of
from mwis.reading.contents import Contents, Weighting, contents_of_edges

LARGEST_EXACT_FLOAT = 2**53


def contents_of_arrays(
    comm: Communicator,
    n: int,
    heads: AnyArray,
    tails: AnyArray,
    *,
    labels: Sequence[Hashable] | None = None,
    weights: Iterable[Any] | None = None,
) -> Contents:
    """Any rank gives any edges, as ids below n, and the weights of the next run of vertices.

    Every rank gives all the labels, or none. Collective.
    """
    require_room(comm, n, comm.sum(len(heads)), "the graph")
    with comm.agreeing_on_errors():
        ends = [checked_ids(np.asarray(ids), n) for ids in (heads, tails)]
        if len(heads) != len(tails) or (labels is not None and len(labels) != n):
            raise InputError("every edge needs two ends, and every vertex one label")
        decimals = decimals_from([] if weights is None else weights)
    contents = contents_of_edges(comm, n, ends, Consecutive(0) if labels is None else Names(labels))
    if comm.any(weights is not None):
        contents.weighting = Weighting("weights", decimals)
    return contents


def checked_ids(ids: AnyArray, n: int) -> AnyArray:
    if ids.ndim != 1 or (len(ids) and ids.dtype.kind not in "iu"):
        raise InputError(f"the ends of edges must be integers, not {ids.ndim}d {ids.dtype}")
    for extreme in (ids.min(), ids.max()) if len(ids) else ():
        if not 0 <= extreme < n:
            raise InputError(f"vertex {extreme} is out of range: ids run from 0 to {n - 1}")
    return ids


def decimals_from(values: Iterable[Any]) -> Decimals:
    """Numbers or their texts. A float counts as the decimal that Python prints for it."""
    if isinstance(values, np.ndarray):
        if values.ndim != 1:
            raise InputError(f"weights must have one dimension, not {values.ndim}")
        if values.dtype.kind in "bi":
            return decimals_of(values)
        if values.dtype.kind in "uf":
            floats = values.astype(np.float64)
            if ((abs(floats) < LARGEST_EXACT_FLOAT) & (floats == np.floor(floats))).all():
                return decimals_of(values)
        # Only numpy knows the shortest decimals of its narrow floats.
        values = (values.astype(str) if values.dtype == np.float32 else values).tolist()
    items = list(values)
    kinds = set(map(type, items))
    if kinds <= {int} and max(map(abs, items), default=0) < 2**63:
        return decimals_of(np.array(items, np.int64))
    from mwis.reading.text.numbers import parse_numbers

    return parse_numbers(list(map(repr if kinds == {float} else text_of, items)))


def text_of(value: Any) -> str:
    if type(value) is float:
        return repr(value)
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if isinstance(value, Integral):
        return str(Decimal(int(value)))
    try:
        return str(value if isinstance(value, Decimal | np.floating) else float(value))
    except (TypeError, ValueError, OverflowError):
        return "?"
