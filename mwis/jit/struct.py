"""Mutable structs shared by Python and compiled code.

A tuple of arrays is passed by value, seven words an array, which makes calls between functions and
their compilation slow; jitclass cannot be cached and structref counts references. A `Struct` is
one pointer to a block of words: one word a scalar or nested struct, address and shape an array.
"""

from typing import Any, ClassVar, dataclass_transform, get_type_hints

import numpy as np

from mwis.jit.kinds import ArrayKind, StructKind, address_of, kind_of

VIEWS = {"f": "_floats", "u": "_unsigned"}


class Field:
    """Keeps a field's words in step with its Python attribute."""

    def __init__(self, name: str, slot: int, kind: Any) -> None:
        self.name, self.slot, self.kind = name, slot, kind


class ScalarField(Field):
    def __init__(self, name: str, slot: int, kind: Any) -> None:
        super().__init__(name, slot, kind)
        self.view, self.is_flag = VIEWS.get(kind.kind, "_words"), kind.kind == "b"
        self.convert = float if kind.kind == "f" else int

    def __get__(self, struct: "Struct", owner: type) -> Any:
        value = struct.__dict__[self.view][self.slot]
        return bool(value) if self.is_flag else value

    def __set__(self, struct: "Struct", value: Any) -> None:
        struct.__dict__[self.view][self.slot] = self.convert(value)


class ArrayField(Field):
    def __set__(self, struct: "Struct", array: Any) -> None:
        dtype, ndim, _ = self.kind
        if array.dtype != dtype or array.ndim != ndim or not isinstance(array, np.ndarray):
            raise TypeError(f"{self.name} must be {self.kind}, not {array.ndim}d {array.dtype}")
        if not array.flags.c_contiguous:
            raise TypeError(f"{self.name} must be contiguous")
        struct.__dict__[self.name] = array
        words, slot = struct._words, self.slot
        words[slot] = address_of(array)
        for extent in array.shape:
            slot += 1
            words[slot] = extent


class NestedField(Field):
    def __set__(self, struct: "Struct", nested: "Struct") -> None:
        if nested._kind is not self.kind:
            raise TypeError(f"{self.name} must be {self.kind}")
        struct.__dict__[self.name] = nested
        struct._words[self.slot] = nested._address


FIELD_CLASSES: dict[type, type[Field]] = {ArrayKind: ArrayField, StructKind: NestedField}


@dataclass_transform(kw_only_default=True)
class Struct:
    """Base of a class whose annotated fields compiled code can use.

    Fields are `int`, `float`, `bool`, `Word`, arrays and other structs; scalars may have
    defaults. Both sides assign scalars. Only Python assigns the rest, to grow a buffer.
    """

    _kind: ClassVar[StructKind]
    _names: ClassVar[frozenset[str]]
    _defaults: ClassVar[dict[str, Any]]
    _word_count: ClassVar[int]
    _type: ClassVar[Any]  # numba's, once it has asked

    def __init_subclass__(cls) -> None:
        fields = []
        cls._word_count, cls._defaults = 0, {}
        for name, annotation in get_type_hints(cls, include_extras=True).items():
            if name.startswith("_"):
                continue
            kind = kind_of(annotation)
            if name in vars(cls):
                cls._defaults[name] = vars(cls)[name]
            field_class = FIELD_CLASSES.get(type(kind), ScalarField)
            setattr(cls, name, field_class(name, cls._word_count, kind))
            fields.append((name, cls._word_count, kind))
            cls._word_count += 1 + (kind.ndim if isinstance(kind, ArrayKind) else 0)
        cls._kind = StructKind(f"{cls.__module__}.{cls.__qualname__}", tuple(fields))
        cls._names = frozenset(name for name, _, _ in fields)

    def __init__(self, **values: Any) -> None:
        block = np.zeros(self._word_count, np.int64)
        self._address = address_of(block)
        self._words = block.data
        self._floats = block.view(np.float64).data
        self._unsigned = block.view(np.uint64).data
        values = self._defaults | values
        if values.keys() != self._names:
            mismatch = sorted(values.keys() ^ self._names)
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {mismatch}")
        for name, value in values.items():
            setattr(self, name, value)

    @property
    def _numba_type_(self) -> Any:
        if "_type" not in vars(kind := type(self)):
            from mwis.jit.compiler.types import numba_type

            kind._type = numba_type(self._kind)
        return kind._type
