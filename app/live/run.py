"""One visitor's simulation, taken from frame to frame."""

import math
from dataclasses import dataclass
from time import perf_counter
from typing import NamedTuple

import numpy as np

from tasep_core import Parameters, Settings, Simulation, mean_field, starting_state
from tasep_core.analysis import find_walls
from tasep_core.theory import SiteState, evolve_sites

from ..axes import round_up
from .averages import Averages, Report
from .history import SNAPSHOTS, Change, History, Kymograph, Past

_SECONDS_ON_SCREEN = 25  # of real time, across the time plots
_RECENT_SECONDS = 0.25
_FASTEST = 1e9  # model seconds per second, which only a system with nothing to do reaches
_SITE_STEPS_PER_CALL = 500_000


class Order(NamedTuple):
    """What the next frame is to show."""

    parameters: Parameters
    speed: float  # model seconds per second
    seconds: float  # of real time, that the frame stands for
    time_limit: float  # of real time, to compute it in
    lattice: int | None  # None for the mean of all
    with_transient: bool
    with_report: bool


@dataclass(frozen=True, eq=False)
class Frame:
    """All that the views know of a run. Per-site arrays are for the lattice that was asked for."""

    settings: Settings
    time: float
    lattice: int | None
    occupancy: np.ndarray
    particles: int
    loaded: int
    recent: np.ndarray
    recent_span: float
    long_run: np.ndarray
    long_run_span: float
    transient: np.ndarray | None
    window: float  # model seconds across the time plots
    past: Past
    changes: tuple[Change, ...]  # the first is the start, or older than the plots
    kymograph: Kymograph
    report: Report | None
    since_change: float
    advanced: float
    fell_short: bool  # of the speed asked for


class LiveRun:
    """Only one thread at a time may use it."""

    def __init__(self, settings: Settings) -> None:
        p, self._start = settings.parameters, settings.start or "empty"
        start = starting_state(p, self._start)
        self._run = Simulation(p, settings.seed, start=start)
        self._history, self._averages = History(Change(0.0, p, mean_field(p))), Averages(self._run)
        self._occupied_time = self._run.occupied_time
        self._recent = np.broadcast_to(start.density, (p.M, p.L)).astype(float)
        if self._start == "full":
            self._recent = self._run.occupancy.astype(float)
        self._transient: SiteState | None = None
        self._report: Report | None = None
        self._lattice: int | None = None
        self._speed = self._pace = self._window = self._next_snapshot = 0.0

    def next_frame(self, order: Order) -> Frame:
        run, deadline = self._run, perf_counter() + order.time_limit
        self._take_up(order)
        began, wanted = run.time, order.seconds * min(order.speed, 4 * self._pace, _FASTEST)
        end = began + wanted
        while run.time < end and (run.time == began or perf_counter() < deadline):
            self._advance(min(end, self._next_snapshot) - run.time, deadline)
            if run.time == began:  # events come faster than the clock can count
                break
        advanced, occupied_time, occupancy = run.time - began, run.occupied_time, run.occupancy
        if advanced > 0:
            mean = (occupied_time - self._occupied_time) / advanced
            self._recent += (mean - self._recent) * -math.expm1(-advanced / self._recent_span)
            self._occupied_time = occupied_time
            self._set_pace(self._pace + 0.3 * (advanced / order.seconds - self._pace), tolerance=3)
        if order.with_report:
            self._report = self._averages.report()
        return Frame(
            settings=Settings(run.parameters, run.seed, self._start),
            time=run.time,
            lattice=self._lattice,
            occupancy=self._chosen(occupancy),
            particles=int(occupancy.sum()),
            loaded=run.loaded,
            recent=self._chosen(self._recent),
            recent_span=self._recent_span,
            long_run=self._chosen(self._averages.profiles(occupied_time)),
            long_run_span=self._averages.span,
            transient=self._transient.profile if self._transient else None,
            window=self._window,
            past=self._history.past(self._lattice),
            changes=tuple(self._history.changes),
            kymograph=self._history.kymograph(),
            report=self._report,
            since_change=run.time - self._averages.began,
            advanced=advanced,
            fell_short=run.time < end,
        )

    @property
    def _recent_span(self) -> float:
        """At least the time of a few hundred hops per particle: a shorter mean is only noughts and ones."""
        p = self._run.parameters
        return max(self._window * _RECENT_SECONDS / _SECONDS_ON_SCREEN, min(200 / max(p.a * p.T_bar, 1e-9), 1e4))

    def _take_up(self, order: Order) -> None:
        run = self._run
        if order.lattice != self._lattice:
            self._lattice = order.lattice
            self._history.clear_kymograph()
        if order.speed != self._speed:
            self._speed = order.speed
            self._set_pace(min(order.speed, 1e6), tolerance=1)
        if order.parameters != run.parameters:
            run.parameters = order.parameters
            self._averages, self._report = Averages(run), None
            self._history.mark(Change(run.time, run.parameters, mean_field(run.parameters)), self._window / 50)
        if not order.with_transient:
            self._transient = None
        elif self._transient is None:
            self._transient = SiteState(self._recent.mean(axis=0), run.loaded / run.parameters.T_bar)

    def _set_pace(self, pace: float, tolerance: float) -> None:
        """Fit the time plots to the pace, unless they are within a factor `tolerance` of it already."""
        self._pace = pace
        window = round_up(_SECONDS_ON_SCREEN * pace, (1.25, 2.5, 5))
        if not window / tolerance <= self._window <= window * tolerance:
            self._window, self._next_snapshot = window, self._run.time + window / SNAPSHOTS
            self._history.clear_kymograph()

    def _advance(self, duration: float, deadline: float) -> None:
        run, before = self._run, self._run.time
        if self._transient:
            steps = max(_SITE_STEPS_PER_CALL // run.parameters.L, 1)
            earlier = self._transient
            self._transient = evolve_sites(
                run.parameters, duration, SiteState(earlier.profile, earlier.fuel_level), max_steps=steps
            )
            duration = self._transient.time
        run.advance(duration, time_limit=deadline - perf_counter())
        occupancy = run.occupancy
        walls, seen = find_walls(occupancy)
        self._averages.observe(run.time - before, walls.mean(), seen.mean())
        if run.time >= self._next_snapshot - 1e-6 * self._window / SNAPSHOTS:
            self._next_snapshot = run.time + self._window / SNAPSHOTS
            self._history.add(run.time, occupancy.mean(), run.loaded / run.parameters.T_bar, walls, seen)
            self._history.add_to_kymograph(self._chosen(occupancy))

    def _chosen(self, per_lattice: np.ndarray) -> np.ndarray:
        return per_lattice.mean(axis=0) if self._lattice is None else per_lattice[self._lattice].copy()
