"""Errors of quantities that are derived from several independent runs."""

import math
from collections.abc import Callable

import numpy as np

from .error_bars import Estimate

_MOST_GROUPS = 20


def jackknife(statistic: Callable[[np.ndarray], float], rows: np.ndarray) -> Estimate:
    """A function of the mean of independent rows, with its error from leaving out each of up to 20 groups."""
    groups = np.array_split(np.arange(len(rows)), min(len(rows), _MOST_GROUPS))
    values = np.array([statistic(np.delete(rows, group, axis=0).mean(axis=0)) for group in groups])
    return Estimate(float(statistic(rows.mean(axis=0))), float(values.std() * math.sqrt(len(groups) - 1)))


def ratio(top: Estimate, bottom: Estimate) -> Estimate:
    """The quotient of two independent estimates, with its error to first order."""
    quotient = top.mean / bottom.mean
    return Estimate(quotient, math.hypot(top.error, quotient * bottom.error) / abs(bottom.mean))


def difference(first: Estimate, second: Estimate) -> Estimate:
    """The errors add, since cells of one sweep may be correlated either way."""
    return Estimate(first.mean - second.mean, first.error + second.error)
