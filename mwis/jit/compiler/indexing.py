"""In this package's compiled functions, only a constant index counts from an array's end.

Numba tests every signed index for that, which takes a fifth of a graph algorithm's time. Users'
functions keep its rule.
"""

from typing import Any

from numba import types
from numba.core import ir
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.ir_utils import get_definition, guard


def as_unsigned(state: Any, index: Any) -> Any:
    """The index's type with no sign, or None if it is not of integers or may count backwards."""
    kind = state.typemap[index.name]
    if isinstance(kind, types.BaseTuple):
        built = guard(get_definition, state.func_ir, index)
        items = built.items if getattr(built, "op", "") == "build_tuple" else []
        plain = items and all(as_unsigned(state, item) for item in items)
        return types.UniTuple(types.uintp, len(items)) if plain else None
    plain = isinstance(kind, types.Integer) and getattr(kind, "literal_value", 0) >= 0
    return types.uintp if plain else None


@register_pass(mutates_CFG=False, analysis_only=False)
class ForwardIndexing(FunctionPass):  # type: ignore[misc]
    _name = "mwis_forward_indexing"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        if not (state.func_id.modname or "").startswith("mwis."):
            return False
        for access, signature in list(state.calltypes.items()):
            indexes = isinstance(access, ir.SetItem) or getattr(access, "op", "") == "getitem"
            if indexes and isinstance(signature.args[0], types.Array):
                array, _, *value = signature.args
                if index := as_unsigned(state, access.index):
                    del state.calltypes[access]
                    state.calltypes[access] = signature.replace(args=(array, index, *value))
        return True
