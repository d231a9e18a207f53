"""The lattice with its reservoir and fuel tank. web/lattice.js paints it."""

import math
from typing import Any

from ..live.history import shades
from ..live.run import Frame
from .view import View

_STRIP_COLUMNS, _CLOSE_UP_SITES = 1000, 60


class LatticeView(View):
    def inputs(self) -> tuple[Any, ...]:
        return self.runner.frame, self.state.close_up

    def draw(self, frame: Frame | None, close_up: float | None) -> None:
        if frame is None:
            return
        p = frame.settings.parameters
        if close_up is None:
            close_up = 0.0 if math.isnan(wall := frame.changes[-1].theory.wall_position) else wall
        first = max(min(round(close_up * p.L) - _CLOSE_UP_SITES // 2, p.L - _CLOSE_UP_SITES), 0)
        picture = {
            "strip": shades(frame.occupancy, _STRIP_COLUMNS),
            "closeUp": shades(frame.occupancy[first : first + _CLOSE_UP_SITES], _CLOSE_UP_SITES),
            "first": first,
            "sites": p.L,
        }
        self.channel.call("lattice", "", picture)
        reservoir = max(p.N - frame.particles, 0)
        self.channel.text("reservoir", "∞" if math.isinf(p.N) else f"{reservoir:,} of {p.N:,}")
        self.channel.value("reservoir", 1 if math.isinf(p.N) else round(reservoir / max(p.N, 1), 2))
        self.channel.text("tank", f"{frame.loaded:,} of {p.T_bar:,}")
        self.channel.value("tank", round(frame.loaded / p.T_bar, 2))
