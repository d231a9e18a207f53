"""Distributions of the wall position and of the number of loaded carriers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special


@dataclass(frozen=True)
class Distribution:
    """The probability of each whole number in `values`, which ascend."""

    values: np.ndarray
    probability: np.ndarray

    @property
    def mean(self) -> float:
        return float(self.values @ self.probability)

    @property
    def variance(self) -> float:
        return float((self.values - self.mean) ** 2 @ self.probability)

    @property
    def skewness(self) -> float:
        return float((self.values - self.mean) ** 3 @ self.probability) / self.variance**1.5

    @property
    def distance_from_gaussian(self) -> float:
        """The largest gap between the cumulative probability and that of a Gaussian of the same mean and variance."""
        gaussian = special.ndtr((self.values + 0.5 - self.mean) / np.sqrt(self.variance))
        return float(np.abs(self.probability.cumsum() - gaussian).max())

    def mixed(self, other: "Distribution", share: float) -> "Distribution":
        """The distribution of both sets of samples together, when `other` has this share of them."""
        values, places = np.unique(np.concatenate([self.values, other.values]), return_inverse=True)
        weights = np.concatenate([self.probability * (1 - share), other.probability * share])
        return Distribution(values, np.bincount(places, weights))

    def binned(self, most: int = 60) -> tuple[np.ndarray, np.ndarray]:
        """Edges, and probability per unit, of at most `most` bins that each span equally many numbers."""
        first, span = self.values[0], self.values[-1] - self.values[0] + 1
        width = -(-span // most)
        density = np.bincount((self.values - first) // width, self.probability) / width
        return first - 0.5 + width * np.arange(len(density) + 1), density


def distribution(samples: ArrayLike) -> Distribution:
    """How often each whole number occurs in `samples`. Values that are nan are left out."""
    numbers = np.asarray(samples, float).ravel()
    values, counts = np.unique(np.rint(numbers[np.isfinite(numbers)]).astype(np.int64), return_counts=True)
    if not len(values):
        raise ValueError("A distribution needs at least one finite sample; got none.")
    return Distribution(values, counts / counts.sum())


def poisson_law(mean: float, values: ArrayLike) -> np.ndarray:
    """The probability of each of `values` under the Poisson law with this mean."""
    counts = np.asarray(values, float)
    return np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
