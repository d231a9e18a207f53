"""The state that widgets, links, lessons and scripts all act through."""

import asyncio
import logging
import math
from collections.abc import Callable, Iterable
from typing import Any, Protocol

import param

from tasep_core import Parameters, Settings
from tasep_core.compiling.decorators import seconds_since_compiling
from tasep_core.model.parameters import check_parameters
from tasep_core.model.schedule import NO_SCHEDULE, check_changes
from tasep_core.simulation.engines.choice import choose_engine
from tasep_core.text.ranges import Range, quote
from tasep_core.theory.uniform.bulk import BULK

from .cells import is_cell
from .fitting import Fitter
from .frame import Frame
from .layout_editor import LayoutEditor
from .limits import NO_LIMITS, Limits
from .live_run import SECONDS_ON_SCREEN, FrameRequest, LiveRun, RunMaker
from .observables import BUILT_IN, Observable, remembered_mean_field, with_built_in
from .runner import STEP_SECONDS, Runner
from .scheduling import Scheduling
from .settings_params import MODEL
from .single_events import can_follow
from .slider_sweep import SliderSweep
from .studies.studies import Studies
from .workers import Workers, own_workers

_DURATION = Range("duration", 0, 1e15)
_SAMPLES_BY_HAND = 64
_COMPILING = "This kind of run is being compiled for your computer. That happens once, and takes up to a minute."
_SECONDS_UNTIL_EXPLAINED = 1.5  # loading a compiled kernel takes far less
log = logging.getLogger(__name__)


class Display(Protocol):
    """What shows an experiment in browsers, and keeps it running meanwhile."""

    @property
    def watched(self) -> bool: ...

    def wake(self) -> None:
        """Something has changed. It may be called from any thread."""

    def call_soon(self, action: Callable[[], object]) -> None:
        """Have the event loop do something. It may be called from any thread."""

    def close(self) -> None: ...


class Experiment(Scheduling):
    """A live run and its settings, each of which can be set and watched. A bad value raises a ValueError.

    The rates, N and T_bar act on the run at once. A new L, M, seed or start begins a new run, and so does a
    layout of another shape. It runs by itself while a component shows it, and otherwise only by `advance`.
    Meanwhile a layout's `theory` is solved in the background, and follows with the next frame.

    Parameters
    ----------
    parameters : the model to begin with.
    seed : with none, one is drawn.
    observables : quantities to record beside the built-in ones.
    served : it belongs to a server's event loop, which it never holds up. While a layout is solved for the first
        time, `theory` and `frame` are those of the paper's model.
    **values : for any of the params, such as ``start="empty"`` or a ``schedule``.

    Examples
    --------
    >>> ex = Experiment(Parameters(beta=0.04), seed=1)
    >>> ex.beta = 0.06
    >>> ex.advance(1000.0).time
    1000.0
    """

    single_events = param.Boolean(False, precedence=-1, doc="On a short lattice, draw each hop and step by one event")
    notice = param.String("", precedence=-1, doc="A message for the visitor")
    theory = param.Parameter(constant=True, precedence=-1, doc="The mean-field steady state of `parameters`")
    frame = param.Parameter(constant=True, precedence=-1, doc="The run at its latest moment, as a `Frame`")
    hidden = param.Parameter(frozenset(), constant=True, precedence=-1, doc="The parameters that a lesson keeps secret")

    def __init__(
        self,
        parameters: Parameters | None = None,
        seed: int | None = None,
        *,
        observables: Iterable[Observable] = (),
        limits: Limits = NO_LIMITS,
        workers: Workers | None = None,
        served: bool = False,
        **values: Any,
    ) -> None:
        for name in values.keys() - self.param:
            raise ValueError(f"An experiment has no {quote(name)}; it has {', '.join(list(self.param)[1:])}.")
        self.workers, self.observables = workers or own_workers(), with_built_in(observables)
        self.display: Display | None = None
        self.slider_sweep: SliderSweep | None = None
        self._served, self._awaiting_frame = served, False
        given = Parameters() if parameters is None else check_parameters(parameters)
        super().__init__(given, limits, seed=seed, **values)
        self.param.time_plots.objects, self.param.time_plots.check_on_set = list(self.observables), True
        self.time_plots = values.get("time_plots", [*self.time_plots, *list(self.observables)[len(BUILT_IN) :]])
        self.studies, self._runner = Studies(self), Runner(self.observables, self.workers)
        self._run_settings = self._fixed_during_a_run(self.parameters)
        self.theory_parameters = first = Parameters() if self._solves_later(self.parameters) else self.parameters
        settings = self.settings if first == self.parameters else Settings(first, self.seed, self.start)
        frame = self._runner.compute(settings, self._still()._replace(parameters=first))
        self._publish(theory=remembered_mean_field(first), frame=frame)
        self._runner.run_number += first != self.parameters
        self.editor = LayoutEditor(self)
        self.fitter = Fitter(self, self.editor, self.studies)
        # These go before any watcher of the user's, which then finds `parameters` and `theory` up to date.
        settable = [name for name in self.param if not self.param[name].constant]
        self.param.watch(self._follow_changes, settable)
        self._follow_run(frame)

    def __repr__(self) -> str:
        return f"<Experiment at t = {self.frame.time:g} s with seed {self.seed}: {self.parameters}>"

    __str__ = __repr__

    def advance(self, duration: float) -> Frame:
        """Run for `duration` model seconds on this thread, and return the new `frame`."""
        duration = _DURATION.check(duration)
        check_changes(self.schedule or NO_SCHEDULE, 0, duration)
        speed = max(self.speed, duration / SECONDS_ON_SCREEN)  # so that the time plots hold it all
        motion = {"speed": speed, "duration": duration, "fewest_samples": _SAMPLES_BY_HAND, "with_report": True}
        self._publish_frame(self._runner.compute(self.settings, self._still(), **motion))
        self._wake()
        return self.frame

    def step(self) -> None:
        """Pause, and run as far as a quarter of a second would at this speed, or with `single_events` one event."""
        self.running = False
        self._runner.steps_one_event = one_event = self.steps_one_event
        if self._is_watched or self._served:
            self._runner.step_left = math.inf if one_event else STEP_SECONDS * self.speed
            self._wake()
        elif one_event:
            self._publish_frame(self._runner.compute(self.settings, self._still(), one_event=True))
        else:
            self.advance(STEP_SECONDS * (1e6 if math.isinf(self.speed) else self.speed))

    def reset(self) -> None:
        """Begin the run again, with the same settings and seed. A schedule is played from its start."""
        self._runner.step_left = 0.0
        if self.schedule:
            return self._begin(self.settings)
        self.stop_recording()
        self._runner.run_number += 1
        self._bring_frame_up_to_date()

    def close(self) -> None:
        """Pause, and cancel all background work."""
        self.running = False
        self.studies.cancel_all()
        if self.display:
            self.display.close()

    # What follows is for the components.

    def run_with(self, make_run: RunMaker = LiveRun) -> None:
        """Begin again with another kind of run, such as a lesson's that hides a value."""
        self._runner.make_run = make_run
        self.reset()

    @property
    def steps_one_event(self) -> bool:
        """On a short lattice: if `single_events` asks for it, or so that particles are seen to attach and detach."""
        return bool(self.single_events or self.parameters.exchanges) and can_follow(self.parameters)

    @property
    def served(self) -> bool:
        return self._served

    def sweep_slider(self, on: bool = True) -> None:
        """Start or stop moving the run along the cut."""
        if self.slider_sweep:
            self.slider_sweep.stop()
        if on:
            self.slider_sweep = SliderSweep(self)
        self._wake()

    @property
    def track(self) -> int:
        """The number of the track that is shown, from 0. Assign to show another."""
        p, lattice = self.parameters, self.lattice or 0
        return p.full_layout.track_of(lattice) if lattice < p.M else 0

    @track.setter
    def track(self, number: int) -> None:
        layout = self.editor.layout
        self.lattice = layout.first_lattice(int(Range("track", 0, len(layout.tracks) - 1, whole=True).check(number)))

    @property
    def achieved_speed(self) -> float:
        return self._runner.achieved_speed

    @property
    def frame_is_due(self) -> bool:
        return bool(self.running or self._runner.step_left or self._runner.is_stale(self._still()))

    @property
    def at_rest(self) -> bool:
        """Whether `frame` is the last until something changes."""
        return not (self.frame_is_due or self._awaiting_frame)

    async def next_frame(self, interval: float) -> None:
        """Compute a frame on a worker thread. A failure pauses the run, with a notice."""
        sweep, before, number = self.slider_sweep, self.frame, self._runner.run_number
        self._awaiting_frame = True
        explanation = asyncio.get_running_loop().call_later(_SECONDS_UNTIL_EXPLAINED, self._explain_wait)
        try:
            wants_report = bool(sweep and sweep.wants_report(before))
            frame = await self._runner.next_frame(self.settings, self._still(), self.running, interval, wants_report)
            if number == self._runner.run_number and self.frame is before:  # else a newer one is there, or due
                self._publish_frame(frame)
                if sweep:
                    sweep.follow(frame)
        except Exception as error:
            self.fail("The run", error)
        finally:
            self._awaiting_frame = False
            explanation.cancel()
            if self.notice == _COMPILING:
                self.notice = ""

    def _explain_wait(self) -> None:
        if seconds_since_compiling() < _SECONDS_UNTIL_EXPLAINED and not self.notice:
            self.notice = _COMPILING

    def fail(self, what: str, error: Exception) -> None:
        log.error("%s failed with %s", what, self.settings, exc_info=error)
        self._runner.step_left = 0.0
        cause = str(error) if isinstance(error, ValueError) else "Something went wrong."
        self.param.update(running=False, notice=f"{cause} The run has stopped: change a setting, or press Reset.")

    def _still(self) -> FrameRequest:
        """A request for no time, with the present choices. A paused run's last frame gets a fresh report."""
        lattice = self.lattice if self.lattice is None or self.lattice < self.M else 0
        return FrameRequest(
            self.parameters,
            self.speed,
            lattice=lattice,
            with_transient="transient" in self.overlays,
            with_report=not self.running,
            keeps_schedule=bool(self.schedule),
            recording=self.recording,
            span=math.inf if self.recording else self.span,
            beginnings=self.beginnings,
        )

    def _follow_changes(self, *events: Any) -> None:
        changed = {event.name for event in events}
        if "running" in changed:
            self._runner.step_left = 0.0
            self._runner.restart_clock()
        p = self._present_parameters() if changed & {*MODEL, "opening"} else self.parameters
        if self._run_settings != (run_settings := self._fixed_during_a_run(p)):
            self._run_settings = run_settings
            self._runner.run_number += 1
        if p != self.parameters or changed.intersection(MODEL):
            if self._solves_later(p):
                self._publish(parameters=p)
            else:
                self.theory_parameters = p
                self._publish(parameters=p, theory=remembered_mean_field(p))
            if (self.L, self.M) != (p.L, p.M):
                self.param.update(L=p.L, M=p.M)
        if self.lattice is not None and self.lattice >= self.M:
            self.lattice = 0
        if changed != {"notice"}:
            self._bring_frame_up_to_date()
        self._wake()

    def _fixed_during_a_run(self, p: Parameters) -> tuple[object, ...]:
        return p.shape, choose_engine(p), is_cell(p), self.seed, self.start, self.beginnings

    def _bring_frame_up_to_date(self) -> None:
        if self._is_watched or self._solves_later(self.parameters):
            self._wake()
        elif self._runner.is_stale(self._still()):
            self._publish_frame(self._runner.compute(self.settings, self._still(), with_report=True))

    def _publish_frame(self, frame: Frame) -> None:
        """With it comes a layout's theory, which the run has solved for its observables."""
        p, news = frame.settings.parameters, dict[str, object](frame=frame)
        if self.theory_parameters not in (self.parameters, p):
            self.theory_parameters, news["theory"] = p, remembered_mean_field(p)
        if frame.hidden != self.hidden:
            news["hidden"] = frame.hidden
        self._publish(**news)
        self._follow_run(frame)

    def _publish(self, **values: object) -> None:
        """Set constant params. Their watchers are called once they are constant again."""
        with param.parameterized.batch_call_watchers(self):
            for name, value in values.items():
                (parameter := self.param[name]).constant = False
                setattr(self, name, value)
                parameter.constant = True

    @property
    def _is_watched(self) -> bool:
        return self.display is not None and self.display.watched

    def _solves_later(self, p: Parameters) -> bool:
        """Equations for each site can take seconds, so on an event loop they are solved with the next frame."""
        return (self._served or self._is_watched) and not BULK.fits(p)

    def _wake(self) -> None:
        if self.display:
            self.display.wake()
