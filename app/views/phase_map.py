"""The simulated α0–β plane under the mean-field boundaries."""

from typing import Any

import numpy as np
from bokeh.models import ColorBar, CustomJSHover, CustomJSTickFormatter, HoverTool, LinearColorMapper, Plot
from bokeh.palettes import Inferno256, RdBu11, Viridis256, interp_palette
from bokeh.transform import transform

from tasep_core import Parameters, Settings
from tasep_core.parameters import RANGES

from ..axes import plane_limits, round_up
from ..palette import GREY
from ..plane import plane
from ..session.exports import caption
from ..session.state import MAP_QUANTITIES
from ..wording import parameter_line, rounded
from .phase_plane import RATE_AXES, add_point, draw_point, label_columns
from .plotting import add_lines, add_words, move_on_click, new_plot, source
from .view import PlotView, Same

_PALETTES = {
    "density": Viridis256[::2],
    "fuel_level": Inferno256[16::2],
    "current": Viridis256[::2],
    "difference": interp_palette(RdBu11, 101),
}
_COLUMNS = ("x", "y", "width", "height", "value", "mean", "error", "theory", "phase", "state")


class MapView(PlotView):
    def build(self) -> Plot:
        plot = new_plot(*RATE_AXES.values())
        plot.grid.visible = False
        self._colours = LinearColorMapper(_PALETTES["density"], low=0, high=1)
        self._cells, self._doubts = source(*_COLUMNS), source("x", "y")
        cells = plot.rect(source=self._cells, color=transform("value", self._colours))
        plot.scatter(source=self._doubts, size=3, fill_color="black", line_color="white", line_width=0.5)
        self._shadows = add_lines(plot, "black", "solid", 3.5, line_alpha=0.55)
        self._boundaries = add_lines(plot, "white", "dashed", 2)
        self._labels = add_words(
            plot, "white", text_font_style="bold", background_fill_color="#000000a8", padding=(4, 2), border_radius=4
        )
        self._point = add_point(plot)
        self._bar = ColorBar(
            color_mapper=self._colours,
            width=14,
            background_fill_color=None,
            title_text_font_style="normal",
            major_tick_line_color=GREY,
        )
        # The bar is laid out once, so every label takes the room of the widest.
        self._bar.formatter = CustomJSTickFormatter(code="return tasep.tickLabel(tick, ticks).padEnd(7, '\\u2007')")
        plot.add_layout(self._bar, "right")
        digits = CustomJSHover(code="return value < 0 ? '?' : String(Number(value.toPrecision(format)))")
        tips = [
            ("α₀, β", "@x{3}, @y{3} s⁻¹"),
            ("simulated", "@mean{4} ± @error{2}"),
            ("mean field", "@theory{4} (@phase)"),
            ("run", "@state"),
        ]
        formatters = {f"@{name}": digits for name in ("x", "y", "mean", "error", "theory")}
        plot.add_tools(HoverTool(renderers=[cells], tooltips=tips, formatters=formatters))
        move_on_click(plot)
        return plot

    def inputs(self) -> tuple[Any, ...]:
        return self.state.parameters, Same(self.desk.result("map")), self.state.map_quantity

    def draw(self, p: Parameters, shown: Same, quantity: str) -> None:
        """A map keeps its own axes and boundaries when the sliders have moved on."""
        result = shown.value
        if result is None:
            mapped, (right, top) = p, plane_limits(p).values()
        else:
            mapped = Parameters(**{name: result.attrs.get(name, 0) for name in RANGES})
            right, top = (float(result[name][0] + result[name][-1]) for name in RATE_AXES)
        self.channel.limits(self.plot.x_range, 0, right)
        self.channel.limits(self.plot.y_range, 0, top)
        draw_point(self.channel, self._point, p, right, top)
        if self.is_new("map", mapped, shown, quantity):
            self._draw_boundaries(mapped, right, top)
            self.channel.properties(self._bar, title=MAP_QUANTITIES[quantity] + " (s⁻¹)" * (quantity == "current"))
            self.channel.show("map-empty", result is None)
            self.channel.show("map-ready", result is not None)
            if result is None:
                self.channel.data(self._cells, **dict.fromkeys(_COLUMNS, ()))
                self.channel.data(self._doubts, x=[], y=[])
                self.channel.text("map-about", "")
            else:
                self._draw_cells(result, quantity, right, top)
                self._describe(result, mapped)

    def _draw_boundaries(self, p: Parameters, right: float, top: float) -> None:
        _, labels, boundaries, _ = plane(p, right, top)
        for lines in (self._shadows, self._boundaries):
            self.channel.data(lines, xs=[x for x, _ in boundaries], ys=[y for _, y in boundaries])
        self.channel.data(self._labels, **label_columns(labels))

    def _draw_cells(self, result: Any, quantity: str, right: float, top: float) -> None:
        name = "density" if quantity == "difference" else quantity
        mean, error, theory, phase, settled = (
            result[key].values.ravel() for key in (name, f"{name}_error", f"{name}_theory", "phase", "settled")
        )
        x, y = (grid.ravel() for grid in np.meshgrid(result["alpha0"].values, result["beta"].values, indexing="ij"))
        low, high = (0.0, round_up(theory.max(), (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)) if name == "current" else 1.0)
        value, low, high = (mean - theory, -0.05, 0.05) if quantity == "difference" else (mean, low, high)
        self.channel.properties(self._colours, palette=_PALETTES[quantity], low=low, high=high)
        self.channel.data(
            self._cells,
            x=x,
            y=y,
            width=np.full(x.size, right / result.sizes["alpha0"]),
            height=np.full(x.size, top / result.sizes["beta"]),
            value=value,
            mean=mean,
            error=np.nan_to_num(error, nan=-1),  # Bokeh would print NaN without asking the formatter
            theory=theory,
            phase=phase.tolist(),
            state=np.where(settled, "settled", "not settled").tolist(),
        )
        self.channel.data(self._doubts, x=x[~settled], y=y[~settled])

    def _describe(self, result: Any, p: Parameters) -> None:
        settled = result["settled"].values
        self.channel.text(
            "map-about",
            f"{rounded(result.attrs['duration'])} s per cell; "
            f"{settled.sum():,} of {settled.size:,} cells have settled. "
            f"{parameter_line(p, *RATE_AXES)}.",
        )
        self.channel.text("map-caption", caption(Settings(p, result.attrs["seed"]), *RATE_AXES))
