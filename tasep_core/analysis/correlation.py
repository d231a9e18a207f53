"""Autocorrelation and the time over which it decays."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft


def autocorrelation(series: ArrayLike, max_lag: int) -> np.ndarray:
    """C(lag) = ⟨δx(t) δx(t + lag)⟩/⟨δx²⟩ along the first axis, for lags 0…max_lag; nan if x is constant."""
    values = np.asarray(series, float)
    n = len(values)
    if not 0 <= max_lag < n:
        raise ValueError(f"max_lag must be from 0 to {n - 1}, the length of the series less one; got {max_lag}.")
    size = fft.next_fast_len(n + max_lag, real=True)
    transform = fft.rfft(values - values.mean(axis=0), size, axis=0)
    sums = fft.irfft(transform.real**2 + transform.imag**2, size, axis=0)[: max_lag + 1]
    covariance = sums / (n - np.arange(max_lag + 1)).reshape(-1, *[1] * (values.ndim - 1))
    return np.divide(covariance, covariance[0], out=np.full_like(covariance, np.nan), where=covariance[0] > 0)


def time_to_one_over_e(correlation: np.ndarray, interval: float) -> float:
    """The lag at which a correlation first falls to 1/e, by interpolation; nan if it never does."""
    if not (after := int(np.argmax(correlation < 1 / math.e))):
        return math.nan
    return float(np.interp(1 / math.e, correlation[[after, after - 1]], [after, after - 1])) * interval


def fit_decay(correlation: ArrayLike, interval: float) -> tuple[float, float]:
    """(τ, A) of A·exp(−t/τ), fitted from the first lag until the correlation falls below 0.1.

    Lag zero is left out and A is free, since noise in locating a wall adds to the variance alone.
    Both are nan if fewer than three lags lie above 0.1, or the correlation does not fall.
    """
    values = np.asarray(correlation, float)[1:]
    values = values[np.logical_and.accumulate(values > 0.1)]
    if len(values) < 3:
        return math.nan, math.nan
    # Weights of C make this least squares on C itself, to first order.
    slope, intercept = np.polyfit(interval * np.arange(1, len(values) + 1), np.log(values), 1, w=values)
    return (-1 / float(slope), math.exp(intercept)) if slope < 0 else (math.nan, math.nan)
