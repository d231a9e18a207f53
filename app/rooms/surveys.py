"""Points of a cut or a plane that a class measures together."""

import random
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from tasep_core import Parameters, Settings
from tasep_core.model.parameters import RANGES, resolve_seed

from ..experiment.frame import Frame
from ..experiment.studies.maps import points_along
from ..plots.axes import Axis
from ..plots.files import origin_columns, table
from ..plots.palette import PARAMETERS, QUANTITIES

MOST_MEASUREMENTS, LONGEST_NAME = 1000, 30
_CUT_POINTS = 40
_SMALL_CLASS, _SMALL_SIDE, _LARGE_SIDE = 32, 8, 12


class Task(NamedTuple):
    """The number of a point, and a seed of the student's own, so that the measurements are independent."""

    point: int
    seed: int


class Measurement(NamedTuple):
    """`means` and `errors` are in the order of `QUANTITIES`. They cover `span` model seconds."""

    point: int
    name: str
    seed: int
    start: str | None
    span: float
    settled: bool
    means: tuple[float, ...]
    errors: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Survey:
    """One round of measuring. `points` have a value for each of the `axes`, and `tasks` and `names` are by member.

    `serial` tells the round from all others of its room, even from one with the same points.
    """

    parameters: Parameters
    axes: tuple[Axis, ...]
    points: tuple[tuple[float, ...], ...]
    tasks: Mapping[int, Task] = field(default_factory=dict)
    measurements: tuple[Measurement, ...] = ()
    names: Mapping[int, str] = field(default_factory=dict)
    serial: int = 0

    @staticmethod
    @lru_cache(maxsize=32)
    def empty(p: Parameters, axes: tuple[Axis, ...]) -> "Survey":
        """For a plot to show until points are handed out."""
        return Survey(p, axes, ())

    @staticmethod
    def planned(p: Parameters, axes: tuple[Axis, ...], students: int) -> "Survey":
        """Its points are shuffled, so that the first few measurements already span the axes."""
        side = _SMALL_SIDE if students <= _SMALL_CLASS else _LARGE_SIDE
        grids = [points_along(p, axes[0], _CUT_POINTS)] if len(axes) == 1 else [axis.centres(side) for axis in axes]
        points = list(product(*map(_easy_to_read, axes, grids)))
        random.Random(0).shuffle(points)
        return Survey(p, axes, tuple(points))

    def parameters_at(self, point: int) -> Parameters:
        values: dict[str, Any] = {axis.name: x for axis, x in zip(self.axes, self.points[point], strict=True)}
        return replace(self.parameters, **values)

    def describe(self, point: int) -> str:
        """As in "β = 0.043"."""
        values = zip(self.axes, self.points[point], strict=True)
        return ", ".join(f"{PARAMETERS[axis.name].symbol} = {value:g}" for axis, value in values)

    def with_task_for(self, member: int) -> "Survey":
        """A member keeps a task until it is done. A new one is the point that the fewest have measured or taken."""
        if member in self.tasks:
            return self
        if max(len(self.tasks), len(self.measurements)) >= MOST_MEASUREMENTS:
            raise ValueError(f"This round is full: it takes {MOST_MEASUREMENTS} measurements.")
        done, taken = (Counter(each.point for each in group) for group in (self.measurements, self.tasks.values()))
        point = min(range(len(self.points)), key=lambda point: (done[point] + taken[point], done[point]))
        return replace(self, tasks={**self.tasks, member: Task(point, resolve_seed(None))})

    def obstacle(self, member: int, frame: Frame) -> str:
        """Why this frame is no measurement of the member's point, or ""."""
        if member not in self.tasks:
            return "You have no point in this round yet."
        if frame.hidden or frame.settings.parameters != self.parameters_at(self.tasks[member].point):
            return "The run is not at your point."
        if frame.report is None or not np.isfinite(frame.report.estimates["density"].error):
            return "Let it run until it has an error bar."
        return ""

    def with_measurement(self, member: int, name: str, frame: Frame) -> "Survey":
        """The numbers are those of the member's run on the server, so a browser cannot make them up."""
        if obstacle := self.obstacle(member, frame):
            raise ValueError(obstacle)
        if len(self.measurements) >= MOST_MEASUREMENTS:
            raise ValueError(f"This round is full: it takes {MOST_MEASUREMENTS} measurements.")
        assert frame.report is not None and frame.settings.seed is not None
        estimates = [frame.report.estimates[quantity] for quantity in QUANTITIES]
        measured = Measurement(
            self.tasks[member].point,
            "".join(filter(str.isprintable, " ".join(name[:1000].split())))[:LONGEST_NAME],
            frame.settings.seed,
            frame.settings.start,
            frame.report.span,
            frame.report.settled,
            tuple(float(estimate.mean) for estimate in estimates),
            tuple(float(estimate.error) for estimate in estimates),
        )
        tasks = {other: task for other, task in self.tasks.items() if other != member}
        names = {**self.names, member: measured.name}
        return replace(self, tasks=tasks, measurements=(*self.measurements, measured), names=names)


def _easy_to_read(axis: Axis, values: np.ndarray) -> list[float]:
    """To four digits, unless the axis is so narrow that points would then coincide."""
    if RANGES[axis.name].whole:
        return sorted({round(value) for value in values})
    rounded = sorted({float(f"{value:.4g}") for value in values})
    return rounded if len(rounded) == len(values) else values.tolist()


def measurements_csv(surveys: Iterable[Survey]) -> bytes:
    """A row for each measurement of each round, with all the settings that made it."""
    rows = []
    for number, survey in enumerate(surveys, 1):
        for it in survey.measurements:
            row = {"round": number, "name": it.name}
            for quantity, mean, error in zip(QUANTITIES, it.means, it.errors, strict=True):
                row |= {quantity: mean, f"{quantity}_error": error}
            origin = Settings(survey.parameters_at(it.point), it.seed, it.start)
            rows.append(row | {"settled": it.settled, "span_s": it.span} | origin_columns(origin))
    if not rows:
        raise ValueError("There is no measurement to save yet: hand out points in the Class tab.")
    return table(rows)
