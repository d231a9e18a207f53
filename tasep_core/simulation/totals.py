"""Running integrals over model time. The difference of two, over that of their times, is an average."""

from typing import NamedTuple

import numpy as np


class Totals(NamedTuple):
    """The integrals for the whole system.

    With a layout, the density is over all sites, the current is the mean over all lattices, the fuel level is
    over all carriers, and the entry rate is before each track's factor.
    """

    time: float
    density: float
    current: float
    fuel_level: float
    entry_rate: float


class DetailedTotals(NamedTuple):
    """The integrals per track, for one copy of it, and per fuel, in the order of ``Layout.fuel_names``."""

    time: float
    density: np.ndarray
    current: np.ndarray
    fuel_level: np.ndarray
