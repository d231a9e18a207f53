"""Figures 3, 4 and 7: curves along one parameter."""

from collections.abc import Collection
from dataclasses import replace
from math import inf

import numpy as np
from xarray import Dataset

from tasep_core import Estimate, Parameters, Settings, mean_field
from tasep_core.analysis.resampling import difference
from tasep_core.theory import bulk_current, bulk_density, fuel_onset, mean_field_grid

from ..plots.axes import Axis, parameter_axis
from ..plots.chart import Chart, Drawing, Series
from ..plots.cuts import CURRENT_CURVE, current_curve_drawing, cut_chart, cut_drawing, swept_points
from ..plots.theories import curves_along
from .checks import Check, Control, Finding, judge
from .figure import Figure, Panel
from .running import Results
from .simulations import Sweep, origin_of, value_at

_THEORY_POINTS, _MOST_LARGE_POINTS = 100, 35
_OPEN_ENTRY = Parameters(N=inf, V0=20)
_REFUELLING = Sweep("refuelling", Parameters(0.5, 0.1, inf), {"V0": np.arange(5, 101, 5)}, 2e5)
_OTHER_EXIT = {
    beta: Sweep(f"refuelling-at-{beta}", Parameters(0.5, beta, inf), {"V0": np.array([30, 100])}, 1e5, is_control=True)
    for beta in (0.01, 0.4)
}
_AMPLE = Sweep("wall-ample", Parameters(0.6, N=450, V0=300), {"beta": np.arange(1, 41) * 0.01}, 2e5)
_SHORT = Sweep("wall-short", Parameters(0.1125, N=450, V0=20), {"beta": np.arange(2, 61) * 0.00125}, 1e6)
_REFUELLED = Sweep(
    "wall-refuelled", replace(_SHORT.parameters, V0=300), {"beta": np.array([0.04, 0.055])}, 3e5, is_control=True
)


def simulated_cut(
    result: Dataset, quantity: str, limits: tuple[float, float], theories: Collection[str] = ()
) -> tuple[Chart, Drawing]:
    """A sweep along one parameter, over mean field and these theories."""
    origin, (along,) = origin_of(result), map(str, result[quantity].dims)
    x = parameter_axis(origin.parameters, along, *limits, False)
    values = x.centres(_THEORY_POINTS)
    curves = {name: curves_along(name, origin.parameters, along, values).get(quantity) for name in theories}
    points = swept_points(result.sel({along: slice(*limits)}), along, quantity)
    chart = cut_chart(quantity)
    if len(points.x) > _MOST_LARGE_POINTS:  # lest they hide the curves
        layers = (replace(layer, width=3.2) if layer.kind == "points" else layer for layer in chart.layers)
        chart = replace(chart, layers=tuple(layers))
    return chart, cut_drawing(origin, x, quantity).omitting("here").adding(simulated=points, **curves)


def _currents(results: Results) -> list[Panel]:
    panels = []
    for V0, legend in ((300, "upper left"), (20, "upper right")):
        drawing = current_curve_drawing(Settings(replace(_OPEN_ENTRY, V0=V0))).omitting("here", "beyond")
        named = replace(drawing.series["mean_field"], label="mean field")
        panels.append(Panel(f"V₀ = {V0} s⁻¹", CURRENT_CURVE, drawing.adding(mean_field=named), legend))
    return panels


def _onset_has_the_stated_value(p: Parameters) -> Finding:
    return judge("The formula gives {}.", fuel_onset(p), 0.0395, 0.0405, " s⁻¹")


def _current_bends_at_the_onset(p: Parameters) -> Finding:
    rates = np.linspace(0, mean_field(p).alpha_star, 400)
    knee = rates[np.diff(bulk_current(p, rates), 2).argmin() + 1]
    return judge("The mean-field current bends most at {} times the estimate.", knee / fuel_onset(p), 0.9, 1.1)


def _fuel_is_depleted(result: Dataset) -> Finding:
    return judge("The simulated fuel level at V₀ = 30 is {}.", value_at(result, "fuel_level", V0=30), high=0.3)


def _fuel_saturates(result: Dataset) -> Finding:
    return judge("The simulated fuel level at V₀ = 100 is {}.", value_at(result, "fuel_level", V0=100), 0.98)


def _walls(results: Results) -> list[Panel]:
    walls, plateaus = [], []
    for sweep, top in ((_AMPLE, 0.5), (_SHORT, 0.08)):
        p = sweep.parameters
        title = f"V₀ = {p.V0:g} s⁻¹, α₀ = {p.alpha0:g} s⁻¹"
        chart, drawing = simulated_cut(results[sweep], "wall_position", (0, top))
        walls.append(Panel(title, chart, drawing, "center left"))
        beta = np.linspace(0, mean_field(p).alpha_star, 400)
        dense = {"mean_field": Series(beta, 1 - bulk_density(p, beta))}
        y = Axis("dense_plateau", "dense plateau 1 − 𝒟(β)", 0.5, 1.02)
        plateaus.append(Panel(title, cut_chart("density"), Drawing(drawing.x, y, dense, Settings(p))))
    return walls + plateaus


def _wall_never_turns_back(result: Dataset) -> Finding:
    """From each point to the one eight further on, so that a slow retreat outweighs the noise."""
    x, error = result["wall_position"].values, result["wall_position_error"].values
    retreats, errors = x[:-8] - x[8:], error[:-8] + error[8:]
    worst = np.nanargmax(np.where(np.isfinite(errors), retreats, np.nan))
    advance = Estimate(-float(retreats[worst]), float(errors[worst]))
    return judge("Over any eight steps of β, the simulated wall advances by no less than {}.", advance, 0)


def _wall_turns_at_the_onset(p: Parameters) -> Finding:
    beta = np.linspace(0, mean_field(p).alpha_star, 1000)[1:]
    first_fall = np.argmax(np.diff(mean_field_grid(p, beta=beta).wall_position) < 0)
    return judge("In mean field the wall turns back at β = {}.", float(beta[first_fall]), 0.036, 0.044, " s⁻¹")


def _wall_moves_back(result: Dataset) -> Finding:
    retreat = difference(*(value_at(result, "wall_position", beta=beta) for beta in (0.04, 0.055)))
    return judge("From β = 0.04 to 0.055 the simulated wall moves {} of the lattice towards the entry.", retreat, 0)


FIGURES = {
    3: Figure(
        "The current against the entry rate",
        "Mean field with unlimited particles. Slow refuelling caps the current from the onset α_LR on, and from α* on "
        "it is the maximal current α*/2.",
        _currents,
        checks=[
            Check(
                "At V₀ = 20 the estimate of the onset is 0.040 s⁻¹.",
                _onset_has_the_stated_value,
                (_OPEN_ENTRY,),
                Control("At V₀ = 21.", (replace(_OPEN_ENTRY, V0=21),)),
            ),
            Check(
                "The estimate predicts the onset quite accurately.",
                _current_bends_at_the_onset,
                (_OPEN_ENTRY,),
                Control("At V₀ = 100, where the onset is not at low density.", (replace(_OPEN_ENTRY, V0=100),)),
            ),
        ],
        height=3.8,
    ),
    4: Figure(
        "The fuel level against the refuelling rate",
        "Hollow points have not settled. The fuel theory, which is not in the paper, rounds off the corner.",
        lambda results: [
            Panel(
                "α = 0.5 s⁻¹, β = 0.1 s⁻¹, N = ∞",
                *simulated_cut(results[_REFUELLING], "fuel_level", (0, 102), ["fuel"]),
                "lower right",
            )
        ],
        [_REFUELLING],
        [
            Check(
                "For small V₀ the loaded carriers are depleted.",
                _fuel_is_depleted,
                (_REFUELLING,),
                Control("At β = 0.01, where little flows.", (_OTHER_EXIT[0.01],)),
            ),
            Check(
                "For large V₀ the carriers are practically all loaded.",
                _fuel_saturates,
                (_REFUELLING,),
                Control("At β = 0.4, where much flows.", (_OTHER_EXIT[0.4],)),
            ),
        ],
        columns=1,
        height=4.4,
    ),
    7: Figure(
        "The wall and the dense plateau in the shock phase",
        "N = 450. Hollow points have not settled.",
        _walls,
        [_AMPLE, _SHORT],
        [
            Check(
                "With ample fuel the wall moves steadily towards the exit as β rises.",
                _wall_never_turns_back,
                (_AMPLE,),
                Control("On the cut with V₀ = 20.", (_SHORT,)),
            ),
            Check(
                "Short of fuel, the wall's position has a maximum at β ≈ 0.04 s⁻¹.",
                _wall_turns_at_the_onset,
                (_SHORT.parameters,),
                Control("At V₀ = 15.", (replace(_SHORT.parameters, V0=15),)),
            ),
            Check(
                "Past the onset the wall moves back towards the entry.",
                _wall_moves_back,
                (_SHORT,),
                Control("At V₀ = 300.", (_REFUELLED,)),
            ),
        ],
        height=6,
    ),
}
