"""The density profile: recent and long-run averages over theory."""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource, Plot

from tasep_core import Parameters
from tasep_core.theory import mean_field_profile

from ..live.history import coarsened
from ..live.run import Frame
from ..palette import INK, OVERLAYS, QUANTITIES
from ..studies.overlays import THEORIES, Profiles
from ..wording import rounded
from .plotting import add_line, new_plot
from .view import PlotView, Same

_MOST_POINTS = 1000


class ProfileView(PlotView):
    def build(self) -> Plot:
        plot, colour = new_plot("site", QUANTITIES["density"].axis), QUANTITIES["density"].colour
        self._recent = add_line(plot, colour, width=1, line_alpha=0.45)
        self._long_run = add_line(plot, colour, width=2.5)
        self._mean_field = add_line(plot, INK, "dashed", 1.5)
        self._overlays = {name: add_line(plot, style.colour, style.dash, 2.5) for name, style in OVERLAYS.items()}
        return plot

    def inputs(self) -> tuple[Any, ...]:
        return self.runner.frame, self.state.parameters, self.desk.overlays("profile overlays")

    def draw(self, frame: Frame | None, p: Parameters, overlays: Profiles | None) -> None:
        if self.is_new("theory", p, overlays):
            self.channel.limits(self.plot.x_range, 0, p.L + 1)
            self._send(self._mean_field, mean_field_profile(p))
            for name in THEORIES:
                self._send(self._overlays[name], overlays.curves.get(name) if overlays else None)
            self.channel.text("profile-note", " ".join(overlays.obstacles.values()) if overlays else "")
        if frame:
            self._send(self._recent, frame.recent)
            self._send(self._long_run, frame.long_run if frame.long_run_span >= frame.recent_span else None)
            if self.is_new("transient", Same(frame.transient)):
                self._send(self._overlays["transient"], frame.transient)
            self.channel.text("recent-span", rounded(frame.recent_span))

    def _send(self, line: ColumnDataSource, profile: np.ndarray | None) -> None:
        profile = np.empty(0) if profile is None else profile
        sites = coarsened(np.arange(1.0, len(profile) + 1), _MOST_POINTS)
        self.channel.data(line, x=sites, y=coarsened(profile, _MOST_POINTS))
