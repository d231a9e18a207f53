"""What all experiments in one process share: its threads, and its budget of frames."""

import asyncio
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from math import ceil
from typing import Any

from tasep_core.sweeps.backends import Backend, available_cores, open_backend

_MOST_FRAMES, _MOST_FRAMES_IN_A_CROWD, _FEWEST_FRAMES = 20, 10, 3.4  # per second, for one run
_LEAST_BUDGET, _GREATEST_BUDGET = 170.0, 280.0  # frames per second, for all runs of a process
_TOLERATED_DELAY = 0.04  # seconds by which frames may begin late on average
_FEW, _CROWD, _THRONG = 3, 12, 20  # runs
_SLICE_IN_A_THRONG = 0.0006  # seconds; the runs slow down, so that frames and sliders do not
_LONGEST_SLICE = 0.04  # seconds for which one experiment may hold a thread
_CORES_FOR_FRAMES = 0.75  # of each core, in a crowd
_COUNTED_FOR = 1.0  # seconds after its last frame, a run no longer counts as watched


class Workers:
    """Live runs and studies have a queue each. An experiment has only a slice or two in a queue at a time,
    so first come, first served is a fair share.

    `share` is the part of the `cores` that is this process's, where a server has several.
    """

    def __init__(self, cores: float, scheduler: str | None = None) -> None:
        self.share, self._cores, self._scheduler = 1.0, cores, scheduler
        threads = ceil(cores)
        self.live_threads = ThreadPoolExecutor(threads, "live")
        paced = _PacedThreads(threads, lambda: min(self._spare_cores(1.0) / threads, 1))
        self.local = Backend(paced, threads, _LONGEST_SLICE)
        self._last_frames: dict[int, tuple[float, bool]] = {}
        self._watched = self._falling_short = 0
        self._counted_at = self._delay = 0.0
        self._turns, self._frame_turns = asyncio.Lock(), asyncio.Lock()
        self._budget = _GREATEST_BUDGET

    @contextmanager
    def for_simulations(self) -> Iterator[Backend]:
        """Where maps, cuts and fluctuations run: on the cluster, if there is one."""
        if self._scheduler is None:
            yield self.local
        else:
            with open_backend(None, None, self._scheduler) as backend:
                yield backend

    def note_frame(self, run: object, fell_short: bool) -> None:
        """Count `run` as watched, and say whether it wanted more computing time than it got."""
        self._last_frames[id(run)] = time.monotonic(), fell_short

    def note_delay(self, seconds: float) -> None:
        """By how much the event loop was late for a frame. The budget of frames shrinks until it keeps up."""
        self._delay += 0.03 * (min(seconds, 0.25) - self._delay)

    @property
    def quiet(self) -> bool:
        """Whether there is time for work that nobody has asked for yet."""
        self._count()
        return self._watched <= _FEW

    @property
    def crowded(self) -> bool:
        self._count()
        return self._watched > _CROWD

    @property
    def thronged(self) -> bool:
        self._count()
        return self._watched > _THRONG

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
        return min(0.85 * interval * min(self._spare_cores(0.5) / max(self._falling_short, 1), 1), _LONGEST_SLICE)

    def close(self) -> None:
        for threads in (self.live_threads, self.local.executor):
            threads.shutdown(wait=False, cancel_futures=True)

    def _spare_cores(self, when_quiet: float) -> float:
        """Cores for full-speed runs, or for studies. In a crowd, frames and sliders come first."""
        cores = self._cores * max(self.share, 0.05)
        return max(cores - _CORES_FOR_FRAMES, 0.2 * cores) / 2 if self.crowded else when_quiet * cores

    def _count(self) -> None:
        now = time.monotonic()
        if now - self._counted_at > 0.2:
            self._counted_at = now
            change = 0.95 if self._delay > _TOLERATED_DELAY else 1.06
            self._budget = min(max(change * self._budget, _LEAST_BUDGET), _GREATEST_BUDGET)
            recent = {run: last for run, last in self._last_frames.copy().items() if now - last[0] < _COUNTED_FOR}
            self._last_frames, self._watched = recent, len(recent)
            self._falling_short = sum(fell_short for _, fell_short in recent.values())


@cache
def own_workers() -> Workers:
    """For experiments made in a script or a notebook. Its threads start when first needed."""
    return Workers(available_cores())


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
