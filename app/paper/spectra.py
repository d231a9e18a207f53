"""Figures 9, 10 and 12: power spectra of the density."""

import math
from math import inf
from typing import Any

import numpy as np

from tasep_core import Estimate, Parameters, TimeSeries, mean_field
from tasep_core.analysis import Spectrum, power_spectrum
from tasep_core.theory import dip_frequency, shock_spectrum

from ..palette import GREY, INK, QUANTITIES
from .figure import Claim, Drawing, Figure, jackknife
from .needs import PAPER_BURN_IN_EVENTS, Arrays, Effort, Need, Series, events_per_second

_INTERVAL, _PAPER_SERIES = 125.0, 500
_LOW_DENSITY = {alpha: Parameters(alpha, 1, inf, 20) for alpha in (0.01, 0.04, 0.06)}
_PAIRS = {
    300: (Parameters(0.4, 1, 600, 300), Parameters(2.83, 1, 220, 300)),
    20: (Parameters(0.07, 1, 600, 20), Parameters(0.65, 1, 220, 20)),
}
_SHOCKS = {beta: Parameters(0.1, beta, 450, 20) for beta in (0.01, 0.02, 0.03, 0.04, 0.05, 0.06)}
_BLUE, _RED = QUANTITIES["density"].colour, QUANTITIES["entry_rate"].colour
_SHADES = ("#440154", "#414487", "#2a788e", "#22a884", "#d98200", "#d5502e")


def _reduce(series: TimeSeries) -> Arrays:
    spectrum, loaded = power_spectrum(series.density, series.interval), series.loaded.astype(float)
    moments = np.array([loaded.mean(), (loaded**2).mean()])
    return {"omega": spectrum.omega, "power": spectrum.power, "loaded": moments, "density": series.density.mean()}


def _series(effort: Effort, p: Parameters, quick: int, samples: int, interval: float = _INTERVAL) -> Series:
    """Each series starts near the steady state. In the full run it also discards the paper's number of events."""
    burn_in = 1e4 / mean_field(p).fuel_level ** 0.5 if effort.quick else PAPER_BURN_IN_EVENTS / events_per_second(p)
    return Series(p, effort.choose(quick, _PAPER_SERIES), samples, interval, burn_in, _reduce)


def _plot(drawing: Drawing, panel: Any, label: str, data: Arrays, colour: str, per_decade: int = 40) -> Spectrum:
    panel.set(xscale="log", yscale="log", xlabel=r"$\omega$ (rad/s)", ylabel=r"$I(\omega)$ (s)")
    omega, power = data["omega"][0], data["power"]
    spectrum = Spectrum(omega, power.mean(axis=0), np.full(len(omega), float(len(power)))).binned(per_decade)
    drawing.record(panel, label, spectrum.omega, spectrum.power, error=spectrum.error)
    panel.plot(spectrum.omega, spectrum.power, color=colour, label=label, lw=1.8)
    return spectrum


def _guide(drawing: Drawing, panel: Any, spectrum: Spectrum, low: float, high: float, exponent: float) -> None:
    ends, inside = np.array([low, high]), (spectrum.omega >= low) & (spectrum.omega <= high)
    height = 3 * np.mean(spectrum.power[inside] / spectrum.omega[inside] ** exponent)
    style, name = ("--", "-2") if exponent == -2 else ("-.", "-3/2")
    drawing.line(panel, rf"$\omega^{{{name}}}$", ends, height * ends**exponent, style, color=INK, lw=1.5)


def _slope(data: Arrays, low: float, high: float) -> Estimate:
    omega = data["omega"][0]
    return jackknife(lambda power: Spectrum(omega, power, np.ones(len(omega))).slope(low, high)[0], data["power"])


def _band(data: Arrays, low: float, high: float, over: Any = 1.0) -> Estimate:
    inside = (data["omega"][0] >= low) & (data["omega"][0] <= high)
    return jackknife(lambda power: (power / over)[inside].mean(), data["power"])


def _ratio(top: Estimate, bottom: Estimate) -> Estimate:
    ratio = top.mean / bottom.mean
    return Estimate(ratio, ratio * math.hypot(top.error / top.mean, bottom.error / bottom.mean))


def _first_dip(data: Arrays, expected: float) -> Estimate:
    """The minimum of a parabola through ω²I, over the expected frequency."""
    x = data["omega"][0] / expected
    near = abs(x - 1) < 0.25

    def minimum(power: np.ndarray) -> float:
        curvature, slope, _ = np.polyfit(x[near], (power * x**2)[near], 2)
        return -slope / (2 * curvature)

    return jackknife(minimum, data["power"])


def _figure_9(drawing: Drawing, data: dict[str, Any]) -> None:
    titles = [
        *(rf"$\alpha$ = {alpha} s$^{{-1}}$" for alpha in _LOW_DENSITY),
        r"$\alpha$ = 0.06 s$^{-1}$, sampled every 2 s",
    ]
    *panels, fine_panel = drawing.panels(2, 2, titles)
    depths = {}
    for panel, (alpha, p) in zip(panels, _LOW_DENSITY.items(), strict=True):
        series, dip = data[f"low-{alpha}"], dip_frequency(p)
        spectrum = _plot(drawing, panel, "simulation", series, _BLUE)
        _guide(drawing, panel, spectrum, min(2 * dip, 0.006), 0.02, -2)
        for multiple in (1, 2):
            drawing.line(
                panel,
                r"$2\pi v/L$, $4\pi v/L$",
                [multiple * dip] * 2,
                [spectrum.power.min(), spectrum.power.max()],
                ":",
                multiple == 1,
                color=GREY,
            )
        panel.legend(loc="lower left", fontsize=11)
        depths[alpha] = _ratio(_band(series, 0.95 * dip, 1.05 * dip), _band(series, 1.35 * dip, 1.55 * dip))
    fine = data["low-fine"]
    spectrum = _plot(drawing, fine_panel, "simulation", fine, _BLUE)
    _guide(drawing, fine_panel, spectrum, 0.002, 0.015, -2)
    _guide(drawing, fine_panel, spectrum, 0.03, 0.3, -1.5)
    fine_panel.legend(loc="lower left", fontsize=11)

    high = _slope(fine, 0.04, 0.2)
    drawing.claims += [
        Claim(
            "The LD spectrum dips at 2πv/L.",
            "the first dip over 2πv/L, at α = 0.01",
            _first_dip(data["low-0.01"], dip_frequency(_LOW_DENSITY[0.01])),
            0.95,
            1.05,
        ),
        Claim(
            "Short of fuel, the dips are damped.",
            "dip over following peak: α = 0.06 over α = 0.01",
            _ratio(depths[0.06], depths[0.01]),
            2,
        ),
        Claim(
            "At middle frequencies I ∝ ω⁻², short of fuel too.",
            "slope from 0.002 to 0.01 rad/s, at α = 0.06",
            _slope(fine, 0.002, 0.01),
            -2.2,
            -1.8,
        ),
        Claim("At high frequencies I ∝ ω^(−3/2).", "slope from 0.04 to 0.2 rad/s, just above v²/D", high, -1.65, -1.35),
        Claim("At high frequencies I ∝ ω^(−2/3), as one sentence has it.", "the same slope", high, -0.75, -0.6),
        Claim(
            "Deep in the fuel-limited regime T is very close to Poisson.",
            "variance of T over its mean, at maximal current",
            jackknife(lambda m: m[1] / m[0] - m[0], data["starved"]["loaded"]),
            0.8,
            1.2,
        ),
    ]


def _figure_10(drawing: Drawing, data: dict[str, Any]) -> None:
    panels = drawing.panels(1, 2, [f"$V_0$ = {V0} s$^{{-1}}$" for V0 in _PAIRS])
    for panel, (V0, pair) in zip(panels, _PAIRS.items(), strict=True):
        many, few = (data[f"pair-{V0}-{p.N}"] for p in pair)
        for p, series, colour in zip(pair, (many, few), (INK, _RED), strict=True):
            _plot(drawing, panel, rf"$N$ = {p.N}, $\alpha_0$ = {p.alpha0} s$^{{-1}}$", series, colour)
        panel.legend(loc="lower left")
        dip, where = dip_frequency(pair[0]), f"N = 220 over N = 600, at V₀ = {V0}"
        drawing.claims += [
            Claim(
                "The two systems have the same mean density.",
                f"ρ: {where}",
                _ratio(*(jackknife(float, s["density"]) for s in (few, many))),
                0.95,
                1.05,
            ),
            Claim(
                "Few particles suppress slow fluctuations.",
                f"I below πv/(2L): {where}",
                _ratio(*(_band(s, 0, dip / 4) for s in (few, many))),
                high=0.5,
            ),
            Claim(
                "Fast fluctuations feel the reservoir much less.",
                f"I above 0.012 rad/s: {where}",
                _ratio(*(_band(s, 0.012, 1) for s in (few, many))),
                0.8,
                1.2,
            ),
        ]


def _figure_12(drawing: Drawing, data: dict[str, Any]) -> None:
    (panel,) = drawing.panels(1, 1, [r"$\alpha_0$ = 0.1 s$^{-1}$, $N$ = 450, $V_0$ = 20 s$^{-1}$"])
    excess = {}
    for (beta, p), colour in zip(_SHOCKS.items(), _SHADES, strict=True):
        series = data[f"shock-{beta}"]
        spectrum = _plot(drawing, panel, rf"$\beta$ = {beta} s$^{{-1}}$", series, colour, 12)
        if beta in (0.01, 0.06):
            drawing.line(
                panel,
                rf"Lorentzian, $\beta$ = {beta}",
                spectrum.omega,
                shock_spectrum(p, spectrum.omega),
                ":",
                color=colour,
            )
        excess[beta] = _band(series, 0, 1e-4, shock_spectrum(p, series["omega"][0]))
    _guide(drawing, panel, spectrum, 0.001, 0.02, -2)
    panel.legend(loc="lower left", ncols=2)
    drawing.claims += [
        Claim(
            "In SP, I ∝ ω⁻² at large ω.",
            "slope from 0.002 to 0.008 rad/s, at β = 0.01",
            _slope(data["shock-0.01"], 0.002, 0.008),
            -2.2,
            -1.8,
        ),
        Claim(
            "That still holds short of fuel.",
            "the same slope at β = 0.06",
            _slope(data["shock-0.06"], 0.002, 0.008),
            -2.2,
            -1.8,
        ),
        Claim(
            "With ample fuel the Lorentzian holds at small ω.",
            "I over the Lorentzian below 10⁻⁴ rad/s, at β = 0.01",
            excess[0.01],
            0.7,
            1.3,
        ),
        Claim("Short of fuel it fails: fluctuations are larger.", "the same ratio at β = 0.06", excess[0.06], 1.3),
    ]


def _low_density(effort: Effort) -> dict[str, Need]:
    needs: dict[str, Need] = {f"low-{alpha}": _series(effort, p, 30, 1024) for alpha, p in _LOW_DENSITY.items()}
    return needs | {
        "low-fine": _series(effort, _LOW_DENSITY[0.06], 60, 8192, 2.0),
        "starved": _series(effort, Parameters(1, 1, inf, 20), 20, 256),
    }


FIGURES = {
    9: Figure(
        "Spectra in the low-density phase",
        "N = ∞, V₀ = 20 s⁻¹ and, since the paper gives none, β = 1 s⁻¹. "
        "I(ω) = (Δt/n)⟨|Σ δρ e^(−iωt)|²⟩. Panels (a) to (c) "
        "are sampled every 125 s, as in the paper, and flatten at their right ends by aliasing. Panel (d) is added to "
        "reach the high frequencies.",
        _figure_9,
        _low_density,
    ),
    10: Figure(
        "Spectra with many and with few particles",
        "β = 1 s⁻¹. Each pair has one mean-field density and hop rate. Panel (b) is short of fuel.",
        _figure_10,
        lambda effort: {
            f"pair-{V0}-{p.N}": _series(effort, p, 24, 256 if V0 == 300 else 1024)
            for V0, pair in _PAIRS.items()
            for p in pair
        },
    ),
    12: Figure(
        "Spectra in the shock phase",
        "β = 0.05 and 0.06 s⁻¹ are short of fuel. The Lorentzians have no free parameter. "
        "Aliasing lifts the right ends.",
        _figure_12,
        lambda effort: {f"shock-{beta}": _series(effort, p, 16, 2048) for beta, p in _SHOCKS.items()},
    ),
}
