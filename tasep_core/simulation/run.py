"""What a `Simulation` needs of an engine."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from ..model.parameters import Parameters
from .start import Start

BLOCKS_PER_CALL = 1000  # of 512 candidate events: a few milliseconds, so that Ctrl-C and time limits are noticed


class Integrals(NamedTuple):
    """Sums since the start, from which `Simulation` makes its totals."""

    particles: np.ndarray  # ∫n dt per track, over all its copies
    hops: np.ndarray  # per track, as are the exits
    exits: np.ndarray
    loaded: np.ndarray  # ∫T_s dt per fuel, since the last change of parameters
    entry_rate: float  # ∫α dt


class Snapshots(NamedTuple):
    """The state of a run at several moments, with a row for each."""

    occupancy: np.ndarray  # of every lattice in turn
    loaded: np.ndarray  # per fuel
    exits: np.ndarray  # per track, since the start

    @classmethod
    def empty(cls, p: Parameters, count: int) -> "Snapshots":
        """Room for `count` of them."""
        loaded, exits = (np.zeros((count, len(parts)), np.int64) for parts in (p.fuel_names, p.tracks))
        return cls(np.zeros((count, p.sites), np.uint8), loaded, exits)


class Run(ABC):
    """One engine's state. Its clock starts again from zero at each change of parameters."""

    @abstractmethod
    def __init__(self, parameters: Parameters, start: Start, generator: np.random.Generator) -> None: ...

    @abstractmethod
    def advance(self, until: float, blocks: int) -> None:
        """Run until the clock reads `until`, but for no longer than about `blocks` blocks of events take."""

    def take_snapshots(self, clocks: np.ndarray, out: Snapshots) -> int:
        """Run on briefly, and fill row i of `out` when the clock reads clocks[i]. Return how many rows were filled.

        An engine replaces this with compiled code, since the rows may be only microseconds apart.
        """
        self.advance(clocks[0], BLOCKS_PER_CALL)
        if self.clock < clocks[0]:
            return 0
        out.occupancy[0] = np.concatenate([lattices.ravel() for lattices in self.occupancy()])
        out.loaded[0], out.exits[0] = self.loaded, self.integrals().exits
        return 1

    @abstractmethod
    def keep_log(self, log: np.ndarray) -> None:
        """From now on, note each particle that comes or goes: see passage_log.py."""

    @abstractmethod
    def change(self, parameters: Parameters) -> None:
        """Carry on with other parameters of the same shape."""

    @property
    @abstractmethod
    def clock(self) -> float:
        """Model seconds since the last change."""

    @property
    @abstractmethod
    def loaded(self) -> np.ndarray:
        """The loaded carriers of each fuel."""

    @abstractmethod
    def occupancy(self) -> list[np.ndarray]:
        """Per track, a new array of shape (copies, sites) with 1 where a particle stands."""

    @abstractmethod
    def occupied_time(self) -> list[np.ndarray]:
        """Likewise, the time for which a particle has stood on each site."""

    @property
    def particles(self) -> int:
        """Those on all lattices."""
        return sum(int(np.count_nonzero(lattices)) for lattices in self.occupancy())

    def one_track(self, number: int) -> tuple[np.ndarray, np.ndarray]:
        """One track's `occupancy` and `occupied_time`."""
        return self.occupancy()[number], self.occupied_time()[number]

    @abstractmethod
    def integrals(self) -> Integrals:
        """The sums up to the present."""
