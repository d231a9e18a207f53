"""The dashboard, the paper's figures and the command line. The one public name is `dashboard`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .server.inline import dashboard

__all__ = ["dashboard"]


def __getattr__(name: str) -> Any:
    """Import Panel only for those who want the page."""
    if name != "dashboard":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .server.inline import dashboard

    return dashboard
