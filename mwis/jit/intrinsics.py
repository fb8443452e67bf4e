"""Machine operations that numba does not offer. They work inside compiled code only."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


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


def _span(typing: Any, array: Any, start: Any, length: Any) -> Any:
    """array[start : start + length] of a vector, without a slice's clamping."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if context.enable_boundscheck:
            size = context.make_array(array)(context, builder, args[0]).nitems
            for end in (args[1], builder.add(args[1], args[2])):
                cgutils.do_boundscheck(context, builder, end, builder.add(size, size.type(1)))
        data = element_pointer(context, builder, array, args[0], args[1])
        return array_at(context, builder, array, data, [args[2]])

    return array(array, types.int64, types.int64), emit


def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start loading array[index] of a vector into the cache. Any index is safe."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        flag = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        address = builder.bitcast(element_pointer(context, builder, array, *args), shape.args[0])
        for_reading, keep_close, data_cache = flag(0), flag(3), flag(1)
        builder.call(function, [address, for_reading, keep_close, data_cache])

    return types.void(array, types.int64), emit


def _popcount(typing: Any, word: Any) -> Any:
    """The number of set bits in a 64-bit word."""
    return types.int64(types.uint64), lambda context, builder, _, args: builder.ctpop(args[0])


def _lowest_bit(typing: Any, word: Any) -> Any:
    """The index of the lowest set bit of a 64-bit word; 64 for zero."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], cgutils.false_bit)

    return types.int64(types.uint64), emit


span: Callable[[Any, int, int], Any] = intrinsic(_span)
prefetch: Callable[[Any, int], None] = intrinsic(_prefetch)
popcount: Callable[[Any], int] = intrinsic(_popcount)
lowest_bit: Callable[[Any], int] = intrinsic(_lowest_bit)
