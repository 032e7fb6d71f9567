"""Bitsets in 64-bit words. Words are signed, since Numba makes a float of a uint64 and an int64."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import intrinsic

from nogood.kernels.arrays import Longs
from nogood.kernels.jit import helper


def _popcount(_typing: Any, word: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), build


def _lowest_bit(_typing: Any, word: Any) -> Any:
    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), build


popcount: Callable[[int], int] = intrinsic(_popcount)
lowest_bit: Callable[[int], int] = intrinsic(_lowest_bit)  # its position; 64 for an empty word


@helper
def words_for(bits: int) -> int:
    """Count the words that hold so many bits."""
    return (bits + 63) >> 6


@helper
def set_bit(words: Longs, position: int) -> None:
    words[position >> 6] |= 1 << (position & 63)


@helper
def has_bit(words: Longs, position: int) -> bool:
    return bool(words[position >> 6] >> (position & 63) & 1)
