"""The base of every live plot: a chart of `tasep_app.plots` that is rendered once, and then only given data."""

from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from panel.custom import Child

from ...experiment.cells import NOT_FOR_A_CELL, is_cell
from ...experiment.experiment import Experiment
from ...plots.axes import Axis
from ...plots.blueprints import blueprint, ready_blueprint
from ...plots.captions import caption, exceptions
from ...plots.chart import Chart, Drawing, Layer, Series
from ...plots.columns import MOST_POINTS, Columns, parts
from ...plots.figures import vector_figure
from ...plots.files import tidy_csv
from ...plots.vocabulary import in_own_terms
from ...streaming.live import LiveComponent, require_experiment
from ...streaming.scripts import es_module
from ...streaming.view import View
from ..common.assets import style
from ..common.saving import save_when_made
from ..common.templates import markup
from .legend import legend
from .moving import ARROWS, Zoom, move_point, moved_by_key, read_zoom, zoomed, zoomed_by_key
from .plot_menu import overlay_switches, plot_menu

HERE = Path(__file__).parent

_NARROWEST_FIT = 0.005  # of the usual axis
_LEAST_FILL = 0.3  # a fitted axis stays until the data fill less of it than this


class PlotCard(LiveComponent):
    """A plot with its title, legend, and menu for data and figures. A subclass gives `inputs` and `drawing`."""

    switches, menu = Child(), Child()

    drawn_off_screen = False
    switched: tuple[str, ...] = ()  # layers that the experiment's `overlays` switch on
    usual_scale = "usual"  # of the y axis, until the visitor chooses
    sets_axes: ClassVar[int] = 0  # a click or an arrow key sets the parameters of so many axes, x first
    suits_a_cell: ClassVar[bool] = False  # it needs no theory, and no track but the one on show
    pinnable: ClassVar[bool] = False  # then it has `do_pin`
    simulates_region: ClassVar[bool] = False  # then it has `do_region` and `do_zoom_out`
    _esm, _importmap = es_module(HERE / "plot_card.js")
    _stylesheets = style(HERE / "plot_card.css")

    def __init__(self, experiment: Experiment, chart: Chart, **params: Any) -> None:
        self.chart, self._name = chart, chart.name
        self._menu_view = View(self)  # where the menu was last opened
        text = _markup(chart, self.sets_axes, self.pinnable, self.simulates_region)
        if len(self.switched) > 1:  # a single switch stands in the menu
            params["switches"] = overlay_switches(require_experiment(experiment), self.switched)
        super().__init__(experiment, markup=text, **{"sizing_mode": "stretch_width"} | params)

    def inputs(self) -> tuple[Any, ...]:
        """All that the drawing depends on."""
        raise NotImplementedError

    def drawing(self) -> Drawing:
        raise NotImplementedError

    def is_out_of_date(self) -> bool:
        """Whether it shows a result for other settings than the present ones."""
        return False

    @property
    def scale(self) -> str:
        chosen = self.experiment.y_scales.get(self._name)
        return str(chosen) if chosen in self.chart.scales else self.usual_scale

    def choose_scale(self, scale: str) -> None:
        others = {name: other for name, other in self.experiment.y_scales.items() if name != self._name}
        self.experiment.y_scales = others if scale == self.usual_scale else others | {self._name: scale}

    def draw(self, view: View) -> None:
        if is_cell(self.experiment.parameters) and not self.suits_a_cell:
            view.forget("drawing", "words")
            return view.set(".obstacle", textContent=NOT_FOR_A_CELL)
        if view.changed("out of date", out_of_date := self.is_out_of_date()):
            view.set(".out-of-date", hidden=not out_of_date)
        if not view.changed("drawing", self.chart, self.scale, self.experiment.hidden, *self.inputs()):
            return
        drawing = self._scaled(self._fit_to_show(), view)
        if self._has_blueprint(view, (self.chart, drawing.x.log, drawing.y.log)):
            self.send_drawing(view, drawing)
        else:
            view.forget("drawing")

    def shown_in(self, view: View) -> Drawing:
        """The drawing on the axes that this view shows, zoomed or not."""
        return zoomed(self._scaled(self._fit_to_show(), view), view.memory.get("zoom"))

    def do_menu(self, view: View) -> None:
        """The menu is built when it is first opened, since each of its widgets costs as much as the whole card."""
        self._menu_view = view
        self.menu = self.menu or plot_menu(self)

    def do_zoom(self, view: View, limits: Zoom | None) -> None:
        view.memory["zoom"] = read_zoom(limits)

    def do_click(self, view: View, x: float, y: float) -> None:
        """A click at these values of the axes."""
        if axes := self._axes_set_in(view):
            move_point(self.experiment, dict(zip(axes, (x, y), strict=False)), axes)

    def do_key(self, view: View, key: str, shift: bool) -> None:
        if key in ARROWS and not shift and (axes := self._axes_set_in(view)):
            move_point(self.experiment, moved_by_key(self.experiment.parameters, axes, key), axes)
        else:
            view.memory["zoom"] = zoomed_by_key(self._scaled(self._fit_to_show(), view), self.shown_in(view), key)
            view.call("zoom", "", view.memory["zoom"])

    def _axes_set_in(self, view: View) -> tuple[Axis, ...]:
        shown = self.shown_in(view)
        return (shown.x, shown.y)[: self.sets_axes]

    def download(self, suffix: str) -> None:
        """Save what the plot shows: "csv" has every point, and "svg" or "pdf" the axes as they are zoomed."""
        drawing = self.shown_in(self._menu_view)
        if not drawing.series:
            raise ValueError("There is nothing in this plot to save yet.")
        if suffix == "csv":
            make = partial(tidy_csv, self.chart, drawing, self.experiment.hidden)
        else:
            small_print = self.caption(drawing), exceptions(self.chart, drawing, *self.experiment.hidden)
            make = partial(vector_figure, self.chart, drawing, suffix, *small_print)
        save_when_made(self.experiment, f"tasep-{self._name.replace('_', '-')}-plot.{suffix}", make)

    def caption(self, drawing: Drawing) -> str:
        """Goes under a saved picture."""
        return caption(drawing.origin or self.experiment.present, *self.experiment.hidden)

    def _fit_to_show(self) -> Drawing:
        """While a parameter is hidden, the theory is that of its stand-in, and would mislead."""
        if not self.experiment.hidden:
            return self.drawing()
        theories = (layer.name for layer in self.chart.layers if layer.source == "theory")
        return replace(self.drawing().omitting(*theories), note="")

    def _scaled(self, drawing: Drawing, view: View) -> Drawing:
        """On the chosen y axis. One that is fitted keeps its limits while they serve."""
        scaled = drawing if drawing.obstacle else drawing.scaled(self.chart, self.scale)  # type: ignore[arg-type]
        if self.scale == "fitted" and not drawing.follows_data:
            scaled = replace(scaled, y=_within(scaled.y, drawing.y, drawing.heights(self.chart)))
        if scaled.y != drawing.y and (last := view.memory.get("fitted")) and _still_fits(last, scaled.y):
            return replace(scaled, y=last)
        view.memory["fitted"] = None if scaled.y == drawing.y else scaled.y
        return scaled

    def _has_blueprint(self, view: View, kind: tuple[Chart, bool, bool]) -> bool:
        """Send the plot itself if this view lacks it. One that is not rendered yet is rendered in the background."""
        if not view.changed("blueprint", *kind):
            return True
        if (text := ready_blueprint(*kind)) is None:
            view.forget("blueprint")
            self.experiment.studies.solved(
                f"blueprint {kind[0].name}", kind, lambda study: study.publish(blueprint(*kind))
            )
            return False
        view.forget("axes", *(("series", layer.name) for layer in self.chart.layers))
        view.call("plot", self._name, text.encode())
        return True

    def send_drawing(self, view: View, drawing: Drawing) -> None:
        if view.changed("axes", drawing.x, drawing.y, drawing.colours):
            axes = {"x": drawing.x, "y": drawing.y, "colours": drawing.colours}
            view.call("axes", "", {name: axis and axis._asdict() for name, axis in axes.items()})
        for layer in self.chart.layers:
            series = drawing.series.get(layer.name)
            if view.changed(
                ("series", layer.name), series, series and (layer.full_height or drawing.y.log) and drawing.y
            ):
                self.send_layer(view, layer, drawing)
        if view.changed(
            "legend",
            self.chart,
            self.experiment.layout,
            labels := [_label(layer, drawing) for layer in self.chart.layers],
        ):
            view.set(".legend", innerHTML=legend(self.chart, labels, self.experiment.parameters))
        if view.changed("words", drawing.origin, drawing.note, drawing.obstacle, self.experiment.hidden):
            p = self.experiment.parameters
            view.set(".note", textContent=in_own_terms(p, drawing.note))
            view.set(".obstacle", textContent=in_own_terms(p, drawing.obstacle))
            view.set("#caption", textContent=self.caption(drawing))

    def send_layer(self, view: View, layer: Layer, drawing: Drawing) -> None:
        series = drawing.series.get(layer.name)
        data = series and {"label": _label(layer, drawing), "parts": self.columns(layer, series, drawing)}
        view.call("layer", layer.name, data)

    def columns(self, layer: Layer, series: Series, drawing: Drawing) -> dict[str, Columns]:
        return parts(layer, series, drawing, MOST_POINTS)


def _label(layer: Layer, drawing: Drawing) -> str:
    series = drawing.series.get(layer.name)
    return "" if series is None else layer.label if series.label is None else series.label


def _within(fitted: Axis, usual: Axis, heights: np.ndarray) -> Axis:
    """No higher than the usual axis if that holds the data, and not so narrow that all ticks read alike."""
    if fitted.low < usual.high < fitted.high and not np.any(heights > usual.high):
        fitted = fitted._replace(high=usual.high)
    lacking = max(_NARROWEST_FIT * (usual.high - usual.low) - (fitted.high - fitted.low), 0)
    return fitted._replace(low=fitted.low - lacking / 2, high=fitted.high + lacking / 2)


def _still_fits(last: Axis, new: Axis) -> bool:
    if last._replace(low=new.low, high=new.high) != new:
        return False
    low, high = last.share([new.low, new.high])
    return bool(low >= 0 and high <= 1 and high - low >= _LEAST_FILL)


@cache
def _markup(chart: Chart, sets_axes: int, pinnable: bool, simulates_region: bool) -> str:
    abilities = {"sets_axes": sets_axes, "pinnable": pinnable, "simulates_region": simulates_region}
    return markup(HERE / "plot_card.html", chart=chart, **abilities)
