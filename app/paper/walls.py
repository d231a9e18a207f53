"""Figures 11 and 13: the domain wall."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tasep_core import Estimate, Parameters, TimeSeries
from tasep_core.analysis import autocorrelation, choose_window, crossing_walls, fit_decay, window_means
from tasep_core.analysis.wall import count_crossings
from tasep_core.theory import wall_theory

from ..palette import INK, QUANTITIES
from .figure import Claim, Drawing, Figure, jackknife
from .needs import PAPER_BURN_IN_EVENTS, Arrays, Effort, Need, Series, events_per_second

_SYSTEM = Parameters(0.1125, N=450, V0=20)
_INTERVAL, _SAMPLES, _WINDOW, _LAGS = 100.0, 10_000, 5, 200  # five samples make the paper's τ = 500 s
_CASES = {0.007: (INK, 2300), 0.049: (QUANTITIES["entry_rate"].colour, 3600)}  # with the paper's correlation time
_SITES = np.arange(1, _SYSTEM.L + 1)


def _reduce(series: TimeSeries) -> Arrays:
    windows, sites = window_means(series.profiles, _WINDOW), series.wall_position * _SYSTEM.L
    crossing = crossing_walls(windows)
    crossing = np.where(np.isnan(crossing), np.nanmean(crossing), crossing)
    return {
        "long": series.profiles.mean(axis=0, dtype=float),
        "short": windows[len(windows) // 2],
        "crossings": np.array(count_crossings(windows).mean()),
        "window": np.array((choose_window(series.profiles) or math.nan) * _INTERVAL),
        "course": series.wall_position[:1000],
        "crossing_course": crossing[: 1000 // _WINDOW],
        "histogram": np.bincount(np.rint(sites).astype(int), minlength=_SYSTEM.L + 1) / len(sites),
        "correlation": autocorrelation(series.wall_position, _LAGS),
        "crossing_correlation": autocorrelation(crossing, _LAGS // _WINDOW),
    }


def _needs(effort: Effort, *betas: float) -> dict[str, Need]:
    def series(p: Parameters) -> Series:
        burn_in = 5e4 if effort.quick else PAPER_BURN_IN_EVENTS / events_per_second(p)
        return Series(p, effort.choose(8, 40), _SAMPLES, _INTERVAL, burn_in, _reduce, profiles=True)

    return {f"wall-{beta}": series(replace(_SYSTEM, beta=beta)) for beta in betas}


def _profiles(drawing: Drawing, panel: Any, series: Arrays, colour: str, widths: tuple[float, float]) -> None:
    panel.set(xlabel="site", ylabel=r"density $\rho_i$", xlim=(0, _SYSTEM.L), ylim=(-0.03, 1.03))
    for label, profile, width in zip(
        ("over 500 s", "long run"), (series["short"][0], series["long"].mean(axis=0)), widths, strict=True
    ):
        drawing.line(
            panel,
            label,
            _SITES,
            profile,
            color=colour if width > 1.5 else INK,
            lw=width,
            alpha=1 if width > 1.5 else 0.6,
        )
    panel.legend(loc="lower right", fontsize=11)


def _moment(histogram: np.ndarray, order: int) -> float:
    sites = np.arange(len(histogram))
    return float(histogram @ (sites - histogram @ sites) ** order)


def _time_to_one_over_e(correlation: np.ndarray) -> float:
    """In seconds, for a correlation of window means."""
    after = int(np.argmax(correlation < 1 / math.e))
    return float(np.interp(1 / math.e, correlation[[after, after - 1]], [after, after - 1])) * _INTERVAL * _WINDOW


def _figure_11(drawing: Drawing, data: dict[str, Any]) -> None:
    names = [rf"$\beta$ = {beta} s$^{{-1}}$" for beta in _CASES]
    panels = drawing.panels(
        3, 2, [*names, *names, "histograms, and wall theory (dashed)", "correlation, and fits (dashed)"]
    )
    histograms, correlations = panels[4:]
    histograms.set(xlabel="wall position (site)", ylabel="probability", xlim=(30, 190))
    correlations.set(
        xlabel="lag (s)", ylabel="$C$", xlim=(0, _LAGS * _INTERVAL), ylim=(-0.1, 1), xticks=range(0, 20_001, 5000)
    )
    widths, lags = [], _INTERVAL * np.arange(_LAGS + 1)
    for i, (beta, (colour, paper_time)) in enumerate(_CASES.items()):
        series, course = data[f"wall-{beta}"], panels[2 + i]
        _profiles(drawing, panels[i], series, colour, (0.7, 2.2))
        course.set(xlabel="time (s)", ylabel="$x$", xlim=(0, 1e5), ylim=(0, 0.45))
        drawing.line(
            course, "least-sum estimate", _INTERVAL * np.arange(1, 1001), series["course"][0], color=colour, lw=1
        )
        centres = _INTERVAL * _WINDOW * (np.arange(1000 // _WINDOW) + 0.5)
        drawing.line(
            course,
            "crossing of ½",
            centres,
            series["crossing_course"][0],
            ".",
            color=QUANTITIES["density"].colour,
            ms=2.5,
        )
        sites = np.arange(_SYSTEM.L + 1)
        drawing.line(histograms, names[i], sites, series["histogram"].mean(axis=0), color=colour)
        drawing.line(
            histograms,
            f"wall theory, {names[i]}",
            sites,
            wall_theory(replace(_SYSTEM, beta=beta)).probability,
            "--",
            False,
            color=colour,
            lw=1.2,
        )
        correlation = series["correlation"].mean(axis=0)
        time, amplitude = fit_decay(correlation, _INTERVAL)
        drawing.line(correlations, rf"{names[i]}: $\tau$ = {round(time, -2):.0f} s", lags, correlation, color=colour)
        drawing.line(
            correlations, f"fit, {names[i]}", lags, amplitude * np.exp(-lags / time), "--", False, color=colour, lw=1.2
        )

        statement, span = (
            f"At β = {beta} the wall's correlation time is {paper_time} s.",
            (0.8 * paper_time, 1.2 * paper_time),
        )
        drawing.claims += [
            Claim(
                statement,
                "exponential fit, least-sum estimate (s)",
                jackknife(lambda c: fit_decay(c, _INTERVAL)[0], series["correlation"]),
                *span,
            ),
            Claim(
                statement,
                "time to 1/e, the paper's crossing estimate (s)",
                jackknife(_time_to_one_over_e, series["crossing_correlation"]),
                *span,
            ),
        ]
        widths.append(jackknife(lambda h: _moment(h, 2) ** 0.5, series["histogram"]))
    for panel in (panels[2], histograms, correlations):
        panel.legend(loc="upper right", fontsize=11)
    sharp, broad = data["wall-0.007"], data["wall-0.049"]
    drawing.claims += [
        Claim(
            "Short of fuel the wall's distribution is much wider.",
            "its width at β = 0.049 over that at 0.007",
            Estimate(
                widths[1].mean / widths[0].mean,
                widths[1].mean / widths[0].mean * math.hypot(*(w.error / w.mean for w in widths)),
            ),
            2,
        ),
        Claim(
            "The pinned wall's fluctuations are Gaussian.",
            "skewness at β = 0.007",
            jackknife(lambda h: _moment(h, 3) / _moment(h, 2) ** 1.5, sharp["histogram"]),
            -0.3,
            0.3,
        ),
        Claim(
            "A window of τ = 500 s leaves exactly one crossing of ½.",
            "shortest τ that does so nine times in ten, at β = 0.049 (s)",
            jackknife(float, broad["window"]),
            high=500,
        ),
    ]


def _figure_13(drawing: Drawing, data: dict[str, Any]) -> None:
    (panel,) = drawing.panels(
        1, 1, [r"$\alpha_0$ = 0.1125 s$^{-1}$, $\beta$ = 0.063 s$^{-1}$, $N$ = 450, $V_0$ = 20 s$^{-1}$"]
    )
    series = data["wall-0.063"]
    _profiles(drawing, panel, series, QUANTITIES["density"].colour, (2.2, 1.4))
    drawing.claims += [
        Claim(
            "Deep in the fuel-limited regime, fluctuations hide the wall.",
            "crossings of ½ in a mean over 500 s",
            jackknife(float, series["crossings"]),
            3,
        ),
        Claim(
            "The long-run profile still shows it.",
            "its rise from site 10 to site 400",
            jackknife(lambda profile: profile[399] - profile[9], series["long"]),
            0.1,
        ),
    ]


FIGURES = {
    11: Figure(
        "The wall with ample fuel and short of it",
        "α₀ = 0.1125 s⁻¹, N = 450, V₀ = 20 s⁻¹. The least-sum estimate is the i that minimises Σ(n_j − ½) up to i, and "
        "needs no window. The paper's estimate is where a mean over 500 s crosses ½; of several crossings we take the "
        "one that best divides sparse from dense.",
        _figure_11,
        lambda effort: _needs(effort, *_CASES),
    ),
    13: Figure(
        "A wall lost in slow fluctuations",
        "A mean over 500 s does not smooth fluctuations that move this slowly; the long-run mean shows the wall.",
        _figure_13,
        lambda effort: _needs(effort, 0.063),
    ),
}
