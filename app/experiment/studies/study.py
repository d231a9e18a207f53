"""Running a study in the background."""

import logging
import threading
from collections.abc import Callable
from time import monotonic
from typing import Any, Generic, TypeVar

from ..workers import Workers

Result = TypeVar("Result")
Value = TypeVar("Value")

_LONGEST_SECONDS = 900
_SECONDS_BETWEEN_NEWS = 0.25
log = logging.getLogger(__name__)


class _Stopped(Exception):
    pass


class Study(Generic[Result]):
    """A thread that only waits: its work goes in short slices to a queue that all visitors share in turn.

    `work` gets the study, to call `compute`, `report` and `publish` on. The page reads `result`,
    `progress`, `running` and `problem` whenever `on_news` has been called.
    """

    def __init__(self, work: Callable[["Study[Result]"], None], workers: Workers, on_news: Callable[[], None]) -> None:
        self.workers, self._on_news = workers, on_news
        self.result: Result | None = None
        self.progress, self.running, self.problem = 0.0, True, ""
        self._cancelled = threading.Event()
        self._began = self._last_news = monotonic()
        threading.Thread(target=self._run, args=(work,), name="study", daemon=True).start()

    def cancel(self) -> None:
        self._cancelled.set()
        self.running = False

    def pause(self, seconds: float) -> None:
        if self._cancelled.wait(seconds):
            raise _Stopped

    def compute(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """Call `function` when it is this visitor's turn."""
        self.pause(0)
        return self.workers.local.executor.submit(function, *arguments).result()

    def report(self, progress: float) -> None:
        self.pause(0)
        if monotonic() - self._began > _LONGEST_SECONDS:
            raise ValueError(f"Stopped after {_LONGEST_SECONDS // 60} minutes. Use the command line for longer work.")
        self.progress = progress
        if monotonic() - self._last_news > _SECONDS_BETWEEN_NEWS:
            self._last_news = monotonic()
            self._on_news()

    def publish(self, result: Result) -> None:
        self.pause(0)
        self.result = result
        self._on_news()

    def _run(self, work: Callable[["Study[Result]"], None]) -> None:
        try:
            work(self)
        except _Stopped:
            pass
        except (ValueError, ConnectionError) as error:
            self.problem = str(error)
        except Exception as error:
            if not self._cancelled.is_set():
                log.exception("A study failed")
                self.problem = f"The computation failed ({type(error).__name__})."
        self.running = False
        self._on_news()
