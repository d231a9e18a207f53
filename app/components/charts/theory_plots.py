"""Plots of mean field alone, which follow the sliders at once."""

from dataclasses import replace
from itertools import groupby
from typing import Any

from ...experiment.axis_choice import AxisChoice
from ...experiment.experiment import Experiment
from ...plots.axes import Axis
from ...plots.chart import Drawing, Series
from ...plots.cuts import CURRENT_CURVE, FUEL_CURVE, current_curve_drawing, fuel_curve_drawing
from ...plots.planes import PLANE, SOLVING, plane_drawing
from ...plots.track_names import quoted_name
from .plot_card import PlotCard

_Points = tuple[tuple[float, float], ...]


class _OfTheParameters(PlotCard):
    def inputs(self) -> tuple[Any, ...]:
        return self.experiment.parameters, self.experiment.seed


class PhasePlane(_OfTheParameters):
    """The mean-field phases in the plane of α₀ and β, with the point and its trail. A click or an arrow key moves it.

    Parameters
    ----------
    experiment : what it sets and follows.
    """

    sets_axes = 2

    def __init__(self, experiment: Experiment, **params: Any) -> None:
        super().__init__(experiment, PLANE, **params)
        self._last_trail: tuple[object, object, _Points] = None, None, ()

    def inputs(self) -> tuple[Any, ...]:
        ex, axes = self.experiment, self._axes()
        return *super().inputs(), axes, ex.studies.solved_phases("plane", ex.parameters, *axes), self._trail()

    def drawing(self) -> Drawing:
        ex, (p, _, (x, y), found, trail) = self.experiment, self.inputs()
        note = f"The phases of {quoted_name(p.full_layout, ex.track)}." if len(p.tracks) > 1 else ""
        drawing = plane_drawing(ex.present, x, y, phases=found)
        drawing = drawing.adding(trail=Series([x for x, _ in trail], [y for _, y in trail]) if len(trail) > 1 else None)
        return replace(drawing, obstacle=SOLVING if found == {} else "", note=note)

    def _trail(self) -> _Points:
        """Where the point has lately been in this run. Every frame asks, and a drag leaves hundreds of changes."""
        changes, present = self.experiment.frame.trail, self.experiment.parameters
        if self._last_trail[0] is not changes or self._last_trail[1] is not present:
            visited = (*(change.parameters for change in changes), present)
            self._last_trail = changes, present, tuple(xy for xy, _ in groupby((p.alpha0, p.beta) for p in visited))
        return self._last_trail[2]

    def _axes(self) -> tuple[Axis, ...]:
        return tuple(self.experiment.studies.axis(AxisChoice(name)) for name in ("alpha0", "beta"))


class CurrentCurve(_OfTheParameters):
    """The mean-field current against the slower end's rate.

    Parameters
    ----------
    experiment : what it follows.
    """

    def __init__(self, experiment: Experiment, **params: Any) -> None:
        super().__init__(experiment, CURRENT_CURVE, **params)

    def drawing(self) -> Drawing:
        return current_curve_drawing(self.experiment.present)


class FuelCurve(_OfTheParameters):
    """The mean-field fuel level against V₀.

    Parameters
    ----------
    experiment : what it follows.
    """

    def __init__(self, experiment: Experiment, **params: Any) -> None:
        super().__init__(experiment, FUEL_CURVE, **params)

    def drawing(self) -> Drawing:
        return fuel_curve_drawing(self.experiment.present)
