"""From kinds to numba's types, and how compiled code reaches a struct's fields."""

from functools import cache
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

from mwis.jit.compiler.intrinsics import array_at
from mwis.jit.kinds import ArrayKind, Kind, StructKind, TupleKind

WORD = ir.IntType(64)


class StructType(types.Type):  # type: ignore[misc]
    """The numba type of a struct: `fields` maps each name to its first word and its type."""

    def __init__(self, name: str, fields: dict[str, tuple[int, Any]]) -> None:
        self.fields = fields
        super().__init__(name)


@cache
def numba_type(kind: Kind) -> Any:
    if isinstance(kind, ArrayKind):
        return types.Array(numba.from_dtype(kind.dtype), kind.ndim, "C", readonly=kind.read_only)
    if isinstance(kind, StructKind):
        fields = {name: (slot, numba_type(field)) for name, slot, field in kind.fields}
        return StructType(kind.name, fields)
    if isinstance(kind, TupleKind):
        return types.BaseTuple.from_types(list(map(numba_type, kind.items)))
    return types.void if kind is None else numba.from_dtype(kind)


@register_model(StructType)
class StructModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, WORD.as_pointer())


@infer_getattr
class StructAttributes(AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return kind.fields[name][1] if name in kind.fields else None


def word_pointer(builder: Any, struct: Any, slot: int, pointee: Any = WORD) -> Any:
    return builder.bitcast(builder.gep(struct, [WORD(slot)], inbounds=True), pointee.as_pointer())


def load_constant(builder: Any, struct: Any, slot: int, pointee: Any = WORD) -> Any:
    """Load a word that only Python writes, so that LLVM may keep it in a register."""
    word = builder.load(word_pointer(builder, struct, slot, pointee))
    word.set_metadata("invariant.load", builder.module.add_metadata([]))
    return word


def load_field(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    slot, field = kind.fields[name]
    if isinstance(field, StructType):
        return load_constant(builder, struct, slot, WORD.as_pointer())
    if not isinstance(field, types.Array):
        pointer = word_pointer(builder, struct, slot, context.get_data_type(field))
        return context.unpack_value(builder, field, pointer)
    element = context.get_data_type(field.dtype).as_pointer()
    data = load_constant(builder, struct, slot, element)
    shape = [load_constant(builder, struct, slot + 1 + i) for i in range(field.ndim)]
    return array_at(context, builder, field, data, shape)


def store_field(context: Any, builder: Any, signature: Any, args: Any, name: str) -> None:
    slot, field = signature.args[0].fields[name]
    if isinstance(field, types.Array | StructType):
        raise TypeError(f"compiled code cannot assign the field {name}: Python owns its memory")
    value = context.cast(builder, args[1], signature.args[1], field)
    pointer = word_pointer(builder, args[0], slot, context.get_data_type(field))
    context.pack_value(builder, field, value, pointer)


def unbox_struct(kind: StructType, struct: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(struct, "_address")
    pointer = c.builder.bitcast(c.pyapi.long_as_voidptr(address), WORD.as_pointer())
    c.pyapi.decref(address)
    return NativeValue(pointer)


lower_getattr_generic(StructType)(load_field)
lower_setattr_generic(StructType)(store_field)
unbox(StructType)(unbox_struct)
