"""The dashboard and its parts, the paper's figures and the command line. See docs/extending.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from . import components, plots
    from .experiment.experiment import Experiment
    from .experiment.observables import Observable
    from .standalone import dashboard

__all__ = ["Experiment", "Observable", "components", "dashboard", "plots"]
_MODULES = {"Experiment": ".experiment.experiment", "Observable": ".experiment.observables", "dashboard": ".standalone"}


def __getattr__(name: str) -> Any:
    """Import on first use: the command line's other commands need no Panel."""
    if name in _MODULES:
        return getattr(import_module(_MODULES[name], __name__), name)
    if name in __all__:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
