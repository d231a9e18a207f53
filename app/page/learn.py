"""The Learn tab: the model, the guided experiments and a glossary."""

from functools import cache
from pathlib import Path

from ..components.assets import style
from ..components.live import LiveComponent
from ..components.templates import markup
from ..components.view import View
from ..experiment.experiment import Experiment
from .state import PageState

_HERE = Path(__file__).parent


class Learn(LiveComponent):
    _stylesheets = style(_HERE / "learn.css")

    def __init__(self, experiment: Experiment, page: PageState) -> None:
        super().__init__(experiment, markup=_markup(), sizing_mode="stretch_width")
        self._page = page

    def draw(self, view: View) -> None:
        view.value("shortcuts", self._page.shortcuts)

    def do_shortcuts(self, view: View, value: bool) -> None:
        self._page.shortcuts = bool(value)


@cache
def _markup() -> str:
    return markup(_HERE / "learn.html")
