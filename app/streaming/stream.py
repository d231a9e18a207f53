"""Running an experiment while browsers show it, and sending them its frames."""

import asyncio
import contextvars
import secrets
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from time import monotonic
from typing import Any
from weakref import WeakValueDictionary

import panel as pn

from ..experiment.experiment import Experiment
from .audience import Audience
from .browser_page import BrowserPage
from .faults import MESSAGE_ERRORS, ignore_closed_pages, log_failed_message
from .view import Component

_MOST_PAGES = 100  # of one experiment. Each reload of a notebook is a new page, so the oldest are forgotten.
# A receipt costs the server about as much as a frame does. Few messages per receipt notice a slow browser soonest.
_MESSAGES_PER_RECEIPT, _MESSAGES_PER_RECEIPT_IN_A_CROWD = 2, 8
_SHORTEST_SLEEP = 0.002  # seconds: the event loop's timers count in milliseconds, so a shorter sleep would overshoot
_SECONDS_UNTIL_FLUSH = 0.3  # of silence: by then the socket is free
_SECONDS_BETWEEN_ATTEMPTS = 0.005
_MOST_CATCHING_UP = 0.25  # after a late frame, the next may come early by this share of the interval
_LONGEST_INTERVAL_IN_A_ROOM = 0.8 / Audience.FRAMES_PER_SECOND  # so that each of its messages has a new frame


def once_loaded(action: Callable[[], None]) -> None:
    """Until a browser reports that its page is ready, Panel drops changes to it, so what may cause some must wait."""
    if pn.state.loaded:
        action()
    else:
        pn.state.onload(action)


def _on_the_loop_once_loaded(action: Callable[[], None]) -> None:
    """From a thread of Panel's pool, which may still be running the page's `onload` callbacks. Until it has finished,
    a message to the browser would fail.
    """

    async def attempt() -> None:
        if pn.state.loaded:
            return action()
        await asyncio.sleep(_SECONDS_BETWEEN_ATTEMPTS)
        _on_the_loop_once_loaded(action)

    pn.state.execute(pn.io.with_lock(attempt))


class Stream:
    """An experiment's `Display`. All its components share one message per frame and page, which costs a tenth of
    setting their params one by one.
    """

    def __init__(self, experiment: Experiment) -> None:
        self.experiment, self.key = experiment, secrets.token_hex(8)
        self.components: WeakValueDictionary[str, Component] = WeakValueDictionary()
        self.audience: Audience | None = None  # a room's followers
        self._pages: dict[str, BrowserPage] = {}
        self._loop: asyncio.AbstractEventLoop | None = None
        self._frames: asyncio.Task[None] | None = None
        self._turn: Future[None] | None = None
        self._flushing: asyncio.TimerHandle | None = None
        self._update_pending = self._answer_due = self._between_frames = False
        self._next_frame_at = 0.0

    @staticmethod
    def of(experiment: Experiment) -> "Stream":
        if not isinstance(experiment.display, Stream):
            experiment.display = Stream(experiment)
        return experiment.display

    @property
    def watched(self) -> bool:
        return self._is_followed or any(page.watching for page in list(self._pages.values()))

    @property
    def _is_followed(self) -> bool:
        return self.audience is not None and self.audience.keeps_up

    def wake(self) -> None:
        """Draw soon, and run if a frame is due. It may be called from any thread."""
        if self._loop and not self._update_pending:
            self._update_pending = True
            self.call_soon(self._update)

    def call_soon(self, action: Callable[[], object]) -> None:
        """Have the event loop do something, from any thread. Until a browser has come, it is done at once."""
        if self._loop is None:
            action()
            return
        with suppress(RuntimeError):  # the loop has closed
            self._loop.call_soon_threadsafe(action, context=self._context)

    def page_in_use(self) -> BrowserPage | None:
        """The page in which a widget has just been used: one of this session, in sight, and last heard from."""
        pages = [page for page in list(self._pages.values()) if page.views]
        return max(
            pages, key=lambda page: (page.document is pn.state.curdoc, not page.hidden, page.heard_at), default=None
        )

    def call_in_turn(self, action: Callable[[], object]) -> None:
        """Do something slow: at once, or in a crowd when it is this visitor's turn on the event loop."""
        if self._loop and self.experiment.workers.crowded:
            self._turn = asyncio.run_coroutine_threadsafe(self.experiment.workers.in_turn(action), self._loop)
        else:
            action()

    def receive(self, carrier: Component, message: Any) -> None:
        """A message of stream.js. Nothing in it is trusted."""
        once_loaded(partial(self._receive, carrier, message))

    def _receive(self, carrier: Component, message: Any) -> None:
        try:
            loop = asyncio.get_running_loop()
        except RuntimeError:  # under `panel serve --num-threads`, it comes on a thread of Panel's pool
            return _on_the_loop_once_loaded(partial(self._receive, carrier, message))
        self._context = contextvars.copy_context()
        if self._loop is None:
            self._loop = loop
            ignore_closed_pages(loop)
        try:
            page = self._page(str(message["page"])[:64])
            was_behind = not page.keeps_up
            wants_answer = page.receive(carrier, message, self.components)
        except MESSAGE_ERRORS as error:
            self.experiment.notice = "That did not work. The server's log says why."
            return log_failed_message(error)
        self._answer_due |= wants_answer
        if wants_answer or was_behind:
            self.wake()

    def close(self) -> None:
        self._pages = {}

    def _page(self, name: str) -> BrowserPage:
        if name not in self._pages:
            recent = sorted(self._pages.items(), key=lambda item: -item[1].heard_at)[: _MOST_PAGES - 1]
            self._pages = dict(recent) | {name: BrowserPage(name)}
        return self._pages[name]

    def _update(self) -> None:
        answer_due, self._answer_due, self._update_pending = self._answer_due, False, False
        answer_due |= self.experiment.parameters != self.experiment.frame.settings.parameters  # a slider has moved
        thronged = self.experiment.workers.thronged
        if answer_due and thronged and self._frames and self._between_frames and self._frame_is_wanted:
            # One message serves as the answer and as the next frame, which costs little more than either.
            self._frames.cancel()
            self._between_frames, self._frames = False, asyncio.create_task(self._run(at_once=True))
            return
        self._draw()
        if self._frame_is_wanted and (self._frames is None or self._frames.done()):
            self._frames = asyncio.create_task(self._run())

    def _draw(self) -> None:
        messages_per_receipt = (
            _MESSAGES_PER_RECEIPT_IN_A_CROWD if self.experiment.workers.crowded else _MESSAGES_PER_RECEIPT
        )
        for page in list(self._pages.values()):
            page.update(messages_per_receipt)
        if self.audience:
            self.audience.update_soon()
        if self._flushing:
            self._flushing.cancel()
        self._flushing = asyncio.get_running_loop().call_later(_SECONDS_UNTIL_FLUSH, self._flush)

    def _flush(self) -> None:
        """Panel 1.9 can leave a message that met a busy socket in its queue until the next, so the last gets a next."""
        if not (self._frames and self._between_frames):
            for page in list(self._pages.values()):
                page.flush()

    @property
    def _frame_is_wanted(self) -> bool:
        is_awaited = self._is_followed or any(page.keeps_up for page in self._pages.values())
        return is_awaited and self.experiment.frame_is_due

    async def _wait_for_frame(self) -> None:
        workers, due = self.experiment.workers, max(self._next_frame_at, monotonic())
        self._between_frames = True
        if (early := due - monotonic()) > _SHORTEST_SLEEP:
            await asyncio.sleep(early)
        if not self._is_followed:
            await workers.turn_for_frame()
        self._between_frames = False
        workers.note_delay(monotonic() - due)

    async def _run(self, at_once: bool = False) -> None:
        """It ends when nobody waits for a frame, so an idle experiment has no task."""
        while at_once or self._frame_is_wanted:
            if self.experiment.running and not at_once:
                await self._wait_for_frame()
                if not self._frame_is_wanted:
                    return
            at_once, interval = False, self.experiment.workers.frame_interval()
            if self._is_followed:  # a crowd of other runs does not slow a whole room
                interval = min(interval, _LONGEST_INTERVAL_IN_A_ROOM)
            self._next_frame_at = max(self._next_frame_at, monotonic() - _MOST_CATCHING_UP * interval) + interval
            self._next_frame_at = min(self._next_frame_at, monotonic() + interval)
            await self.experiment.next_frame(interval)
            self._draw()
