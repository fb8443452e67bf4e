"""The code behind `mwis.jit.intrinsics`."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import intrinsic

_alive: list[Any] = []  # numba holds its intrinsics weakly


def array_at(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any]) -> Any:
    """Emit a contiguous array over memory that someone else owns."""
    array = context.make_array(kind)(context, builder)
    item_size = context.get_constant(types.intp, context.get_abi_sizeof(data.type.pointee))
    strides = [item_size]
    for extent in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], extent))
    context.populate_array(
        array, data=data, shape=shape, strides=strides, itemsize=item_size, meminfo=None
    )
    return array._getvalue()


def element_pointer(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def span(typing: Any, array: Any, start: Any, length: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if context.enable_boundscheck:
            size = context.make_array(array)(context, builder, args[0]).nitems
            for end in (args[1], builder.add(args[1], args[2])):
                cgutils.do_boundscheck(context, builder, end, builder.add(size, size.type(1)))
        data = element_pointer(context, builder, array, args[0], args[1])
        return array_at(context, builder, array, data, [args[2]])

    return array(array, types.int64, types.int64), emit


def prefetch(typing: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        flag = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        address = builder.bitcast(element_pointer(context, builder, array, *args), shape.args[0])
        for_reading, keep_close, data_cache = flag(0), flag(3), flag(1)
        builder.call(function, [address, for_reading, keep_close, data_cache])

    return types.void(array, types.int64), emit


def popcount(typing: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, _, args: builder.ctpop(args[0])


def lowest_bit(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.false_bit)

    return types.int64(types.uint64), emit


def highest_bit(typing: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.sub(args[0].type(63), builder.ctlz(args[0], cgutils.false_bit))

    return types.int64(types.uint64), emit


def type_of(name: str) -> Any:
    function, context = intrinsic(globals()[name]), cpu_target.typing_context
    _alive.append(function)
    context.refresh()
    return context.resolve_value_type(function)
