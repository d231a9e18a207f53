"""Error bars for the mean of a correlated series. Time runs along the first axis of every array."""

from dataclasses import dataclass
from math import floor, isfinite, log10

import numpy as np
from scipy import fft, special

from .correlation import autocorrelation

_FEWEST_MODES, _MOST_MODES = 5, 64
_TWO_SIGMA = special.ndtr(2.0)


@dataclass(frozen=True)
class Estimate:
    """A mean and its error. About 95% of intervals mean ± 2·error hold the true value.

    The error is nan when the run was too short to give one.
    """

    mean: float
    error: float

    def __str__(self) -> str:
        if not isfinite(self.mean):
            return "none"
        if not isfinite(self.error):
            return f"{self.mean:.3g} ± ?"
        if self.error == 0:
            return f"{self.mean:.6g} ± 0"
        decimals = max(-floor(log10(self.error / 3.5)), 0)  # two digits of an error below 3.5, else one
        if decimals > 8:
            return f"{self.mean:.6g} ± {self.error:.1e}"
        return f"{self.mean:.{decimals}f} ± {self.error:.{decimals}f}"


def is_constant(series: np.ndarray) -> np.ndarray:
    """Whether a series varies by no more than rounding."""
    return np.ptp(series, axis=0) <= 1e-11 * np.abs(series).max(axis=0)


def integrated_time(series: np.ndarray) -> np.ndarray:
    """The integrated correlation time in samples: ½ plus the autocorrelation summed up to its first zero."""
    correlation = np.nan_to_num(autocorrelation(series, len(series) // 2)[1:])
    positive = np.logical_and.accumulate(correlation > 0, axis=0)
    return np.where(is_constant(series), 0.5, 0.5 + (correlation * positive).sum(axis=0))


def standard_error(series: np.ndarray, slowest: np.ndarray | float) -> np.ndarray:
    """The error of the mean, where `slowest` is the longest correlation time in the system, in samples.

    The mean is the zeroth cosine mode of the series. Modes much slower than `slowest` are independent and
    have the same variance as it, so their mean square estimates that variance. Student's t for the number
    of modes then widens the error until two of it cover as much as two true standard deviations.
    """
    n = len(series)
    index = np.arange(1, min(_MOST_MODES, n - 1) + 1).reshape(-1, *[1] * (series.ndim - 1))
    modes = np.clip(n // (6 * np.asarray(slowest)), min(_FEWEST_MODES, len(index)), len(index))
    power = fft.dct(series, axis=0, norm="ortho")[1 : len(index) + 1] ** 2
    roll_off = 1 + np.minimum(np.pi * index * slowest / n, 1) ** 2  # of a Lorentzian spectrum
    variance = (power * roll_off * (index <= modes)).sum(axis=0) / (modes * n)
    return np.where(is_constant(series), 0.0, np.sqrt(variance) * special.stdtrit(modes, _TWO_SIGMA) / 2)


def drifts(series: np.ndarray, slowest: np.ndarray | float) -> np.ndarray:
    """Whether the first eighth of a series of fractions differs from the second half beyond doubt."""
    early, late = series[: len(series) // 8], series[len(series) // 2 :]
    error = standard_error(late, slowest) * np.sqrt(1 + len(late) / len(early))
    return np.abs(early.mean(axis=0) - late.mean(axis=0)) > 4 * error + 1e-4
