"""One observable against time."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tasep_core.measurement.summary import WALL_SEEN_SHARE
from tasep_core.simulation.wall_scan import WALL_SCAN
from tasep_core.text.ranges import quote

from ...experiment.experiment import Experiment
from ...experiment.frame import Frame
from ...plots.axes import Axis
from ...plots.chart import Drawing, Series, joined, upright
from ...plots.profiles import NO_WALL_WITH_A_LAYOUT, TIME_BEFORE_NOW
from ...plots.time_courses import time_chart, value_axis
from ...streaming.live import require_experiment
from .plot_card import PlotCard

_MOST_LATTICES_DRAWN = 12
_RECENT_SNAPSHOTS = 15


class TimePlot(PlotCard):
    """An observable over the last 25 seconds of watching, with its theory. A line marks each change of parameters.

    Time is counted back from now, so the data move and the visitor's zoom stays. The y axis is fitted to the
    fluctuations, and changes only when they leave it or fill little of it.

    Parameters
    ----------
    experiment : what it follows.
    observable : "density", "fuel_level", "current", "wall_position", "entry_rate", or the name of an added one.
    """

    suits_a_cell = True

    def __init__(self, experiment: Experiment, observable: str = "fuel_level", **params: Any) -> None:
        known = require_experiment(experiment).observables
        if (name := getattr(observable, "name", observable)) not in known:
            raise ValueError(f"observable must be one of {', '.join(known)}; got {quote(name)}.")
        self.observable, self.switched = known[name], ("fuel",) * (name == "fuel_level")
        self.usual_scale = "fitted" if self.observable.range else "usual"  # with no range, that is fitted too
        super().__init__(experiment, time_chart(name, self.observable.quantity), **params)

    def inputs(self) -> tuple[Any, ...]:
        """A running plot moves with each snapshot, which is less often than the frames."""
        ex, frame = self.experiment, self.experiment.frame
        moment = frame.past.time, ex.running or frame.time, frame.window
        return *moment, frame.changes[-1].parameters, frame.lattice, ex.studies.overlays_here(self.switched)

    def drawing(self) -> Drawing:
        frame, name = self.experiment.frame, self.observable.name
        series, fuel = self._measured(frame), self.inputs()[-1].get("fuel")
        starts = [-frame.window, *(max(change.time - frame.time, -frame.window) for change in frame.changes[1:])]
        levels = [change.expected[name] for change in frame.changes]
        if not all(map(math.isnan, levels)):
            held = _twice([change.parameters for change in frame.changes])
            series["theory"] = Series(np.array([*_twice(starts)[1:], 0]), np.array(_twice(levels)), held=held)
        if len(starts) > 1:
            series["changes"] = upright([start for start in starts if start > -frame.window])
        if fuel and not isinstance(fuel, str):
            series["fuel"] = Series([starts[-1], 0], [fuel.fuel_level] * 2)
        no_wall = "no wall" if WALL_SCAN.fits(frame.settings.parameters) else NO_WALL_WITH_A_LAYOUT
        return Drawing(
            Axis("time_s", TIME_BEFORE_NOW, -frame.window, 0),
            value_axis(name, self.observable.quantity, *(self.observable.range or (0, 1))),
            series,
            frame.settings,
            note=fuel if isinstance(fuel, str) else "",
            obstacle=no_wall if name == "wall_position" and _has_no_wall(frame) else "",
            follows_data=self.observable.range is None,
        )

    def _measured(self, frame: Frame) -> dict[str, Series]:
        past, name, M = frame.past.since(frame.time - frame.window), self.observable.name, frame.settings.parameters.M
        times, lattice = past.time - frame.time, frame.lattice if past.per_lattice(name) else None
        label = "" if not past.per_lattice(name) else f"mean of {M}" if lattice is None else f"lattice {lattice + 1}"
        columns = {"now_s": frame.time, "lattice": "mean" if lattice is None else lattice + 1}
        series = {"run": Series(times, past.of(name, lattice), label=label, columns=columns, held=past.parameters)}
        if past.per_lattice(name) and lattice is None and M <= _MOST_LATTICES_DRAWN:
            each = joined([(times, past.of(name, i)) for i in range(M)])
            numbers = {"lattice": np.repeat(np.arange(1, M + 1), len(times) + 1)}
            series["each"] = replace(each, columns=columns | numbers, held=(*past.parameters, past.parameters[0]) * M)
        return series


def _twice(items: list[Any]) -> list[Any]:
    return [item for item in items for _ in range(2)]


def _has_no_wall(frame: Frame) -> bool:
    seen = np.isfinite(frame.past.of("wall_position", frame.lattice)[-_RECENT_SNAPSHOTS:])
    if math.isnan(frame.changes[-1].expected["wall_position"]):  # a stray snapshot is no wall
        return bool(seen.sum() <= len(seen) * WALL_SEEN_SHARE)
    return not seen.any()
