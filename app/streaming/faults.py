"""What the log says when a page's message fails, on its way in or out."""

import asyncio
import logging
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tornado.websocket import WebSocketClosedError

MESSAGE_ERRORS = (AttributeError, KeyError, OverflowError, TypeError, ValueError)
log = logging.getLogger(__name__)


def log_failed_message(error: Exception) -> None:
    """Either the page never sends such a message, or a command has a fault. The place tells which."""
    place = traceback.extract_tb(error.__traceback__)[-1]
    log.warning("A page's message failed at %s:%s with %.200r", place.filename, place.lineno, error)


def ignore_closed_pages(loop: asyncio.AbstractEventLoop) -> None:
    """A frame that was on its way when its page closed is no error. Every other one is handled as before.

    Panel sends a message in several writes. If the socket closes between them, nobody awaits the first, and asyncio
    would log its traceback.
    """
    if not isinstance(earlier := loop.get_exception_handler(), _UnlessThePageClosed):
        loop.set_exception_handler(_UnlessThePageClosed(earlier))


@dataclass
class _UnlessThePageClosed:
    earlier: Callable[[asyncio.AbstractEventLoop, dict[str, Any]], object] | None

    def __call__(self, loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        if isinstance(context.get("exception"), WebSocketClosedError):
            return
        if self.earlier:
            self.earlier(loop, context)
        else:
            loop.default_exception_handler(context)
