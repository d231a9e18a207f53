"""One process's Panel server, and its routes."""

import asyncio
import secrets
from typing import Any, Protocol

import panel as pn
from bokeh.resources import Resources
from bokeh.server.auth_provider import NullAuth
from bokeh.server.tornado import BokehTornado
from bokeh.server.urls import toplevel_patterns
from bokeh.server.views.ico_handler import IcoHandler
from bokeh.server.views.static_handler import StaticHandler
from bokeh.settings import settings
from panel.io.application import build_applications
from panel.io.resources import COMPONENT_PATH, DIST_DIR, LOCAL_DIST
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.web import RequestHandler

from ..rooms.venue import SECONDS_BETWEEN_TICKS, Venue
from ..streaming.faults import ignore_closed_pages
from .guard import Answer, Guard, Route, public
from .lab import Lab
from .login_handlers import LoginFirstHandler, LoginHandler, LogoutHandler
from .message_sizes import LARGEST_MESSAGE
from .notices import send_health, with_query
from .page_handler import PageHandler
from .room_handlers import FollowerSocket, JoinHandler, LoginThenJoinHandler
from .seats import SECONDS_RESERVED
from .socket_handler import SocketHandler
from .static_files import BOKEH_PARTS, CompressedComponentFiles, CompressedExtensionFiles, CompressedFiles

LONGEST_HEAD = _LARGEST_FORM = 64 * 2**10  # bytes; the head is a request's address and headers


class PageSource(Protocol):
    """What the server asks of a site."""

    def prepare(self) -> None: ...

    def page(self) -> Any: ...


def start_application(site: PageSource, lab: Lab, process: int = 0) -> Guard:
    """Start the sessions of `site` on the running event loop. Requests must reach them through the result."""

    def page() -> Any:
        document = pn.state.curdoc
        # Panel sets this only while it writes the HTML, and takes style sheets from its CDN in a session without it.
        document.template_variables["dist_url"] = LOCAL_DIST
        document.config.reconnect_session = False
        return site.page()

    application = _OwnScriptsOnly(
        # Panel's Location fails on some links (?x=[) and on IPv6 hosts. The page keeps its own address.
        build_applications(page, title="TASEP Lab", location=False),
        prefix=lab.hosting.prefix,
        use_index=False,
        ico_path=DIST_DIR / "images" / "favicon.ico",
        auth_provider=_OffersLogout() if lab.hosting.password else NullAuth(),
        cookie_secret=secrets.token_urlsafe(),  # for Panel, which looks for signed cookies; we set none
        compress_response=True,
        # These would be copied into the session's token, which a script can read and a proxy may find too long.
        include_headers=[],
        include_cookies=[],
        keep_alive_milliseconds=0,
        check_unused_sessions_milliseconds=1000,
        unused_session_lifetime_milliseconds=1000 * SECONDS_RESERVED,
        websocket_max_message_size_bytes=LARGEST_MESSAGE,
    )
    ignore_closed_pages(asyncio.get_running_loop())
    application.initialize(IOLoop.current())
    application.start()
    venue = Venue(lab.rooms, process)
    PeriodicCallback(venue.tick, 1000 * SECONDS_BETWEEN_TICKS).start()
    return Guard(application, lab, _routes(application, lab, venue))


def _routes(application: BokehTornado, lab: Lab, venue: Venue) -> dict[str, Route]:
    prefix = lab.hosting.prefix
    session = {
        "application_context": application.applications["/"],
        "bokeh_websocket_path": f"{prefix}/ws",
        "lab": lab,
    }
    page = Answer(PageHandler, session | {"venue": venue, "building": asyncio.Lock()})
    room = {"lab": lab, "venue": venue}
    [extensions] = (route[2] for route in toplevel_patterns if route[0].startswith("/static/extensions/"))
    under_prefix = {
        "/": Route(page, without_login=Answer(LoginFirstHandler, {"lab": lab})),
        "/ws": Route(Answer(SocketHandler, session | {"process": venue.process})),
        "/join": Route(Answer(JoinHandler, room), without_login=Answer(LoginThenJoinHandler, {})),
        "/follow": Route(Answer(FollowerSocket, room)),
        "": public(_AddSlashHandler),
        "/healthz": public(_HealthHandler, lab=lab),
        "/login": public(LoginHandler, lab=lab),
        "/logout": public(LogoutHandler, lab=lab),
        "/static/extensions/*": public(CompressedExtensionFiles, **extensions),
        "/static/*": public(CompressedFiles, path=str(settings.bokehjs_path())),
        f"/{COMPONENT_PATH}*": public(CompressedComponentFiles),
    }
    at_the_root = {"/healthz": under_prefix["/healthz"], "/favicon.ico": public(IcoHandler, app=application)}
    return at_the_root | {prefix + path: route for path, route in under_prefix.items()}


def http_server(guard: Guard, keep_alive: bool = True) -> HTTPServer:
    """A server to be given sockets or single connections."""
    return HTTPServer(guard, max_header_size=LONGEST_HEAD, max_body_size=_LARGEST_FORM, no_keep_alive=not keep_alive)


class _OwnScriptsOnly(BokehTornado):
    def resources(self, absolute_url: str | bool | None = None) -> Resources:
        """Whatever BOKEH_RESOURCES says."""
        return Resources(
            mode="server",
            root_url=f"{self.prefix}/",
            path_versioner=StaticHandler.append_version,
            components=BOKEH_PARTS,
        )


class _OffersLogout(NullAuth):
    """Lets a page know, by its session's `logout_url`, that there is a login to end. It checks nothing."""

    logout_url = "logout"


class _HealthHandler(RequestHandler):
    def initialize(self, lab: Lab) -> None:
        self._lab = lab

    def get(self) -> None:
        send_health(self, "stuck" if self._lab.health.stuck() else "ok", self._lab.seats.visitors())

    head = get


class _AddSlashHandler(RequestHandler):
    def get(self) -> None:
        self.redirect(with_query(f"./{self.request.path.rpartition('/')[2]}/", self.request.query))
