"""Bitboards in compiled code. They are signed, since numba makes floats of mixed signs."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import int64
from numba.extending import intrinsic

from arena.games.loa import rules
from arena.kernels.jit import kernel_with

small = kernel_with(
    _nrt=False, cache=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True
)
"""Compiles a helper that only kernels call, and that is merged into each of them."""


def signed(pieces: int) -> int:
    """Return 64 bits as the kernels hold them."""
    return pieces - (pieces >> 63 << 64)


def _unary(emit: Callable[..., Any]) -> Callable[[int], int]:
    def typed(typing: Any, bits: Any) -> Any:
        return int64(int64), lambda context, builder, signature, args: emit(builder, *args)

    instruction: Callable[[int], int] = intrinsic(typed)
    return instruction


def _shift_down(places: int) -> Callable[[int], int]:
    return _unary(lambda builder, bits: builder.lshr(bits, bits.type(places)))


def _step(files: int, mask: int) -> Callable[[int], int]:
    def emit(builder: Any, bits: Any) -> Any:
        shift = builder.shl if files > 0 else builder.lshr
        return builder.and_(shift(bits, bits.type(1)), bits.type(signed(mask)))

    return _unary(emit)


count = _unary(lambda builder, bits: builder.ctpop(bits))
lowest_square = _unary(lambda builder, bits: builder.cttz(bits, ir.IntType(1)(0)))
leading_zeros = _unary(lambda builder, bits: builder.ctlz(bits, ir.IntType(1)(0)))
upper_half = _shift_down(32)
north = _unary(lambda builder, bits: builder.shl(bits, bits.type(8)))
south = _shift_down(8)
east = _step(1, rules.NOT_FILE_A)
west = _step(-1, rules.NOT_FILE_H)


@small
def neighbours(pieces: int) -> int:
    """Return the squares that touch a piece."""
    beside = east(pieces) | west(pieces)
    return beside | north(beside | pieces) | south(beside | pieces)


@small
def connected(pieces: int) -> bool:
    """Return whether the pieces form one unit."""
    if pieces & ~neighbours(pieces):  # Mostly some piece stands alone, which is quick to see.
        return count(pieces) == 1
    unit, reached = 0, 1 << lowest_square(pieces)
    while reached != unit:
        unit = reached
        reached |= neighbours(unit) & pieces
    return unit == pieces


@small
def touching_pairs(pieces: int) -> int:
    """Count the pairs of pieces that touch by a side or a corner."""
    above = north(pieces)
    straight = count(pieces & east(pieces)) + count(pieces & above)
    return straight + count(pieces & east(above)) + count(pieces & west(above))


@small
def solid_quads(pieces: int) -> tuple[int, int]:
    """Count the 2×2 blocks that hold at least three pieces, and those that hold four."""
    both, either = pieces & east(pieces), pieces | east(pieces)
    return count(both & north(either) | either & north(both)), count(both & north(both))


@small
def euler_number(pieces: int) -> int:
    """Return the number of units less the number of holes in them."""
    three_or_four, four = solid_quads(pieces)
    return count(pieces) - touching_pairs(pieces) + three_or_four + 2 * four


@small
def centre_of_mass(pieces: int) -> int:
    """Return the square nearest the pieces' mean. Each mask picks one binary digit of it."""
    files = count(pieces & ~0x5555555555555555)
    files += 2 * count(pieces & ~0x3333333333333333) + 4 * count(pieces & ~0x0F0F0F0F0F0F0F0F)
    ranks = count(pieces & ~0x00FF00FF00FF00FF)
    ranks += 2 * count(pieces & ~0x0000FFFF0000FFFF) + 4 * count(upper_half(pieces))
    number = count(pieces)
    return 8 * int(ranks / number + 0.5) + int(files / number + 0.5)
