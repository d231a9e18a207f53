"""The fuel level and the wall position against time, over theory."""

import math
from typing import Any

import numpy as np
from bokeh.models import Plot

from tasep_core.summary import WALL_SEEN_SHARE

from ..live.run import Frame
from ..palette import GREY, INK, QUANTITIES
from .plotting import add_line, add_upright_lines, new_plot
from .view import PlotView

TIME_AXIS = "time before now (s)"


class _TimeView(PlotView):
    """Time is counted back from now: the data moves, and the axes and the visitor's zoom stay."""

    quantity = ""

    def build(self) -> Plot:
        plot = new_plot(TIME_AXIS, QUANTITIES[self.quantity].symbol)
        self._changes = add_upright_lines(plot, GREY, "solid")
        self._run = add_line(plot, QUANTITIES[self.quantity].colour)
        self._theory = add_line(plot, INK, "dashed", 1.5)
        return plot

    def inputs(self) -> tuple[Any, ...]:
        return (self.runner.frame,)

    def values(self, frame: Frame) -> np.ndarray:
        raise NotImplementedError

    def draw(self, frame: Frame | None) -> None:
        if frame is None:
            return
        self.channel.limits(self.plot.x_range, -frame.window, 0)
        self.channel.data(self._run, x=frame.past.time - frame.time, y=self.values(frame))
        starts = np.array([change.time for change in frame.changes]) - frame.time
        starts[0] = min(starts[0], -frame.window)
        levels = np.array([getattr(change.theory, self.quantity) for change in frame.changes])
        self.channel.data(self._theory, x=np.append(np.repeat(starts, 2)[1:], 0), y=np.repeat(levels, 2))
        self.channel.data(self._changes, x=starts[1:])


class FuelTimeView(_TimeView):
    quantity = "fuel_level"

    def values(self, frame: Frame) -> np.ndarray:
        return frame.past.fuel_level


class WallTimeView(_TimeView):
    quantity = "wall_position"

    def values(self, frame: Frame) -> np.ndarray:
        return frame.past.wall_position

    def draw(self, frame: Frame | None) -> None:
        super().draw(frame)
        if frame:
            seen = np.isfinite(frame.past.wall_position[-15:])
            if math.isnan(frame.changes[-1].theory.wall_position):  # a stray snapshot is no wall
                self.channel.show("no-wall", seen.sum() <= len(seen) * WALL_SEEN_SHARE)
            else:
                self.channel.show("no-wall", len(seen) and not seen.any())
