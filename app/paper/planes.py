"""Figures 2, 5 and 6: the α0–β plane."""

import math
from dataclasses import replace
from math import inf

import numpy as np
from numpy.typing import ArrayLike
from xarray import Dataset

from tasep_core import Estimate, Parameters, Settings
from tasep_core.analysis.phases import boundary_cells, phase_of_rates
from tasep_core.theory import mean_field_grid, phase_boundaries

from ..plots.axes import parameter_axis
from ..plots.chart import Chart, Drawing, Layer, upright
from ..plots.palette import HERE
from ..plots.planes import PLANE, axis_of, map_chart, map_drawing, plane_drawing
from .checks import Check, Control, Finding, fact, judge
from .figure import Figure, Panel
from .running import Results
from .simulations import Sweep, origin_of

_COUNTS = (200, 450, 600)
_LIMITS = {300: 1.0, 20: 0.15}  # of both axes, by V0
_CUT = Layer("cut", colour=HERE, dash="dotted", source="guide", full_height=True)


def _square(limit: float, side: int) -> dict[str, np.ndarray]:
    return dict.fromkeys(("alpha0", "beta"), np.arange(1, side + 1) * limit / side)


_AMPLE, _SHORT = (
    tuple(
        Sweep(f"map-{V0}-{N}", Parameters(N=N, V0=V0), _square(limit, 30), 6e4 / limit, quick_axes=_square(limit, 19))
        for N in _COUNTS
    )
    for V0, limit in _LIMITS.items()
)
_FIVE_SITES = {
    V0: tuple(
        Sweep(
            f"map-{V0}-{N}-five-sites",
            Parameters(N=N, V0=V0 * 4 / 499, a=0.02, b=0.5, T_bar=50, L=5),
            _square(limit, 19),
            1e5 / limit,
            is_control=True,
        )
        for N in (2, 4, 5)
    )
    for V0, limit in _LIMITS.items()
}
_OTHER_ONSET = {
    V0: Sweep(f"map-{V0}-coarse", Parameters(N=600, V0=V0), _square(0.112, 4), 3e5, is_control=True) for V0 in (10, 40)
}
_ON_FIVE_SITES = "On 5 sites, with N = 2, 4 and 5 and the fuel scaled to match."


def _unlimited_fuel(N: int) -> Parameters:
    return Parameters(N=N, V0=inf)


def _planes(results: Results) -> list[Panel]:
    panels = []
    for p in map(_unlimited_fuel, (225, 475, 600)):
        drawing = plane_drawing(Settings(p), *(parameter_axis(p, name, 0, 1, False) for name in ("alpha0", "beta")))
        panels.append(Panel(f"N = {p.N}", PLANE, drawing.omitting("here")))
    return panels


def _phases_anywhere(p: Parameters) -> list[str]:
    """The phases at any α0 and β. A boundary at infinity means that the phase beyond it does not exist."""
    edges = phase_boundaries(p)
    beyond: dict[str, ArrayLike] = {"SP": edges.ld_sp, "HD": edges.sp_hd, "MC": edges.ld_mc}
    return ["LD", *(phase for phase, alpha0 in beyond.items() if np.isfinite(alpha0).any())]


def _has_neither_hd_nor_mc(p: Parameters) -> Finding:
    phases = _phases_anywhere(p)
    return fact(f"At N = {p.N}, mean field has the phases {', '.join(phases)}.", not {"HD", "MC"} & set(phases))


def _has_mc(p: Parameters) -> Finding:
    exists = "MC" in _phases_anywhere(p)
    return fact(f"At N = {p.N}, mean field {'has an MC phase' if exists else 'has no MC phase at any α₀'}.", exists)


def _hd_takes_from_sp(fewer: Parameters, more: Parameters) -> Finding:
    rates = (np.arange(200) + 0.5) / 200
    before, after = (mean_field_grid(p, alpha0=rates, beta=rates[:, None]).phase for p in (fewer, more))
    changed = 100 * float(np.mean((before == "SP") & (after == "HD")))
    return judge(
        f"From N = {fewer.N} to {more.N}, {{}} of the mean-field plane turns from SP to HD.", changed, 1, unit="%"
    )


def _map_panel(result: Dataset, quantity: str) -> Panel:
    origin = origin_of(result)
    drawing = map_drawing(origin, axis_of(result, "alpha0"), axis_of(result, "beta"), result, quantity)
    return Panel(f"V₀ = {origin.parameters.V0:g} s⁻¹, N = {origin.parameters.N}", map_chart(quantity), drawing)


def _with_cut(chart: Chart, drawing: Drawing) -> tuple[Chart, Drawing]:
    return replace(chart, layers=(*chart.layers, _CUT)), drawing.adding(cut=upright([0.08]))


def _density_maps(results: Results) -> list[Panel]:
    *others, last = (_map_panel(results[sweep], "density") for sweep in _AMPLE + _SHORT)
    return [*others, Panel(last.title, *_with_cut(last.chart, last.drawing))]


def _phases(result: Dataset, entry_rate: np.ndarray, fuel_level: np.ndarray) -> np.ndarray:
    p = origin_of(result).parameters
    return phase_of_rates(entry_rate, result["beta"].values, p.a * p.T_bar * fuel_level)


def _boundaries_coincide(*maps: Dataset) -> Finding:
    """The area between the simulated and the mean-field boundaries over their length, both counted in cells."""
    wrong, length = np.zeros(3), 0  # with α as measured, and one error lower and higher
    for result in maps:
        expected = _phases(result, result["entry_rate_theory"].values, result["fuel_level_theory"].values)
        beside, edges = boundary_cells(expected)
        length += edges * result.sizes["beta"]
        for index, shift in enumerate((0, -1, 1)):
            alpha = result["entry_rate"] + shift * result["entry_rate_error"].fillna(0)
            wrong[index] += np.sum(beside & (_phases(result, alpha.values, result["fuel_level"].values) != expected))
    error = math.hypot(math.sqrt(wrong[0] + 1), np.abs(wrong - wrong[0]).max())
    gap = Estimate(100 * wrong[0] / length, 100 * error / length)
    return judge(
        "The simulated boundaries lie on average {} of an axis from those of mean field.", gap, high=2, unit="%"
    )


def _density_holds_at_boundaries(*maps: Dataset) -> Finding:
    gaps, errors = np.concatenate(
        [
            np.array([abs(r["density"] - r["density_theory"]), r["density_error"]])[
                :, boundary_cells(r["phase"].values)[0]
            ]
            for r in maps
        ],
        axis=1,
    )
    # Cells share their noise, so the error of their mean is taken as the mean of their errors.
    gap = Estimate(float(gaps.mean()), float(np.nanmean(errors)))
    return judge("In the cells that touch a boundary, the simulated density is off by {} on average.", gap, high=0.025)


def _extreme_fuel_level(maps: tuple[Dataset, ...], lowest: bool, slower_end: tuple[float, float]) -> Estimate:
    """Among the cells that have an error, and in which the slower of the measured α and β lies in a range."""
    cells = []
    for result in maps:
        table = result[["fuel_level", "fuel_level_error", "entry_rate"]].to_dataframe().reset_index().dropna()
        inside = np.minimum(table["entry_rate"], table["beta"]).between(*slower_end)
        cells += table.loc[inside, ["fuel_level", "fuel_level_error"]].values.tolist()
    return Estimate(*(min if lowest else max)(cells))


def _tank_is_always_full(*maps: Dataset) -> Finding:
    return judge("The lowest fuel level of any cell is {}.", _extreme_fuel_level(maps, True, (0, inf)), 0.98)


def _tank_is_full_below_the_onset(*maps: Dataset) -> Finding:
    level = _extreme_fuel_level(maps, True, (0, 0.031))
    return judge("Where α or β is below 0.031, the lowest fuel level is {}.", level, 0.9)


def _tank_drains_above_the_onset(*maps: Dataset) -> Finding:
    level = _extreme_fuel_level(maps, False, (0.049, inf))
    return judge("Where α and β both exceed 0.049, the highest fuel level is {}.", level, high=0.35)


FIGURES = {
    2: Figure(
        "Phase planes with unlimited fuel",
        "Mean field, at L = 500. Too few particles leave only LD and SP; more bring MC and HD, and shrink SP.",
        _planes,
        checks=[
            Check(
                "With N < LM/2 there is no HD or MC phase.",
                _has_neither_hd_nor_mc,
                (_unlimited_fuel(225),),
                Control("With more particles.", (_unlimited_fuel(275),)),
            ),
            Check(
                "With N = LM/2 the lattice can support an MC phase. (Its section 3 has N > LM/2.)",
                _has_mc,
                (_unlimited_fuel(250),),
                Control("With one particle more.", (_unlimited_fuel(251),), "agrees"),
                "misprint",
            ),
            Check(
                "HD grows at the expense of SP as N rises.",
                _hd_takes_from_sp,
                (_unlimited_fuel(475), _unlimited_fuel(600)),
                Control("With too few particles for HD.", (_unlimited_fuel(100), _unlimited_fuel(225))),
            ),
        ],
        columns=3,
        height=3.3,
    ),
    5: Figure(
        "Simulated density under the mean-field boundaries",
        "Dots mark cells that have not settled. The dotted line in (f) is the cut of Figure 8. For the checks, a "
        "cell's phase follows from its α, β and k by the paper's definitions, with α = β taken to within 4%. The same "
        "rule is applied to the simulation and to mean field.",
        _density_maps,
        _AMPLE + _SHORT,
        [
            *(
                Check(f"{claim}, at V₀ = {V0}.", test, maps, Control(_ON_FIVE_SITES, _FIVE_SITES[V0]))
                for claim, test in (
                    ("Mean field predicts the boundaries very closely", _boundaries_coincide),
                    ("It predicts the density right up to them", _density_holds_at_boundaries),
                )
                for V0, maps in zip(_LIMITS, (_AMPLE, _SHORT), strict=True)
            ),
            Check(
                "At V₀ = 300 the carriers are practically all loaded, in every phase.",
                _tank_is_always_full,
                _AMPLE,
                Control("At V₀ = 20.", _SHORT),
            ),
        ],
        columns=3,
    ),
    6: Figure(
        "Simulated fuel level",
        "The tank drains where both α and β pass about 0.04 s⁻¹, and the mean-field boundaries kink there. "
        "Dots mark cells that have not settled.",
        lambda results: [_map_panel(results[sweep], "fuel_level") for sweep in _SHORT],
        _SHORT,
        [
            Check(
                "Below the onset at 0.04 s⁻¹ the tank stays full.",
                _tank_is_full_below_the_onset,
                _SHORT,
                Control("At V₀ = 10.", (_OTHER_ONSET[10],)),
            ),
            Check(
                "Above the onset the fuel level drops dramatically.",
                _tank_drains_above_the_onset,
                _SHORT,
                Control("At V₀ = 40.", (_OTHER_ONSET[40],)),
            ),
        ],
        columns=3,
        height=3.1,
    ),
}
