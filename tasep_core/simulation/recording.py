"""Runs that are sampled on an exact time grid, and can be stopped, stored and taken up again."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple

import numpy as np

# Columns of a series. The first four are averages over the interval that ends at the sample.
DENSITY, CURRENT, FUEL_LEVEL, ENTRY_RATE, WALL_POSITION, WALL_SEEN = range(6)
COLUMNS = 6

Arrays = dict[str, np.ndarray]
Progress = Callable[[float], object]


class Schedule(NamedTuple):
    """`samples` equal intervals that fill `duration` model seconds after `burn_in`."""

    burn_in: float
    duration: float
    samples: int


class Recording(ABC):
    """The whole state is in `arrays`; ``arrays["series"]`` has the axes sample, column, run."""

    arrays: Arrays

    @abstractmethod
    def _work(self) -> None:
        """Go on for a few milliseconds. The result does not depend on where the calls fall."""

    @property
    @abstractmethod
    def progress(self) -> float:
        """The share that is done: exactly 1 at the end."""

    def proceed(self, time_limit: float) -> None:
        """Go on for about `time_limit` seconds of real time, or to the end."""
        deadline = perf_counter() + time_limit
        while self.progress < 1:
            self._work()
            if perf_counter() >= deadline:
                break

    def finish(self, progress: Progress | None = None) -> None:
        """Go on to the end, reporting the share that is done."""
        while self.progress < 1:
            self.proceed(0.05)
            if progress:
                progress(self.progress)
