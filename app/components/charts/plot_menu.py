"""The widgets of a plot: its menu, and the boxes that switch other theories on."""

from functools import partial
from typing import Any, Protocol

import panel as pn

from tasep_core.theory.uniform.bulk import BULK
from tasep_core.theory.uniform.exact import is_plain
from tasep_core.theory.uniform.sites import SITES

from ...experiment.experiment import Experiment
from ...plots.chart import Chart
from ...plots.palette import OVERLAYS
from ..common.stock import box, button, follow, guarded, linked, look

_DOWNLOADS = {"Its data (CSV)": "csv", "Figure (SVG)": "svg", "Figure (PDF)": "pdf"}
_SCALES = {"usual range": "usual", "fitted to the data": "fitted", "logarithmic": "log"}


class _Card(Protocol):
    """What the menu asks of a `PlotCard`."""

    experiment: Experiment
    chart: Chart
    switched: tuple[str, ...]

    @property
    def scale(self) -> str: ...

    def choose_scale(self, scale: str) -> None: ...

    def download(self, suffix: str) -> None: ...


def plot_menu(card: _Card) -> pn.Column:
    ex = card.experiment
    items: list[Any] = [
        button(label, guarded(ex, partial(card.download, suffix)), "item", sizing_mode="stretch_width")
        for label, suffix in _DOWNLOADS.items()
    ]
    if len(card.switched) == 1:
        items.append(overlay_switches(ex, card.switched, "setting"))
    if options := {label: scale for label, scale in _SCALES.items() if scale in card.chart.scales}:
        scale = pn.widgets.Select(label="y axis", options=options, width=None, **look("setting"))
        items.append(linked(scale, ex, ["y_scales"], lambda: card.scale, card.choose_scale))
    return box(*items, styles={"gap": ".15em"}, sizing_mode="stretch_width")


def overlay_switches(ex: Experiment, names: tuple[str, ...], classes: str = "") -> pn.widgets.CheckBoxGroup:
    """A box for each of these theories that applies. One that is on stays, so that it can be switched off."""

    def offered() -> dict[str, str]:
        def applies(name: str) -> bool:
            scope = SITES if name in ("sites", "transient") else BULK
            return is_plain(ex.parameters) if name == "exact" else name in ex.overlays or scope.fits(ex.parameters)

        return {} if ex.hidden else {OVERLAYS[name][0]: name for name in names if applies(name)}

    def chosen() -> list[str]:
        return [name for name in offered().values() if name in ex.overlays]

    def choose(ticked: list[str]) -> None:
        ex.overlays = [name for name in ex.overlays if name not in offered().values() or name in ticked] + [
            name for name in ticked if name not in ex.overlays
        ]

    def offer(options: dict[str, str]) -> None:
        boxes.param.update(options=options, value=chosen(), visible=bool(options))

    boxes = pn.widgets.CheckBoxGroup(inline=True, **look(f"switches {classes}"))
    follow(ex, ["overlays", "parameters", "hidden"], offered, offer)
    return linked(boxes, ex, ["overlays"], chosen, choose)
