"""One visitor: commands in, frames out."""

import asyncio
import json
import logging
from contextlib import suppress
from time import monotonic

from bokeh.document import Document

from ..server.lab import Lab
from ..views import STREAMING, make_view
from ..views.readouts import ControlValues, RunReadouts, StudyReadouts
from ..views.view import Sources, View
from .channel import Channel
from .commands import Commands
from .desk import Desk
from .link import Link
from .runner import Runner
from .state import State

_RECEIPTS_AWAITED, _SECONDS_BETWEEN_RECEIPTS = 2, 0.6
_SLOW_INTERVAL = 1 / 6  # with no streaming view on the screen, or for a client that acknowledges nothing
log = logging.getLogger(__name__)


class Visitor:
    """The browser sends a receipt when it has painted a frame. With two receipts missing the run waits, so
    frames cannot queue up, and a hidden page, which paints nothing, costs nothing.
    """

    def __init__(self, document: Document, lab: Lab, link: Link, notice: str) -> None:
        self._document, self._lab = document, lab
        self.busy = False
        self.state = State(link.settings, lab.limits)
        self.state.speed = link.speed
        self.channel = Channel(self._receive)
        self.runner = Runner(self.state, lab)
        self.desk = Desk(self.state, lab.backend, self._on_news)
        self._sources = sources = Sources(self.state, self.runner, self.desk, self.channel)
        self._views: dict[str, View] = {}
        self._readouts = (ControlValues(sources), RunReadouts(sources), StudyReadouts(sources))
        self._commands = Commands(sources)
        self._notice = notice
        self._receipts_asked = 0
        self._receipts_got: int | None = None
        self._last_asked = 0.0
        self._news = True
        self._wake = asyncio.Event()
        self._loop = asyncio.get_running_loop()
        self._task = self._loop.create_task(self._serve())
        lab.admit(self)
        document.on_session_destroyed(lambda context: self.close())

    @property
    def hungry(self) -> bool:
        """Whether the run would use more time than it gets."""
        return self.busy and self.runner.frame is not None and self.runner.frame.fell_short

    def close(self) -> None:
        self._task.cancel()
        self.desk.close()
        self._lab.dismiss(self)

    def _receive(self, text: str) -> None:
        """Handle ``{"number": …, "seen": …, "do": …, "with": {…}}``. Bokeh holds the document's lock."""
        try:
            message = json.loads(text)
            self._receipts_got = max(int(message["seen"]), self._receipts_got or 0)
            if "do" in message:
                self.channel.call("answer", "", int(message["number"]))
                self._obey(message["do"], message.get("with", {}))
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError) as error:
            log.debug("Ignored a malformed message: %r", error)
        self._wake.set()

    def _obey(self, name: str, arguments: dict[str, object]) -> None:
        try:
            if name == "hello":  # what was sent before the page listened is lost
                self._receipts_got = self._receipts_asked
                self.channel.forget()
                for view in (*self._views.values(), *self._readouts):
                    view.invalidate()
                self.channel.notice(self._notice)
            elif not name.startswith("_"):
                getattr(self._commands, name)(**arguments)
        except ValueError as error:
            self.channel.notice(str(error))
        finally:
            self._draw()

    def _on_news(self) -> None:
        """Called from a study's thread."""
        self._news = True
        with suppress(RuntimeError):  # the server has stopped
            self._loop.call_soon_threadsafe(self._wake.set)

    def _draw(self) -> None:
        self._news = False
        for name in self.state.visible - self._views.keys():
            self._views[name] = make_view(name, self._sources)
        for view in (*self._readouts, *(self._views[name] for name in sorted(self.state.visible))):
            try:
                view.refresh()
            except Exception:
                self._fail(f"Drawing {type(view).__name__}")
        self.channel.flush()

    def _fail(self, what: str) -> None:
        log.exception("%s failed with %s", what, self.state.settings)
        self.runner.stop()
        self.channel.notice("Something went wrong in this run, and it has stopped. Change a setting or press Reset.")

    @property
    def _connected(self) -> bool:
        context = self._document.session_context
        return bool(context and context.session and context.session.connection_count)

    async def _serve(self) -> None:
        while not self._connected:
            await asyncio.sleep(0.05)
        due = 0.0
        while self._connected:
            behind = self._receipts_got is not None and self._receipts_asked - self._receipts_got >= _RECEIPTS_AWAITED
            stalled = behind and monotonic() - self._last_asked > 1
            self.busy = self.state.running and not (self.state.hidden or stalled)
            if self.state.hidden or behind or not (self._news or self.runner.has_work):
                self._wake.clear()
                with suppress(TimeoutError):
                    async with asyncio.timeout(1):  # a closed socket wakes nobody
                        await self._wake.wait()
                continue
            interval = self._interval()
            due = max(due + interval, monotonic() + interval / 2)  # a late frame does not delay the next
            if self.runner.has_work:
                try:
                    await self.runner.next_frame(interval)
                except Exception:
                    self._fail("A run")
            await self._document.session_context.with_locked_document(self._send_frame)
            await asyncio.sleep(due - monotonic())
        self.close()

    def _interval(self) -> float:
        watched = self._receipts_got is not None and self.state.visible & STREAMING
        return max(self._lab.frame_interval(), 0 if watched else _SLOW_INTERVAL)

    async def _send_frame(self, document: Document) -> None:
        """The caller waits until the socket has taken the message, so a stalled socket stops the run."""
        self.channel.call("frame", "", self._ask_for_receipt())
        self._draw()

    def _ask_for_receipt(self) -> int | None:
        """A receipt costs as much as a frame, so a loaded server asks only now and then."""
        if self._lab.loaded and monotonic() - self._last_asked < _SECONDS_BETWEEN_RECEIPTS:
            return None
        self._last_asked = monotonic()
        self._receipts_asked += 1
        return self._receipts_asked
