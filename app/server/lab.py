"""What all visitors share: the seats, the processor and the frame budget."""

import logging
import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Protocol

from tasep_core import Settings
from tasep_core.sweeps.backends import Backend, available_cores

from .limits import Limits

_FRAMES_PER_VISITOR, _FRAMES_FOR_ALL, _FEWEST_FRAMES = 24, 220, 2  # per second
_LONGEST_SLICE = 0.04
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
        self.backend = Backend(ThreadPoolExecutor(self._cores, "studies", _give_way), self._cores, _LONGEST_SLICE)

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

    def frame_interval(self) -> float:
        """Seconds between a visitor's frames: longer under load."""
        share = sum(visitor.busy for visitor in self.visitors) / _FRAMES_FOR_ALL
        return min(max(share, 1 / _FRAMES_PER_VISITOR), 1 / _FEWEST_FRAMES)

    def time_slice(self, interval: float) -> float:
        """Seconds of computing per frame. Runs that want more than they get share half the cores."""
        hungry = max(sum(visitor.hungry for visitor in self.visitors), 1)
        return min(0.85 * interval * min(self._cores / 2 / hungry, 1), _LONGEST_SLICE)

    def close(self) -> None:
        for visitor in list(self.visitors):
            visitor.close()
        for threads in (self.live_threads, self.backend.executor):
            threads.shutdown(wait=False, cancel_futures=True)


def _give_way() -> None:
    """Lower this thread's priority, where a thread has one of its own."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), 8)
