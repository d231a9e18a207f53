"""The many-runs kernel: LANES exact runs that share one stream of candidate events.

Candidates arrive at a rate that bounds every lane's. One random number picks the event and a level x,
and each lane takes the event if its own rate is above x. So each lane is an exact run of its own
parameters, but lanes are correlated with each other.

Site i of lattice m is row i·M + m of `sites`, with one bit per lane. `fuel.py` tells which lanes have
the fuel for an event. Hops and refuelling run the same instructions: to refuel is to give every lane a
carrier, and to take it back, by a hop on the decoy rows, from the lanes whose rate is not above x.
"""

from typing import Any, NamedTuple

import numpy as np

from ....compiling.decorators import inlined, kernel
from ....model.laws import availability_with, loaded_for
from ..intrinsics import lowest_set_bit, never_inline, smaller
from ..random_numbers import fill_uniform, gamma
from . import fuel
from .fuel import STRETCH, Tanks
from .vectors import LANE_AT, LANES, WORDS, hop_within, load_counts, store_counts

BLOCK = 512  # candidates under one bound; T moves by at most this much meanwhile
_ONE = np.uint64(1)


class Lanes(NamedTuple):
    """The state of the runs."""

    sites: np.ndarray  # L·M rows, then the decoy's: M full, M empty and 2M to write to
    loaded: np.ndarray
    particles: np.ndarray
    exits: np.ndarray
    entry_rates: np.ndarray
    counter: np.ndarray


class Model(NamedTuple):
    """The parameters of the runs, as one array per parameter, and room to work."""

    L: int
    M: int
    alpha0: np.ndarray
    entry_bound: float  # on α in every lane
    beta: np.ndarray
    T_bar: np.ndarray
    tanks: Tanks
    rates: np.ndarray  # a record per lane
    reservoir_of: np.ndarray  # lanes with alike reservoirs share a number,
    known_availability: np.ndarray  # and a row of f by the particles on the lattices, filled in as it is needed
    choices: np.ndarray
    reads: np.ndarray  # per candidate, a row of `sites`, or −1 for an entry or exit
    writes: np.ndarray
    refuelling: np.ndarray
    thresholds: np.ndarray


class Bounds(NamedTuple):
    """Upper bounds on the rates in all lanes. A choice falls in hops, refuelling, entries, then exits."""

    hop: float  # per bond
    entry: float  # per lattice
    exit: float
    hops_end: float
    refuel_end: float
    total: float


@kernel
def advance(lanes: Lanes, model: Model, duration: float, blocks: int) -> tuple[float, int]:
    """Run every lane for `duration` model seconds, or for `blocks` blocks. Return what is left of each."""
    tanks, entry_bound, exit_bound = model.tanks, model.entry_bound, 0.0
    for lane in range(LANES):
        exit_bound = max(exit_bound, model.beta[lane])
    fuel.begin(tanks, lanes.loaded)
    remaining = duration
    while remaining > 0 and blocks > 0:
        blocks -= 1
        bounds = _bound_rates(model, entry_bound, exit_bound)
        elapsed = gamma(lanes.counter, BLOCK) / bounds.total
        steps = BLOCK
        if elapsed > remaining:
            # Given the time of the last candidate, the others are spread evenly before it.
            fill_uniform(lanes.counter, model.choices)
            steps, share = 0, remaining / elapsed
            for i in range(BLOCK - 1):
                steps += model.choices[i] < share
        remaining -= elapsed
        fill_uniform(lanes.counter, model.choices)
        _plan(model, bounds)
        if tanks.always_full:
            _run_on_full_tanks(lanes, model, bounds, steps)
        else:
            for first in range(0, steps, STRETCH):
                _run_stretch(lanes, model, bounds, first, min(STRETCH, steps - first))
    for lane in range(LANES):
        lanes.loaded[LANE_AT[lane]] = fuel.loaded_in(tanks, lane)
    return max(remaining, 0.0), blocks


@inlined
def _bound_rates(model: Model, entry: float, exit: float) -> Bounds:
    hop, refuel = fuel.greatest_rates(model.tanks, BLOCK)
    hops_end = hop * (model.L - 1) * model.M
    total = hops_end + refuel + (entry + exit) * model.M
    return Bounds(hop, entry, exit, hops_end, hops_end + refuel, total)


@inlined
def _plan(model: Model, bounds: Bounds) -> None:
    """Turn each choice into the rows to read and write, and the θ that holds if all lanes agree on one."""
    never_inline()
    choices, tanks = model.choices, model.tanks
    V0, b, T_bar = tanks.V0[0], tanks.b[0], min(tanks.T_bar[0], fuel.MOST_SHARED)
    last_bond, decoy = float((model.L - 1) * model.M - 1), float(model.L * model.M)
    bonds_per_rate, highest = 1 / bounds.hop, min(bounds.hop * tanks.per_a[0], fuel.MOST_SHARED)
    for i in range(BLOCK):
        choice = choices[i] * bounds.total
        position = choice * bonds_per_rate
        bond = smaller(np.floor(position), last_bond)
        model.reads[i] = np.int32(bond if choice < bounds.hops_end else decoy if choice < bounds.refuel_end else -1.0)
        model.thresholds[i] = np.int32(smaller((position - bond) * highest, fuel.MOST_SHARED))
    if not tanks.always_full:
        for i in range(BLOCK):
            level = choices[i] * bounds.total - bounds.hops_end
            threshold = np.int32(fuel.too_full_above(V0, b, T_bar, level))
            model.thresholds[i] = threshold if level >= 0 else model.thresholds[i]
    if tanks.saturates:
        saturation = tanks.saturation[0]
        for i in range(BLOCK):
            choice = choices[i] * bounds.total
            position = choice * bonds_per_rate
            needed = loaded_for((position - min(np.floor(position), last_bond)) * highest, saturation)
            threshold = np.int32(min(needed, fuel.MOST_SHARED))
            model.thresholds[i] = threshold if choice < bounds.hops_end else model.thresholds[i]
    first_decoy, first_spare = np.int32(decoy), np.int32(decoy + 2 * model.M)
    for i in range(BLOCK):
        refuelling = model.reads[i] == first_decoy
        model.refuelling[i], model.writes[i] = refuelling, first_spare if refuelling else model.reads[i]


@inlined
def _run_on_full_tanks(lanes: Lanes, model: Model, bounds: Bounds, steps: int) -> None:
    """With unlimited fuel and one hop rate, every lane that can hop does."""
    sites, M = lanes.sites, np.uint64(model.M)
    for step in range(np.uint64(steps)):
        if model.reads[step] < 0:
            _enter_or_exit(lanes, model, bounds, model.choices[step] * bounds.total - bounds.refuel_end)
            continue
        row = np.uint64(model.reads[step])
        for word in range(WORDS):
            here, ahead = sites[row, word], sites[row + M, word]
            sites[row, word], sites[row + M, word] = here & ahead, here | ahead


@inlined
def _run_stretch(lanes: Lanes, model: Model, bounds: Bounds, first: int, count: int) -> None:
    tanks, sites, stretch = model.tanks, lanes.sites, slice(first, first + STRETCH)
    reads, writes, refuelling = model.reads[stretch], model.writes[stretch], model.refuelling[stretch]
    choices = model.choices[stretch]
    hops_agree, refuels_agree = fuel.share_margins(tanks, model.thresholds[stretch], refuelling)
    if not (hops_agree and refuels_agree):
        hop_rates = fuel.range_of_hop_rates(tanks)
        for i in range(np.uint64(count)):
            if refuelling[i]:
                if not refuels_agree:
                    fuel.own_refuel_margins(tanks, i, choices[i] * bounds.total - bounds.hops_end)
            elif not hops_agree:
                fuel.own_hop_margins(tanks, i, choices[i] * bounds.total - reads[i] * bounds.hop, hop_rates)

    step, end = np.uint64(0), np.uint64(count)
    plan = reads, writes, refuelling, tanks.rows, tanks.extras
    while step < end:
        step = _hop_and_refuel(tanks.spent, step, end, plan, tanks.table, sites, model.M)
        if step < end:
            _enter_or_exit(lanes, model, bounds, choices[step] * bounds.total - bounds.refuel_end)
            step += _ONE
    fuel.settle(tanks, tanks.gifts[count - 1])


@inlined
def _hop_and_refuel(
    counts: np.ndarray, step: np.uint64, end: np.uint64, plan: Any, table: np.ndarray, sites: np.ndarray, M: int
) -> np.uint64:
    """The hot loop. It goes on to `end`, or to an entry or exit."""
    never_inline()
    reads, writes, costs, rows, extras = plan
    spent = load_counts(counts)
    while step < end and reads[step] >= 0:
        spent = hop_within(spent, extras[step], table, rows[step], costs[step], sites, reads[step], writes[step], M)
        step += _ONE
    store_counts(counts, spent)
    return step


@inlined
def _enter_or_exit(lanes: Lanes, model: Model, bounds: Bounds, choice: float) -> None:
    L, M = model.L, model.M
    entering = choice < bounds.entry * M
    if not entering and bounds.exit == 0:  # rounding put the choice on the very end of the range
        return
    bound, rates = (bounds.entry, lanes.entry_rates) if entering else (bounds.exit, model.beta)
    choice = choice if entering else choice - bounds.entry * M
    lattice = min(int(choice / bound), M - 1)
    threshold = max(choice - lattice * bound, 0.0)
    row = lattice if entering else (L - 1) * M + lattice
    for word in range(WORDS):
        moved = np.uint64(0)
        for bit in range(64):
            moved |= np.uint64(rates[np.uint64(64 * word + bit)] > threshold) << np.uint64(bit)
        moved &= ~lanes.sites[row, word] if entering else lanes.sites[row, word]
        lanes.sites[row, word] ^= moved
        while moved:
            lane = np.uint64(64 * word + lowest_set_bit(moved))
            moved &= moved - _ONE
            lanes.particles[lane] += 1 if entering else -1
            lanes.exits[lane] += not entering
            lanes.entry_rates[lane] = model.alpha0[lane] * _availability(model, lane, lanes.particles[lane])


@inlined
def _availability(model: Model, lane: np.uint64, particles: int) -> float:
    """Looking it up takes a tenth of the time of the entry law."""
    known, at = model.known_availability, (np.uint64(model.reservoir_of[lane]), np.uint64(particles))
    if known[at] == 0:
        known[at] = availability_with(model.rates[lane], particles)
    return known[at]
