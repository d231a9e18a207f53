"""Starting and stopping the server."""

import asyncio
import errno
import gc
import logging
import secrets
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from functools import partial

import panel as pn
from bokeh.application.handlers import FunctionHandler
from panel.io.application import Application
from panel.io.server import get_server
from tornado.web import RedirectHandler

from ..session.page import WEB, serve_page, templates
from ..session.state import ON_THE_FIRST_SCREEN
from ..views import built_plot
from .handlers import HealthHandler, PageHandler, SocketHandler
from .lab import Lab
from .warm_up import warm_up

_LARGEST_MESSAGE = 256 * 1024
log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Door:
    """Where and to whom the server is open."""

    address: str = "127.0.0.1"
    port: int = 5006
    prefix: str = ""
    password: str | None = None
    origins: tuple[str, ...] = ()


async def serve(lab: Lab, door: Door, on_listening: Callable[[str], object], stop: asyncio.Event) -> None:
    """Serve until `stop` is set. `on_listening` gets the page's address."""
    server = _bind(lab, door)
    ready: Future[None] = Future()
    prefix, application = server.prefix, server._tornado
    bokeh = {"application_context": application._applications["/"], "bokeh_websocket_path": f"{prefix}/ws"}
    application.add_handlers(  # these go before Panel's own
        ".*",
        [
            (f"(?:{prefix})?/healthz", HealthHandler, {"lab": lab, "ready": ready}),
            (f"{prefix}/ws", SocketHandler, {"origins": door.origins, **bokeh}),
            (f"{prefix}/", PageHandler, {"lab": lab, "ready": ready, **bokeh}),
            (prefix, RedirectHandler, {"url": f"{prefix}/", "permanent": False}),
        ],
    )
    server.start()
    threading.Thread(target=_prepare, args=(ready,), name="warm-up", daemon=True).start()
    host = {"0.0.0.0": "localhost", "::": "localhost", "": "localhost"}.get(door.address, door.address)
    on_listening(f"http://{f'[{host}]' if ':' in host else host}:{server.port}{prefix}/")
    try:
        await stop.wait()
    finally:
        server.unlisten()
        lab.close()


def _bind(lab: Lab, door: Door) -> pn.io.server.Server:
    login = {}
    if door.password:
        login = {
            "basic_auth": door.password,
            "cookie_secret": secrets.token_urlsafe(32),
            "login_template": str(WEB / "login.html"),
            "logout_template": str(WEB / "login.html"),
        }
    try:
        return get_server(
            {"/": Application(FunctionHandler(partial(serve_page, lab=lab), trap_exceptions=True))},
            address=door.address,
            port=door.port,
            prefix=door.prefix,
            keep_alive_milliseconds=0,
            check_unused_sessions_milliseconds=2000,
            unused_session_lifetime_milliseconds=10_000,
            websocket_max_message_size=_LARGEST_MESSAGE,
            http_server_kwargs={"max_body_size": _LARGEST_MESSAGE},
            **login,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ValueError(f"Port {door.port} is already in use. Choose another with --port.") from None
        raise ValueError(f"Cannot listen on {door.address}, port {door.port}: {error.strerror}.") from None


def _prepare(ready: Future[None]) -> None:
    try:
        warm_up()
        for name in ON_THE_FIRST_SCREEN - {"lattice"}:
            built_plot(name)
        templates().get_template("page.html")
    except Exception:
        log.exception("The kernels could not be compiled")
        return
    # Full collections then skip the libraries, and the event loop waits 1 ms for the GIL, not 5.
    gc.freeze()
    gc.enable()
    sys.setswitchinterval(0.001)
    ready.set_result(None)
    log.info("Ready")
