"""Turning the state into frames, off the event loop."""

import asyncio
from time import monotonic

from ..live.run import Frame, LiveRun, Order
from ..server.lab import Lab
from .state import State
from .tour import Tour

_STEP_SECONDS = 0.25  # Step runs as far as this much real time would
_LONGEST_FRAME = 0.5  # a run does not catch up on time that nobody watched


class Runner:
    def __init__(self, state: State, lab: Lab) -> None:
        self._state, self._lab = state, lab
        self.frame: Frame | None = None
        self.tour: Tour | None = None
        self.achieved_speed = 0.0
        self.step_wanted = False  # a flag, so that steps cannot queue up
        self._run: LiveRun | None = None
        self._run_number = -1
        self._served: object = None
        self._last_frame = self._last_report = self._speed_since = 0.0
        self._advanced = 0.0

    @property
    def has_work(self) -> bool:
        return self._state.running or self.step_wanted or self._served != self._wishes()

    def stop(self) -> None:
        """After a failure: pause, and begin a new run when next asked for anything."""
        self._state.running = self.step_wanted = False
        self._run, self._served = None, self._wishes()

    async def next_frame(self, interval: float) -> None:
        state, now = self._state, monotonic()
        fresh = self._run is None or self._run_number != state.run_number
        if fresh or not (state.running or self.step_wanted):
            seconds = 0.0
        else:
            seconds = min(now - self._last_frame, _LONGEST_FRAME) if state.running else _STEP_SECONDS
        report_due = not state.running or now - self._last_report > 12 * interval
        report_due |= self.tour is not None and self.tour.wants_report(self.frame)
        order = Order(
            state.parameters,
            state.speed,
            seconds,
            self._lab.time_slice(interval),
            state.lattice,
            "transient" in state.overlays,
            report_due,
        )
        self._served, self._run_number, self.step_wanted = self._wishes(), state.run_number, False
        self._last_frame, self._last_report = now, now if report_due else self._last_report
        settings, run = state.settings, None if fresh else self._run

        def work() -> tuple[LiveRun, Frame]:
            current = run or LiveRun(settings)
            return current, current.next_frame(order)

        self._run, self.frame = await asyncio.get_running_loop().run_in_executor(self._lab.live_threads, work)
        self._measure_speed(now, self.frame.advanced)
        if self.tour:
            self.tour.follow(self.frame)

    def resume(self) -> None:
        """Start the clocks from now, after a time without frames."""
        self._last_frame = self._speed_since = monotonic()
        self._advanced = 0.0

    def _measure_speed(self, now: float, advanced: float) -> None:
        self._advanced += advanced
        if now - self._speed_since >= 0.5:
            self.achieved_speed = self._advanced / (now - self._speed_since)
            self._speed_since, self._advanced = now, 0.0

    def _wishes(self) -> object:
        state = self._state
        return state.parameters, state.run_number, state.lattice, "transient" in state.overlays, state.running
