"""A schedule on the page. The sliders show the present values, and the settings hold those that the run began with."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import param
from param.parameterized import batch_call_watchers

from tasep_core import Parameters, Settings
from tasep_core.model.schedule import changed, check_schedule, combined, step_between
from tasep_core.text.ranges import Range

from ..plots.axes import round_up
from .checked import CheckedNumber, CheckedValue
from .choices import Choices
from .frame import Frame
from .settings_params import MODEL
from .studies.maps import crossing_time

RUN_COUNTS = (20, 100, 1000, 10_000)
UNTIL = Range("until", 1e-6, 1e15)
MOST_RECORDED = 1000  # steps; a slider that is dragged makes about five a second
_CROSSINGS_SHOWN, _PERIODS_SHOWN = 40, 3
_TOO_LONG = f"The recording has stopped at its limit of {MOST_RECORDED:,} steps."


class Scheduling(Choices):
    """While there is a schedule, a slider still acts on the run at once. Beginning again puts it back."""

    schedule = CheckedValue(None, precedence=-1, doc="A `Schedule`, or None. Assigning one begins the run again")
    recording = param.Boolean(False, precedence=-1, doc="Whether changes become steps of the schedule; see `record`")
    opening = param.Parameter(None, precedence=-1, doc="With a schedule or a recording, the parameters at time zero")
    moved = param.Dict({}, precedence=-1, doc="The values that were set by hand since a schedule's run began")
    until = CheckedNumber(
        None, allow_None=True, precedence=-1, doc="The end of the plots in time; None suits the schedule"
    )
    runs = param.Selector(default=100, objects=list(RUN_COUNTS), label="Runs", precedence=-1, doc="How many to repeat")

    frame: Frame

    def __init__(self, parameters: Parameters, *arguments: Any, **values: Any) -> None:
        super().__init__(parameters, *arguments, **values)
        self.opening = self.parameters if self.schedule else None
        # As this class last left them. Whatever differs from these has been set by hand.
        self._known: Parameters = self.parameters
        self._known_schedule: Any = self.schedule
        self._known_run: tuple[Any, ...] = self.seed, self.start
        self._is_taking_steps, self.beginnings = False, 0
        self._suitable_span = lru_cache(maxsize=1)(_suitable_span)  # every frame asks
        self.param.watch(self._follow_hand, [*MODEL, "seed", "start", "schedule"])

    @property
    def settings(self) -> Settings:
        """What repeats the run. Assign to change it all together, or on a bad value not at all.

        With a schedule, the parameters are those of time zero, and other settings begin the run again.
        """
        return Settings(self.opening or self.parameters, self.seed, self.start, self.schedule)

    @settings.setter
    def settings(self, new: Settings) -> None:
        new = replace(new, seed=self.seed if new.seed is None else new.seed, start=new.start or self.start)
        if new != self.settings:
            self._begin(new)

    def record(self) -> None:
        """Begin the run again from the present values, and keep each change as a step of a new schedule."""
        self._begin(self.present, recording=True)
        self.running = True

    def stop_recording(self) -> None:
        """The run carries on."""
        if self.recording:
            until = round_up(self.frame.time, (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)) if self.schedule else None
            self.param.update(recording=False, until=until, opening=self.opening if self.schedule else None)

    def keep_as_start(self) -> None:
        """Begin again, with the values that were set by hand as those of time zero."""
        self.settings = replace(self.settings, parameters=changed(self.settings.parameters, self.moved))

    def restore_moved(self, moved: Mapping[str, Any]) -> None:
        """Have these values set by hand, and the others as the schedule has them now."""
        if self.schedule and not self.recording and moved != self.moved:
            time = self.frame.time if self.frame.opening == (self.opening, self.beginnings) else 0.0
            self._known = changed(self.schedule.parameters_at(self.opening, time), moved)
            with batch_call_watchers(self):
                self.move_to(self._known)
                self.moved = dict(moved)

    @property
    def span(self) -> float:
        """The model seconds that the plots in time cover, from zero."""
        if self.until:
            return float(self.until)
        last = self.schedule.steps[-1][0] if self.schedule else 0.0
        if self.schedule and self.schedule.period:
            return min(_PERIODS_SHOWN * self.schedule.period, UNTIL.high)
        return self._suitable_span(last, self.opening or self.parameters)

    def checked(self, name: str, value: Any) -> Any:
        if name == "until":
            return None if value is None else UNTIL.check(value)
        if name == "schedule":
            return check_schedule(value, self._present_parameters()) or None
        return super().checked(name, value)

    def _begin(self, settings: Settings, recording: bool = False) -> None:
        """Without a schedule or a recording, the run carries on if it can."""
        self.limits.check(p := settings.parameters)
        in_time = bool(settings.schedule or recording)
        self._known, self._known_schedule, self._known_run = p, settings.schedule, (settings.seed, settings.start)
        self._is_taking_steps, self.beginnings = recording, self.beginnings + in_time
        with batch_call_watchers(self):
            self.move_to(p)
            self.param.update(seed=settings.seed, start=settings.start, schedule=settings.schedule)
            self.param.update(opening=p if in_time else None, recording=recording, moved={})
        if in_time:
            self.param.trigger("opening")  # which may be as it was

    def _follow_hand(self, *events: Any) -> None:
        before, self._known = self._known, self._present_parameters()
        opening = self.opening or self._known
        if self.schedule != self._known_schedule:
            self._begin(Settings(opening if self.schedule else self._known, self.seed, self.start, self.schedule))
        elif self.opening is None:
            self._known_run = self.seed, self.start
        elif (step := step_between(before, self._known)) is None or self._known_run != (self.seed, self.start):
            self._begin_with(_with_changes(opening, before, self._known))
        elif step and not self.recording:
            self.moved = combined(self.moved, step)

    def _begin_with(self, opening: Parameters) -> None:
        """After a change that no step can make, such as of L or of a track."""
        try:
            self._begin(Settings(opening, self.seed, self.start, self.schedule))
        except ValueError as error:
            self._begin(Settings(opening, self.seed, self.start))
            self.notice = f"The schedule was taken away, and Undo brings it back. {error}"

    def _follow_run(self, frame: Frame) -> None:
        """Take up what the run has recorded, and move the sliders as its schedule has moved it."""
        if self._is_taking_steps and frame.recorded is not None and (frame.recorded or None) != self.schedule:
            self._known_schedule = frame.recorded or None
            self.param.update(schedule=self._known_schedule, opening=frame.opening[0])
            if len(frame.recorded.steps) >= MOST_RECORDED:
                self.stop_recording()
                self.notice = _TOO_LONG
        if frame.scheduled and self.schedule and not self.recording:
            self._known = changed(self.parameters, frame.scheduled)
            self.move_to(self._known)


def _suitable_span(last_step: float, opening: Parameters) -> float:
    return min(max(round_up(1.5 * last_step or _CROSSINGS_SHOWN * crossing_time(opening)), UNTIL.low), UNTIL.high)


def _with_changes(opening: Parameters, before: Parameters, after: Parameters) -> Parameters:
    """`opening` with what differs between the other two, but for the supplies that a schedule has changed."""
    new = replace(
        opening, **{name: getattr(after, name) for name in MODEL if getattr(after, name) != getattr(before, name)}
    )
    first, then, now = (dict(p.full_layout.fuels or {}) for p in (opening, before, after))
    kept = {name: first[name].supply for name in first.keys() & now.keys() if now[name].supply == then[name].supply}
    return changed(new, {"supply": kept}) if kept else new
