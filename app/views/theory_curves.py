"""The Theory tab's curves: 𝒥(α), and T/T̄ against V0."""

import math
from typing import Any

import numpy as np
from bokeh.models import Plot

from tasep_core import Parameters, mean_field
from tasep_core.theory import bulk_current, fuel_onset, mean_field_grid

from ..axes import round_up
from ..palette import GREY, QUANTITIES
from .phase_plane import add_point
from .plotting import add_line, add_upright_lines, add_words, new_plot
from .view import PlotView


class CurrentCurveView(PlotView):
    def build(self) -> Plot:
        plot = new_plot("the slower of α and β (s⁻¹)", "current 𝒥 (s⁻¹)")
        self._unlimited = add_line(plot, GREY, "dotted")
        self._curve = add_line(plot, QUANTITIES["current"].colour, "dashed", 2.5)
        self._marks = add_upright_lines(plot)
        self._names = add_words(plot, text_align="left", x_offset=5)
        self._point = add_point(plot)
        return plot

    def inputs(self) -> tuple[Any, ...]:
        return (self.state.parameters,)

    def draw(self, p: Parameters) -> None:
        theory, k = mean_field(p), p.a * p.T_bar
        right = min(round_up(1.4 * theory.alpha_star), 1e15)
        rates, top = np.linspace(0, right, 300), round_up(0.6 * theory.alpha_star)
        self.channel.limits(self.plot.x_range, 0, right)
        self.channel.limits(self.plot.y_range, 0, top)
        self.channel.data(self._curve, x=rates, y=bulk_current(p, rates))
        free = np.minimum(rates, k / 2)
        self.channel.data(self._unlimited, x=rates, y=free * (1 - free / (k or 1)))
        marks = {"α*": theory.alpha_star} | ({"onset": fuel_onset(p)} if fuel_onset(p) < theory.alpha_star else {})
        heights = [0.07 * top, 0.17 * top][: len(marks)]
        self.channel.data(self._marks, x=list(marks.values()))
        self.channel.data(self._names, x=list(marks.values()), y=heights, text=list(marks))
        here = min(theory.entry_rate, p.beta, 0.98 * right)
        self.channel.data(self._point, x=[here], y=[theory.current], marker=["circle"], angle=[0])


class FuelCurveView(PlotView):
    def build(self) -> Plot:
        plot = new_plot("refuelling rate V₀ (s⁻¹)", QUANTITIES["fuel_level"].axis)
        self._curve = add_line(plot, QUANTITIES["fuel_level"].colour, "dashed", 2.5)
        self._point = add_point(plot)
        return plot

    def inputs(self) -> tuple[Any, ...]:
        return (self.state.parameters,)

    def draw(self, p: Parameters) -> None:
        demand = float(mean_field_grid(p, V0=math.inf).current) * (p.L - 1) * p.M
        right = min(round_up(2 * demand, (1, 2, 5)), 1e15)
        rates, beyond = np.linspace(0, right, 300), right < p.V0
        self.channel.limits(self.plot.x_range, 0, right)
        self.channel.data(self._curve, x=rates, y=mean_field_grid(p, V0=rates).fuel_level)
        self.channel.data(
            self._point,
            x=[0.98 * right if beyond else p.V0],
            y=[mean_field(p).fuel_level],
            marker=["triangle" if beyond else "circle"],
            angle=[-math.pi / 2],
        )
