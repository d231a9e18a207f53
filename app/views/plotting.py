"""Plots in the page's one visual language. web/plots.js restyles them for dark and presenter modes."""

from typing import Any

from bokeh.events import Tap
from bokeh.models import BoxZoomTool, ColumnDataSource, CustomJS, CustomJSTickFormatter, Plot, Range1d
from bokeh.plotting import figure

from ..palette import INK

_SHORT_NUMBER = "return tasep.tickLabel(tick, ticks)"


def new_plot(x_label: str, y_label: str, *, log: bool = False) -> Any:
    """Drag to zoom. The limits are fixed, so the axes hold still while data streams."""
    scale = "log" if log else "linear"
    plot = figure(
        x_range=Range1d(1e-3 * log, 1),
        y_range=Range1d(1e-3, 1) if log else Range1d(-0.03, 1.03),
        x_axis_label=x_label,
        y_axis_label=y_label,
        x_axis_type=scale,
        y_axis_type=scale,
        tools=[BoxZoomTool()],
        toolbar_location=None,
        sizing_mode="stretch_both",
        min_border=6,
        min_border_right=16,
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=None,
        lod_threshold=None,
    )
    for axis in (*plot.below, *plot.left):
        axis.update(
            axis_label_text_font_style="normal", axis_label_standoff=3, minor_tick_line_color=None, major_tick_in=0
        )
        if not log:
            axis.formatter = CustomJSTickFormatter(code=_SHORT_NUMBER)
    return plot


def source(*columns: str) -> ColumnDataSource:
    """Empty here: each browser's copy is filled through the channel."""
    return ColumnDataSource({name: [] for name in columns})


def add_line(plot: Any, colour: str, dash: str = "solid", width: float = 2, **style: object) -> ColumnDataSource:
    """Simulation is solid, and theory dashed or dotted."""
    data = source("x", "y")
    plot.line(source=data, line_color=colour, line_dash=dash, line_width=width, line_join="bevel", **style)
    return data


def add_lines(plot: Any, colour: str, dash: str, width: float = 1.5, **style: object) -> ColumnDataSource:
    data = source("xs", "ys")
    plot.multi_line(source=data, line_color=colour, line_dash=dash, line_width=width, **style)
    return data


def add_upright_lines(plot: Any, colour: str = INK, dash: str = "dotted") -> ColumnDataSource:
    data = source("x")
    plot.vspan(x="x", source=data, line_color=colour, line_dash=dash, line_width=1.5)
    return data


def add_words(plot: Any, colour: str = INK, **style: object) -> ColumnDataSource:
    data = source("x", "y", "text")
    style = {"text_align": "center", "text_baseline": "middle", "text_font_size": "13px", **style}
    plot.text(source=data, text_color=colour, **style)
    return data


def move_on_click(plot: Plot) -> None:
    plot.js_on_event(Tap, CustomJS(code="tasep.move(cb_obj)"))
