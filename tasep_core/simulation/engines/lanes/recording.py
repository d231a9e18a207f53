"""Sampling many runs side by side."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from ....compiling.decorators import inlined, kernel
from ....model.laws import entry_rate, greatest_entry_rate, hop_rate
from ....model.parameters import Parameters
from ....model.rates import as_rates
from ...recording import (
    COLUMNS,
    CURRENT,
    DENSITY,
    ENTRY_RATE,
    FUEL_LEVEL,
    WALL_POSITION,
    WALL_SEEN,
    Arrays,
    Recording,
    Sampling,
)
from ...run import BLOCKS_PER_CALL
from ...start import Start
from ...wall_scan import is_wall
from ..random_numbers import new_counter
from . import kernel as engine
from .fuel import tanks_for
from .vectors import LANES, WORDS, aligned

MAX_LANE_SITES = 50_000  # keeps a sum of positions inside 32 bits
_STEPS_PER_SITE_AND_TICK = 400  # so that looking at the lattices takes a few percent of the time
_HEIGHT, _LOWEST, _WALL, _HOPS = range(0, 4 * LANES, LANES)  # parts of the array that a scan fills


class LanesRecording(Recording):
    """Up to LANES runs with one L and M. A sample is the mean of snapshots at evenly spaced ticks."""

    def __init__(self, runs: Sequence[Parameters], sampling: Sampling, arrays: Arrays) -> None:
        super().__init__(runs, sampling, {"tick_left": np.zeros(1)} | arrays)
        rates = as_rates(runs)
        self._lanes = engine.Lanes(*(arrays[name] for name in engine.Lanes._fields))
        self._model = model = _model_for(rates)
        L, M = int(rates["L"][0]), int(rates["M"][0])
        step_rate = hop_rate(rates, 1.0).max() * L * M + model.tanks.V0.max()
        step_rate += (model.entry_bound + model.beta.max()) * M
        steps_per_tick = _STEPS_PER_SITE_AND_TICK * max(L * M, 20)
        interval = sampling.duration / sampling.samples
        # Counts are capped to fit 64 bits; a run that long never ends anyway.
        self._burn_in_ticks, self._ticks_per_sample = (
            min(max(math.ceil(step_rate * span / steps_per_tick), 1), 2**50) for span in (sampling.burn_in, interval)
        )
        self._ticks = self._burn_in_ticks + self._ticks_per_sample * sampling.samples

    @classmethod
    def begin(
        cls, runs: Sequence[Parameters], starts: Sequence[Start], generator: np.random.Generator, sampling: Sampling
    ) -> Self:
        rates, L, M = np.resize(as_rates(runs), LANES), runs[0].L, runs[0].M
        drawn = [start.draw(run, generator) for run, start in zip(runs, starts, strict=True)]
        occupied = np.zeros((L * M + 4 * M, LANES), np.uint8)
        occupied[: L * M] = np.resize([occupancy.T.ravel() for occupancy, _ in drawn], (LANES, L * M)).T
        particles = occupied.sum(axis=0, dtype=np.int64)
        occupied[L * M : L * M + M] = 1
        loaded = np.resize([loaded for _, loaded in drawn], LANES)
        lanes = engine.Lanes(
            sites=np.packbits(occupied, axis=1, bitorder="little").view(np.uint64),
            loaded=np.where(np.isfinite(rates["V0"]), loaded, rates["T_bar"]),
            particles=particles,
            exits=np.zeros(LANES, np.int64),
            entry_rates=np.array(list(map(entry_rate, rates, particles))),
            counter=new_counter(generator),
        )
        arrays = lanes._asdict() | {
            "series": np.zeros((sampling.samples, COLUMNS, len(runs))),
            "hops_made": np.zeros(LANES, np.int64),
            "tick": np.array([0]),
        }
        return cls(runs, sampling, arrays)

    @property
    def progress(self) -> float:
        return int(self.arrays["tick"][0]) / self._ticks

    def _work(self) -> None:
        _record(
            self._lanes,
            self._model,
            self.sampling,
            self._burn_in_ticks,
            self._ticks_per_sample,
            self._ticks,
            self.arrays["tick"],
            self.arrays["tick_left"],
            self.arrays["hops_made"],
            np.empty(4 * LANES, np.int32),
            self.arrays["series"],
        )


def _model_for(rates: np.ndarray) -> engine.Model:
    """Spare lanes repeat the runs."""
    lanes, sites = np.resize(rates, LANES), rates["L"][0] * rates["M"][0]
    reservoirs, reservoir_of = np.unique(lanes[["N", "N_star", "entry_law"]], return_inverse=True)
    return engine.Model(
        L=int(rates["L"][0]),
        M=int(rates["M"][0]),
        **{name: lanes[name].copy() for name in ("alpha0", "beta", "T_bar")},
        entry_bound=float(max(map(greatest_entry_rate, rates))),
        rates=lanes,
        tanks=tanks_for(lanes),
        reservoir_of=reservoir_of,
        known_availability=np.zeros((len(reservoirs), sites + 1)),
        choices=aligned(engine.BLOCK, float),
        **{name: aligned(engine.BLOCK, np.int32) for name in ("reads", "writes", "thresholds")},
        refuelling=aligned(engine.BLOCK, np.uint8),
    )


@kernel
def _record(
    lanes: engine.Lanes,
    model: engine.Model,
    sampling: Sampling,
    burn_in_ticks: int,
    ticks_per_sample: int,
    ticks: int,
    tick: np.ndarray,
    tick_left: np.ndarray,
    hops_made: np.ndarray,
    scan: np.ndarray,
    series: np.ndarray,
) -> None:
    """Go on for a few milliseconds. `tick_left` is the model time left of a tick that was broken off, or zero."""
    interval, blocks = sampling.duration / sampling.samples, BLOCKS_PER_CALL
    while tick[0] < ticks and blocks > 0:
        recorded = tick[0] - burn_in_ticks
        if tick_left[0] == 0:
            tick_left[0] = sampling.burn_in / burn_in_ticks if recorded < 0 else interval / ticks_per_sample
        tick_left[0], blocks = engine.advance(lanes, model, tick_left[0], blocks)
        if tick_left[0] > 0:
            return
        blocks -= 1 + model.L * model.M // 64  # for the look at the lattices
        if recorded >= -1:
            row = series[max(recorded, 0) // ticks_per_sample]
            _observe(lanes, model, hops_made, scan, 1 / ticks_per_sample, interval, row)
            if recorded < 0:  # that snapshot only set the count of hops going
                row[:] = 0.0
        tick[0] += 1


@inlined
def _observe(
    lanes: engine.Lanes,
    model: engine.Model,
    hops_made: np.ndarray,
    scan: np.ndarray,
    weight: float,
    interval: float,
    row: np.ndarray,
) -> None:
    """Add a snapshot to `row`.

    Hops need no counting: a particle that left made L − 1, and one at site j has made j − 1. `hops_made`
    is the latter sum at the last snapshot.
    """
    L, M, runs = model.L, model.M, row.shape[1]
    hops_per_current = interval * (L - 1) * M
    for lane in range(runs):
        row[DENSITY, lane] += weight * lanes.particles[lane] / (L * M)
        row[FUEL_LEVEL, lane] += weight * lanes.loaded[lane] / model.T_bar[lane]
        row[ENTRY_RATE, lane] += weight * lanes.entry_rates[lane]
        scan[_HOPS + lane] = 0
    for m in range(M):
        _scan_lattice(lanes.sites, m, L, M, scan)
        for lane in range(runs):
            height, wall = scan[_HEIGHT + lane], scan[_WALL + lane]
            row[WALL_POSITION, lane] += weight * wall / (L * M)
            row[WALL_SEEN, lane] += weight * is_wall(wall, scan[_LOWEST + lane], height, L) / M
    for lane in range(runs):
        hops = (L - 1) * lanes.exits[lane] + scan[_HOPS + lane] - hops_made[lane]
        row[CURRENT, lane] += hops / hops_per_current
        hops_made[lane], lanes.exits[lane] = scan[_HOPS + lane], 0


@inlined
def _scan_lattice(sites: np.ndarray, m: int, L: int, M: int, scan: np.ndarray) -> None:
    """Per lane: the height Σ(2n_j − 1), its lowest value, the site of that, and the hops made."""
    scan[:_HOPS] = 0
    for site in range(L):
        for word in range(WORDS):
            bits = sites[site * M + m, word]
            for bit in range(64):
                lane = 64 * word + bit
                occupied = np.int32((bits >> np.uint64(bit)) & np.uint64(1))
                height = np.int32(scan[_HEIGHT + lane] + 2 * occupied - 1)
                lowest, wall = scan[_LOWEST + lane], scan[_WALL + lane]
                scan[_HEIGHT + lane], scan[_LOWEST + lane] = height, min(height, lowest)
                scan[_WALL + lane] = np.int32(site + 1) if height < lowest else wall
                scan[_HOPS + lane] += site & -occupied
