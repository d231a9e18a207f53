"""A vector of bytes, one per lane, that stays in registers through a numba loop.

LLVM splits these operations into whatever the CPU has: AVX-512, AVX2, SSE or NEON. A site is one bit per
lane, read as 16 bytes. Place 16·j + w of a vector belongs to bit j of byte w, so that a site repeated
across a register lines up with the vector and needs no shuffle.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

LANES = 128
WORDS = LANES // 64
LANE_AT = np.arange(LANES).reshape(16, 8).T.ravel()  # by place in a vector

_BYTE, _INDEX = ir.IntType(8), ir.IntType(32)
_SITE = ir.VectorType(_BYTE, 16)
_WIDTH = 64  # one AVX-512 register
_PARTS = LANES // _WIDTH
_PART = ir.VectorType(_BYTE, _WIDTH)
_VECTOR = ir.ArrayType(_PART, _PARTS)


class _Counts(types.Type):
    def __init__(self) -> None:
        super().__init__("LaneCounts")


@register_model(_Counts)
class _CountsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_counts = _Counts()


def aligned(count: int, kind: Any) -> np.ndarray:
    """Zeros that begin on a cache line. A load that straddles two lines takes twice as long."""
    size = count * np.dtype(kind).itemsize
    room = np.zeros(size + _WIDTH, np.uint8)
    return room[-room.ctypes.data % _WIDTH :][:size].view(kind)


def _pointer(context: Any, builder: Any, array_type: Any, array: Any, element: Any) -> Any:
    return builder.bitcast(context.make_array(array_type)(context, builder, array).data, element.as_pointer())


def _take(builder: Any, vector: Any, indices: Any) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INDEX, len(indices))(list(indices)))


def _repeat(builder: Any, scalar: Any) -> Any:
    empty = ir.VectorType(scalar.type, _WIDTH)(ir.Undefined)
    return _take(builder, builder.insert_element(empty, scalar, _INDEX(0)), [0] * _WIDTH)


def _less(builder: Any, x: Any, y: Any) -> Any:
    """x − y for signed bytes, cut to their range."""
    kind = ir.FunctionType(_PART, [_PART, _PART])
    return builder.call(builder.module.declare_intrinsic(f"llvm.ssub.sat.v{_WIDTH}i8", fnty=kind), [x, y])


def _part_of_row(builder: Any, table: Any, row: Any, part: int) -> Any:
    return builder.gep(table, [row, _INDEX(part)])


@intrinsic
def load_counts(typing_context: Any, array: Any) -> Any:
    """Read LANES unsigned bytes. Counts are held less 127 and margins less 128, to compare as signed bytes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        parts, counts = _pointer(context, builder, array, args[0], _PART), _VECTOR(ir.Undefined)
        for part in range(_PARTS):
            plain = builder.load(builder.gep(parts, [_INDEX(part)]), align=1)
            counts = builder.insert_value(counts, builder.sub(plain, _PART([127] * _WIDTH)), part)
        return counts

    return _counts(array), emit


@intrinsic
def store_counts(typing_context: Any, array: Any, counts: Any) -> Any:
    """Write the counts to an array of LANES unsigned bytes."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        parts = _pointer(context, builder, array, args[0], _PART)
        for part in range(_PARTS):
            plain = builder.add(builder.extract_value(args[1], part), _PART([127] * _WIDTH))
            builder.store(plain, builder.gep(parts, [_INDEX(part)]), align=1)
        return context.get_dummy_value()

    return types.void(array, _counts), emit


@intrinsic
def set_margins(typing_context: Any, margins: Any, row: Any, values: Any, offset: Any) -> Any:
    """Set a row of `margins` to the whole numbers `values` − `offset`, cut to the range of a count."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        number = context.get_value_type(values.dtype)
        wide = ir.VectorType(number, _WIDTH)
        table = _pointer(context, builder, margins, args[0], _VECTOR)
        parts = _pointer(context, builder, values, args[2], wide)
        shift = _repeat(builder, builder.add(builder.trunc(args[3], number), number(128)))
        for part in range(_PARTS):
            margin = builder.sub(builder.load(builder.gep(parts, [_INDEX(part)]), align=2), shift)
            for beyond, end in (("<", wide([-128] * _WIDTH)), (">", wide([127] * _WIDTH))):
                margin = builder.select(builder.icmp_signed(beyond, margin, end), end, margin)
            builder.store(builder.trunc(margin, _PART), _part_of_row(builder, table, args[1], part), align=1)
        return context.get_dummy_value()

    return types.void(margins, types.int64, values, types.int64), emit


@intrinsic
def hop_within(
    typing_context: Any,
    counts: Any,
    extra: Any,
    table: Any,
    margin_row: Any,
    cost_row: Any,
    sites: Any,
    read: Any,
    write: Any,
    gap: Any,
) -> Any:
    """Hop from row `read` of `sites` to row `read + gap`, in the lanes that can and have count + `extra` < margin.

    The two rows go to `write` and `write + gap`. Return the counts, plus the cost, 0 or 1, where there was a
    hop. Margins and costs are rows of `table`.
    """

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        counts, extra, table_array, margin_row, cost_row, site_array, read, write, gap = args
        vectors = _pointer(context, builder, table, table_array, _VECTOR)
        rows = _pointer(context, builder, sites, site_array, _SITE)
        rows_ahead = builder.gep(rows, [gap])
        here, ahead = (builder.load(builder.gep(base, [read]), align=8) for base in (rows, rows_ahead))
        spread = [i % 16 for i in range(_WIDTH)]
        movable = builder.and_(_take(builder, here, spread), builder.not_(_take(builder, ahead, spread)))
        extra = _repeat(builder, builder.trunc(extra, _BYTE))

        moved = _PART(None)
        for part in range(_PARTS):
            own_bit = _PART([np.int8(np.uint8(1 << (part * _WIDTH + i) // 16)).item() for i in range(_WIDTH)])
            margin = builder.load(_part_of_row(builder, vectors, margin_row, part), align=1)
            cost = builder.load(_part_of_row(builder, vectors, cost_row, part), align=1)
            before = builder.extract_value(counts, part)
            # Each hop waits for the counts of the last, so all else is worked out before they are looked at.
            free = builder.and_(movable, own_bit)
            after = builder.add(before, builder.select(builder.icmp_unsigned("<", free, cost), free, cost))
            short = builder.icmp_signed(">", before, _less(builder, margin, extra))
            counts = builder.insert_value(counts, builder.select(short, before, after), part)
            moved = builder.or_(moved, builder.select(short, _PART(None), free))
        for half in (32, 16):
            moved = builder.or_(*(_take(builder, moved, range(i, i + half)) for i in (0, half)))

        builder.store(builder.xor(here, moved), builder.gep(rows, [write]), align=8)
        builder.store(builder.xor(ahead, moved), builder.gep(rows_ahead, [write]), align=8)
        return counts

    whole = types.int64
    return _counts(_counts, whole, table, whole, whole, sites, whole, whole, whole), emit
