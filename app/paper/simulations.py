"""The simulations behind the figures and checks, and how long each runs.

Unfinished work is stored under a simulation's name, so one whose settings or statistics change needs a new name.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from xarray import Dataset

from tasep_core import Estimate, Parameters, Settings, TimeSeries, mean_field, time_series
from tasep_core.sweeps.dataset import job_of
from tasep_core.sweeps.job import Job
from tasep_core.theory import mean_field_grid

PAPER_EVENTS, PAPER_BURN_IN_EVENTS = 4e7, 5e6
START = "steady"
_NANOSECONDS_PER_HOP = 25
_NANOSECONDS_PER_PIECE = 5e8

Arrays = dict[str, np.ndarray]


def events_per_second(parameters: Parameters, **varied: np.ndarray) -> float:
    """The paper counts its time steps in events: hops, refuellings, entries and exits. This is the slowest cell's."""
    return float(mean_field_grid(parameters, **varied).current.min()) * 2 * parameters.L * parameters.M


@dataclass(frozen=True, eq=False)
class Sweep:
    """A grid of runs. In the full report even its slowest cell has the paper's number of events.

    Attributes
    ----------
    quick_duration, least_duration : of a run in the quick report, and at least in the full one, in s.
    quick_axes : a coarser grid for the quick report.
    is_control : it is no part of the paper, so the quick statistics always do.
    """

    name: str
    parameters: Parameters
    axes: Mapping[str, np.ndarray]
    quick_duration: float
    least_duration: float = 0
    quick_axes: Mapping[str, np.ndarray] | None = None
    is_control: bool = False

    def job(self, quick: bool, seed: int) -> Job:
        """The work for a quick or a full report."""
        if quick or self.is_control:
            axes, duration = self.quick_axes or self.axes, self.quick_duration
            return Job.checked(self.parameters, axes, duration, duration / 5, seed, START)
        mesh = dict(zip(self.axes, np.ix_(*self.axes.values()), strict=True))
        enough = PAPER_EVENTS * (1.1 / events_per_second(self.parameters, **mesh))
        duration = max(enough, self.least_duration, self.quick_duration)
        burn_in = duration * PAPER_BURN_IN_EVENTS / PAPER_EVENTS
        return Job.checked(self.parameters, self.axes, duration, burn_in, seed, START)


@dataclass(frozen=True, eq=False)
class Replicas:
    """Independent time series, of each of which only what `statistics` returns is kept.

    Attributes
    ----------
    counts : the number of series in the quick and in the full report.
    quick_burn_in : in s. The full report discards the paper's number of events.
    is_control : as in `Sweep`.
    """

    name: str
    parameters: Parameters
    counts: tuple[int, int]
    samples: int
    interval: float
    quick_burn_in: float
    statistics: Callable[[TimeSeries], Arrays]
    profiles: bool = False
    is_control: bool = False

    def job(self, quick: bool, seed: int) -> "ReplicasJob":
        """The work for a quick or a full report."""
        if quick or self.is_control:
            return ReplicasJob(self, self.counts[0], self.quick_burn_in, seed)
        return ReplicasJob(self, self.counts[1], PAPER_BURN_IN_EVENTS / events_per_second(self.parameters), seed)


@dataclass(frozen=True)
class ReplicasJob:
    """So many of the series, in pieces that can be stored as they finish."""

    replicas: Replicas
    count: int
    burn_in: float
    seed: int

    @property
    def cost_of_one(self) -> float:
        """Nanoseconds of work, roughly."""
        p, samples = self.replicas.parameters, self.replicas.samples
        hops = mean_field(p).current * p.L * p.M * (self.burn_in + samples * self.replicas.interval)
        return hops * _NANOSECONDS_PER_HOP + 2e3 * samples

    def pieces(self) -> Iterator[range]:
        """The numbers of the series in each piece."""
        size = max(int(_NANOSECONDS_PER_PIECE / self.cost_of_one), 1)
        return (range(first, min(first + size, self.count)) for first in range(0, self.count, size))

    def run(self, seeds: list[int]) -> Arrays:
        """The statistics of a series per seed, stacked along a first axis."""
        own = self.replicas
        times = own.samples * own.interval, own.interval, self.burn_in
        rows = [
            own.statistics(time_series(own.parameters, *times, seed, start=START, profiles=own.profiles))
            for seed in seeds
        ]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}


class Ensemble(NamedTuple):
    """The result of `Replicas`. Each array of `rows` has a row per series."""

    origin: Settings
    interval: float
    rows: Arrays

    @property
    def parameters(self) -> Parameters:
        return self.origin.parameters


Simulation = Sweep | Replicas


def origin_of(result: Dataset) -> Settings:
    """The settings of a sweep. Each parameter that it varies has its largest value."""
    job = job_of(result)
    return Settings(job.parameters, job.seed, job.start)


def value_at(result: Dataset, name: str, **where: float) -> Estimate:
    """A quantity in the nearest cell of a sweep."""
    cell = result.sel(where, method="nearest")
    return Estimate(float(cell[name]), float(cell[f"{name}_error"]))
