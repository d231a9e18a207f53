"""What all views have in common."""

from typing import Any, NamedTuple

import panel as pn
from bokeh.models import Column, Plot

from ..session.channel import Channel
from ..session.desk import Desk
from ..session.runner import Runner
from ..session.state import ON_THE_FIRST_SCREEN, State


class Sources(NamedTuple):
    """What a view reads, and the channel that it writes to."""

    state: State
    runner: Runner
    desk: Desk
    channel: Channel


class Same:
    """Wraps an input to compare it by identity, where == would compare arrays."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and other.value is self.value


class View:
    """A part of the page that is drawn again only when its inputs have changed."""

    def __init__(self, sources: Sources) -> None:
        self.state, self.runner, self.desk, self.channel = sources
        self._drawn: tuple[Any, ...] | None = None

    def inputs(self) -> tuple[Any, ...]:
        """The arguments of `draw`."""
        raise NotImplementedError

    def draw(self, *inputs: Any, **keywords: Any) -> None:
        raise NotImplementedError

    def invalidate(self) -> None:
        self._drawn = None

    def refresh(self) -> None:
        inputs = self.inputs()
        if inputs != self._drawn:
            self._drawn = inputs
            self.draw(*inputs)


class PlotView(View, pn.viewable.Viewer):
    """A Bokeh plot, built once, when it first comes on the screen, and from then on only given data."""

    def __init__(self, sources: Sources, name: str) -> None:
        View.__init__(self, sources)
        pn.viewable.Viewer.__init__(self, name=name)
        self._holder = Column(sizing_mode="stretch_both")
        if name in ON_THE_FIRST_SCREEN:
            self._build_once()

    def __panel__(self) -> pn.pane.Bokeh:
        return pn.pane.Bokeh(self._holder, sizing_mode="stretch_both", margin=0)

    def build(self) -> Plot:
        raise NotImplementedError

    def refresh(self) -> None:
        self._build_once()
        if self._drawn is None:
            self.channel.call("adopt", self.name, self.plot.id)
        super().refresh()

    def _build_once(self) -> None:
        if not self._holder.children:
            self.plot = self.build()
            self.plot.name = f"{self.name} plot"
            self._holder.children = [self.plot]
