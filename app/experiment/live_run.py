"""One simulation, taken from frame to frame. This is the work of a worker thread."""

import math
from collections.abc import Callable, Iterable, Mapping
from time import perf_counter
from typing import NamedTuple

import numpy as np

from tasep_core import Parameters, Settings, Simulation, starting_state
from tasep_core.model.layout_rates import carriers
from tasep_core.theory import SiteState, evolve_sites
from tasep_core.theory.uniform.sites import SITES

from ..plots.axes import round_up
from .averages import Averages, RecentProfile, Report, Samples
from .cell_averages import CellAverages, OneTrack
from .cells import is_cell
from .frame import Frame
from .history import SNAPSHOTS, Change, History, covered
from .observables import Observable
from .single_events import time_to_next_event
from .timetable import COURSE_QUANTITIES, Course, Timetable

SECONDS_ON_SCREEN = 25  # of real time, across the time plots
_RECENT_SECONDS = 0.25
_FASTEST = 1e9  # model seconds per second, which only a system with nothing to do reaches
_SITE_STEPS_PER_CALL = 500_000


class FrameRequest(NamedTuple):
    """What the next frame is to show."""

    parameters: Parameters
    speed: float  # model seconds per second
    seconds: float = 0.0  # of real time, that the frame stands for
    duration: float | None = None  # model seconds to run, in place of speed × seconds
    time_limit: float = math.inf  # of real time, to compute it in
    fewest_samples: int = 1
    lattice: int | None = 0  # None for the mean of all
    with_transient: bool = False
    with_report: bool = True
    one_event: bool = False  # in place of a duration
    snapshot_stride: int = 1  # take only every so many snapshots, to spare a busy server
    keeps_schedule: bool = True  # that of the run's settings, or what it has recorded
    recording: bool = False
    span: float = math.inf  # of the plots that begin at time zero
    beginnings: int = 0  # counts the runs that a schedule has begun


class LiveRun:
    """Only one thread at a time may use it."""

    def __init__(self, settings: Settings, observables: Mapping[str, Observable]) -> None:
        self._parameters, self._start = settings.parameters, settings.start or "empty"
        self._observables, p = observables, self.simulated(settings.parameters)
        self._run = Simulation(p, settings.seed, start=starting_state(p, self._start))
        self._tracks = OneTrack(self._run) if is_cell(p) else self._run  # those that frames hold
        self._history, self._averages = History(self._change()), self._new_averages()
        self._recent = RecentProfile(0.0, self._tracks.track_occupied_time)
        self._history.add(0.0, samples := self._samples(observables), 0)
        self._timetable, self._course = Timetable(settings), Course().adding(0.0, samples, self._parameters)
        self._opening, self._span = self._parameters, math.inf
        self._transient: SiteState | None = None
        self._report: Report | None = None
        self._lattice: int | None = None
        self._arrived, self._stride = False, 1
        self._begin_long_run()
        self._ran_with, self._ran_since = self._parameters, 0.0  # a change in a pause has not run yet
        self._speed = self._pace = self._window = self._next_snapshot = 0.0

    def next_frame(self, request: FrameRequest) -> Frame:
        run, deadline = self._run, perf_counter() + request.time_limit
        self._take_up(request)
        self._stride = request.snapshot_stride
        if request.one_event:  # the search has a limit of its own, and the step must not stop short
            deadline = math.inf
        began, wanted = run.time, time_to_next_event(run) if request.one_event else request.duration
        if wanted is None:
            wanted = request.seconds * min(request.speed, 4 * self._pace, _FASTEST)
        end = began + wanted
        while run.time < end and (run.time == began or perf_counter() < deadline):
            before = run.time
            in_course = self._course.next_time(self._span) if self._timetable.schedule else math.inf
            until = min(end, self._next_snapshot, in_course, before + wanted / request.fewest_samples)
            until = end if until <= before or end - until < 1e-9 * wanted else until
            self._advance(min(until, self._timetable.next_change) - before, deadline)
            self._make_due_changes()
            if run.time == before:  # events come faster than the clock can count
                break
        advanced = run.time - began
        occupied_time, occupancy = self._tracks.track_occupied_time, self._tracks.track_occupancy
        if advanced > 0 and request.duration is None and not request.one_event:
            self._set_pace(self._pace + 0.3 * (advanced / request.seconds - self._pace), tolerance=3)
        if advanced > 0 and self._ran_with != self._parameters:
            self._ran_with, self._ran_since = self._parameters, max(began, self._averages.began)
        if request.with_report:
            self._report = self.new_report()
        recent, recent_span = self._recent.update(run.time, occupied_time, self._recent_span)
        # The long run leaves out up to half of its time, so from here on it is as long as the recent profile should be.
        self._has_long_run |= run.time - self._long_run_since >= 2 * self._recent_span * (1 - 1e-9)
        particles = run.particles
        self._arrived = self._arrived or self._is_near_steady(particles)
        return Frame(
            settings=Settings(self._parameters, run.seed, self._start),
            time=run.time,
            track_occupancy=occupancy,
            particles=particles,
            loaded=run.loaded,
            track_recent=recent,
            recent_span=recent_span,
            recent_parameters=self._ran_with if recent_span <= run.time - self._ran_since else None,
            track_long_run=self._averages.profiles(occupied_time),
            long_run_span=self._averages.span,
            report=self._report,
            fuel_levels=run.fuel_levels,
            lattice=self._lattice,
            transient=self._transient.profile if self._transient else None,
            window=self._window,
            past=self._history.past,
            changes=tuple(self._history.changes),
            kymograph=self._history.kymograph,
            has_long_run=self._has_long_run,
            arrived=self._arrived,
            since_change=run.time - self._averages.began,
            advanced=advanced,
            fell_short=run.time < end,
            hops=run.hops,
            exits=run.exits,
            trail=self._history.trail,
            course=self._course,
            opening=(self._opening, request.beginnings),
            scheduled=self._timetable.ahead_of_sliders(self._parameters),
            recorded=self._timetable.schedule if request.recording else None,
        )

    def simulated(self, parameters: Parameters) -> Parameters:
        """What the simulation gets. All else, the frames included, sees the `parameters` that were asked for."""
        return parameters

    def new_report(self) -> Report | None:
        return self._averages.report()

    def _new_averages(self) -> Averages | CellAverages:
        if isinstance(self._tracks, OneTrack):
            return CellAverages(self._run, self._observables, self._tracks)
        return Averages(self._run, self._observables)

    def _begin_long_run(self) -> None:
        self._long_run_since, self._has_long_run = self._run.time, False

    def _follow_gene(self) -> None:
        """A cell's profiles begin again with each gene that is chosen."""
        number = self._parameters.full_layout.track_of(self._lattice or 0)
        if isinstance(self._tracks, OneTrack) and number != self._tracks.number:
            assert isinstance(self._averages, CellAverages)
            self._tracks.number = number
            self._averages.begin_profile()
            self._begin_long_run()
            self._recent = RecentProfile(self._run.time, self._tracks.track_occupied_time)

    @property
    def _recent_span(self) -> float:
        """At least the time of 200 hops on a full tank: a shorter mean is only noughts and ones."""
        p = self._parameters
        return max(self._window * _RECENT_SECONDS / SECONDS_ON_SCREEN, min(200 / max(p.a * p.T_bar, 1e-9), 1e4))

    def _is_near_steady(self, particles: int) -> bool:
        """Whether the run has settled, or its fuel level is within 0.15 of mean field's and its particle count
        within a quarter of mean field's minority m (particles or holes), plus the Poisson noise √m.
        """
        p, expected = self._parameters, self._history.changes[-1].expected
        if math.isnan(expected["density"]):
            return True  # there is no theory to be on the way to
        sites, full = p.sites, 1 / p.footprint
        minority = sites * max(min(expected["density"], full - expected["density"]), 0)
        near = abs(particles - sites * expected["density"]) <= minority / 4 + math.sqrt(minority)
        near &= abs(self._run.loaded / carriers(p) - expected["fuel_level"]) <= 0.15
        return near or bool(self._report and self._report.settled)

    def _change(self) -> Change:
        p = self._parameters
        return Change(self._run.time, p, {name: each.expected(p) for name, each in self._observables.items()})

    def _samples(self, names: Iterable[str]) -> Samples:
        return {name: self._observables[name].sample(self._run) for name in names}

    def _take_up(self, request: FrameRequest) -> None:
        run = self._run
        if request.lattice != self._lattice:
            self._lattice = request.lattice
            self._history.clear_kymograph()
            self._follow_gene()
        if request.speed != self._speed:
            self._speed = request.speed
            self._set_pace(1e6 if math.isinf(request.speed) else request.speed, tolerance=1)
        self._span = request.span
        self._make_due_changes()
        if request.recording:
            self._timetable.record(request.parameters, run.time, self._window)
        else:
            self._change_to(self._timetable.follow(self._parameters, request.parameters, request.keeps_schedule))
        if not request.with_transient or not SITES.fits(run.parameters):
            self._transient = None
        elif self._transient is None:
            mean, span = self._recent.update(run.time, run.track_occupied_time, self._recent_span)
            profile = (mean if span else run.track_occupancy)[0].mean(axis=0)
            self._transient = SiteState(np.clip(profile, 0, 1), run.loaded / run.parameters.T_bar)

    def _change_to(self, p: Parameters) -> None:
        if p != self._parameters:
            self._run.parameters, self._parameters = self.simulated(p), p
            self._averages, self._report, self._arrived = self._new_averages(), None, False
            self._begin_long_run()
            self._history.mark(self._change(), self._window / 50)

    def _make_due_changes(self) -> None:
        while p := self._timetable.take_due(self._parameters, self._run.time):
            self._change_to(p)

    def _set_pace(self, pace: float, tolerance: float) -> None:
        """Fit the time plots to the pace, unless they are within a factor `tolerance` of it already."""
        self._pace = pace
        window = round_up(SECONDS_ON_SCREEN * pace, (1.25, 2.5, 5))
        if not window / tolerance <= self._window <= window * tolerance:
            self._window, self._next_snapshot = window, self._run.time + window / SNAPSHOTS
            self._history.clear_kymograph()

    def _advance(self, duration: float, deadline: float) -> None:
        run = self._run
        if earlier := self._transient:
            steps = max(_SITE_STEPS_PER_CALL // run.parameters.L, 1)
            state = SiteState(earlier.profile, earlier.fuel_level)
            self._transient = evolve_sites(run.parameters, duration, state, max_steps=steps)
            duration = self._transient.time
        run.advance(duration, time_limit=deadline - perf_counter())
        snapshot_due = run.time >= self._next_snapshot - 1e-6 * self._window / SNAPSHOTS
        due_in_course = self._course.next_time(self._span) * (1 - 1e-12) <= run.time
        if due_in_course and self._timetable.schedule:
            self._course = self._course.adding(run.time, self._samples(COURSE_QUANTITIES), self._parameters)
        if self._stride > 1 and not snapshot_due:
            return
        samples = self._samples(self._observables if snapshot_due else self._averages.sampled)
        self._averages.observe(samples)
        if snapshot_due:
            self._next_snapshot = run.time + self._stride * self._window / SNAPSHOTS
            self._history.add(run.time, samples, run.exits)
            if math.isinf(self._span) or (due_in_course and not self._timetable.schedule):
                self._course = self._course.adding(run.time, samples, self._parameters)
            if not self._timetable.schedule:
                self._history.forget_trail_before(run.time - self._window)
            self._history.add_to_kymograph(run.time, self._kymograph_row(), self._stride)

    def _kymograph_row(self) -> np.ndarray:
        layout, row = self._parameters.full_layout, self._lattice or 0
        copies = self._tracks.track_occupancy[track := layout.track_of(row)]
        if self._lattice is None:
            return covered(copies, layout.footprint).mean(axis=0)
        return covered(copies[row - layout.first_lattice(track)], layout.footprint)


RunMaker = Callable[[Settings, Mapping[str, Observable]], LiveRun]
