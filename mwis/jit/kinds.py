"""What an annotation means to compiled code."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, NamedTuple, get_args, get_origin, get_type_hints

import numpy as np

from mwis.arrays import READ_ONLY

INTEGER = np.dtype(np.int64)
SCALARS = {bool: np.dtype(np.bool_), float: np.dtype(np.float64)}
# An array object goes on, after Python's header, with its data's address, its number of
# dimensions and its shape's address. numpy's C interface fixes that.
OBJECT_HEADER = object.__basicsize__


class ArrayKind(NamedTuple):
    """A C-contiguous array."""

    dtype: np.dtype[Any]
    ndim: int
    read_only: bool

    def __str__(self) -> str:
        return f"a contiguous {self.ndim}d array of {self.dtype}"


class StructKind(NamedTuple):
    name: str
    fields: tuple[tuple[str, int, Any], ...]  # name, first word, kind

    def __str__(self) -> str:
        return f"a {self.name}"


class TupleKind(NamedTuple):
    items: tuple[Any, ...]


Kind = np.dtype[Any] | ArrayKind | StructKind | TupleKind | None


@cache
def kind_of(annotation: Any) -> Kind:
    details: list[Any] = []
    if get_origin(annotation) is Annotated:
        annotation, *details = get_args(annotation)
    dtype = next((detail for detail in details if isinstance(detail, np.dtype)), None)
    # Recent numpy makes NDArray an alias, whose only argument is the scalar type.
    origin = get_origin(annotation)
    if origin is np.ndarray or getattr(origin, "__name__", "") == "NDArray":
        if dtype is None:
            element = get_args(annotation)[-1]
            dtype = np.dtype((get_args(element) or [element])[0])
        dimensions = next((detail for detail in details if isinstance(detail, int)), 1)
        return ArrayKind(dtype, dimensions, any(detail is READ_ONLY for detail in details))
    if dtype is not None:
        return dtype
    if origin is tuple:
        return TupleKind(tuple(map(kind_of, get_args(annotation))))
    if annotation is type(None):
        return None
    if annotation in SCALARS:
        return SCALARS[annotation]
    if isinstance(kind := getattr(annotation, "_kind", None), StructKind):
        return kind
    if isinstance(annotation, type) and issubclass(annotation, int):
        return INTEGER
    raise TypeError(f"compiled code has no type for the annotation {annotation!r}")


class Signature(NamedTuple):
    arguments: tuple[Kind, ...]
    result: Kind


def signature_of(function: Callable[..., Any]) -> Signature:
    hints = get_type_hints(function, include_extras=True)
    result = kind_of(hints.pop("return"))
    return Signature(tuple(map(kind_of, hints.values())), result)


def address_of(array: np.ndarray[Any, Any]) -> int:
    """`array.ctypes.data`, in a sixth of the time."""
    return ctypes.c_int64.from_address(id(array) + OBJECT_HEADER).value
