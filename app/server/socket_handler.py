"""A visitor's websocket: who may open one, and noticing when it has gone."""

import logging
from typing import Any
from urllib.parse import urlsplit

from bokeh.protocol.exceptions import ProtocolError
from bokeh.util.token import get_session_id, get_token_payload
from panel.io.server import WSHandler
from tornado.ioloop import PeriodicCallback
from tornado.websocket import WebSocketClosedError

from .hosting import Hosting
from .login import browser_name, is_logged_in
from .seats import Seats

# Tornado's own ping timeout changed its meaning in 6.5. Counting pings also forgives the server's own pauses.
PING_SECONDS, _MOST_UNANSWERED_PINGS = 5.0, 4
_POLICY_VIOLATION, _TRY_AGAIN_LATER = 1008, 1013  # close codes
log = logging.getLogger(__name__)


def session_named_in(subprotocols: str) -> str:
    """The session in a Sec-WebSocket-Protocol header of the form "bokeh, TOKEN", or "" if it has none."""
    token = subprotocols.partition(",")[2].strip()
    try:
        session, expiry = get_session_id(token), get_token_payload(token)["session_expiry"]
    except Exception:  # a broken token can fail in base64, zlib, JSON or any lookup
        return ""
    return session if isinstance(session, str) and isinstance(expiry, int | float) else ""


class SocketHandler(WSHandler):
    """Accepts the page's own origin, by whatever name and port it was reached, and no other unless told to."""

    def initialize(self, hosting: Hosting, seats: Seats, process: int, **bokeh: Any) -> None:
        super().initialize(**bokeh)
        self._hosting, self._seats, self._process = hosting, seats, process
        self.connection: Any = None
        self._seat: int | None = None
        self._pings = PeriodicCallback(self._ping_or_give_up, 1000 * PING_SECONDS)
        self._unanswered_pings = 0

    def get_current_user(self) -> str | None:
        """Panel refuses the handshake if this is None."""
        return super().get_current_user() if is_logged_in(self, self._hosting) else None

    def check_origin(self, origin: str) -> bool:
        # A page cannot set either header on a websocket; a proxy can, and a chain of them makes a list.
        forwarded = self.request.headers.get("X-Forwarded-Host", "").split(",")
        if _host(origin) and _host(origin) in map(_host, [self.request.host, *forwarded, *self._hosting.origins]):
            return True
        log.warning(
            "Refused a websocket from origin %r to host %r. Behind a proxy, pass the Host header on with its "
            "port, or name the origin with --allow-origin.",
            origin[:200],
            self.request.host[:200],
        )
        return False

    def open(self) -> None:
        self.set_nodelay(True)  # Bokeh writes a message in several small parts
        session = session_named_in(self.request.headers.get("Sec-WebSocket-Protocol", ""))
        if not session:
            return self._refuse(_POLICY_VIOLATION, "it names no session")
        self._seat = self._seats.occupy(self._process, browser_name(self, self._hosting), session)
        if self._seat is None:
            return self._refuse(_TRY_AGAIN_LATER, "the lab is full")
        log.info("A visitor came; %d here", sum(self._seats.visitors()))
        self._pings.start()
        try:
            super().open()
        except ProtocolError as error:
            self._refuse(_POLICY_VIOLATION, str(error)[:100])

    async def on_message(self, fragment: str | bytes) -> None:
        self._unanswered_pings = 0
        if self._seat is not None:
            await super().on_message(fragment)

    def on_pong(self, data: bytes) -> None:
        self._unanswered_pings = 0

    async def send_message(self, message: Any) -> None:
        if self._seat is None:  # it closed while its session was being built, which Bokeh has only now attached
            return self.on_close()
        await super().send_message(message)

    def on_close(self) -> None:
        self._pings.stop()
        if self._seat is not None:
            self._seats.leave(self._seat)
            self._seat = None
            log.info("A visitor left; %d here", sum(self._seats.visitors()))
        if self.connection is not None:
            self.connection.session.request_expiration()  # a page that comes back reloads, with a new session
            super().on_close()
            self.connection = None

    def _ping_or_give_up(self) -> None:
        if self._unanswered_pings >= _MOST_UNANSWERED_PINGS:
            return self._refuse(_POLICY_VIOLATION, "the browser stopped answering")
        self._unanswered_pings += 1
        try:
            self.ping()
        except WebSocketClosedError:
            self.on_close()

    def _refuse(self, code: int, reason: str) -> None:
        log.warning("Closed a websocket: %s", reason)
        self.close(code, reason)
        self.on_close()  # Tornado would first wait for the browser to agree


def _host(address: str) -> str:
    address = address.strip()
    try:
        host = urlsplit(address if "//" in address else f"//{address}").netloc
    except ValueError:
        return ""
    return host.lower().removesuffix(":80").removesuffix(":443")
