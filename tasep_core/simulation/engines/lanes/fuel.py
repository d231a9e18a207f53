"""Which lanes have the fuel for an event, decided with one byte per lane.

Every test has the form T > θ, for a whole number θ. Within a stretch of 128 candidates T = T₀ + gifts − spent,
where `gifts` counts the refuelling candidates and `spent` a lane's hops, those on the decoy too. With
θ − gifts = 64·q + r, the test reads

    spent + r < T₀ − 64·q.

A stretch begins with `spent` between 0 and 63. So the left side is under 255, and the right side, the *margin*, can be
cut to a byte. Where all lanes have one θ, margins come from a table with a row per q. Otherwise each lane's own is
computed, in double precision.

At the end of a stretch, its gifts are taken off `spent`. T₀ and the table stay as they are until that leaves its range
in some lane, which near a steady state takes many stretches.
"""

from typing import NamedTuple

import numpy as np

from ....compiling.decorators import inlined
from ....model.laws import effective, empty_for, loaded_for, refuel_rate
from ..intrinsics import bits_as_float, float_as_bits, never_inline, smaller
from .vectors import LANE_AT, LANES, aligned, set_margins

STRETCH = 128
MOST_SHARED = 2.0**30  # the T̄ up to which a θ fits 32 bits
_ROW_BITS = 6
_ROW = 2**_ROW_BITS  # carriers from one shared row to the next, and the range of `spent` as a stretch begins
_MOST_SHARED_ROWS = 500  # margins then fit 16 bits before they are cut
_HOP_COSTS, _DECOY_COSTS, _ALL_PASS, _NONE_PASS, _FIRST_OWN_ROW = range(5)  # rows of the table
_FIRST_SHARED_ROW = _FIRST_OWN_ROW + STRETCH
_FAR = 1e6  # beyond any margin that matters
_EACH_BYTE = np.uint64(0x0101010101010101)


class Tanks(NamedTuple):
    """The fuel of all lanes, and room to work. Arrays per lane are in the order of `LANE_AT`."""

    base: np.ndarray  # T₀
    a: np.ndarray
    per_a: np.ndarray
    saturation: np.ndarray  # 1/T_half
    b: np.ndarray
    V0: np.ndarray  # zero where fuel is unlimited: no hop costs a carrier, and each gift is taken back
    T_bar: np.ndarray
    saturates: bool  # in any lane; if not, the hop law's divisions are spared
    always_full: bool
    hops_agree: bool  # on θ
    refuels_agree: bool
    table: np.ndarray
    shared_range: np.ndarray  # the first and the last q of the table; equal if there is none
    shared_margins: np.ndarray
    own_margins: np.ndarray
    spent: np.ndarray
    gifts: np.ndarray  # per candidate of a stretch: those up to and with it,
    rows: np.ndarray  # its row of margins,
    extras: np.ndarray  # and its r


def tanks_for(rates: np.ndarray) -> Tanks:
    """The tanks for a record per lane."""
    rates = rates[LANE_AT]
    limited, fits = np.isfinite(rates["V0"]), bool(rates["T_bar"].max() <= MOST_SHARED)

    def alike(*names: str) -> bool:
        return all(np.all(rates[name] == rates[name][0]) for name in names)

    table = aligned((_FIRST_SHARED_ROW + _MOST_SHARED_ROWS) * LANES, np.int8).reshape(-1, LANES)
    table[_HOP_COSTS], table[_DECOY_COSTS], table[_ALL_PASS], table[_NONE_PASS] = limited, 1, 127, -128
    return Tanks(
        base=aligned(LANES, float),
        a=rates["a"].copy(),
        per_a=1 / np.maximum(rates["a"], 1e-280),
        saturation=1 / rates["T_half"],
        saturates=bool(np.isfinite(rates["T_half"]).any()),
        b=np.maximum(rates["b"], 1e-100),  # so that there is no 0/0
        V0=np.where(limited, rates["V0"], 0.0),
        T_bar=rates["T_bar"].astype(float),
        always_full=not limited.any() and alike("a", "T_half", "T_bar"),
        hops_agree=fits and alike("a", "T_half"),
        refuels_agree=fits and alike("b", "V0", "T_bar"),
        table=table,
        shared_range=np.zeros(2, np.int32),
        shared_margins=aligned(LANES, np.int16),
        own_margins=aligned(LANES, np.int32),
        spent=aligned(LANES, np.uint8),
        gifts=aligned(STRETCH, np.uint8),
        rows=aligned(STRETCH, np.uint16),
        extras=aligned(STRETCH, np.uint8),
    )


@inlined
def loaded_in(tanks: Tanks, lane: int) -> float:
    """T between two stretches."""
    return tanks.base[lane] - np.int32(tanks.spent[lane])


@inlined
def _hop_rate(tanks: Tanks, lane: int, loaded: float) -> float:
    return tanks.a[lane] * (effective(loaded, tanks.saturation[lane]) if tanks.saturates else loaded)


@inlined
def greatest_rates(tanks: Tanks, reach: int) -> tuple[float, float]:
    """The most that a lane's rates of hopping and refuelling can be while T moves by `reach`."""
    hop = refuel = np.uint64(0)  # positive floats order as their bits do, and those vectorise
    for i in range(LANES):
        loaded = loaded_in(tanks, i)
        empty = tanks.T_bar[i] - max(loaded - reach, 0.0)
        hop = max(hop, float_as_bits(_hop_rate(tanks, i, min(loaded + reach, tanks.T_bar[i]))))
        refuel = max(refuel, float_as_bits(refuel_rate(tanks.V0[i], tanks.b[i], empty)))
    return bits_as_float(hop), bits_as_float(refuel)


@inlined
def too_full_above(V0: float, b: float, T_bar: float, level: float) -> float:
    """The θ above which V(T) ≤ `level`."""
    return T_bar - 1 - smaller(np.floor(empty_for(V0, b, level)), T_bar) if level < V0 else -1.0


@inlined
def begin(tanks: Tanks, loaded: np.ndarray) -> None:
    """Take T from an array in the order of the lanes."""
    for i in range(LANES):
        tanks.base[i] = loaded[LANE_AT[i]]
    _centre(tanks)


@inlined
def _centre(tanks: Tanks) -> None:
    """With T in `base`, choose T₀ so that `spent` is in the middle of its range, and fill the table for it."""
    never_inline()
    for i in range(LANES):
        tanks.base[i] += _ROW // 2
    tanks.spent[:] = _ROW // 2
    tanks.shared_range[:] = 0
    if not (tanks.hops_agree or tanks.refuels_agree):
        return
    base = tanks.own_margins
    lowest, highest = np.int32(2**31 - 1), np.int32(0)
    for i in range(LANES):
        base[i] = np.int32(tanks.base[i])
    for i in range(LANES):
        lowest, highest = min(lowest, base[i]), max(highest, base[i])
    # Up to the first q every lane passes, and from the last on none does.
    first, last = np.int32((lowest - 256) // _ROW), np.int32(highest // _ROW + 1)
    if last - first >= _MOST_SHARED_ROWS:
        return
    for i in range(LANES):
        tanks.shared_margins[i] = base[i] - _ROW * first
    for row in range(last - first + 1):
        set_margins(tanks.table, _FIRST_SHARED_ROW + row, tanks.shared_margins, _ROW * row)
    tanks.shared_range[0], tanks.shared_range[1] = first, last


@inlined
def share_margins(tanks: Tanks, thresholds: np.ndarray, refuelling: np.ndarray) -> tuple[bool, bool]:
    """Begin a stretch, and give each candidate a shared row. Return whether those hold for hops, and for refuelling."""
    flags, sums, total = refuelling.view(np.uint64), tanks.gifts.view(np.uint64), np.uint64(0)
    for word in range(STRETCH // 8):
        running = flags[word] * _EACH_BYTE  # the product's bytes are the running sums of the factor's
        sums[word] = running + total * _EACH_BYTE
        total += running >> np.uint64(56)
    first, last = tanks.shared_range[0], tanks.shared_range[1]
    if first == last:
        return False, False
    for i in range(STRETCH):
        threshold = np.int32(thresholds[i] - np.int32(np.uint8(tanks.gifts[i] - refuelling[i])))
        q = min(max(np.int32(threshold >> _ROW_BITS), first), last)
        tanks.rows[i], tanks.extras[i] = q - first + _FIRST_SHARED_ROW, threshold & (_ROW - 1)
    return tanks.hops_agree, tanks.refuels_agree


@inlined
def range_of_hop_rates(tanks: Tanks) -> tuple[float, float]:
    """The least and the most that any lane's hop rate can be in this stretch."""
    gifts, slowest, fastest = float(tanks.gifts[STRETCH - 1]), float_as_bits(np.inf), np.uint64(0)
    for i in range(LANES):
        loaded = loaded_in(tanks, i)
        slowest = min(slowest, float_as_bits(_hop_rate(tanks, i, max(loaded - STRETCH + gifts, 0.0))))
        fastest = max(fastest, float_as_bits(_hop_rate(tanks, i, loaded + gifts)))
    return bits_as_float(slowest), bits_as_float(fastest)


@inlined
def own_hop_margins(tanks: Tanks, candidate: int, level: float, rates: tuple[float, float]) -> None:
    """Give a candidate the margins for a hop rate above `level`. `rates` is the `range_of_hop_rates`."""
    level = max(level, 1e-200)  # so that a lane with a = 0 never hops
    tanks.rows[candidate], tanks.extras[candidate] = _ALL_PASS + (level >= rates[1]), 0
    if (level < rates[0]) | (level >= rates[1]):
        return
    if tanks.saturates:
        for i in range(LANES):
            _set_own_margin(tanks, i, loaded_for(level * tanks.per_a[i], tanks.saturation[i]))
    else:
        for i in range(LANES):
            _set_own_margin(tanks, i, level * tanks.per_a[i])
    _use_own_margins(tanks, candidate, tanks.gifts[candidate])


@inlined
def _set_own_margin(tanks: Tanks, lane: int, threshold: float) -> None:
    margin = tanks.base[lane] - np.floor(threshold) + (STRETCH - 1)
    tanks.own_margins[lane] = np.int32(min(max(margin, 0.0), _FAR))


@inlined
def own_refuel_margins(tanks: Tanks, candidate: int, level: float) -> None:
    """Give a candidate the margins for V(T) ≤ `level`."""
    level = max(level, 1e-200)
    for i in range(LANES):
        most_empty = empty_for(max(tanks.V0[i], level), tanks.b[i], level)
        tanks.own_margins[i] = np.int32(min(max(most_empty - (tanks.T_bar[i] - tanks.base[i]) + STRETCH, 0.0), _FAR))
    _use_own_margins(tanks, candidate, tanks.gifts[candidate] - 1)


@inlined
def _use_own_margins(tanks: Tanks, candidate: int, gifts: int) -> None:
    """`own_margins` are T₀ − θ + 127, which keeps those that matter above zero. Here r is 0."""
    row = _FIRST_OWN_ROW + np.int64(candidate)
    set_margins(tanks.table, row, tanks.own_margins, STRETCH - 1 - np.int64(gifts))
    tanks.rows[candidate], tanks.extras[candidate] = row, 0


@inlined
def settle(tanks: Tanks, gifts: np.uint8) -> None:
    """End a stretch."""
    spent, any_bits = tanks.spent, np.uint8(0)
    for i in range(LANES):  # a result below zero wraps round to 128 or more
        any_bits = np.uint8(any_bits | np.uint8(spent[i] - gifts))
    if any_bits < _ROW:
        for i in range(LANES):
            spent[i] = np.uint8(spent[i] - gifts)
    else:
        for i in range(LANES):
            tanks.base[i] = loaded_in(tanks, i) + gifts
        _centre(tanks)
