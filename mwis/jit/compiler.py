"""The decorators of compiled functions."""

import hashlib
import time
from collections.abc import Callable, Iterator
from enum import EnumMeta
from functools import cached_property, update_wrapper
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba import types

from mwis.jit.annotations import numba_type
from mwis.jit.cache import load_or_compile
from mwis.jit.linking import CalleeCompiler, EntryCompiler
from mwis.jit.struct import StructType

Function = TypeVar("Function", bound=Callable[..., Any])

_waiting_entries: list["Compiled"] = []
_load_times: list[float] = []


class Compiled:
    """A function compiled on demand: without a wrapper for its like, with one for Python."""

    def __init__(self, function: Any, inlined: bool = False) -> None:
        self.function = function
        self.inlined = inlined
        update_wrapper(self, function)

    def __call__(self, *args: Any) -> Any:
        return self.for_python(*args)

    @cached_property
    def signature(self) -> Any:
        hints = get_type_hints(self.function, include_extras=True)
        result = numba_type(hints.pop("return"))
        return result(*map(numba_type, hints.values()))

    def dispatcher(self, **options: Any) -> Any:
        # Numba lets only reference-counting code return a view. Views of a struct's arrays have
        # no owner, so the counting is optimised away.
        counts_references = isinstance(self.signature.return_type, types.Array)
        return numba.njit(
            self.function,
            _nrt=counts_references,
            error_model="numpy",
            no_cfunc_wrapper=True,
            **options,
        )

    @cached_property
    def for_callers(self) -> Any:
        return self.dispatcher(
            pipeline_class=CalleeCompiler, no_cpython_wrapper=True, forceinline=self.inlined
        )

    @property
    def _numba_type_(self) -> Any:
        dispatcher = self.for_callers
        if not dispatcher.overloads and not dispatcher.is_compiling:
            dispatcher.compile(self.signature)
            dispatcher.disable_compile()
        return types.Dispatcher(dispatcher)

    @cached_property
    def for_python(self) -> Any:
        started = time.perf_counter()
        dispatcher = self.dispatcher(pipeline_class=EntryCompiler, nogil=True)

        def compile_now() -> Any:
            if self.function.__name__ in self.function.__code__.co_names:
                # Numba cannot start on a recursive call's target while it types the caller.
                _ = self._numba_type_
            dispatcher.compile(self.signature)
            return dispatcher.overloads[self.signature.args]

        name = f"{self.function.__module__}.{self.function.__name__}"
        result = load_or_compile(name, self.fingerprint, compile_now)
        if not dispatcher.overloads:
            dispatcher.add_overload(result)
        dispatcher.disable_compile()
        _load_times.append(time.perf_counter() - started)
        return dispatcher

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the code, its types, and every function and constant that it uses."""
        facts = [describe(kind) for kind in (self.signature.return_type, *self.signature.args)]
        facts.append(repr((self.function.__defaults__, self.inlined)))
        for code in nested_code(self.function.__code__):
            constants = [item for item in code.co_consts if not isinstance(item, CodeType)]
            facts.append(repr((code.co_code, code.co_names, constants)))
            used = globals_used(self.function.__globals__, code.co_names)
            facts.extend(describe(value) for value in used if value is not self)
        return hashlib.sha256("\n".join(facts).encode()).hexdigest()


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
    if isinstance(value, Compiled):
        return value.fingerprint
    if isinstance(value, StructType):
        fields = [(name, describe(kind)) for name, (_, kind) in value.fields.items()]
        return repr((value.name, fields))
    if isinstance(value, EnumMeta):
        return repr(dict(value.__members__))
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape, value.tobytes()))
    if isinstance(value, int | float | str | bytes | tuple | np.generic | types.Type):
        return repr(value)
    return str(getattr(value, "__name__", type(value).__name__))


def kernel(function: Function) -> Function:
    """Compile a function that compiled code calls. It cannot allocate."""
    return cast(Function, Compiled(function))


def inlined(function: Function) -> Function:
    """A small function of an innermost loop, for the few that LLVM would not inline by itself."""
    return cast(Function, Compiled(function, inlined=True))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, with positional arguments."""
    _waiting_entries.append(Compiled(function))
    return cast(Function, _waiting_entries[-1])


def compile_entries(rank: int = 0) -> None:
    """Load or compile every entry imported so far.

    Odd ranks start at the other end of the list, so that a first run shares the work.
    """
    while _waiting_entries:
        _ = _waiting_entries.pop(-(rank % 2)).for_python


def compile_seconds() -> float:
    """The time that this process has spent loading and compiling entries."""
    return sum(_load_times)
