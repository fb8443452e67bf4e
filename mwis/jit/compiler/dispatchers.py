"""A function as numba compiles it: without a wrapper for its like, with one for Python."""

import hashlib
import pickle
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba import types
from numba.core.compiler import CompileResult
from numba.core.registry import cpu_target
from numba.core.serialize import dumps

from mwis.jit.cache import announce_compiling, cached
from mwis.jit.compiler.linking import CalleeCompiler, EntryCompiler
from mwis.jit.compiler.types import numba_type
from mwis.jit.kinds import Signature
from mwis.jit.shipped import compiler_checksums


class Callee:
    def __init__(self, function: Any, signature: Signature, inlined: bool) -> None:
        self.function = function
        self.signature = numba_type(signature.result)(*map(numba_type, signature.arguments))
        self._dispatcher = self.dispatcher(
            pipeline_class=CalleeCompiler, no_cpython_wrapper=True, forceinline=inlined
        )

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

    def numba_type(self) -> Any:
        if not self._dispatcher.overloads and not self._dispatcher.is_compiling:
            self._dispatcher.compile(self.signature)
            self._dispatcher.disable_compile()
        return types.Dispatcher(self._dispatcher)

    def result(self) -> Any:
        return self.numba_type().dispatcher.overloads[self.signature.args]


@cache
def toolchain() -> str:
    """What all compiled code depends on: versions, processor, settings and this package."""
    processor = cpu_target.target_context.codegen().magic_tuple()
    versions = (sys.version, numba.__version__)
    return repr((versions, numba.config.BOUNDSCHECK, processor, compiler_checksums()))


def cache_name(name: str, fingerprint: str) -> str:
    return f"{name}-{hashlib.sha256((toolchain() + fingerprint).encode()).hexdigest()[:24]}"


def python_dispatcher(
    callee: Callee, name: str, fingerprint: str, reason: Exception
) -> Callable[..., Any]:
    """From the cache, or compiled now for this very processor."""
    function, signature = callee.function, callee.signature
    dispatcher = callee.dispatcher(pipeline_class=EntryCompiler, nogil=True)

    def compile_now() -> bytes:
        if function.__name__ in function.__code__.co_names:
            # Numba cannot start on a recursive call's target while it types the caller.
            callee.numba_type()
        dispatcher.compile(signature)
        # Callees' environments serve object mode only, and unpickling them imports half of numba.
        *parts, _environments = dispatcher.overloads[signature.args]._reduce()
        return bytes(dumps((*parts, ())))

    file = f"{cache_name(name, fingerprint)}.bin"
    stored = cached(file, compile_now, lambda: announce_compiling(str(reason)))
    if not dispatcher.overloads:
        parts = pickle.loads(stored)
        dispatcher.add_overload(CompileResult._rebuild(cpu_target.target_context, *parts))
    dispatcher.disable_compile()
    return dispatcher  # type: ignore[no-any-return]
