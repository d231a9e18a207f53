"""The server's doors: the page, the websocket and the health check."""

import asyncio
import json
import logging
import struct
from collections.abc import Collection
from concurrent.futures import Future
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from bokeh.protocol.exceptions import ProtocolError
from panel.io.server import DocHandler, WSHandler
from tornado.iostream import StreamClosedError
from tornado.web import RequestHandler

from tasep_core import __version__
from tasep_core.settings import MAX_LINK_LENGTH

from ..session.page import templates
from .lab import Lab

_COMPILING = "Compiling the simulation. This happens once, and takes about half a minute."
log = logging.getLogger(__name__)


class HealthHandler(RequestHandler):
    def initialize(self, lab: Lab, ready: Future[None]) -> None:
        self._lab, self._ready = lab, ready

    def get(self) -> None:
        self.set_status(200 if self._ready.done() else 503)
        self.set_header("Cache-Control", "no-store")
        status = "ok" if self._ready.done() else "starting"
        self.write({"status": status, "visitors": len(self._lab.visitors), "version": __version__})

    head = get


class PageHandler(DocHandler):
    def initialize(self, lab: Lab, ready: Future[None], **bokeh: Any) -> None:
        super().initialize(**bokeh)
        self._lab, self._ready = lab, ready

    async def get(self, *args: Any, **kwargs: Any) -> None:
        if not self._ready.done():
            await asyncio.wait([asyncio.wrap_future(self._ready)], timeout=2)
        if not self._ready.done():
            return self._ask_to_wait(_COMPILING, seconds=1)
        if self._lab.full and self.current_user:
            log.warning("Turned a visitor away: all %d seats are taken", self._lab.limits.max_visitors)
            return self._ask_to_wait(self._lab.FULL, seconds=3)  # a reload asks before it has freed its seat
        if len(self.request.query) > MAX_LINK_LENGTH:
            # Keep just enough to be refused with a notice: the arguments travel on in the websocket's headers.
            self.request.arguments = {"link": [b"0" * MAX_LINK_LENGTH]}
        if page := super().get(*args, **kwargs):  # None after a redirect to the login
            await page

    def _ask_to_wait(self, message: str, seconds: int) -> None:
        self.set_status(503)
        self.set_header("Retry-After", seconds)
        self.finish(templates().get_template("wait.html").render(message=message, seconds=seconds))


class SocketHandler(WSHandler):
    """Accepts the page's own origin, by whatever name and port it was reached, and no other unless told to."""

    ping_interval = ping_timeout = 30  # frees the seat of a laptop that went to sleep

    def initialize(self, origins: Collection[str], **bokeh: Any) -> None:
        super().initialize(**bokeh)
        self._origins = origins

    def check_origin(self, origin: str) -> bool:
        # A page cannot set either header on a websocket; a proxy can.
        hosts = [self.request.host, self.request.headers.get("X-Forwarded-Host", ""), *self._origins]
        if _host(origin) and _host(origin) in map(_host, hosts):
            return True
        log.warning(
            "Refused a websocket from origin %r to host %r. Behind a proxy, pass the Host header on with its "
            "port, or name the origin with --allow-origin.",
            origin[:200],
            self.request.host[:200],
        )
        return False

    def open(self, *args: Any, **kwargs: Any) -> None:
        self.set_nodelay(True)
        try:
            super().open(*args, **kwargs)
        except ProtocolError as error:
            log.warning("Closed a websocket: %s", error)

    async def send_message(self, message: Any) -> None:
        """Bokeh writes each part of a message by itself. One write for all saves a fifth of a frame's cost."""
        texts = message.header_json, message.metadata_json, message.content_json
        parts = [_websocket_frame(text.encode(), binary=False) for text in texts]
        for buffer in message.buffers:
            parts += (
                _websocket_frame(json.dumps(buffer.ref).encode(), False),
                _websocket_frame(buffer.to_bytes(), True),
            )
        if self.ws_connection and not self.ws_connection.is_closing():
            with suppress(StreamClosedError):
                await self.ws_connection.stream.write(b"".join(parts))

    def on_pong(self, data: bytes) -> None:
        """Tornado's pings carry none of the numbers that Bokeh looks for."""


def _websocket_frame(payload: bytes, binary: bool) -> bytes:
    """A whole, unmasked message (RFC 6455, section 5.2)."""
    kind, size = 0x82 if binary else 0x81, len(payload)
    if size < 126:
        return struct.pack("!BB", kind, size) + payload
    return (struct.pack("!BBH", kind, 126, size) if size < 2**16 else struct.pack("!BBQ", kind, 127, size)) + payload


def _host(address: str) -> str:
    try:
        host = urlsplit(address if "//" in address else f"//{address}").netloc
    except ValueError:
        return ""
    return host.lower().removesuffix(":80").removesuffix(":443")
