"""The simulations that a figure needs, in pieces that can be stored as they finish."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tasep_core import Parameters, TimeSeries, mean_field, time_series
from tasep_core.sweeps.job import Job
from tasep_core.sweeps.planning import plan_batches
from tasep_core.theory import mean_field_grid

PAPER_EVENTS, PAPER_BURN_IN_EVENTS = 4e7, 5e6
_NANOSECONDS_PER_HOP = 25
_NANOSECONDS_PER_PIECE = 5e8

Arrays = dict[str, np.ndarray]


class Effort(NamedTuple):
    """How much statistics to gather."""

    quick: bool
    seed: int

    def choose(self, quick: int, full: int) -> int:
        return quick if self.quick else full


def events_per_second(parameters: Parameters, **varied: np.ndarray) -> float:
    """The paper counts its time steps in events: hops, refuellings, entries and exits. This is the slowest cell's."""
    return float(mean_field_grid(parameters, **varied).current.min()) * 2 * parameters.L * parameters.M


def grid(effort: Effort, parameters: Parameters, quick_duration: float, least: float = 0, /, **axes: np.ndarray) -> Job:
    """A sweep. In the full run even its slowest cell has the paper's number of events."""
    mesh = dict(zip(axes, np.ix_(*axes.values()), strict=True))
    seconds_per_event = 1.1 / events_per_second(parameters, **mesh)
    if effort.quick:
        return Job.checked(parameters, axes, quick_duration, quick_duration / 5, effort.seed, "steady")
    duration = max(PAPER_EVENTS * seconds_per_event, least, quick_duration)
    return Job.checked(
        parameters, axes, duration, duration * PAPER_BURN_IN_EVENTS / PAPER_EVENTS, effort.seed, "steady"
    )


@dataclass(frozen=True)
class Series:
    """Independent time series, of which only what `reduce` returns is kept, stacked along a first axis."""

    parameters: Parameters
    count: int
    samples: int
    interval: float
    burn_in: float
    reduce: Callable[[TimeSeries], Arrays]
    profiles: bool = False

    @property
    def cost_of_one(self) -> float:
        p = self.parameters
        hops = mean_field(p).current * p.L * p.M * (self.burn_in + self.samples * self.interval)
        return hops * _NANOSECONDS_PER_HOP + 2e3 * self.samples

    def pieces(self) -> Iterator[range]:
        size = max(int(_NANOSECONDS_PER_PIECE / self.cost_of_one), 1)
        return (range(first, min(first + size, self.count)) for first in range(0, self.count, size))

    def run(self, seeds: list[int]) -> Arrays:
        duration = self.samples * self.interval
        rows = [
            self.reduce(
                time_series(
                    self.parameters, duration, self.interval, self.burn_in, seed, start="steady", profiles=self.profiles
                )
            )
            for seed in seeds
        ]
        return {name: np.array([row[name] for row in rows]) for name in rows[0]}


Need = Job | Series


def cost(need: Need) -> float:
    """Nanoseconds of work, roughly."""
    return need.cost_of_one * need.count if isinstance(need, Series) else sum(b.cost for b in plan_batches(need))
