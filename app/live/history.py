"""The recent past of a live run: a fixed number of snapshots."""

from collections import deque
from typing import NamedTuple

import numpy as np

from tasep_core import MeanField, Parameters

SNAPSHOTS = 300  # across the time plots
KYMOGRAPH_COLUMNS = 500


class Change(NamedTuple):
    """The parameters from this time on."""

    time: float
    parameters: Parameters
    theory: MeanField[str, float]


class Past(NamedTuple):
    """Snapshots, oldest first. The wall is that of one lattice or their mean, and nan where there is none."""

    time: np.ndarray
    density: np.ndarray
    fuel_level: np.ndarray
    wall_position: np.ndarray
    parameters: tuple[Parameters, ...]


class Kymograph(NamedTuple):
    """The newest rows, oldest first. `made` rows have been added since `edition` last changed."""

    edition: object
    made: int
    rows: tuple[np.ndarray, ...]


class History:
    def __init__(self, first: Change) -> None:
        self.changes = deque([first], maxlen=60)
        self._table = np.empty((0, 4 + first.parameters.M))
        self._parameters: deque[Parameters] = deque(maxlen=SNAPSHOTS + 1)
        self.clear_kymograph()

    def mark(self, change: Change, spacing: float) -> None:
        """Changes closer than `spacing`, as from a dragged slider, leave one mark: the last."""
        if len(self.changes) > 1 and change.time - self.changes[-1].time < spacing:
            self.changes.pop()
        self.changes.append(change)

    def add(self, time: float, density: float, fuel_level: float, walls: np.ndarray, seen: np.ndarray) -> None:
        row = [time, density, fuel_level, walls.mean() if seen.any() else np.nan, *np.where(seen, walls, np.nan)]
        self._table = np.vstack([self._table[-SNAPSHOTS:], row])  # a new array, since frames hold the old one
        self._parameters.append(self.changes[-1].parameters)

    def past(self, lattice: int | None) -> Past:
        time, density, fuel_level, *walls = self._table.T
        return Past(time, density, fuel_level, walls[0 if lattice is None else lattice + 1], tuple(self._parameters))

    def add_to_kymograph(self, occupancy: np.ndarray) -> None:
        self._rows.append(shades(occupancy, KYMOGRAPH_COLUMNS))
        self._made += 1

    def clear_kymograph(self) -> None:
        self._rows: deque[np.ndarray] = deque(maxlen=SNAPSHOTS)
        self._edition, self._made = object(), 0

    def kymograph(self) -> Kymograph:
        return Kymograph(self._edition, self._made, tuple(self._rows))


def coarsened(values: np.ndarray, most: int) -> np.ndarray:
    """Means over at most `most` nearly equal stretches."""
    if len(values) <= most:
        return values
    edges = np.linspace(0, len(values), most + 1).astype(int)
    return np.add.reduceat(values, edges[:-1], dtype=float) / np.diff(edges)


def shades(occupancy: np.ndarray, most: int) -> np.ndarray:
    """Occupancies as bytes from 0 to 255."""
    return (coarsened(occupancy, most) * 255.0).astype(np.uint8)
