"""A vector of 16-bit counts, one per lane, that stays in registers through a numba loop.

LLVM splits these operations into whatever the CPU has: AVX-512, AVX2, SSE or NEON. A site is one bit per
lane, read as eight 16-bit words. Count number 8·j + w belongs to bit j of word w, so that a site repeated
across a register lines up with the counts and needs no shuffle.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

from ..compiling import inlined

LANES = 128
WORDS = LANES // 64

_SHORT, _INDEX = ir.IntType(16), ir.IntType(32)
_SITE = ir.VectorType(_SHORT, 8)
_WIDTH = 32  # one AVX-512 register
_PART = ir.VectorType(_SHORT, _WIDTH)
_COUNTS = ir.ArrayType(_PART, LANES // _WIDTH)


class _Counts(types.Type):
    def __init__(self) -> None:
        super().__init__("LaneCounts")


@register_model(_Counts)
class _CountsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _COUNTS)


_counts = _Counts()


@inlined
def count_index(lane: int) -> np.uint64:
    """Where a lane's count stands in the vector."""
    return np.uint64(8 * (lane & 15) + (lane >> 4))


def _pointer(context: Any, builder: Any, array_type: Any, array: Any, element: Any) -> Any:
    return builder.bitcast(context.make_array(array_type)(context, builder, array).data, element.as_pointer())


def _take(builder: Any, vector: Any, indices: Any) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(indices))(list(indices)))


def _repeat(builder: Any, scalar: Any) -> Any:
    return _take(builder, builder.insert_element(_PART(ir.Undefined), scalar, _INDEX(0)), [0] * _WIDTH)


@intrinsic
def load_counts(typing_context: Any, array: Any) -> Any:
    """Load an array of LANES 16-bit integers."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, array, args[0], _COUNTS), align=2)

    return _counts(array), emit


@intrinsic
def store_counts(typing_context: Any, array: Any, counts: Any) -> Any:
    """The reverse of `load_counts`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[1], _pointer(context, builder, array, args[0], _COUNTS), align=2)
        return context.get_dummy_value()

    return types.void(array, _counts), emit


@intrinsic
def hop_above(
    typing_context: Any, counts: Any, threshold: Any, cost: Any, sites: Any, read: Any, write: Any, gap: Any
) -> Any:
    """Hop from row `read` to row `read + gap` in the lanes that can and whose count is above `threshold`.

    The two rows go to `write` and `write + gap`. Return the counts, less `cost` where there was a hop.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        counts, threshold, cost, array, read, write, gap = args
        rows = _pointer(context, builder, sites, array, _SITE)
        rows_ahead = builder.gep(rows, [gap])
        spread = [i % 8 for i in range(_WIDTH)]
        here, ahead = (builder.load(builder.gep(base, [read]), align=8) for base in (rows, rows_ahead))
        movable = builder.and_(_take(builder, here, spread), builder.not_(_take(builder, ahead, spread)))
        threshold, cost, zero = _repeat(builder, threshold), _repeat(builder, cost), _PART(None)

        moved = zero
        for part in range(LANES // _WIDTH):
            own_bit = _PART([1 << (part * _WIDTH + i) // 8 for i in range(_WIDTH)])
            before = builder.extract_value(counts, part)
            can_hop = builder.icmp_unsigned("==", builder.and_(movable, own_bit), own_bit)
            hops = builder.and_(can_hop, builder.icmp_signed(">", before, threshold))
            counts = builder.insert_value(counts, builder.sub(before, builder.select(hops, cost, zero)), part)
            moved = builder.add(moved, builder.select(hops, own_bit, zero))
        for half in (16, 8):
            moved = builder.or_(*(_take(builder, moved, range(i, i + half)) for i in (0, half)))

        builder.store(builder.xor(here, moved), builder.gep(rows, [write]), align=8)
        builder.store(builder.xor(ahead, moved), builder.gep(rows_ahead, [write]), align=8)
        return counts

    return _counts(_counts, types.int16, types.int16, sites, types.int64, types.int64, types.int64), emit
