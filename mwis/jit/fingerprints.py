"""A hash of a compiled function: its code, its types, and every function and constant it uses."""

import hashlib
from collections.abc import Iterator
from enum import EnumMeta
from types import CodeType, ModuleType
from typing import Any

import numpy as np


def fingerprint_of(compiled: Any) -> str:
    function = compiled.function
    facts = [repr((compiled.signature, function.__defaults__, compiled.inlined))]
    for code in nested_code(function.__code__):
        constants = [item for item in code.co_consts if not isinstance(item, CodeType)]
        facts.append(repr((code.co_code, code.co_names, constants)))
        for value in globals_used(function.__globals__, code.co_names):
            if not isinstance(value, type(compiled)):
                facts.append(describe(value))
            elif value is not compiled:
                facts.append(value.fingerprint)
    return hashlib.sha256("\n".join(facts).encode()).hexdigest()[:24]


def nested_code(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def globals_used(namespace: dict[str, Any], names: tuple[str, ...]) -> Iterator[Any]:
    for value in (namespace[name] for name in names if name in namespace):
        if not isinstance(value, ModuleType):
            yield value
        elif value is not np:
            yield from (vars(value)[name] for name in names if name in vars(value))


def describe(value: Any) -> str:
    """Text that changes whenever code compiled against the value must, and in no other case."""
    if isinstance(value, EnumMeta):
        return repr(dict(value.__members__))
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape, value.tobytes()))
    is_numba_type = type(value).__module__.startswith("numba.core.types")
    if is_numba_type or isinstance(value, int | float | str | bytes | tuple | np.generic):
        return repr(value)
    return str(getattr(value, "__name__", type(value).__name__))
