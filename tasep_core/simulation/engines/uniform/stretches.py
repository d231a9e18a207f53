"""The hot loop of the uniform kernel: hops and refuelling, a stretch of candidates at a time.

While the bounds hold, what a random number means does not depend on the state. So a stretch is first planned in vector
registers. Each candidate gets three whole numbers, with T counted from the least that it can be in the stretch:

    slot    it is a hop if this is a place in the list of movable particles,
    need    and T is above this;
    room    it is a refuelling if T is below this.

The loop then runs the same instructions for a hop, a refuelling and a rejection, without a branch. Most of a turn's
time is spent waiting for the lattice that the last turn wrote. About half of the candidates can only be refuellings,
which need no lattice. So if one of those is next, a turn takes it first, at little cost.
"""

import math
from typing import Any

import numpy as np
from numba import types

from ....compiling.decorators import inlined
from ....model.laws import Record, effective, empty_for, loaded_for
from ..intrinsics import bits_as_float, float_as_bits, never_inline, on_stack, pick, smaller
from .particles import list_entry, list_if_free_ahead
from .state import BLOCK, DECOY, EDGE, State

PAUSED = -1.0  # out of time or of random numbers; the next candidate is scheduled
_LEFT_WINDOW = -2.0

_SHORT, _LONG = 48, 96  # candidates in a stretch; the rest of its plan is wasted when a window is left
_FEW_MOVABLE = 30  # below this the windows are narrow, and soon left
_FAR = 1000.0  # further than T can move in a stretch
_OTHER_EVENT, _END = -1, -2  # in place of a slot
_NEEDS, _ROOMS = np.uint64(_LONG + 16), np.uint64(2 * _LONG + 16)  # where these begin in a plan; the slots are first
_room_for_plan = on_stack(3 * _LONG + 16, types.int32)
_NO_SITE = -1

Plan = Any  # what `_room_for_plan` gives


@inlined
def hop_and_refuel(state: State, now: Record, rates: Record, start: float, until: float) -> float:
    """Return PAUSED, a lower number if a window was left, or else where a candidate fell among the other events."""
    plan, uses_fuel, exchanges = _room_for_plan(), not math.isinf(rates.V0), rates.attach + rates.detach > 0
    size, site, fuel_change_time = _SHORT if now.movable < _FEW_MOVABLE else _LONG, _NO_SITE, 0.0
    lists = state.sites, state.movable, state.departures, state.exponentials
    outcome = PAUSED
    while outcome == PAUSED and now.next_candidate < until and now.draw < BLOCK:
        first = min(now.draw, BLOCK - size)
        _plan(state.uniforms[first:], np.uint64(size), now, rates, plan)
        if exchanges and uses_fuel:
            site, fuel_change_time = _run(lists, state.slot_of, now, plan, first, start, until, fuel_change_time)
        elif exchanges:
            site, _ = _run(lists, state.slot_of, now, plan, first, start, until, None)
        elif uses_fuel:
            site, fuel_change_time = _run(lists, None, now, plan, first, start, until, fuel_change_time)
        else:
            site, _ = _run(lists, None, now, plan, first, start, until, None)
        if site != _NO_SITE:
            outcome = _LEFT_WINDOW
            if state.sites[site - 1] == EDGE:
                list_entry(state, now, site)
            if state.sites[site + 2] == EDGE:
                list_if_free_ahead(state, now, site + 1)
        elif now.next_candidate < until and plan[now.draw - first] == _OTHER_EVENT:
            outcome = state.uniforms[now.draw] * now.total_bound - (now.hop_bound + now.refuel_bound)
    now.loaded_time -= fuel_change_time
    return outcome


@inlined
def _plan(uniforms: np.ndarray, size: np.uint64, now: Record, rates: Record, plan: Plan) -> None:
    never_inline()
    total, hop_bound, bulk_bound = now.total_bound, now.hop_bound, now.hop_bound + now.refuel_bound
    slots, saturation = float(now.movable_high), 1 / rates.T_half
    slots_per_rate, least = (slots / hop_bound, 0.0) if hop_bound > 0 else (0.0, slots)
    plan[size] = _END
    if math.isinf(rates.V0):
        for i in range(size):
            choice = uniforms[i] * total
            position = smaller(choice * slots_per_rate + least, slots)
            plan[i] = np.int32(position if choice < bulk_bound else _OTHER_EVENT)
        return
    most_effective = effective(now.loaded_high, saturation) if saturation else float(now.loaded_high)
    V0, b, lowest, empty = rates.V0, rates.b, float(_lowest_fuel(now)), float(rates.T_bar - _lowest_fuel(now))
    for i in range(size):
        choice = uniforms[i] * total
        position = smaller(choice * slots_per_rate + least, slots)
        slot = np.floor(position)
        plan[i] = np.int32(slot if choice < bulk_bound else _OTHER_EVENT)
        plan[i + _NEEDS] = _clipped(np.floor((position - slot) * most_effective) - lowest)
    if saturation:
        for i in range(size):
            position = smaller(uniforms[i] * total * slots_per_rate + least, slots)
            needed = loaded_for((position - np.floor(position)) * most_effective, saturation)
            plan[i + _NEEDS] = _clipped(np.floor(needed) - lowest)
    for i in range(size):
        excess = uniforms[i] * total - hop_bound
        plan[i + _ROOMS] = _clipped(empty - np.floor(abs(empty_for(V0, b, excess))) if excess >= 0 else -_FAR)


@inlined
def _lowest_fuel(now: Record) -> int:
    return max(now.loaded_low, now.loaded - _LONG)


@inlined
def _clipped(x: float) -> np.int32:
    return np.int32(smaller(x if x > -_FAR else -_FAR, _FAR))


@inlined
def _run(
    lists: tuple[np.ndarray, ...],
    slot_of: np.ndarray | None,
    now: Record,
    plan: Plan,
    first: int,
    start: float,
    until: float,
    fuel_change_time: float | None,
) -> tuple[int, float]:
    """Follow a plan that begins at the draw `first`. Return the site of a last hop that left a window, and the sum.

    numba compiles a version for each argument that is None, without the lines that need it.
    """
    never_inline()
    sites, movable, departures, all_exponentials = lists
    exponentials, i = all_exponentials[first:], np.uint64(now.draw - first)
    count, hops, time, mean_wait = now.movable, now.hops, now.next_candidate, 1 / now.total_bound
    count_low, count_span = now.movable_low, np.uint64(now.movable_high - now.movable_low)
    lowest = _lowest_fuel(now)
    fuel, fuel_span = now.loaded - lowest, np.uint64(now.loaded_high - lowest)
    last_site, total, no_slot = _NO_SITE, 0.0, now.movable_high
    if fuel_change_time is not None:
        total = fuel_change_time

    while plan[i] >= 0:
        if fuel_change_time is not None:
            is_no_hop = plan[i] == no_slot
            refuels = is_no_hop & (fuel < plan[i + _ROOMS])
            fuel += refuels
            total += refuels * (time - start)
            if np.uint64(fuel) > fuel_span:
                last_site = DECOY  # as for a refuelling below
                break
            wait = pick(is_no_hop, float_as_bits(exponentials[i]), 0)  # a choice of floats would become a branch
            time += bits_as_float(np.uint64(wait)) * mean_wait
            i += np.uint64(is_no_hop)
            if time >= until or plan[i] < 0:
                break
        slot = np.int64(plan[i])
        hop = slot < count
        if fuel_change_time is not None:
            hop &= plan[i + _NEEDS] < fuel
            change = int(np.int64(fuel < plan[i + _ROOMS]) - np.int64(hop))
            fuel += change
            total += change * (time - start)

        site = pick(hop, np.int64(movable[np.uint64(slot)]), DECOY)
        behind, ahead = sites[np.uint64(site - 1)], sites[np.uint64(site + 2)]
        sites[np.uint64(site)], sites[np.uint64(site + 1)] = 0, 1
        departures[np.uint64(site)] += time - start
        hops += hop
        count -= hop
        if slot_of is not None:
            slot_of[np.uint64(pick(hop, np.int64(movable[np.uint64(count)]), DECOY))] = slot
            slot_of[np.uint64(site + 1)], slot_of[np.uint64(site - 1)] = count, count + (ahead == 0)
        movable[np.uint64(pick(hop, slot, count))] = movable[np.uint64(count)]
        movable[np.uint64(count)] = site + 1
        count += ahead == 0
        movable[np.uint64(count)] = site - 1
        count += behind & 1

        if (
            (behind | ahead) & EDGE
            or np.uint64(count - count_low) > count_span
            or (fuel_change_time is not None and np.uint64(fuel) > fuel_span)
        ):
            last_site = int(site)
            break
        time += exponentials[i] * mean_wait
        i += np.uint64(1)
        if time >= until:
            break

    now.movable, now.hops, now.draw, now.next_candidate = count, hops, first + np.int64(i), time
    now.loaded = lowest + fuel
    return last_site, total
