"""An entry as object code that needs nothing but libc and libm. `calling` has its convention."""

import ctypes
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from mwis.jit.compiler.dispatchers import Callee
from mwis.jit.compiler.intrinsics import array_at
from mwis.jit.compiler.types import WORD, StructType, word_pointer

STATUS = ir.IntType(32)
DATA, SHAPE = 0, 2  # words of an array object, after its header
WIDEST = {"f": types.float64, "u": types.uint64}


def object_code(callee: Callee, name: str) -> bytes:
    """For the processor that numba has been told to compile for."""
    with global_compiler_lock:
        result, codegen = callee.result(), cpu_target.target_context.codegen()
        module = llvm.parse_assembly(str(wrapper(result, name, codegen._create_empty_module(name))))
        module.link_in(result.library._get_module_for_linking(), preserve=True)
        for value in (*module.functions, *module.global_variables):
            if not value.is_declaration and value.name != name:
                value.linkage = llvm.Linkage.internal
        passes, builder = codegen._module_pass_manager()
        passes.run(module, builder)
        for value in (*module.functions, *module.global_variables):
            if value.is_declaration and not is_standard(value.name):
                raise TypeError(f"{name} cannot be shipped: it needs {value.name}")
        return bytes(machine(*codegen.magic_tuple()).emit_object(module))


@cache
def machine(triple: str, processor: str, features: str) -> Any:
    target = llvm.Target.from_triple(triple)
    return target.create_target_machine(processor, features, opt=3, reloc="pic", codemodel="small")


def is_standard(symbol: str) -> bool:
    return symbol.startswith("llvm.") or hasattr(ctypes.CDLL("libm.so.6"), symbol)


def wrapper(result: Any, name: str, module: Any) -> Any:
    context, signature = result.target_context, result.signature
    function = ir.Function(module, ir.FunctionType(STATUS, [WORD.as_pointer()]), name)
    builder, (frame,) = ir.IRBuilder(function.append_basic_block()), function.args
    arguments = [argument(context, builder, frame, *pair) for pair in enumerate(signature.args)]
    body, returned = context.declare_function(module, result.fndesc), signature.return_type
    status, value = context.call_conv.call_function(
        builder, body, returned, signature.args, arguments
    )
    if isinstance(returned, types.BaseTuple):
        values = [(builder.extract_value(value, i), kind) for i, kind in enumerate(returned)]
    else:
        values = [] if returned is types.void else [(value, returned)]
    for slot, (item, kind) in enumerate(values, len(arguments)):
        word = context.cast(builder, item, kind, as_word(kind))
        builder.store(word, word_pointer(builder, frame, slot, word.type))
    builder.ret(builder.zext(status.is_error, STATUS))
    return module


def as_word(kind: Any) -> Any:
    if not isinstance(kind, types.Boolean | types.Integer | types.Float):
        raise TypeError(f"shipped code cannot take or return {kind}")
    return WIDEST.get(kind.name[0], types.int64)


def argument(context: Any, builder: Any, frame: Any, slot: int, kind: Any) -> Any:
    def load(block: Any, slot: int, pointee: Any = WORD) -> Any:
        return builder.load(word_pointer(builder, block, slot, pointee))

    if isinstance(kind, StructType):
        return load(frame, slot, WORD.as_pointer())
    if isinstance(kind, types.Array):
        array = load(frame, slot, WORD.as_pointer())
        data = load(array, DATA, context.get_data_type(kind.dtype).as_pointer())
        shape = load(array, SHAPE, WORD.as_pointer())
        return array_at(context, builder, kind, data, [load(shape, i) for i in range(kind.ndim)])
    word = load(frame, slot, context.get_value_type(as_word(kind)))
    if kind is types.boolean:
        return builder.icmp_signed("!=", word, WORD(0))
    return context.cast(builder, word, as_word(kind), kind)
