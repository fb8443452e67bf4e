"""Whole-program compilation of an entry.

Numba optimises every function, and generates its machine code, together with all that it calls,
so a leaf is processed once for each caller above it. Here a callee is only translated, and the
entry that uses it is optimised once, as a whole. That halves the compile time and runs faster.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.typed_passes import NopythonRewrites

from mwis.jit.compiler.indexing import ForwardIndexing


class CalleeLibrary(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into an entry."""

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class EntryLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        # Private functions may be inlined into their only caller and lose unused arguments.
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr and not function.name.startswith("NRT_"):
                function.linkage = Linkage.internal
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class CalleeCompiler(Compiler):  # type: ignore[misc]
    library_class: type = CalleeLibrary

    def __init__(self, typing: Any, target: Any, _: Any, *rest: Any) -> None:
        library = self.library_class(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *rest)

    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(ForwardIndexing, NopythonRewrites)
        passes.finalize()
        return [passes]


class EntryCompiler(CalleeCompiler):
    library_class = EntryLibrary
