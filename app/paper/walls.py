"""Figures 11 and 13: the domain wall."""

import math
from dataclasses import replace

import numpy as np

from tasep_core import Parameters, TimeSeries
from tasep_core.analysis import Distribution, autocorrelation, choose_window, crossing_walls, fit_decay, window_means
from tasep_core.analysis.correlation import time_to_one_over_e
from tasep_core.analysis.resampling import jackknife, ratio
from tasep_core.analysis.wall import count_crossings
from tasep_core.theory import wall_theory

from ..plots.axes import Axis
from ..plots.chart import Drawing, Series
from ..plots.comparisons import Case, overlaid
from ..plots.fluctuations import CORRELATION, WALL_HISTOGRAM, correlation_drawing, wall_histogram_drawing
from ..plots.numbers import number
from ..plots.palette import INK, QUANTITIES
from ..plots.profiles import PROFILE, by_site, profile_drawing
from ..plots.time_courses import time_chart, value_axis
from .checks import Check, Control, Finding, judge
from .figure import Figure, Panel
from .running import Results
from .simulations import Arrays, Ensemble, Replicas

_SYSTEM = Parameters(0.1125, N=450, V0=20)
_INTERVAL, _WINDOW, _LAGS = 100.0, 5, 200  # five samples make the paper's τ = 500 s
_SAMPLES_SHOWN = 1000


def _statistics(series: TimeSeries) -> Arrays:
    windows, sites = window_means(series.profiles, _WINDOW), series.wall_position * _SYSTEM.L
    crossing = crossing_walls(windows)
    crossing = np.where(np.isnan(crossing), np.nanmean(crossing), crossing)
    return {
        "long": series.profiles.mean(axis=0, dtype=float),
        "short": windows[len(windows) // 2],
        "crossings": np.array(count_crossings(windows).mean()),
        "window": np.array((choose_window(series.profiles) or math.nan) * _INTERVAL),
        "course": series.wall_position[:_SAMPLES_SHOWN],
        "crossing_course": crossing[: _SAMPLES_SHOWN // _WINDOW],
        "histogram": np.bincount(np.rint(sites).astype(int), minlength=_SYSTEM.L + 1) / len(sites),
        "correlation": autocorrelation(series.wall_position, _LAGS),
        "crossing_correlation": autocorrelation(crossing, _LAGS // _WINDOW),
    }


def _walls(beta: float, system: Parameters = _SYSTEM, control: bool = False) -> Replicas:
    p, samples = replace(system, beta=beta), 1500 if control else 10_000
    return Replicas(f"wall-{beta}", p, (8, 40), samples, _INTERVAL, 5e4, _statistics, profiles=True, is_control=control)


_AMPLE, _SHORT, _STARVED = map(_walls, (0.007, 0.049, 0.063))
_TWICE_THE_EXIT, _WITHOUT_WALL = _walls(0.014, control=True), _walls(0.1, control=True)
_AT_THE_ENTRY = _walls(0.04, Parameters(0.08, N=600), control=True)


def _law(histogram: np.ndarray) -> Distribution:
    return Distribution(seen := np.flatnonzero(histogram), histogram[seen])


def _name(ensemble: Ensemble) -> str:
    return f"β = {ensemble.parameters.beta} s⁻¹"


def _profile(ensemble: Ensemble) -> Panel:
    drawing = profile_drawing(ensemble.origin).adding(
        recent=by_site(ensemble.rows["short"][0], "over 500 s"),
        long_run=by_site(ensemble.rows["long"].mean(axis=0)),
    )
    return Panel(_name(ensemble), PROFILE, drawing, "lower right")


def _course(ensemble: Ensemble) -> Panel:
    quantity, x = QUANTITIES["wall_position"], Axis("time_s", "time (s)", 0, _SAMPLES_SHOWN * _INTERVAL)
    middles = _INTERVAL * np.arange(_WINDOW / 2, _SAMPLES_SHOWN, _WINDOW)
    series = {
        "each": Series(_INTERVAL * np.arange(1, _SAMPLES_SHOWN + 1), ensemble.rows["course"][0], label="least sum"),
        "run": Series(middles, ensemble.rows["crossing_course"][0], label="crossing of ½"),
    }
    y = value_axis("wall_position", quantity, 0, 0.45)._replace(label=quantity.axis)
    return Panel(
        _name(ensemble), time_chart("wall_position", quantity), Drawing(x, y, series, ensemble.origin), "upper right"
    )


def _panels(results: Results) -> list[Panel]:
    ensembles, histograms, correlations = [results[_AMPLE], results[_SHORT]], [], []
    for ensemble, colour in zip(ensembles, (INK, QUANTITIES["entry_rate"].colour), strict=True):
        law, correlation = _law(ensemble.rows["histogram"].mean(axis=0)), ensemble.rows["correlation"].mean(axis=0)
        histogram = wall_histogram_drawing(ensemble.origin, law, wall_theory(ensemble.parameters))
        histograms.append(Case(_name(ensemble), colour, histogram))
        label = f"{_name(ensemble)}: {number(fit_decay(correlation, _INTERVAL)[0], 2)} s"
        correlations.append(Case(label, colour, correlation_drawing(ensemble.origin, correlation, _INTERVAL)))
    return [
        *map(_profile, ensembles),
        *map(_course, ensembles),
        Panel("Distribution", *overlaid(WALL_HISTOGRAM, histograms, ("simulated", "wall")), "upper right"),
        Panel("Correlation", *overlaid(CORRELATION, correlations, ("simulated", "fit")), "upper right"),
    ]


def _fitted_time_is(ensemble: Ensemble, seconds: float) -> Finding:
    time = jackknife(lambda correlation: fit_decay(correlation, _INTERVAL)[0], ensemble.rows["correlation"])
    return judge("An exponential fit for the least-sum estimate gives {}.", time, 0.8 * seconds, 1.2 * seconds, " s")


def _crossing_time_is(ensemble: Ensemble, seconds: float) -> Finding:
    time = jackknife(lambda c: time_to_one_over_e(c, _INTERVAL * _WINDOW), ensemble.rows["crossing_correlation"])
    return judge("For the paper's estimate it falls to 1/e in {}.", time, 0.8 * seconds, 1.2 * seconds, " s")


def _wall_is_much_wider(narrow: Ensemble, wide: Ensemble) -> Finding:
    widths = (jackknife(lambda h: math.sqrt(_law(h).variance), e.rows["histogram"]) for e in (wide, narrow))
    sentence = f"At β = {wide.parameters.beta} it is {{}} times as wide as at β = {narrow.parameters.beta}."
    return judge(sentence, ratio(*widths), 2)


def _wall_is_gaussian(ensemble: Ensemble) -> Finding:
    rows = ensemble.rows["histogram"]
    skewness, gap = (
        number(_law(rows.mean(axis=0)).skewness, 2),
        jackknife(lambda h: _law(h).distance_from_gaussian, rows),
    )
    sentence = f"Its skewness is {skewness}, and its cumulative probability departs from a Gaussian's by up to {{}}."
    return judge(sentence, gap, high=0.04)


def _window_leaves_one_crossing(ensemble: Ensemble) -> Finding:
    sentence = f"At β = {ensemble.parameters.beta}, it takes {{}} to leave a single crossing nine times in ten."
    return judge(sentence, jackknife(float, ensemble.rows["window"]), high=500, unit=" s")


def _fluctuations_hide_the_wall(ensemble: Ensemble) -> Finding:
    return judge("A mean over 500 s crosses ½ on average {} times.", jackknife(float, ensemble.rows["crossings"]), 3)


def _long_run_shows_the_wall(ensemble: Ensemble) -> Finding:
    rise = jackknife(lambda profile: profile[399] - profile[9], ensemble.rows["long"])
    return judge("From site 10 to site 400 it rises by {}.", rise, 0.1)


FIGURES = {
    11: Figure(
        "The wall with ample fuel and short of it",
        "α₀ = 0.1125 s⁻¹, N = 450, V₀ = 20 s⁻¹. The least-sum estimate is the i that minimises Σ(n_j − ½) up to i; it "
        "needs no window, and (e) and (f) use it. The paper's estimate is where a mean over 500 s crosses ½; of "
        "several crossings we take the one that best divides sparse from dense. The wall theory is not in the paper.",
        _panels,
        [_AMPLE, _SHORT],
        [
            *(
                Check(
                    f"At β = {own.parameters.beta} the wall's correlation time is {seconds:,} s.",
                    test,
                    (own, seconds),
                    Control(f"At β = {other.parameters.beta}.", (other, seconds)),
                )
                for own, seconds, other in ((_AMPLE, 2300, _SHORT), (_SHORT, 3600, _AMPLE))
                for test in (_fitted_time_is, _crossing_time_is)
            ),
            Check(
                "The wall's distribution is much wider in the fuel-limited case.",
                _wall_is_much_wider,
                (_AMPLE, _SHORT),
                Control("Between two cases with ample fuel.", (_AMPLE, _TWICE_THE_EXIT)),
            ),
            *(
                Check(
                    f"The pinned wall's distribution is Gaussian, {case} (β = {own.parameters.beta}).",
                    _wall_is_gaussian,
                    (own,),
                    Control("For the wall beside the entry, in Figure 8's phase II.", (_AT_THE_ENTRY,)),
                )
                for own, case in ((_AMPLE, "with ample fuel"), (_SHORT, "short of fuel"))
            ),
            Check(
                "A window of 500 s leaves exactly one crossing of ½.",
                _window_leaves_one_crossing,
                (_SHORT,),
                Control("With ample fuel.", (_AMPLE,), "agrees"),
            ),
        ],
        height=8.4,
    ),
    13: Figure(
        "A wall lost in slow fluctuations",
        "α₀ = 0.1125 s⁻¹, N = 450, V₀ = 20 s⁻¹. A mean over 500 s does not smooth fluctuations that move this "
        "slowly; the long-run mean shows the wall.",
        lambda results: [_profile(results[_STARVED])],
        [_STARVED],
        [
            Check(
                "Deep in the fuel-limited regime, fluctuations hide the wall.",
                _fluctuations_hide_the_wall,
                (_STARVED,),
                Control("At β = 0.007.", (_AMPLE,)),
            ),
            Check(
                "The long-run profile still shows it.",
                _long_run_shows_the_wall,
                (_STARVED,),
                Control("At β = 0.1, in the low-density phase.", (_WITHOUT_WALL,)),
            ),
        ],
        columns=1,
        height=4.4,
    ),
}
