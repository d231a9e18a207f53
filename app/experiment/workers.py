"""What all experiments in one process share: its threads, and its budget of frames.

On a slow CPU a frame costs about 3 ms of the one event loop, and the answer to a slider more. The more runs are
watched, the fewer frames each gets, so that sliders stay quick. The limits below follow from that cost. The thresholds
and shares were chosen by trial with `python -m benchmarks.classroom` on two cores; run it after changing one.
"""

import asyncio
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache
from math import ceil

from tasep_core.compiling.decorators import seconds_since_compiling
from tasep_core.sweeps.backends import Backend, available_cores, open_backend

from .fair_threads import FairThreads

# Frames a second for one run.
_MOST_FRAMES = 20  # smooth to the eye
_MOST_FRAMES_IN_A_CROWD = 10
_FEWEST_FRAMES = 3.4  # a little over three, so that late frames still make three

# Frames a second for all runs of a process. At 3 ms each, these take half and five sixths of the event loop.
_LEAST_BUDGET, _GREATEST_BUDGET = 170.0, 280.0
_TOLERATED_DELAY = 0.04  # seconds by which frames may begin late on average; past it, the budget shrinks
_BUDGET_SHRINKS, _BUDGET_GROWS = 0.95, 1.06  # at each count, so it crosses its range in two seconds
_WEIGHT_OF_A_DELAY = 0.03  # the average is over about the last thirty frames
_LONGEST_DELAY_COUNTED = 0.25  # seconds; one pause, such as for a new page, is not a lasting load

# Numbers of watched runs.
_MOST_WHEN_QUIET = 3  # their frames take under a fifth of the event loop
_MOST_UNCROWDED = 12  # at 20 frames a second each, they nearly use up the greatest budget
_MOST_AT_FULL_SPEED = 20  # past it, runs slow down so that frames and sliders do not
_SECONDS_BETWEEN_COUNTS = 0.2
_SECONDS_COUNTED_AS_WATCHED = 1.0  # after a run's last frame; three frames at the slowest rate

# Seconds of computing at a time.
_LONGEST_SLICE = 0.04  # a changed slider waits this long at most for its run's thread
_SLICE_IN_A_THRONG = 0.0006  # a fifth of a frame's cost
_SLICE_PER_INTERVAL = 0.85  # the rest of the time between frames is for making the frame

# Shares of the cores.
_CORES_FOR_FRAMES = 0.75  # what the event loop takes in a crowd
_LEAST_SHARE_FOR_COMPUTING = 0.2  # so that studies end even in a crowd
_LEAST_SHARE_OF_A_PROCESS = 0.05
_SHARE_FOR_RUNS, _SHARE_FOR_STUDIES = 0.5, 1.0  # when there is no crowd; in one, each has half of what is spare


class Workers:
    """Live runs and studies have a pool of threads each, in which visitors take turns.

    `share` is the part of the `cores` that is this process's, where a server has several.
    """

    def __init__(self, cores: float, scheduler: str | None = None) -> None:
        self.share, self._cores, self._scheduler = 1.0, cores, scheduler
        self._threads = ceil(cores)
        self.live_threads = FairThreads(self._threads, "live")
        self.study_threads = FairThreads(self._threads, "studies", self._duty_of_studies)
        self._last_frames: dict[int, tuple[float, bool]] = {}
        self._watched = self._falling_short = 0
        self._counted_at = self._delay = 0.0
        self._turns, self._frame_turns = asyncio.Lock(), asyncio.Lock()
        self._budget = _GREATEST_BUDGET

    @contextmanager
    def for_simulations(self, visitor: Hashable) -> Iterator[Backend]:
        """Where maps, cuts and fluctuations run: on the cluster, if there is one."""
        if self._scheduler is None:
            yield Backend(self.study_threads.executor_for(visitor), self._threads, _LONGEST_SLICE)
        else:
            with open_backend(None, None, self._scheduler) as backend:
                yield backend

    @property
    def has_cluster(self) -> bool:
        return self._scheduler is not None

    def longest_call(self) -> float:
        """The seconds for which the oldest call on any thread has been running, since any kernel was compiled."""
        return min(max(self.live_threads.longest_call(), self.study_threads.longest_call()), seconds_since_compiling())

    def note_frame(self, run: object, fell_short: bool) -> None:
        """Count `run` as watched, and say whether it wanted more computing time than it got."""
        self._last_frames[id(run)] = time.monotonic(), fell_short

    def note_delay(self, seconds: float) -> None:
        """By how much the event loop was late for a frame. The budget of frames shrinks until it keeps up."""
        self._delay += _WEIGHT_OF_A_DELAY * (min(seconds, _LONGEST_DELAY_COUNTED) - self._delay)

    @property
    def quiet(self) -> bool:
        """Whether there is time for work that nobody has asked for yet."""
        self._count()
        return self._watched <= _MOST_WHEN_QUIET

    @property
    def crowded(self) -> bool:
        """Whether frames must take turns, so that sliders can overtake them."""
        self._count()
        return self._watched > _MOST_UNCROWDED

    @property
    def thronged(self) -> bool:
        """Whether there are so many runs that each must also compute less."""
        self._count()
        return self._watched > _MOST_AT_FULL_SPEED

    async def in_turn(self, action: Callable[[], object]) -> None:
        """Do work that holds the event loop, such as building a tab. As long again is then left for sliders."""
        async with self._turns:
            began = time.monotonic()
            action()
            await asyncio.sleep(time.monotonic() - began)

    async def turn_for_frame(self) -> None:
        """In a crowd, let one frame through per pass of the event loop.

        A slider's message needs several passes, and would wait in each for all the frames that are due.
        """
        if self.crowded:
            async with self._frame_turns:
                await asyncio.sleep(0)

    def frame_interval(self) -> float:
        """Seconds between one run's frames: longer under load. One process sends frames from one core."""
        most = _MOST_FRAMES_IN_A_CROWD if self.crowded else _MOST_FRAMES
        return min(max(self._watched / self._budget, 1 / most), 1 / _FEWEST_FRAMES)

    def time_slice(self, interval: float) -> float:
        """Seconds of computing per frame. Runs that want more than they get share some cores equally."""
        if self.thronged:
            return _SLICE_IN_A_THRONG
        cores_each = min(self._spare_cores(_SHARE_FOR_RUNS) / max(self._falling_short, 1), 1)
        return min(_SLICE_PER_INTERVAL * interval * cores_each, _LONGEST_SLICE)

    def close(self) -> None:
        for threads in (self.live_threads, self.study_threads):
            threads.shutdown(wait=False, cancel_futures=True)

    def _duty_of_studies(self) -> float:
        return min(self._spare_cores(_SHARE_FOR_STUDIES) / self._threads, 1)

    def _spare_cores(self, share_without_crowd: float) -> float:
        """Cores for full-speed runs, or for studies. In a crowd, frames and sliders come first."""
        cores = self._cores * max(self.share, _LEAST_SHARE_OF_A_PROCESS)
        if not self.crowded:
            return share_without_crowd * cores
        return max(cores - _CORES_FOR_FRAMES, _LEAST_SHARE_FOR_COMPUTING * cores) / 2

    def _count(self) -> None:
        now = time.monotonic()
        if now - self._counted_at > _SECONDS_BETWEEN_COUNTS:
            self._counted_at = now
            change = _BUDGET_SHRINKS if self._delay > _TOLERATED_DELAY else _BUDGET_GROWS
            self._budget = min(max(change * self._budget, _LEAST_BUDGET), _GREATEST_BUDGET)
            since = now - _SECONDS_COUNTED_AS_WATCHED
            recent = {run: last for run, last in self._last_frames.copy().items() if last[0] > since}
            self._last_frames, self._watched = recent, len(recent)
            self._falling_short = sum(fell_short for _, fell_short in recent.values())


@cache
def own_workers() -> Workers:
    """For experiments made in a script or a notebook. Its threads start when first needed."""
    return Workers(available_cores())
