"""Single machine operations for kernels, where the compiler does not find them by itself."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import int64
from numba.core.cgutils import get_or_insert_function, unpack_tuple
from numba.extending import intrinsic

BYTE = ir.IntType(8)
LANES = ir.VectorType(BYTE, 16)
WORD_LANES = ir.VectorType(BYTE, 8)


def _emit_greatest(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    lanes = LANES(None)
    for lane, value in enumerate(unpack_tuple(builder, arguments[0])):
        lanes = builder.insert_element(lanes, builder.trunc(value, BYTE), ir.IntType(32)(lane))
    kind = ir.FunctionType(BYTE, [LANES])
    reduce = get_or_insert_function(builder.module, kind, "llvm.vector.reduce.umax.v16i8")
    return builder.zext(builder.call(reduce, [lanes]), ir.IntType(64))


greatest_byte: Callable[[tuple[int, ...]], int] = intrinsic(
    lambda typing, values: (int64(values), _emit_greatest)
)
"""The greatest of up to 16 bytes. LLVM turns ``max`` into branches, which random data defeat."""


def _emit_bytewise(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    best, *others = (
        builder.bitcast(word, WORD_LANES) for word in unpack_tuple(builder, arguments[0])
    )
    for other in others:
        best = builder.select(builder.icmp_unsigned(">", other, best), other, best)
    return builder.bitcast(best, ir.IntType(64))


bytewise_max: Callable[[tuple[int, ...]], int] = intrinsic(
    lambda typing, words: (int64(words), _emit_bytewise)
)
"""The 64-bit word in which each byte is the greatest that any of some words has in that place."""
