"""Figures 3, 4, 7 and 8: curves along one parameter."""

import itertools
import math
from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from tasep_core import Estimate, Parameters, mean_field
from tasep_core.theory import bulk_current, bulk_density, fuel_onset, mean_field_grid, wall_theory
from tasep_core.theory.wall import wall_theory_obstacle

from ..palette import GREY, INK, OVERLAYS, PHASES, QUANTITIES
from .figure import Claim, Drawing, Figure, exactly
from .needs import Effort, Need, grid

_BETA = r"$\beta$ (s$^{-1}$)"
_REFUELLING = Parameters(0.5, 0.1, inf)
_WALLS = {"ample": Parameters(0.6, N=450, V0=300), "short": Parameters(0.1125, N=450, V0=20)}
_FIVE_PHASES = Parameters(0.08, 0.05, 600, 20)


def _simulated(drawing: Drawing, panel: Any, result: Any, name: str, label: str = "simulation", every: int = 1) -> None:
    (along,) = result[name].dims
    columns = (result[key].values[every - 1 :: every] for key in (along, name, f"{name}_error", "settled"))
    drawing.points(panel, label, *columns, colour=QUANTITIES[name].colour)  # type: ignore[misc]


def _at(result: Any, name: str, **where: float) -> Estimate:
    cell = result.sel(where, method="nearest")
    return Estimate(float(cell[name]), float(cell[f"{name}_error"]))


def _difference(first: Estimate, second: Estimate) -> Estimate:
    """Errors add, since cells of one sweep may be correlated either way."""
    return Estimate(first.mean - second.mean, first.error + second.error)


def _figure_3(drawing: Drawing, data: dict[str, Any]) -> None:
    for panel, V0 in zip(
        drawing.panels(1, 2, [f"$V_0$ = {V0} s$^{{-1}}$" for V0 in (300, 20)]), (300, 20), strict=True
    ):
        p = Parameters(N=inf, V0=V0)
        critical = mean_field(p).alpha_star
        below, above = np.linspace(0, critical, 400), np.array([1, 1.4]) * critical
        panel.set(xlabel=r"$\alpha$ (s$^{-1}$)", ylabel="$J$ (s$^{-1}$)", xlim=(0, above[1]), ylim=(0, 0.58 * critical))
        drawing.line(panel, r"$\mathcal{J}(\alpha)$", below, bulk_current(p, below), color=QUANTITIES["current"].colour)
        drawing.line(
            panel,
            r"$J_\mathrm{MC} = \alpha^*/2$",
            above,
            bulk_current(p, above),
            "--",
            color=QUANTITIES["current"].colour,
        )
        drawing.line(panel, rf"$\alpha^*$ = {critical:.4f}", [critical] * 2, [0, critical], ":", color=INK)
        if fuel_onset(p) < critical:
            drawing.line(
                panel,
                rf"$\alpha_\mathrm{{LR}}$ = {fuel_onset(p):.4f}",
                [fuel_onset(p)] * 2,
                [0, critical],
                "-.",
                color=QUANTITIES["fuel_level"].colour,
            )
        panel.legend(loc="lower right", framealpha=1)
    knee = below[np.diff(bulk_current(p, below), 2).argmin() + 1]
    drawing.claims += [
        Claim("At V₀ = 20 the onset estimate is α_LR ≈ 0.040 s⁻¹.", "α_LR", exactly(fuel_onset(p)), 0.0395, 0.0405),
        Claim(
            "The estimate predicts the onset quite accurately.",
            "the α at which 𝒥 bends most, over α_LR",
            exactly(knee / fuel_onset(p)),
            0.9,
            1.1,
        ),
    ]


def _figure_4(drawing: Drawing, data: dict[str, Any]) -> None:
    (panel,) = drawing.panels(1, 1, [r"$\alpha$ = 0.5 s$^{-1}$, $\beta$ = 0.1 s$^{-1}$, $N = \infty$"])
    panel.set(xlabel="$V_0$ (s$^{-1}$)", ylabel=r"$T/\bar T$", xlim=(0, 102), ylim=(0, 1.05))
    rates = np.linspace(0, 100, 500)
    drawing.line(panel, "mean field", rates, mean_field_grid(_REFUELLING, V0=rates).fuel_level, "--", color=INK)
    _simulated(drawing, panel, data["refuelling"], "fuel_level")
    panel.legend(loc="lower right")
    drawing.claims.append(
        Claim(
            "The fuel level saturates as V₀ grows.",
            "T/T̄ at V₀ = 100",
            _at(data["refuelling"], "fuel_level", V0=100),
            0.98,
        )
    )


def _figure_7(drawing: Drawing, data: dict[str, Any]) -> None:
    titles = [rf"$V_0$ = {p.V0:g} s$^{{-1}}$, $\alpha_0$ = {p.alpha0:g} s$^{{-1}}$" for p in _WALLS.values()]
    panels = drawing.panels(2, 2, titles * 2)
    for wall_panel, density_panel, (name, p) in zip(panels[:2], panels[2:], _WALLS.items(), strict=True):
        beta = np.linspace(0, mean_field(p).alpha_star, 1000)[1:]
        wall_panel.set(xlabel=_BETA, ylabel="wall position $x$", xlim=(0, beta[-1]), ylim=(0, 1))
        density_panel.set(xlabel=_BETA, ylabel=r"$\rho_\mathrm{HD}$", xlim=(0, beta[-1]), ylim=(0.5, 1))
        x = mean_field_grid(p, beta=beta).wall_position
        drawing.line(wall_panel, "mean field", beta, x, "--", color=INK)
        _simulated(drawing, wall_panel, data[f"wall-{name}"], "wall_position", every=2)
        drawing.line(density_panel, "mean field", beta, 1 - bulk_density(p, beta), "--", color=INK)
        wall_panel.legend(loc="upper left")
        falls = np.flatnonzero(np.diff(x) < 0)
        if name == "ample":
            drawing.claims.append(
                Claim(
                    "With ample fuel, x rises monotonically with β.",
                    "share of the mean-field curve that falls",
                    exactly(len(falls) / len(x)),
                    0,
                    0,
                )
            )
        else:
            drawing.claims.append(
                Claim(
                    "Short of fuel, x has a maximum at β ≈ 0.04 s⁻¹.",
                    "that β in mean field",
                    exactly(beta[falls[0]]),
                    0.036,
                    0.044,
                )
            )
    turn = _difference(*(_at(data["wall-short"], "wall_position", beta=beta) for beta in (0.04, 0.055)))
    drawing.claims.append(
        Claim(
            "Past the onset the wall moves back towards the entry.",
            "simulated x at β = 0.04 less that at 0.055",
            turn,
            0,
        )
    )


def _figure_8(drawing: Drawing, data: dict[str, Any]) -> None:
    result, beta = data["five-phases"], np.linspace(0, 0.1, 2001)[1:]
    theory = mean_field_grid(_FIVE_PHASES, beta=beta)
    edges = [0, *beta[1:][theory.phase[1:] != theory.phase[:-1]], beta[-1]]
    phases = [name for name, _ in itertools.groupby(theory.phase)]
    with_wall = [p for b in beta[9::10] if not wall_theory_obstacle(p := replace(_FIVE_PHASES, beta=b))]
    walls = [wall_theory(p) for p in with_wall]

    panels = drawing.panels(2, 2, ["density and fuel level", "current", "wall position", "entry rate"])
    inset = panels[2].inset_axes((0.09, 0.42, 0.25, 0.4), xlim=(0.032, 0.048), ylim=(0, 0.06), label="c, inset")
    inset.tick_params(labelsize=9)
    labels = (r"$\rho$, $T/\bar T$", "$J$ (s$^{-1}$)", "$x$", r"$\alpha$ (s$^{-1}$)")
    for panel, label, top in zip(panels, labels, (1, 0.04, 1, 0.08), strict=True):
        panel.set(xlabel=_BETA, ylabel=label, xlim=(0, 0.1), ylim=(0, 1.15 * top))
        for numeral, phase, left, right in zip(("I", "II", "III", "IV", "V"), phases, edges, edges[1:], strict=False):
            panel.axvspan(left, right, color=PHASES[phase].colour, alpha=0.15, lw=0)
            panel.text(
                (left + right) / 2,
                1.07 * top,
                phase if panel is panels[1] else numeral,
                ha="center",
                va="center",
                size=11,
            )
    for panel, name in zip([panels[0], *panels, inset], [*QUANTITIES, "wall_position"], strict=True):
        first = name == "density"
        drawing.line(
            panel,
            "mean field" if first else f"mean-field {name}",
            beta,
            getattr(theory, name),
            "--",
            first,
            color=INK,
            lw=1.5,
            zorder=4,
        )
        if name in ("density", "wall_position"):
            x, y = [p.beta for p in with_wall], [getattr(wall, name) for wall in walls]
            drawing.line(panel, "wall theory", x, y, "-.", first, color=OVERLAYS["wall"].colour, lw=1.5, zorder=3)
        _simulated(drawing, panel, result, name, QUANTITIES[name].label.lower())
    drawing.line(panels[3], r"$\alpha = \beta$", [0, 0.08], [0, 0.08], ":", color=GREY)
    panels[0].legend(loc="lower left", fontsize=11)
    panels[3].legend(loc="lower right", fontsize=11)

    def gap(cut: Any, **where: float) -> Estimate:
        return _difference(
            _at(cut, "density", **where), exactly(float(cut["density_theory"].sel(where, method="nearest")))
        )

    small, large = (gap(data[name], beta=0.05) for name in ("five-phases", "longer"))
    drawing.claims += [
        Claim(
            "Raising β alone passes HD, SP, HD, SP and LD.",
            f"mean-field phases on the cut: {', '.join(phases)}",
            exactly(len(phases)),
            5,
            5,
        ),
        Claim(
            "Phase III has the density of the HD phase.",
            "simulated ρ at β = 0.05 less mean field's HD density",
            small,
            -0.03,
            0.03,
        ),
        Claim(
            "Mean field does well deep within a phase.",
            "simulated ρ at β = 0.01 less mean field",
            gap(result, beta=0.01),
            -0.005,
            0.005,
        ),
        Claim(
            "The discrepancy shrinks as L grows.",
            "|ρ − mean field| at β = 0.05: L = 500 less L = 2000",
            Estimate(abs(small.mean) - abs(large.mean), math.hypot(small.error, large.error)),
            0,
        ),
        Claim(
            "Several lattices with scaled parameters behave as one.",
            "ρ at β = 0.05: M = 3 less M = 1",
            _difference(gap(data["several"], beta=0.05), small),
            -0.03,
            0.03,
        ),
    ]


def _five_phases(effort: Effort) -> dict[str, Need]:
    p, beta = _FIVE_PHASES, np.array([0.05])
    return {
        "five-phases": grid(effort, p, 3e6, 2e7, beta=np.arange(2, 81) * 0.00125),
        "longer": grid(effort, replace(p, L=2000, N=2400, V0=80, T_bar=20_000, a=5e-5, b=200), 2e6, 1e7, beta=beta),
        "several": grid(effort, replace(p, M=3, N=1800, V0=60), 1e6, 5e6, beta=beta),
    }


FIGURES = {
    3: Figure(
        "The current against the entry rate",
        "Mean field with unlimited particles. Slow refuelling caps the current from α_LR on.",
        _figure_3,
    ),
    4: Figure(
        "The fuel level against the refuelling rate",
        "The points are simulated; hollow ones have not settled.",
        _figure_4,
        lambda effort: {"refuelling": grid(effort, _REFUELLING, 2e5, V0=np.arange(5, 101, 5))},
    ),
    7: Figure(
        "The wall and the dense plateau in the shock phase",
        "N = 450. The paper's caption writes α for α₀. The points are simulated; hollow ones have not settled.",
        _figure_7,
        lambda effort: {
            "wall-ample": grid(effort, _WALLS["ample"], 2e5, beta=np.arange(1, 41) * 0.01),
            "wall-short": grid(effort, _WALLS["short"], 1e6, beta=np.arange(2, 61) * 0.00125),
        },
    ),
    8: Figure(
        "Five phases along β",
        "α₀ = 0.08 s⁻¹, N = 600, V₀ = 20 s⁻¹. Points are simulated, and share random numbers; hollow ones have not "
        "settled. At L = 500 the wall hovers near the entry through phase III, so the transitions are rounded. The "
        "wall theory, which is not in the paper, accounts for that.",
        _figure_8,
        _five_phases,
    ),
}
