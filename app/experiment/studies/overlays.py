"""Theories beyond mean field, for laying over the profile, the cut and the fuel plot."""

from dataclasses import replace
from typing import Any

import numpy as np

from tasep_core import Parameters

from ...plots.axes import Axis
from ...plots.chart import Series
from ...plots.palette import QUANTITIES
from ...plots.theories import THEORIES, curves_of, theory_or_reason
from .study import Study

_CUT_POINTS = 75
_SLIDER_PAUSE = 0.12  # wait this long for the slider to rest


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
        for quantity, curve in curves_of(values, states).items():
            curves[quantity] = curves[quantity] | {name: curve}
        study.publish(dict(curves))
