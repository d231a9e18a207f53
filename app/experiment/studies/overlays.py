"""Theories beyond mean field, for laying over the profile, the cut and the fuel plot."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tasep_core import Parameters
from tasep_core.theory import FuelTheory, exact_tasep, fuel_theory, stationary_sites, wall_theory

from ...plots.axes import Axis
from ...plots.chart import Series
from ...plots.of_results import theory_or_reason
from ...plots.palette import QUANTITIES
from .study import Study

_CUT_POINTS = 75
_SLIDER_PAUSE = 0.12  # wait this long for the slider to rest


def _valid_fuel_theory(parameters: Parameters) -> FuelTheory:
    if (theory := fuel_theory(parameters)).caveat:
        raise ValueError(theory.caveat)
    return theory


THEORIES: dict[str, Callable[[Parameters], Any]] = {
    "sites": stationary_sites,
    "wall": wall_theory,
    "exact": exact_tasep,
    "fuel": _valid_fuel_theory,
}


def solve_point(parameters: Parameters, names: tuple[str, ...], study: Study[dict[str, Any]]) -> None:
    """Publish, by theory, its result or the reason that it has none."""
    study.pause(_SLIDER_PAUSE)
    study.publish({name: study.compute(theory_or_reason, THEORIES[name], parameters) for name in names})


def solve_cut(parameters: Parameters, axis: Axis, names: tuple[str, ...], study: Study[dict[str, dict]]) -> None:
    """Publish a series by quantity and by theory, with nan where the theory gives none."""
    study.pause(2 * _SLIDER_PAUSE)
    values = axis.values(np.linspace(0, 1, _CUT_POINTS + 1)[1:])
    curves: dict[str, dict[str, Series]] = {quantity: {} for quantity in QUANTITIES}
    for name in names:
        points = (replace(parameters, **{axis.name: value}) for value in values)
        states = [study.compute(theory_or_reason, THEORIES[name], p) for p in points]
        for quantity in QUANTITIES:
            heights = np.array([getattr(state, quantity, math.nan) for state in states])
            if np.isfinite(heights).any():
                curves[quantity] = curves[quantity] | {name: Series(values, heights)}
        study.publish(dict(curves))
