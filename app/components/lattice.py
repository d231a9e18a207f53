"""The lattice with its reservoir and fuel tank."""

import math
from typing import Any

from tasep_core.ranges import Range

from ..experiment.experiment import Experiment
from ..experiment.frame import Frame
from ..experiment.history import shades
from .assets import HERE, es_module, style
from .live import LiveComponent
from .templates import markup
from .view import View

_STRIP_COLUMNS, _CLOSE_UP_SITES = 1000, 60


class Lattice(LiveComponent):
    """Every lattice as a strip, with a close-up of the chosen one and gauges for the reservoir and the fuel.

    Parameters
    ----------
    experiment : what it follows.
    """

    drawn_off_screen = False
    _esm, _importmap = es_module(HERE / "lattice.js")
    _stylesheets = style(HERE / "lattice.css")

    def __init__(self, experiment: Experiment, **params: Any) -> None:
        super().__init__(experiment, markup=markup(HERE / "lattice.html"), **{"sizing_mode": "stretch_width"} | params)

    def draw(self, view: View) -> None:
        ex, frame = self.experiment, self.experiment.frame
        if view.changed("lattices", ex.M, ex.lattice):
            view.show("lattices", ex.M > 1)
            view.keep("options", "lattice", [("mean", "mean"), *((f"lattice {i}", i) for i in range(1, ex.M + 1))])
            view.call("value", "lattice", "mean" if ex.lattice is None else ex.lattice + 1)
        if not view.changed("picture", frame, close_up := view.memory.get("close_up")):
            return
        p = frame.settings.parameters
        middle = round(p.L * (_where_to_look(frame) if close_up is None else close_up))
        first = max(min(middle - _CLOSE_UP_SITES // 2, p.L - _CLOSE_UP_SITES), 0)
        picture = {
            "strips": shades(frame.occupancy, _STRIP_COLUMNS),
            "closeUp": shades(frame.chosen(frame.occupancy[:, first : first + _CLOSE_UP_SITES]), _CLOSE_UP_SITES),
            "first": first,
            "sites": p.L,
            "rows": p.M,
            "chosen": frame.lattice,
        }
        view.call("picture", "", picture)
        reservoir = max(p.N - frame.particles, 0)
        view.text("reservoir", "∞" if math.isinf(p.N) else f"{reservoir:,} of {p.N:,}")
        view.value("reservoir", 1 if math.isinf(p.N) else round(reservoir / max(p.N, 1), 2))
        view.text("tank", f"{frame.loaded:,} of {p.T_bar:,}")
        view.value("tank", round(frame.loaded / p.T_bar, 2))

    def do_close_up(self, view: View, value: float) -> None:
        view.memory["close_up"] = Range("close_up", 0, 1).check(value)

    def do_lattice(self, view: View, value: str) -> None:
        ex = self.experiment
        ex.lattice = None if value == "mean" else Range("lattice", 1, ex.M, whole=True).parse(value) - 1


def _where_to_look(frame: Frame) -> float:
    """Where theory puts the wall, as a share of the lattice; else the entry."""
    wall = frame.changes[-1].expected["wall_position"]
    return 0.0 if math.isnan(wall) else wall
