"""What the figures of spectra share: their simulations, and numbers with errors from them."""

from collections.abc import Callable
from math import inf

import numpy as np

from tasep_core import Estimate, Parameters, TimeSeries, mean_field
from tasep_core.analysis import Spectrum, power_spectrum
from tasep_core.analysis.resampling import jackknife

from ..plots.chart import Drawing
from ..plots.fluctuations import spectrum_drawing
from .checks import Control, Finding, judge
from .simulations import Arrays, Ensemble, Replicas

_PAPER_INTERVAL, _PAPER_SERIES = 125.0, 500


def _statistics(series: TimeSeries) -> Arrays:
    spectrum = power_spectrum(series.density, series.interval)
    return {"omega": spectrum.omega, "power": spectrum.power, "density": np.asarray(series.density.mean())}


def spectra(
    name: str, p: Parameters, quick_count: int, samples: int, interval: float = _PAPER_INTERVAL, control: bool = False
) -> Replicas:
    """Series for a spectrum. Each starts near the steady state, so the quick report discards little."""
    burn_in = 1e4 / mean_field(p).fuel_level ** 0.5
    return Replicas(name, p, (quick_count, _PAPER_SERIES), samples, interval, burn_in, _statistics, is_control=control)


MAXIMAL = spectra("maximal-fine", Parameters(1, 1, inf, 20), 30, 8192, 8.0, control=True)
AT_MAXIMAL_CURRENT = Control("At maximal current.", (MAXIMAL,))


def mean_spectrum(ensemble: Ensemble) -> Spectrum:
    """The mean over the series."""
    omega, power = ensemble.rows["omega"][0], ensemble.rows["power"]
    return Spectrum(omega, power.mean(axis=0), np.full(len(omega), float(len(power))))


def drawing_of(ensemble: Ensemble, per_decade: int) -> Drawing:
    """Up to the Nyquist frequency, as in the paper."""
    return spectrum_drawing(ensemble.origin, mean_spectrum(ensemble), ensemble.interval, per_decade, up_to=1)


def estimate(ensemble: Ensemble, statistic: Callable[[Spectrum], float]) -> Estimate:
    """A function of the mean spectrum, with its error from the scatter between the series."""
    omega = ensemble.rows["omega"][0]
    return jackknife(lambda power: statistic(Spectrum(omega, power, np.ones(len(omega)))), ensemble.rows["power"])


def mean_power(ensemble: Ensemble, low: float, high: float) -> Estimate:
    """The mean of I between two frequencies."""
    return estimate(ensemble, lambda spectrum: spectrum.mean_power(low, high))


def falls_as_inverse_square(ensemble: Ensemble) -> Finding:
    """The test of I ∝ ω⁻². The slope is fitted to ω²I, which allows for aliasing."""
    slope = estimate(ensemble, lambda spectrum: spectrum.compensated(ensemble.interval).slope(0.002, 0.008)[0] - 2)
    return judge("From 0.002 to 0.008 rad/s the slope is {}.", slope, -2.2, -1.8)
