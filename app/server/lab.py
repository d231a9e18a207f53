"""What all visitors share: the seats, the processor and the frame budget."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Protocol

from tasep_core import Settings
from tasep_core.sweeps.backends import Backend, available_cores

from .limits import Limits

_FRAMES_PER_VISITOR, _FRAMES_FOR_ALL, _FEWEST_FRAMES = 20, 190, 2  # per second
_LONGEST_SLICE = 0.04
_CORES_FOR_FRAMES = 1.5
log = logging.getLogger(__name__)


class Guest(Protocol):
    busy: bool

    @property
    def hungry(self) -> bool: ...

    def close(self) -> None: ...


class Lab:
    """Live runs and studies have a queue each. A visitor has only a slice or two in a queue at a time,
    so first come, first served is a fair share.
    """

    FULL = "Sorry, the lab is full at the moment. Please try again in a minute."

    def __init__(self, limits: Limits, settings: Settings) -> None:
        limits.check(settings.parameters)
        self.limits, self.settings, self._cores = limits, settings, available_cores()
        self.visitors: set[Guest] = set()
        self.live_threads = ThreadPoolExecutor(self._cores, "live")
        self.backend = Backend(
            _PacedThreads(self._cores, lambda: self._share_of_cores(1.0) / self._cores), self._cores, _LONGEST_SLICE
        )

    @property
    def full(self) -> bool:
        return len(self.visitors) >= self.limits.max_visitors

    def admit(self, visitor: Guest) -> None:
        self.visitors.add(visitor)
        log.info("A visitor came; %d here", len(self.visitors))

    def dismiss(self, visitor: Guest) -> None:
        if visitor in self.visitors:
            self.visitors.remove(visitor)
            log.info("A visitor left; %d here", len(self.visitors))

    @property
    def loaded(self) -> bool:
        return self.frame_interval() > 1.5 / _FRAMES_PER_VISITOR

    def frame_interval(self) -> float:
        """Seconds between a visitor's frames: longer under load."""
        share = sum(visitor.busy for visitor in tuple(self.visitors)) / _FRAMES_FOR_ALL
        return min(max(share, 1 / _FRAMES_PER_VISITOR), 1 / _FEWEST_FRAMES)

    def time_slice(self, interval: float) -> float:
        """Seconds of computing per frame. Runs that want more than they get share some cores equally."""
        hungry = max(sum(visitor.hungry for visitor in self.visitors), 1)
        return min(0.85 * interval * min(self._share_of_cores(0.5) / hungry, 1), _LONGEST_SLICE)

    def _share_of_cores(self, when_quiet: float) -> float:
        """Cores for full-speed runs, or for studies. In a crowd, frames and sliders come first."""
        return max(self._cores - _CORES_FOR_FRAMES, 0.4) / 2 if self.loaded else when_quiet * self._cores

    def close(self) -> None:
        for visitor in list(self.visitors):
            visitor.close()
        for threads in (self.live_threads, self.backend.executor):
            threads.shutdown(wait=False, cancel_futures=True)


class _PacedThreads(ThreadPoolExecutor):
    """Threads that rest after each call, so as to work only a share `duty()` of the time.

    They keep the usual priority: a low one, preempted while it holds the GIL, stalls the event loop.
    """

    def __init__(self, count: int, duty: Callable[[], float]) -> None:
        super().__init__(count, "studies")
        self._duty = duty

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        def paced() -> Any:
            began = time.thread_time()
            try:
                return function(*arguments, **keywords)
            finally:
                time.sleep(min((time.thread_time() - began) * (1 / self._duty() - 1), 1))

        return super().submit(paced)
