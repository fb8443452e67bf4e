"""Mutable structs shared by Python and compiled code.

A tuple of arrays is passed by value, seven words an array, which makes calls between functions and
their compilation slow; jitclass cannot be cached and structref counts references. A `Struct` is
one pointer to a block of words: one word a scalar or nested struct, address and shape an array.
"""

from typing import Any, ClassVar, dataclass_transform, get_type_hints

import numpy as np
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
from numba.np.numpy_support import as_dtype

from mwis.jit.annotations import numba_type
from mwis.jit.intrinsics import array_at

WORD = ir.IntType(64)


class StructType(types.Type):  # type: ignore[misc]
    """The numba type of a struct: `fields` maps each name to its first word and its type."""

    def __init__(self, name: str, fields: dict[str, tuple[int, Any]]) -> None:
        self.fields = fields
        super().__init__(name)


class Field:
    """Keeps a field's words in step with its Python attribute."""

    def __init__(self, name: str, slot: int, kind: Any) -> None:
        self.name, self.slot, self.kind = name, slot, kind


class ScalarField(Field):
    def __init__(self, name: str, slot: int, kind: Any) -> None:
        super().__init__(name, slot, kind)
        self.view = {types.float64: "_floats", types.uint64: "_unsigned"}.get(kind, "_words")

    def __get__(self, struct: "Struct", owner: type) -> Any:
        value = getattr(struct, self.view)[self.slot]
        return bool(value) if self.kind is types.boolean else value

    def __set__(self, struct: "Struct", value: Any) -> None:
        getattr(struct, self.view)[self.slot] = value if self.kind is types.float64 else int(value)


class ArrayField(Field):
    def __init__(self, name: str, slot: int, kind: Any) -> None:
        super().__init__(name, slot, kind)
        self.dtype = as_dtype(kind.dtype)

    def __set__(self, struct: "Struct", array: Any) -> None:
        if array.dtype != self.dtype or array.ndim != self.kind.ndim:
            raise TypeError(f"{self.name} must be {self.kind}, not {array.ndim}d {array.dtype}")
        if not array.flags.c_contiguous:
            raise TypeError(f"{self.name} must be contiguous")
        struct.__dict__[self.name] = array
        for slot, word in enumerate((array.ctypes.data, *array.shape), self.slot):
            struct._words[slot] = word


class NestedField(Field):
    def __set__(self, struct: "Struct", nested: "Struct") -> None:
        if nested._numba_type_ != self.kind:
            raise TypeError(f"{self.name} must be {self.kind}")
        struct.__dict__[self.name] = nested
        struct._words[self.slot] = nested._address


@dataclass_transform(kw_only_default=True)
class Struct:
    """Base of a class whose annotated fields compiled code can use.

    Fields are `int`, `float`, `bool`, `Word`, arrays and other structs; scalars may have
    defaults. Both sides assign scalars. Only Python assigns the rest, to grow a buffer.
    """

    _numba_type_: ClassVar[StructType]
    _word_count: ClassVar[int]
    _defaults: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        fields: dict[str, tuple[int, Any]] = {}
        cls._word_count, cls._defaults = 0, {}
        for name, annotation in get_type_hints(cls, include_extras=True).items():
            if name.startswith("_"):
                continue
            kind = numba_type(annotation)
            if name in vars(cls):
                cls._defaults[name] = vars(cls)[name]
            field_class: type[Field] = ScalarField
            if isinstance(kind, types.Array):
                field_class = ArrayField
            elif isinstance(kind, StructType):
                field_class = NestedField
            setattr(cls, name, field_class(name, cls._word_count, kind))
            fields[name] = (cls._word_count, kind)
            cls._word_count += 1 + getattr(kind, "ndim", 0)
        cls._numba_type_ = StructType(f"{cls.__module__}.{cls.__qualname__}", fields)

    def __init__(self, **values: Any) -> None:
        block = np.zeros(self._word_count, np.int64)
        self._address: int = block.ctypes.data
        self._words = block.data
        self._floats = block.view(np.float64).data
        self._unsigned = block.view(np.uint64).data
        values = self._defaults | values
        if mismatch := values.keys() ^ self._numba_type_.fields.keys():
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {sorted(mismatch)}")
        for name, value in values.items():
            setattr(self, name, value)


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
