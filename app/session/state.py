"""What one visitor has chosen."""

from collections.abc import Mapping
from dataclasses import replace

import param

from tasep_core import Parameters, Settings
from tasep_core.parameters import resolve_seed

from ..controls import SPEEDS, USUAL_SPEED
from ..palette import OVERLAYS
from ..server.limits import MAP_SIDES, Limits
from .link import Link

MAP_QUANTITIES = {
    "density": "Density ρ",
    "fuel_level": "Fuel level T/T̄",
    "current": "Current J",
    "difference": "Density minus theory",
}
ON_THE_FIRST_SCREEN = frozenset({"lattice", "profile", "plane", "fuel", "wall"})


class State(param.Parameterized):
    """Commands write it; the runner and the views read it."""

    settings = param.ClassSelector(class_=Settings, instantiate=False)
    run_number = param.Integer(0, doc="Goes up when a new run is to begin.")
    edits = param.Integer(0, doc="Goes up with each typed value, good or bad, so that its field is set anew.")
    hidden = param.Boolean(False, doc="Whether the whole page is out of sight.")
    running = param.Boolean(True)
    speed = param.Selector(default=USUAL_SPEED, objects=list(SPEEDS))
    lattice = param.Integer(0, bounds=(0, None), allow_None=True, doc="None for the mean of all.")
    close_up = param.Number(None, bounds=(0, 1), doc="Where the magnifier stands; None to follow the theory.")
    overlays = param.ListSelector(default=["exact"], objects=list(OVERLAYS))
    cut_along = param.Selector(default="beta", objects=["beta", "alpha0"])
    map_quantity = param.Selector(default="density", objects=list(MAP_QUANTITIES))
    map_side = param.Selector(default=32, objects=list(MAP_SIDES))
    visible = param.ClassSelector(default=ON_THE_FIRST_SCREEN, class_=frozenset, doc="Views on the screen.")

    def __init__(self, settings: Settings, limits: Limits) -> None:
        super().__init__(settings=_completed(settings), map_side=min(32, limits.map_sides[-1]))
        self.limits = limits

    @property
    def parameters(self) -> Parameters:
        return self.settings.parameters

    @property
    def link(self) -> Link:
        return Link(self.settings, self.speed)

    def change(self, values: Mapping[str, object]) -> None:
        """Apply typed values. A bad one raises a ValueError and changes nothing."""
        self.adopt(self.settings.updated(values))

    def adopt(self, settings: Settings) -> None:
        """Only a new L, M, seed or start begins a new run."""
        self.limits.check(settings.parameters)
        old, new = self.settings, _completed(settings)
        self.settings = new
        if self.lattice is not None and self.lattice >= new.parameters.M:
            self.lattice = 0
        if _run_key(old) != _run_key(new):
            self.run_number += 1


def _completed(settings: Settings) -> Settings:
    return replace(settings, seed=resolve_seed(settings.seed), start=settings.start or "steady")


def _run_key(settings: Settings) -> tuple[object, ...]:
    return settings.parameters.L, settings.parameters.M, settings.seed, settings.start
