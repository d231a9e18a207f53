"""Averages over a live run since its parameters last changed, in bounded memory."""

from dataclasses import dataclass

import numpy as np

from tasep_core import Estimate, Simulation
from tasep_core.rates import as_rates
from tasep_core.summary import QUANTITIES, summarise

_KEPT = 256


@dataclass(frozen=True)
class Report:
    """Means over the last `span` model seconds."""

    estimates: dict[str, Estimate]
    span: float
    settled: bool


class Averages:
    """The oldest quarter to half of the time is left out, so that the transient drops away as time passes."""

    def __init__(self, run: Simulation) -> None:
        self._run, self.began = run, run.time
        self._wall_integrals = np.zeros(2)
        self._rows = [self._totals()]
        self._kept_from = self._next_kept_from = run.time, run.occupied_time

    def observe(self, elapsed: float, wall_position: float, wall_seen: float) -> None:
        """Take in the `elapsed` model seconds that have just run."""
        self._wall_integrals += elapsed * wall_position, elapsed * wall_seen
        age = self._run.time - self.began
        if self._run.time - self._rows[-1][0] >= age / (2 * _KEPT):
            self._rows.append(self._totals())
        if age >= 2 * (self._next_kept_from[0] - self.began):
            self._kept_from, self._next_kept_from = (self._next_kept_from, (self._run.time, self._run.occupied_time))
            self._rows = [row for row in self._rows if row[0] >= self._kept_from[0]]
            if not self._rows or self._rows[-1][0] < self._run.time:
                self._rows.append(self._totals())

    @property
    def span(self) -> float:
        return self._run.time - self._kept_from[0]

    def profiles(self, occupied_time: np.ndarray) -> np.ndarray:
        """The mean density of each site of each lattice; nan before any time has passed."""
        return (occupied_time - self._kept_from[1]) / (self.span or np.nan)

    def report(self) -> Report | None:
        if self.span == 0:
            return None
        rows = np.array([*self._rows, self._totals()])
        # Error bars need equal intervals, and frames come at any times.
        grid = np.linspace(0, self.span, min(max(len(rows), 16), _KEPT) + 1)
        totals = np.column_stack([np.interp(grid, rows[:, 0] - rows[0, 0], column) for column in rows.T[1:]])
        series = np.diff(totals, axis=0)[:, :, None] / grid[1]
        summary = summarise(series, self.span, as_rates([self._run.parameters]))
        estimates = map(Estimate, summary.mean[:, 0].tolist(), summary.error[:, 0].tolist())
        return Report(dict(zip(QUANTITIES, estimates, strict=True)), self.span, bool(summary.settled[0]))

    def _totals(self) -> tuple[float, ...]:
        return (*self._run.totals, *self._wall_integrals)
