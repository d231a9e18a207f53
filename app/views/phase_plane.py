"""The mean-field phase plane, with the current point."""

from typing import Any

from bokeh.models import ColumnDataSource, Plot

from tasep_core import Parameters

from ..axes import plane_limits
from ..palette import INK, PHASES, QUANTITIES
from ..plane import Label, plane
from ..session.channel import Channel
from ..studies.maps import without
from .plotting import add_line, add_lines, add_words, move_on_click, new_plot, source
from .view import PlotView

RATE_AXES = {"alpha0": "max. entry rate α₀ (s⁻¹)", "beta": "exit rate β (s⁻¹)"}


class PlaneView(PlotView):
    def build(self) -> Plot:
        plot = new_plot(*RATE_AXES.values())
        plot.grid.visible = False
        self._regions = source("xs", "ys", "colour")
        plot.patches(source=self._regions, fill_color="colour", fill_alpha=0.3, line_color=None)
        self._boundaries = add_lines(plot, INK, "dashed")
        self._onset = add_line(plot, QUANTITIES["fuel_level"].colour, "dotted", 2.5)
        self._labels = add_words(plot, text_font_style="bold")
        self._point = add_point(plot)
        move_on_click(plot)
        return plot

    def inputs(self) -> tuple[Any, ...]:
        return (self.state.parameters,)

    def draw(self, p: Parameters) -> None:
        right, top = plane_limits(p).values()
        draw_point(self.channel, self._point, p, right, top)
        if not self.is_new("regions", without(p, *RATE_AXES), right, top):
            return
        regions, labels, boundaries, onset = plane(p, right, top)
        self.channel.limits(self.plot.x_range, 0, right)
        self.channel.limits(self.plot.y_range, 0, top)
        xs, ys = zip(*regions.values(), strict=True)
        self.channel.data(self._regions, xs=xs, ys=ys, colour=[PHASES[phase].colour for phase in regions])
        self.channel.data(self._boundaries, xs=[x for x, _ in boundaries], ys=[y for _, y in boundaries])
        self.channel.data(self._onset, x=onset[0], y=onset[1])
        self.channel.show("onset", len(onset[0]))
        self.channel.data(self._labels, **label_columns(labels))


def label_columns(labels: list[Label]) -> dict[str, list]:
    return {name: [getattr(label, name) for label in labels] for name in ("x", "y", "text")}


def add_point(plot: Any) -> ColumnDataSource:
    point = source("x", "y", "marker", "angle")
    plot.scatter(
        source=point, marker="marker", angle="angle", size=13, fill_color="#e0245e", line_color="white", line_width=2
    )
    return point


def draw_point(channel: Channel, point: ColumnDataSource, p: Parameters, right: float, top: float) -> None:
    """A point beyond the plot is an arrowhead at its edge."""
    past_right, past_top = p.alpha0 > 0.98 * right, p.beta > 0.98 * top
    channel.data(
        point,
        x=[0.97 * right if past_right else p.alpha0],
        y=[0.97 * top if past_top else p.beta],
        marker=["triangle" if past_right or past_top else "circle"],
        angle=[-1.571 * past_right / (1 + past_top)],
    )
