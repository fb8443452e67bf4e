"""Calling shipped code, which takes a frame: a word for each argument, then for each result."""

import ctypes
import struct
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from mwis.errors import RunError
from mwis.jit.kinds import OBJECT_HEADER, ArrayKind, Kind, Signature, StructKind, TupleKind

NUMBERS = (int, float, np.integer, np.floating, np.bool_)
FORMATS = {"f": "d", "u": "Q"}


def results_of(signature: Signature) -> tuple[Any, ...]:
    result = signature.result
    return result.items if isinstance(result, TupleKind) else () if result is None else (result,)


def format_of(kind: Kind) -> str:
    return FORMATS.get(kind.kind, "q") if isinstance(kind, np.dtype) else "q"


def caller_of(code: Any, function: Callable[..., Any], signature: Signature) -> Callable[..., Any]:
    """Checks the arguments as numba would. ctypes releases the GIL."""
    kinds, results = signature.arguments, results_of(signature)
    arrays = [(i, *kind) for i, kind in enumerate(kinds) if isinstance(kind, ArrayKind)]
    structs = [(i, kind) for i, kind in enumerate(kinds) if isinstance(kind, StructKind)]
    pack = struct.Struct("=" + "".join(map(format_of, kinds))).pack_into
    returned = "".join("?7x" if kind == np.bool_ else format_of(kind) for kind in results)
    unpack = struct.Struct(f"={8 * len(kinds)}x{returned}").unpack_from
    new_frame = ctypes.c_int64 * (len(kinds) + len(results))
    as_tuple = isinstance(signature.result, TupleKind)

    def refusal(place: int, value: Any) -> TypeError:
        found = type(value).__name__
        if isinstance(value, np.ndarray):
            flags = value.flags
            found = "read-only " * (not flags.writeable) + "strided " * (not flags.c_contiguous)
            found += f"{value.ndim}d {value.dtype}"
        name = function.__code__.co_varnames[place]
        return TypeError(f"{function.__name__}: {name} must be {kinds[place]}, not {found}")

    def cast(words: Sequence[Any]) -> list[Any]:
        """Any number converts to any other, as in C."""
        for place, word in enumerate(words):
            if not isinstance(word, NUMBERS) or (
                type(word) is int and not -(2**63) <= word < 2**64
            ):
                raise refusal(place, word)
        return [
            np.array(word).astype(kind).item() if isinstance(kind, np.dtype) else word
            for word, kind in zip(words, kinds, strict=True)
        ]

    def call(*args: Any) -> Any:
        if len(args) != len(kinds):
            raise TypeError(f"{function.__name__} takes {len(kinds)} arguments, not {len(args)}")
        words = list(args)
        for place, dtype, ndim, read_only in arrays:
            array = args[place]
            if not (
                isinstance(array, np.ndarray)
                and array.dtype == dtype
                and array.ndim == ndim
                and (array.flags.carray or fits_loosely(array, read_only))
            ):
                raise refusal(place, array)
            words[place] = id(array) + OBJECT_HEADER
        for place, kind in structs:
            if getattr(type(args[place]), "_kind", None) is not kind:
                raise refusal(place, args[place])
            words[place] = args[place]._address
        frame = new_frame()
        try:
            pack(frame, 0, *words)
        except (struct.error, TypeError):
            pack(frame, 0, *cast(words))
        if code(frame):
            raise RunError(f"{function.__name__} failed; NUMBA_BOUNDSCHECK=1 shows why")
        if results:
            return unpack(frame) if as_tuple else unpack(frame)[0]
        return None

    return call


def fits_loosely(array: np.ndarray[Any, Any], read_only: bool) -> bool:
    flags = array.flags
    aligned = flags.aligned or array.dtype.names is not None
    return flags.c_contiguous and aligned and (flags.writeable or read_only)
