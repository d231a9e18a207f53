"""Analysis of time series: spectra, correlations, wall positions and distributions."""

from ..simulation.wall_scan import find_walls
from .correlation import autocorrelation, fit_decay
from .distributions import Distribution, distribution, poisson_law
from .spectra import Spectrum, power_spectrum
from .wall import choose_window, crossing_walls, window_means

__all__ = [
    "Distribution",
    "Spectrum",
    "autocorrelation",
    "choose_window",
    "crossing_walls",
    "distribution",
    "find_walls",
    "fit_decay",
    "poisson_law",
    "power_spectrum",
    "window_means",
]
