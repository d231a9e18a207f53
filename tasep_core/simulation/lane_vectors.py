"""A vector of 16-bit counts, one per lane, that stays in registers through a numba loop.

LLVM splits these operations into whatever the CPU has: AVX-512, AVX2, SSE or NEON.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 128
WORDS = LANES // 64  # a site is one bit per lane

_COUNTS = ir.VectorType(ir.IntType(16), LANES)
_WIDE_COUNTS = ir.VectorType(ir.IntType(64), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)
_SITE = ir.VectorType(ir.IntType(64), WORDS)


class _Counts(types.Type):
    def __init__(self) -> None:
        super().__init__("LaneCounts")


@register_model(_Counts)
class _CountsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _COUNTS)


_counts = _Counts()


def _pointer(context: Any, builder: Any, array_type: Any, array: Any, element: Any) -> Any:
    return builder.bitcast(context.make_array(array_type)(context, builder, array).data, element.as_pointer())


@intrinsic
def load_counts(typing_context: Any, array: Any) -> Any:
    """Narrow an array of LANES 64-bit integers."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        source = _pointer(context, builder, array, args[0], _WIDE_COUNTS)
        return builder.trunc(builder.load(source, align=8), _COUNTS)

    return _counts(array), emit


@intrinsic
def store_counts(typing_context: Any, array: Any, counts: Any) -> Any:
    """The reverse of `load_counts`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        target = _pointer(context, builder, array, args[0], _WIDE_COUNTS)
        builder.store(builder.sext(args[1], _WIDE_COUNTS), target, align=8)
        return context.get_dummy_value()

    return types.void(array, _counts), emit


@intrinsic
def hop_above(
    typing_context: Any, counts: Any, threshold: Any, sites: Any, read: Any, write: Any, stride: Any
) -> Any:
    """Hop from row `read` to row `read + stride` in the lanes that can and whose count is above `threshold`.

    The two rows go to `write` and `write + stride`. Return the counts, less one where there was a hop.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        counts, threshold, array, read, write, stride = args
        rows = _pointer(context, builder, sites, array, _SITE)
        rows_ahead = builder.gep(rows, [stride])
        here = builder.load(builder.gep(rows, [read]), align=8)
        ahead = builder.load(builder.gep(rows_ahead, [read]), align=8)
        movable = builder.bitcast(builder.and_(here, builder.not_(ahead)), _FLAGS)

        first = builder.insert_element(_COUNTS(ir.Undefined), threshold, ir.IntType(32)(0))
        everywhere = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))
        hops = builder.and_(movable, builder.icmp_signed(">", counts, everywhere))

        moved = builder.bitcast(hops, _SITE)
        builder.store(builder.xor(here, moved), builder.gep(rows, [write]), align=8)
        builder.store(builder.xor(ahead, moved), builder.gep(rows_ahead, [write]), align=8)
        return builder.add(counts, builder.sext(hops, _COUNTS))

    return _counts(_counts, types.int16, sites, types.int64, types.int64, types.int64), emit
