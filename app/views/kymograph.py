"""The lattice against time."""

from typing import Any

import numpy as np
from bokeh.models import LinearColorMapper, Plot

from ..live.history import KYMOGRAPH_COLUMNS, SNAPSHOTS
from ..live.run import Frame
from ..palette import QUANTITIES
from .plotting import new_plot, source
from .time_plots import TIME_AXIS
from .view import PlotView


class KymographView(PlotView):
    """Only new rows are sent; the browser keeps the picture."""

    def build(self) -> Plot:
        plot = new_plot("site", TIME_AXIS)
        plot.grid.visible = False
        self._image = source("image", "x", "y", "dw", "dh")
        shades = [f"{QUANTITIES['density'].colour}{alpha:02x}" for alpha in range(0, 256, 17)]
        plot.image(source=self._image, color_mapper=LinearColorMapper(shades, low=0, high=255))
        self._sent = 0
        return plot

    def inputs(self) -> tuple[Any, ...]:
        return (self.runner.frame,)

    def draw(self, frame: Frame | None) -> None:
        if frame is None:
            return
        (edition, made, rows), L = frame.kymograph, frame.settings.parameters.L
        fresh = self.is_new("picture", edition)
        new_rows = rows if fresh else rows[max(len(rows) - (made - self._sent), 0) :]
        self._sent = made
        self.channel.limits(self.plot.x_range, 0.5, L + 0.5)
        self.channel.limits(self.plot.y_range, -frame.window, 0)
        if fresh or new_rows:
            scroll = {
                "rows": np.array(new_rows, np.uint8).ravel(),
                "shape": [SNAPSHOTS, min(L, KYMOGRAPH_COLUMNS)],
                "fresh": fresh,
                "place": {"x": [0.5], "y": [-frame.window], "dw": [L], "dh": [frame.window]},
            }
            self.channel.call("scroll", self._image.id, scroll)
