"""Theories beyond mean field, for laying over the profile and the cut."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tasep_core import Parameters
from tasep_core.theory import exact_tasep, stationary_sites, wall_theory

from ..axes import plane_limits
from ..palette import QUANTITIES
from .study import Study

THEORIES: dict[str, Callable[[Parameters], Any]] = {
    "sites": stationary_sites,
    "wall": wall_theory,
    "exact": exact_tasep,
}
_CUT_POINTS = 75
_SLIDER_PAUSE = 0.12  # wait this long for the slider to rest


@dataclass(frozen=True, eq=False)
class Profiles:
    """By theory: a profile, or the reason that there is none."""

    parameters: Parameters
    curves: dict[str, np.ndarray] = field(default_factory=dict)
    obstacles: dict[str, str] = field(default_factory=dict)


def solve_profiles(parameters: Parameters, names: list[str], study: Study[Profiles]) -> None:
    study.pause(_SLIDER_PAUSE)
    result = Profiles(parameters)
    for name in names:
        try:
            result.curves[name] = study.compute(THEORIES[name], parameters).profile
        except ValueError as error:
            result.obstacles[name] = str(error)
    study.publish(result)


def solve_cuts(parameters: Parameters, along: str, names: list[str], study: Study[dict[str, dict]]) -> None:
    """Publish, by theory, the rates under "rate" and each quantity; nan where the theory gives none."""
    study.pause(2 * _SLIDER_PAUSE)
    rates = np.linspace(0, plane_limits(parameters)[along], _CUT_POINTS + 1)[1:]
    curves = {}
    for name in names:
        states = [study.compute(_attempt, name, replace(parameters, **{along: rate})) for rate in rates]
        curves[name] = {q: np.array([getattr(state, q, math.nan) for state in states]) for q in QUANTITIES}
        curves[name]["rate"] = rates
        study.publish(dict(curves))


def _attempt(name: str, parameters: Parameters) -> object:
    try:
        return THEORIES[name](parameters)
    except ValueError:
        return None
