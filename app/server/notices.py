"""What the server says in place of the dashboard: its health, the login form and a request to wait."""

from pathlib import Path

from tornado.template import Loader
from tornado.web import RequestHandler

from tasep_core import __version__

_TEMPLATES = Loader(str(Path(__file__).parent))

# A proxy that strips its path sends /lab and /lab/ on as the same request, but relative addresses work only from the
# second. Only the browser can tell them apart.
ADD_LAST_SLASH = (
    '<script>if (!location.pathname.endsWith("/")) '
    'location.replace(location.origin + location.pathname + "/" + location.search + location.hash)</script>'
)


def send_health(handler: RequestHandler, visitors: list[int] | None) -> None:
    """Answer /healthz with the visitors of each process, or with None while the server starts."""
    handler.set_status(503 if visitors is None else 200)
    handler.set_header("Cache-Control", "no-store")
    handler.finish(
        {
            "status": "starting" if visitors is None else "ok",
            "visitors": sum(visitors or []),
            "visitors_by_process": visitors or [],
            "version": __version__,
        }
    )


def ask_to_wait(handler: RequestHandler, message: str, seconds: int) -> None:
    """Answer with a page that tries again after `seconds`."""
    handler.set_status(503)
    handler.set_header("Retry-After", seconds)
    _send(handler, "wait.html", message=message, seconds=seconds)


def ask_for_password(handler: RequestHandler, link: str, *, wrong: bool = False, in_place: bool = False) -> None:
    """Answer with the login form, which leads on to the query `link`. `in_place` is at the page's address."""
    _send(handler, "login.html", link=link, wrong=wrong, script=ADD_LAST_SLASH if in_place else "")


def with_query(path: str, query: str) -> str:
    """`path`, and the query if there is one."""
    return f"{path}?{query}" if query else path


def _send(handler: RequestHandler, template: str, **values: object) -> None:
    handler.set_header("Cache-Control", "no-store")
    handler.finish(_TEMPLATES.load(template).generate(with_query=with_query, **values))
