"""One process's Panel server, and its routes."""

import asyncio
import re
from typing import Any, Protocol

import panel as pn
from bokeh.embed.bundle import extension_dirs
from bokeh.resources import Resources
from bokeh.server.tornado import BokehTornado
from bokeh.server.views.static_handler import StaticHandler
from bokeh.settings import settings
from panel.io.application import build_applications
from panel.io.resources import COMPONENT_PATH, DIST_DIR, LOCAL_DIST
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.web import ErrorHandler, RequestHandler
from tornado.websocket import WebSocketClosedError

from .hosting import Hosting
from .login import LoginHandler, LogoutHandler
from .notices import send_health, with_query
from .page_handler import PageHandler
from .seats import SECONDS_RESERVED, Seats
from .socket_handler import SocketHandler
from .static_files import CompressedComponentFiles, CompressedExtensionFiles, CompressedFiles

_LARGEST_MESSAGE = 8 * 2**20  # uploads come over the websocket
_LARGEST_FORM = 64 * 2**10


class PageSource(Protocol):
    """What the server asks of a site."""

    def prepare(self) -> None: ...

    def page(self) -> Any: ...


def start_application(site: PageSource, hosting: Hosting, seats: Seats, process: int = 0) -> BokehTornado:
    """Start the routes and the sessions of `site` on the running event loop."""

    def page() -> Any:
        document = pn.state.curdoc
        # Panel sets this only while it writes the HTML, and takes style sheets from its CDN in a session without it.
        document.template_variables["dist_url"] = LOCAL_DIST
        document.config.reconnect_session = False
        return site.page()

    application = _OwnScriptsOnly(
        # Panel's Location fails on some links (?x=[) and on IPv6 hosts. The page keeps its own address.
        build_applications(page, title="TASEP Lab", location=False),
        prefix=hosting.prefix,
        use_index=False,
        ico_path=DIST_DIR / "images" / "favicon.ico",
        cookie_secret=hosting.secret,
        compress_response=True,
        # These would be copied into the session's token, which a script can read and a proxy may find too long.
        include_headers=[],
        include_cookies=[],
        keep_alive_milliseconds=0,
        check_unused_sessions_milliseconds=1000,
        unused_session_lifetime_milliseconds=1000 * SECONDS_RESERVED,
        websocket_max_message_size_bytes=_LARGEST_MESSAGE,
    )
    session = {
        "application_context": application.applications["/"],
        "bokeh_websocket_path": f"{hosting.prefix}/ws",
        "hosting": hosting,
        "seats": seats,
        "process": process,
    }
    routes: list[tuple[str, type[RequestHandler], dict[str, Any]]] = [
        ("/", PageHandler, session | {"building": asyncio.Lock()}),
        ("/ws", SocketHandler, session),
        ("", _AddSlashHandler, {}),
        ("/healthz", _HealthHandler, {"seats": seats}),
        ("/login", LoginHandler, {"hosting": hosting}),
        ("/logout", LogoutHandler, {"hosting": hosting}),
        ("/(?:autoload.js|metadata)", ErrorHandler, {"status_code": 404}),  # they would skip the login and the seats
        ("/static/extensions/(.*)", CompressedExtensionFiles, {"root": extension_dirs}),
        ("/static/(.*)", CompressedFiles, {"path": str(settings.bokehjs_path())}),
        (f"/{COMPONENT_PATH}(.*)", CompressedComponentFiles, {}),
    ]
    application.add_handlers(".*", [(re.escape(hosting.prefix) + route, *rest) for route, *rest in routes])
    application.add_handlers(".*", [("/healthz", _HealthHandler, {"seats": seats})])
    asyncio.get_running_loop().set_exception_handler(_unless_the_visitor_left)
    application.initialize(IOLoop.current())
    application.start()
    return application


def http_server(application: BokehTornado, keep_alive: bool = True) -> HTTPServer:
    """A server for `application`, to be given sockets or single connections."""
    return HTTPServer(application, max_body_size=_LARGEST_FORM, no_keep_alive=not keep_alive)


def _unless_the_visitor_left(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """A frame that was on its way when its page closed is no error."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


class _OwnScriptsOnly(BokehTornado):
    def resources(self, absolute_url: str | bool | None = None) -> Resources:
        """Whatever BOKEH_RESOURCES says."""
        return Resources(mode="server", root_url=f"{self.prefix}/", path_versioner=StaticHandler.append_version)


class _HealthHandler(RequestHandler):
    def initialize(self, seats: Seats) -> None:
        self._seats = seats

    def get(self) -> None:
        send_health(self, self._seats.visitors())

    head = get


class _AddSlashHandler(RequestHandler):
    def get(self) -> None:
        self.redirect(with_query(f"./{self.request.path.rpartition('/')[2]}/", self.request.query))
