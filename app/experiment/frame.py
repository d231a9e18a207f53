"""A live run at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from tasep_core import Parameters, Schedule, Settings
from tasep_core.simulation.simulation import stacked

from .averages import Report
from .history import Change, Kymograph, Past, covered, shades
from .timetable import Course


@dataclass(frozen=True, eq=False)
class Frame:
    """A run at one moment: all that components know of it. Its arrays are read-only.

    `occupancy`, `recent` and `long_run` have a row per lattice and a column per site. The rows are the copies of each
    track in turn, and those of short tracks end in zeros. The same names with ``track_`` in front give a list with
    an array of shape (copies, sites) for each track, which takes less memory if the tracks differ in length.
    In a whole cell only the track on show has rows, and its profiles have one, for the mean of its copies.

    Attributes
    ----------
    settings : the parameters at this moment, the seed and the start.
    time : model seconds since the start.
    occupancy : 1 where there is a particle.
    particles, loaded : the particles on the lattices, and the loaded carriers T.
    recent, long_run : each site's mean density over the last `recent_span` and `long_run_span` model seconds, and
        nan before any time has passed. The long run begins after the last change of parameters.
    fuel_levels : T_s/T̄_s by the name of each fuel.
    report : ``.estimates`` by observable, with ``.span`` and ``.settled``; None before any time has passed.
    """

    settings: Settings
    time: float
    track_occupancy: list[np.ndarray] = field(repr=False)
    particles: int
    loaded: int
    track_recent: list[np.ndarray] = field(repr=False)
    recent_span: float = field(repr=False)
    track_long_run: list[np.ndarray] = field(repr=False)
    long_run_span: float = field(repr=False)
    report: Report | None = field(repr=False)
    fuel_levels: dict[str, float] = field(repr=False)

    recent_parameters: Parameters | None = field(repr=False)  # of the whole recent span; None if they changed in it
    lattice: int | None = field(repr=False)  # that the kymograph follows; None for the mean of all
    transient: np.ndarray | None = field(repr=False)  # the site equations, run beside the simulation
    window: float = field(repr=False)  # model seconds across the time plots
    past: Past = field(repr=False)
    changes: tuple[Change, ...] = field(repr=False)  # the first is the start, or older than the plots
    kymograph: Kymograph = field(repr=False)
    has_long_run: bool = field(repr=False)  # long enough to draw; it stays so until that average begins again
    arrived: bool = field(repr=False)  # the run has come near the steady state of its parameters
    since_change: float = field(repr=False)
    advanced: float = field(repr=False)  # model seconds since the frame before
    fell_short: bool = field(repr=False)  # of the time asked for
    hops: int = field(repr=False)  # since the start
    exits: int = field(repr=False)  # since the start
    trail: tuple[Change, ...] = field(repr=False)  # the latest changes, however close together
    course: Course = field(repr=False)
    opening: tuple[Parameters, int] = field(repr=False)  # those of time zero, and the request's `beginnings`
    scheduled: Mapping[str, Any] = field(repr=False)  # what the schedule has set and the sliders do not show yet
    recorded: Schedule | None = field(repr=False)  # while recording
    hidden: frozenset[str] = field(default=frozenset(), repr=False)  # parameters for which `settings` has stand-ins

    def __post_init__(self) -> None:
        for array in (*self.track_occupancy, *self.track_recent, *self.track_long_run):
            if array.size:
                array.flags.writeable = False

    occupancy = cached_property(lambda self: _read_only(stacked(self.track_occupancy)))
    recent = cached_property(lambda self: _read_only(stacked(self.track_recent)))
    long_run = cached_property(lambda self: _read_only(stacked(self.track_long_run)))

    @cached_property
    def track(self) -> int:
        """The number of the track that is shown, from 0."""
        return self.settings.parameters.full_layout.track_of(self.lattice or 0)

    @property
    def sites_shown(self) -> int:
        """The length of that track."""
        return self.track_occupancy[self.track].shape[1]

    @property
    def copy_shown(self) -> int | None:
        """The copy of that track that is shown, from 0, or None for their mean. A layout's copies are averaged."""
        return None if self.settings.parameters.layout else self.lattice

    def shown(self, per_track: list[np.ndarray]) -> np.ndarray:
        """One of the ``track_…`` lists, for the sites that are shown."""
        copies = per_track[self.track]
        return copies.mean(axis=0) if self.copy_shown is None else copies[self.copy_shown]

    def strips(self, most: int) -> np.ndarray:
        """The `shades` of what particles cover, with a row per lattice. The longest gets up to `most` columns."""
        p = self.settings.parameters
        columns = (
            max(round(most * lattices.shape[1] / p.L), 1) if most < p.L else most for lattices in self.track_occupancy
        )
        return stacked(list(map(shades, (covered(rows, p.footprint) for rows in self.track_occupancy), columns)))


def _read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array
