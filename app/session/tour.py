"""“Sweep β for me”: the live run visits points along the cut and leaves a measurement at each."""

from ..axes import plane_limits
from ..controls import SPEEDS
from ..live.averages import Report
from ..live.run import Frame
from ..studies.maps import crossing_time, without
from .state import State

_STEPS = 30  # across the plot; the stop on its very edge is left out
_CROSSINGS_PER_STOP = 300
_SECONDS_PER_STOP = 1.5


class Tour:
    """It ends early if the visitor changes a parameter."""

    def __init__(self, state: State) -> None:
        self._state, self._speed_before = state, state.speed
        p = state.parameters
        self.subject = without(p, "beta")
        self.points: tuple[tuple[float, Report], ...] = ()
        self.active = True
        self._limit, self._stay = plane_limits(p)["beta"], _CROSSINGS_PER_STOP * crossing_time(p)
        self._speed = next(speed for speed in SPEEDS if speed >= 0.99 * self._stay / _SECONDS_PER_STOP)
        state.param.update(speed=self._speed, running=True, cut_along="beta")
        self._move_on()

    def wants_report(self, frame: Frame | None) -> bool:
        return self.active and frame is not None and frame.since_change >= 0.9 * self._stay

    def follow(self, frame: Frame) -> None:
        if self.active and self._state.parameters != self._here:
            self.stop()
        if (
            self.active
            and frame.settings.parameters == self._here
            and frame.report
            and frame.since_change >= self._stay
        ):
            self.points += ((self._here.beta, frame.report),)
            self._move_on()

    def stop(self) -> None:
        if self.active and self._state.speed == self._speed:
            self._state.speed = self._speed_before
        self.active = False

    def _move_on(self) -> None:
        if len(self.points) == _STEPS - 1:
            self.stop()
        else:
            self._state.change({"beta": float(f"{self._limit * (len(self.points) + 1) / _STEPS:.3g}")})
            self._here = self._state.parameters
