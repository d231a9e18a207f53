"""The many-runs kernel: LANES exact runs that share one stream of candidate events.

Candidates arrive at a rate that bounds every lane's. One random number picks the event and a threshold,
and each lane takes the event if its own rate is above the threshold. So each lane is an exact run of its
own parameters, but lanes are correlated with each other.

Site i of lattice m is row i·M + m of `sites`, with one bit per lane. Lanes that share a, b, V0 and a
modest T̄ run *narrow*: a threshold on a rate is then a whole-number threshold on T, held in 16 bits.
Other batches run *wide*, with each lane's rates in double precision.
"""

import math
from typing import NamedTuple

import numpy as np

from ..compiling import inlined, kernel
from ..rates import Record, refuel_rate
from .intrinsics import lowest_set_bit
from .lane_vectors import LANES, WORDS, count_index, hop_above, load_counts, store_counts
from .random_numbers import fill_uniform, gamma

BLOCK = 512  # candidates under one bound; T moves by at most this much meanwhile
NARROW_T_BAR = 2**15 - 1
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

    first: np.ndarray  # the first lane's record; all lanes have its L and M
    narrow: bool
    alpha0: np.ndarray
    beta: np.ndarray
    N: np.ndarray
    V0: np.ndarray  # zero where fuel is unlimited
    a: np.ndarray
    b: np.ndarray
    T_bar: np.ndarray
    fuel_per_hop: np.ndarray
    supply: np.ndarray  # tanh(N_r/N*) by N_r, up to where it rounds to one
    choices: np.ndarray
    rows: np.ndarray
    thresholds: np.ndarray
    counts: np.ndarray


class Bounds(NamedTuple):
    """Upper bounds on the rates in all lanes. A choice falls in hops, refuelling, entries, then exits."""

    hop: float  # per bond
    refuel: float
    entry: float  # per lattice
    exit: float
    hops_end: float
    refuel_end: float
    total: float


@kernel
def advance(lanes: Lanes, model: Model, duration: float) -> None:
    """Run every lane for `duration` model seconds."""
    entry_bound = exit_bound = 0.0
    for lane in range(LANES):
        entry_bound, exit_bound = max(entry_bound, model.alpha0[lane]), max(exit_bound, model.beta[lane])
    remaining = duration
    while remaining > 0:
        bounds = _bound_rates(lanes, model, entry_bound, exit_bound)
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
        if model.narrow:
            _run_narrow(lanes, model, bounds, steps)
        else:
            _run_wide(lanes, model, bounds, steps)


@inlined
def _bound_rates(lanes: Lanes, model: Model, entry: float, exit: float) -> Bounds:
    shared, hop, refuel = model.first[0], 0.0, 0.0
    if model.narrow:
        lowest = highest = lanes.loaded[0]
        for lane in range(LANES):
            lowest, highest = min(lowest, lanes.loaded[lane]), max(highest, lanes.loaded[lane])
        hop = shared.a * min(highest + BLOCK, shared.T_bar)
        refuel = 0.0 if math.isinf(shared.V0) else refuel_rate(shared, max(lowest - BLOCK, 0))
    else:
        for lane in range(LANES):
            hop = max(hop, model.a[lane] * min(lanes.loaded[lane] + BLOCK, model.T_bar[lane]))
            empty = model.T_bar[lane] - max(lanes.loaded[lane] - BLOCK, 0)
            refuel = max(refuel, model.V0[lane] * empty / (model.b[lane] + empty))
    hops_end = hop * (shared.L - 1) * shared.M
    total = hops_end + refuel + (entry + exit) * shared.M
    return Bounds(hop, refuel, entry, exit, hops_end, hops_end + refuel, total)


@inlined
def _run_narrow(lanes: Lanes, model: Model, bounds: Bounds, steps: int) -> None:
    """Hops and refuelling run the same instructions.

    To refuel is to give every lane a carrier, and take it back, by a hop of the decoy, from the lanes with
    too few empty ones. The carriers given are counted in `gifts` and added to the vector only at the end.
    """
    shared = model.first[0]
    _plan_narrow(model, shared, bounds)
    sites, rows, thresholds, counts = lanes.sites, model.rows, model.thresholds, model.counts
    M, decoy, uses_fuel = shared.M, shared.L * shared.M, not math.isinf(shared.V0)
    for lane in range(LANES):
        counts[count_index(lane)] = lanes.loaded[lane] if uses_fuel else 0
    loaded, gifts, cost = load_counts(counts), 0, np.int16(model.fuel_per_hop[0])
    for step in range(steps):
        row = np.int64(rows[np.uint64(step)])
        if row < 0:
            _enter_or_exit(lanes, model, bounds, model.choices[step] * bounds.total - bounds.refuel_end)
        else:
            refuelling = int(row >= decoy)
            threshold = np.int16(thresholds[np.uint64(step)] - gifts)
            loaded = hop_above(loaded, threshold, cost, sites, row, row + 2 * M * refuelling, M)
            gifts += refuelling
    if uses_fuel:
        store_counts(counts, loaded)
        for lane in range(LANES):
            lanes.loaded[lane] = counts[count_index(lane)] + gifts


@inlined
def _plan_narrow(model: Model, shared: Record, bounds: Bounds) -> None:
    """Turn each choice into a row (−1 for an entry or exit) and the T above which a lane spends a carrier."""
    choices, rows, thresholds = model.choices, model.rows, model.thresholds
    V0, b, T_bar, unlimited = shared.V0, shared.b, float(shared.T_bar), math.isinf(shared.V0)
    last_bond, decoy = float((shared.L - 1) * shared.M - 1), float(shared.L * shared.M)
    bonds_per_rate, highest = 1 / bounds.hop, bounds.hop / shared.a
    for i in range(BLOCK):
        choice = choices[i] * bounds.total
        position = choice * bonds_per_rate
        bond = min(np.floor(position), last_bond)
        hop_threshold = -1.0 if unlimited else (position - bond) * highest
        excess = choice - bounds.hops_end
        # V(T) > excess where T̄ − T > excess·b/(V0 − excess).
        refuel_threshold = T_bar - 1 - min(np.floor(excess * b / (V0 - excess)), T_bar)
        is_hop = choice < bounds.hops_end
        rows[i] = np.int32(bond if is_hop else decoy if choice < bounds.refuel_end else -1.0)
        thresholds[i] = np.int32(hop_threshold if is_hop else refuel_threshold)


@inlined
def _run_wide(lanes: Lanes, model: Model, bounds: Bounds, steps: int) -> None:
    sites, loaded, M = lanes.sites, lanes.loaded, model.first[0].M
    a, b, V0, T_bar, fuel_per_hop = model.a, model.b, model.V0, model.T_bar, model.fuel_per_hop
    last_bond = (model.first[0].L - 1) * M - 1
    for step in range(steps):
        choice = model.choices[step] * bounds.total
        if choice < bounds.hops_end:
            bond = min(int(choice / bounds.hop), last_bond)
            threshold = max(choice - bond * bounds.hop, 0.0)
            for word in range(WORDS):
                movable, moved = sites[bond, word] & ~sites[bond + M, word], np.uint64(0)
                for bit in range(64):
                    lane = np.uint64(64 * word + bit)
                    hop = (movable >> np.uint64(bit)) & np.uint64(a[lane] * loaded[lane] > threshold)
                    loaded[lane] -= np.int64(hop) & fuel_per_hop[lane]
                    moved |= hop << np.uint64(bit)
                sites[bond, word] ^= moved
                sites[bond + M, word] ^= moved
        elif choice < bounds.refuel_end:
            threshold = choice - bounds.hops_end
            for i in range(LANES):
                empty = T_bar[i] - loaded[i]
                loaded[i] += V0[i] * empty > threshold * (b[i] + empty)
        else:
            _enter_or_exit(lanes, model, bounds, choice - bounds.refuel_end)


@inlined
def _enter_or_exit(lanes: Lanes, model: Model, bounds: Bounds, choice: float) -> None:
    L, M = model.first[0].L, model.first[0].M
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
            reservoir = min(max(model.N[lane] - lanes.particles[lane], 0), model.supply.size - 1)
            lanes.entry_rates[lane] = model.alpha0[lane] * model.supply[np.uint64(reservoir)]
