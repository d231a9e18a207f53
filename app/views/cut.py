"""One quantity along β or α0 through the current point: theories, and measured points."""

import itertools
from functools import lru_cache
from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Plot

from tasep_core import MeanField, Parameters
from tasep_core.theory import mean_field_grid

from ..axes import plane_limits, round_up
from ..palette import INK, OVERLAYS, PHASES, QUANTITIES
from ..studies.maps import without
from ..studies.overlays import THEORIES
from .phase_plane import RATE_AXES
from .plotting import add_line, add_upright_lines, add_words, new_plot, source
from .view import PlotView, Same

_POINTS = 400
_HEADROOM = 1.27  # above the curves, for two rows of names of phases


@lru_cache(maxsize=16)
def _cut(p: Parameters, along: str, limit: float) -> tuple[np.ndarray, MeanField[np.ndarray, np.ndarray]]:
    rates = np.linspace(limit / _POINTS / 10, limit, _POINTS)
    return rates, mean_field_grid(p, **{along: rates})


class CutView(PlotView):
    def build(self) -> Plot:
        self._quantity = self.name.removeprefix("cut_")
        plot, colour = (new_plot(RATE_AXES["beta"], QUANTITIES[self._quantity].axis), QUANTITIES[self._quantity].colour)
        plot.grid.visible = False
        self._bands = source("left", "right", "colour")
        plot.vstrip(x0="left", x1="right", source=self._bands, fill_color="colour", fill_alpha=0.2, line_color=None)
        self._names = add_words(plot, text_font_size="11px", text_font_style="bold")
        self._here = add_upright_lines(plot, "#e0245e", "solid")
        self._mean_field = add_line(plot, INK, "dashed", 1.5)
        self._overlays = {name: add_line(plot, OVERLAYS[name].colour, OVERLAYS[name].dash, 2) for name in THEORIES}
        self._swept, self._toured = (_add_points(plot, colour, marker) for marker in ("circle", "square"))
        return plot

    def inputs(self) -> tuple[Any, ...]:
        p, along, tour = self.state.parameters, self.state.cut_along, self.runner.tour
        swept = self.desk.result("cut") if self.desk.matches("cut") else None
        toured = tour.points if tour and along == "beta" and tour.subject == without(p, "beta") else ()
        return p, along, *map(Same, (self.desk.overlays("cut overlays"), swept, toured))

    def draw(self, p: Parameters, along: str, overlays: Same, swept: Same, toured: Same) -> None:
        name, limit, channel = self._quantity, plane_limits(p)[along], self.channel
        channel.data(self._here, x=[getattr(p, along)])
        if not self.is_new("curves", without(p, along), along, limit, overlays, swept, toured):
            return
        rates, theory = _cut(without(p, along), along, limit)
        values = getattr(theory, name)
        top = round_up(values.max(), (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8)) if QUANTITIES[name].unit else 1.0
        channel.limits(self.plot.x_range, 0, limit)
        channel.limits(self.plot.y_range, -0.03 * top, _HEADROOM * top)
        channel.properties(self.plot.xaxis[0], axis_label=RATE_AXES[along])
        channel.data(self._mean_field, x=rates, y=values)
        self._draw_phases(rates, theory.phase, top)

        for theory_name, line in self._overlays.items():
            curve = (overlays.value or {}).get(theory_name)
            channel.data(line, x=curve["rate"] if curve else [], y=curve[name] if curve else [])
        cut = swept.value
        columns = (
            (cut[key].values for key in (along, name, f"{name}_error", "settled")) if cut is not None else [[]] * 4
        )
        self._draw_points(self._swept, *columns)
        rows = [(b, r.estimates[name].mean, r.estimates[name].error, r.settled) for b, r in toured.value]
        self._draw_points(self._toured, *np.reshape(rows, (-1, 4)).T)

    def _draw_phases(self, rates: np.ndarray, phases: np.ndarray, top: float) -> None:
        changes = np.flatnonzero(phases[1:] != phases[:-1])
        edges = np.concatenate([[0], (rates[changes] + rates[changes + 1]) / 2, rates[-1:]])
        names = [str(name) for name, _ in itertools.groupby(phases)]
        self.channel.data(self._bands, left=edges[:-1], right=edges[1:], colour=[PHASES[n].colour for n in names])
        # Shock bands are narrow, so their name has a row of its own.
        heights = [top * (1.08 if name == "SP" else 1.2) for name in names]
        middles = np.clip((edges[:-1] + edges[1:]) / 2, 0.05 * rates[-1], 0.95 * rates[-1])
        self.channel.data(self._names, x=middles, y=heights, text=names)

    def _draw_points(self, points: ColumnDataSource, *columns: Any) -> None:
        x, y, error, settled = (np.asarray(column, float) for column in columns)
        self.channel.data(points, x=x, y=y, low=y - error, high=y + error, fill=settled)


def _add_points(plot: Any, colour: str, marker: str) -> ColumnDataSource:
    """Points with error bars; hollow where the run has not settled."""
    points = source("x", "y", "low", "high", "fill")
    plot.segment("x", "low", "x", "high", source=points, line_color=colour, line_width=1.5)
    plot.scatter(source=points, marker=marker, size=5.5, color=colour, fill_alpha="fill")
    return points
