"""What all views have in common."""

from copy import copy
from typing import Any, NamedTuple, Self

from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Serializer
from bokeh.models import Plot

from ..session.channel import Channel
from ..session.desk import Desk
from ..session.runner import Runner
from ..session.state import State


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
        self._drawn: dict[str, object] = {}

    def inputs(self) -> tuple[Any, ...]:
        """The arguments of `draw`."""
        raise NotImplementedError

    def draw(self, *inputs: Any, **keywords: Any) -> None:
        raise NotImplementedError

    def invalidate(self) -> None:
        self._drawn = {}

    def refresh(self) -> None:
        inputs = self.inputs()
        if self.is_new("all", *inputs):
            self.draw(*inputs)

    def is_new(self, part: str, *inputs: object) -> bool:
        """Whether a part was last drawn from other inputs. The caller draws it now."""
        changed, self._drawn[part] = self._drawn.get(part) != inputs, inputs
        return changed


class PlotView(View):
    """A Bokeh plot. Building one takes 50 ms, so it is built once for all visitors, and never changed.

    Each browser makes its own copy when the plot first comes on the screen, and from then on is only given data.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.plot = self.build()
        self.plot.name = name
        for model in self.plot.references():
            model.syncable = False
        self.blueprint = serialize_json(Serializer(deferred=False).encode(self.plot))

    def build(self) -> Plot:
        raise NotImplementedError

    def bound_to(self, sources: Sources) -> Self:
        """One visitor's view of this plot."""
        view = copy(self)
        View.__init__(view, sources)
        return view

    def refresh(self) -> None:
        if not self._drawn:
            self.channel.call("plot", self.name, self.blueprint)
        super().refresh()
