"""Figures 2, 5 and 6: the α0–β plane."""

from math import inf
from typing import Any

import numpy as np
from matplotlib.patheffects import withStroke

from tasep_core import Estimate, Parameters
from tasep_core.theory import mean_field_grid

from ..palette import INK, PHASES
from ..plane import plane
from .figure import Claim, Drawing, Figure, exactly
from .needs import Effort, Need, grid

_COUNTS = (200, 450, 600)
_LIMITS = {300: 1.0, 20: 0.15}
_AXES = {"xlabel": r"$\alpha_0$ (s$^{-1}$)", "ylabel": r"$\beta$ (s$^{-1}$)"}


def _outline(drawing: Drawing, panel: Any, p: Parameters, limit: float, colour: str) -> None:
    panel.set(xlim=(0, limit), ylim=(0, limit), **_AXES)
    _, labels, boundaries, _ = plane(p, limit, limit)
    edged = [withStroke(linewidth=3.4, foreground="#000a")] if colour == "white" else []
    for number, (alpha0, beta) in enumerate(boundaries, start=1):
        drawing.line(panel, f"boundary {number}", alpha0, beta, "--", color=colour, lw=1.8, path_effects=edged)
    backing = {"boxstyle": "round,pad=0.15", "fc": "black", "alpha": 0.6, "lw": 0} if colour == "white" else None
    for label in labels:
        panel.text(label.x, label.y, label.phase, ha="center", va="center", color=colour, weight="bold", bbox=backing)


def _share_of(phase: str, N: int) -> float:
    rates = np.linspace(0.005, 2, 400)
    return float(np.mean(mean_field_grid(Parameters(N=N, V0=inf), alpha0=rates, beta=rates[:, None]).phase == phase))


def _figure_2(drawing: Drawing, data: dict[str, Any]) -> None:
    counts = (225, 475, 600)
    for panel, N in zip(drawing.panels(1, 3, [f"$N$ = {N}" for N in counts]), counts, strict=True):
        p = Parameters(N=N, V0=inf)
        for phase, outline in plane(p, 1, 1).regions.items():
            panel.fill(*outline, color=PHASES[phase].colour, alpha=0.35, lw=0)
        _outline(drawing, panel, p, 1, INK)
        panel.set_aspect("equal")
    drawing.claims += [
        Claim(
            "With N < LM/2 there is no HD or MC phase.",
            "their share of the mean-field plane at N = 225",
            exactly(_share_of("HD", 225) + _share_of("MC", 225)),
            0,
            0,
        ),
        Claim(
            "With N = LM/2 the lattice can support an MC phase.",
            "its share of the mean-field plane at N = 250",
            exactly(_share_of("MC", 250)),
            1e-6,
        ),
        Claim(
            "HD grows at the expense of SP as N rises.",
            "SP's share at N = 600 over that at 475",
            exactly(_share_of("SP", 600) / _share_of("SP", 475)),
            high=1,
        ),
    ]


def _maps(effort: Effort, *refuelling: int) -> dict[str, Need]:
    side = effort.choose(19, 30)
    return {
        f"map-{V0}-{N}": grid(
            effort,
            Parameters(N=N, V0=V0),
            6e4 / _LIMITS[V0],
            **dict.fromkeys(("alpha0", "beta"), np.arange(1, side + 1) * _LIMITS[V0] / side),
        )
        for V0 in refuelling
        for N in _COUNTS
    }


def _draw_maps(
    drawing: Drawing, data: dict[str, Any], name: str, label: str, colours: str, *refuelling: int
) -> list[Any]:
    cases = [(V0, N) for V0 in refuelling for N in _COUNTS]
    panels = drawing.panels(len(refuelling), 3, [f"$V_0$ = {V0} s$^{{-1}}$, $N$ = {N}" for V0, N in cases])
    for panel, (V0, N) in zip(panels, cases, strict=True):
        result = data[f"map-{V0}-{N}"]
        mesh = panel.pcolormesh(result["alpha0"], result["beta"], result[name].T, vmin=0, vmax=1, cmap=colours)
        _outline(drawing, panel, Parameters(N=N, V0=V0), _LIMITS[V0], "white")
        first = float(result["beta"][0]) / 2
        panel.set(xlim=(first, None), ylim=(first, None), aspect="equal" if len(refuelling) == 1 else "auto")
        cells = result.to_dataframe().reset_index()
        panel.plot(
            *cells.loc[~cells["settled"], ["alpha0", "beta"]].values.T, ".", ms=2.5, color="white", mec="black", mew=0.3
        )
        columns = {"value": cells[name], "error": cells[f"{name}_error"], "settled": cells["settled"]}
        drawing.record(panel, name, cells["alpha0"], cells["beta"], **columns)
    drawing.canvas.colorbar(mesh, ax=panels, label=label, shrink=0.5 if len(refuelling) == 1 else 0.9)
    return panels


def _cell_mean(maps: list[Any], values: list[Any], name: str) -> Estimate:
    """Cells share their noise, so the error of their mean is taken as the mean of their errors."""
    usable = [result["settled"].values & np.isfinite(value.values) for result, value in zip(maps, values, strict=True)]
    means = np.concatenate([value.values[use] for value, use in zip(values, usable, strict=True)])
    errors = np.concatenate([result[f"{name}_error"].values[use] for result, use in zip(maps, usable, strict=True)])
    return Estimate(float(means.mean()), float(errors.mean()))


def _figure_5(drawing: Drawing, data: dict[str, Any]) -> None:
    _draw_maps(drawing, data, "density", r"density $\rho$", "viridis", 300, 20)[-1].axvline(
        0.08, color="#e0245e", ls=":"
    )
    ample, short = ([data[f"map-{V0}-{N}"] for N in _COUNTS] for V0 in (300, 20))
    gaps = [abs(result["density"] - result["density_theory"]) for result in ample + short]
    drawing.claims += [
        Claim(
            "Mean field predicts the simulated maps very closely.",
            "mean |ρ − mean field| over settled cells",
            _cell_mean(ample + short, gaps, "density"),
            high=0.02,
        ),
        Claim(
            "At V₀ = 300 the carriers are practically all loaded.",
            "mean T/T̄ over settled cells",
            _cell_mean(ample, [r["fuel_level"] for r in ample], "fuel_level"),
            0.98,
        ),
    ]


def _figure_6(drawing: Drawing, data: dict[str, Any]) -> None:
    _draw_maps(drawing, data, "fuel_level", r"fuel level $T/\bar T$", "inferno", 20)
    maps = [data[f"map-20-{N}"] for N in _COUNTS]
    slower = [np.minimum(result["entry_rate_theory"], result["beta"]) for result in maps]
    below = [result["fuel_level"].where(rate < 0.03) for result, rate in zip(maps, slower, strict=True)]
    above = [result["fuel_level"].where(rate > 0.05) for result, rate in zip(maps, slower, strict=True)]
    drawing.claims += [
        Claim(
            "Below the onset at 0.04 s⁻¹ the tank stays full.",
            "mean T/T̄ where α or β < 0.03",
            _cell_mean(maps, below, "fuel_level"),
            0.9,
        ),
        Claim(
            "Above the onset the fuel level drops dramatically.",
            "mean T/T̄ where α and β > 0.05",
            _cell_mean(maps, above, "fuel_level"),
            high=0.3,
        ),
    ]


FIGURES = {
    2: Figure(
        "Phase planes with unlimited fuel",
        "Mean field, at L = 500. Too few particles leave only LD and SP; more bring MC and HD, and shrink SP.",
        _figure_2,
    ),
    5: Figure(
        "Simulated density under the mean-field boundaries",
        "Dots mark cells that have not settled. The dotted line in (f) is the cut of Figure 8.",
        _figure_5,
        lambda effort: _maps(effort, 300, 20),
    ),
    6: Figure(
        "Simulated fuel level",
        "The tank drains where both α and β pass about 0.04 s⁻¹, and the boundaries kink there. "
        "Dots mark cells that have not settled.",
        _figure_6,
        lambda effort: _maps(effort, 20),
    ),
}
