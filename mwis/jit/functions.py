"""The decorators of compiled functions."""

import threading
import time
from collections.abc import Callable
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

from mwis.jit.calling import caller_of
from mwis.jit.kinds import Signature, signature_of
from mwis.jit.shipped import Unfit, shipped_code

Function = TypeVar("Function", bound=Callable[..., Any])

entries: list["Compiled"] = []
_waiting_entries: list["Compiled"] = []
_load_times: list[float] = []
_loading = threading.RLock()


class Compiled:
    """A function that Python calls in its shipped form where that fits, else in numba's."""

    def __init__(self, function: Any, inlined: bool = False) -> None:
        self.function = function
        self.inlined = inlined
        self.name = f"{function.__module__}.{function.__name__}"
        update_wrapper(self, function)

    def __call__(self, *args: Any) -> Any:
        return self.for_python(*args)

    @cached_property
    def signature(self) -> Signature:
        return signature_of(self.function)

    @cached_property
    def fingerprint(self) -> str:
        from mwis.jit.fingerprints import fingerprint_of

        return fingerprint_of(self)

    @cached_property
    def for_callers(self) -> Any:
        from mwis.jit.compiler.dispatchers import Callee

        return Callee(self.function, self.signature, self.inlined)

    @property
    def _numba_type_(self) -> Any:
        return self.for_callers.numba_type()

    @cached_property
    def for_python(self) -> Callable[..., Any]:
        started = time.perf_counter()
        try:
            code = shipped_code(self.name, lambda: self.fingerprint)
            callable_ = caller_of(code, self.function, self.signature)
        except Unfit as reason:
            from mwis.jit.compiler.dispatchers import python_dispatcher

            callable_ = python_dispatcher(self.for_callers, self.name, self.fingerprint, reason)
        _load_times.append(time.perf_counter() - started)
        return callable_


def kernel(function: Function) -> Function:
    """Compile a function that compiled code calls. It cannot allocate."""
    return cast(Function, Compiled(function))


def inlined(function: Function) -> Function:
    """A small function of an innermost loop, for the few that LLVM would not inline by itself."""
    return cast(Function, Compiled(function, inlined=True))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, with positional arguments."""
    compiled = Compiled(function)
    entries.append(compiled)
    _waiting_entries.append(compiled)
    return cast(Function, compiled)


def compile_entries(rank: int = 0) -> None:
    """Load or compile every entry imported so far, or wait for the thread that does.

    Odd ranks start at the other end of the list, so that ranks share any compiling.
    """
    with _loading:
        while _waiting_entries:
            _ = _waiting_entries.pop(-(rank % 2)).for_python


def compile_seconds() -> float:
    """The time that this process has spent loading and compiling entries."""
    return sum(_load_times)
