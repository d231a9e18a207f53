"""One visitor's experiment, tab and lesson, which can be read and set as one `State`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import panel as pn
import param
from param.parameterized import batch_call_watchers

from ..experiment.cells import is_cell
from ..experiment.experiment import Experiment
from ..experiment.settings_params import MODEL
from ..streaming.stream import Stream
from .history import History
from .lessons.lesson import Lesson
from .lessons.player import LOADED, Player
from .link import LEFT_OUT, Link
from .state import State

_OF_THE_WINDOW = ("presenter", "theme", "embed", "show", "controls", "room", "role")
_NOT_WITH_A_CELL = ("live", "tracks", "theory", "map", "fluctuations", "in-time", "class")  # shell.css hides them
_LACKS_LESSON = (
    "This link is to a lesson that was loaded from a file. Press Load and choose that file. Until then, any value that "
    "the lesson hides is the default one."
)


class _Choice(NamedTuple):
    """A param of the experiment, and how its value becomes a link's and back."""

    name: str
    to_link: Callable[[Any], Any] = lambda value: value
    from_link: Callable[[Any], Any] = lambda value: value


_CHOICES = {
    "speed": _Choice("speed"),
    "overlays": _Choice("overlays", tuple, list),
    "plots": _Choice("time_plots", tuple, list),
    "paused": _Choice("running", lambda running: not running, lambda paused: not paused),
    "lattice": _Choice("lattice", lambda i: "mean" if i is None else i + 1, lambda n: None if n == "mean" else n - 1),
    "marked": _Choice("marked_fuel"),
    "map_axes": _Choice("map_axes"),
    "map_cells": _Choice("map_side"),
    "map_colour": _Choice("map_quantity"),
    "cut_axis": _Choice("cut_axis"),
    "until": _Choice("until"),
    "runs": _Choice("runs"),
    "scales": _Choice(
        "y_scales",
        lambda scales: tuple(map(":".join, scales.items())),
        lambda texts: dict(text.split(":") for text in texts),
    ),
}


class Visit(param.Parameterized):
    """It opens as its `link` says, whose settings the experiment has already.

    Attributes
    ----------
    opened_with : the link. Its embedding, modes and room are about the window, and no part of the state.
    """

    tab = param.Selector(objects=["live"], doc="The tab that is open, by its name in a link")
    shortcuts = param.Boolean(True, label="Use the single-key shortcuts")
    has_cell = param.Boolean(False, doc="Whether the experiment is a whole cell")
    below_the_fold = param.Boolean(False, doc="Whether what lies below the first screen is wanted yet")
    errand = param.List([], doc="The latest thing for shell.js to do: its name, its argument and a serial number")
    changed = param.Event(doc="The state is another than before, and is now the history's present one")

    def __init__(self, experiment: Experiment, link: Link, tabs: Iterable[str], lessons: Mapping[str, Lesson]) -> None:
        super().__init__()
        self.experiment, self.opened_with = experiment, link
        self.param.tab.objects = list(tabs)
        self.player = Player(experiment, lessons, self._choose)
        self._usual = self._chosen()
        self._note_is_due, notice = False, experiment.notice
        if link.keys:  # a loaded lesson comes later, from the browser
            known = replace(link, settings=experiment.settings, lesson=link.lesson if link.lesson in lessons else None)
            self.state = State(known, self.state.tracks)
        if link.kept:  # and so may the tracks that its choices are for
            experiment.notice = notice
        self._follow_cell()
        experiment.param.watch(self._follow_cell, "parameters")
        self.history: History[State] = History(self.state)
        chosen = [
            *MODEL,
            "seed",
            "start",
            "schedule",
            "opening",
            "moved",
            "pins",
            *(choice.name for choice in _CHOICES.values()),
        ]
        experiment.param.watch(self._note_soon, chosen)
        experiment.editor.param.watch(self._note_soon, "value")
        self.player.param.watch(self._note_soon, ["lesson", "number", "prediction", "explained"])
        self.param.watch(self._note_soon, ["tab", "shortcuts"])

    @property
    def state(self) -> State:
        """Its link leaves out each choice that is as usual, or as the lesson's scene has it."""
        ex, player, usual = self.experiment, self.player, self._usual_choices(self.player.scene)
        chosen = {key: value for key, value in self._chosen().items() if value != usual[key] or key == "speed"}
        scene = player.number if player.key else None
        link = Link(ex.settings, lesson=player.key, scene=scene, hidden=player.hidden, **chosen)
        tracks = replace(ex.editor.value, layout=ex.opening.layout) if ex.opening else ex.editor.value
        return State(link, tracks, ex.pins, player.file, player.prediction, player.explained, self.shortcuts, ex.moved)

    @state.setter
    def state(self, state: State) -> None:
        ex, link, player = self.experiment, state.link, self.player
        settings = replace(link.settings, parameters=replace(link.settings.parameters, layout=state.tracks.layout))
        ex.limits.check(settings.parameters)
        file = state.lesson_file or player.borrowed_file()
        lacks_lesson = link.lesson == LOADED and file is None
        # The page follows the scene and the tab together, so that it builds no tab in vain.
        with pn.io.hold(), batch_call_watchers(player), batch_call_watchers(self):
            is_new_scene = player.enter(None if lacks_lesson else link.lesson, link.scene or 1, file)
            ex.editor.restore(state.tracks, player.with_stand_ins(settings))
            ex.restore_moved(state.moved)
            self._choose(self._usual_choices(player.scene) | link.keys)
            player.answer(state.prediction, state.explained)
            ex.pins, self.shortcuts = dict(state.pins), state.shortcuts
            if is_new_scene:
                player.start_moving()
        if lacks_lesson:
            ex.notice = _LACKS_LESSON

    def link(self) -> Link:
        """What the address bar shows, and Share."""
        state, opened = self.state, self.opened_with
        window: Any = {key: getattr(opened, key) for key in _OF_THE_WINDOW}
        return replace(state.link, **window)

    def note(self) -> None:
        """Enter the state in the history."""
        self._note_is_due = False
        if (state := self.state) != self.history.present:
            self.history.note(state)
            self.param.trigger("changed")

    def begin_gesture(self) -> None:
        """What changes from now on is a new step of the history."""
        self.note()
        self.history.begin_gesture()

    def undo(self) -> None:
        self._move(-1)

    def redo(self) -> None:
        self._move(1)

    def ask_browser(self, name: str, argument: str = "") -> None:
        """See `errands` in shell.js. "reveal" scrolls the part with a CSS class into view, once it is there."""
        self.errand = [name, argument, self.errand[2] + 1 if self.errand else 0]

    def _note_soon(self, *events: Any) -> None:
        """One action may set many params. It is noted once, when it is complete."""
        if not self._note_is_due:
            self._note_is_due = True
            Stream.of(self.experiment).call_soon(self.note)

    def _move(self, steps: int) -> None:
        self.note()
        self.state = self.history.move(steps)
        self.param.trigger("changed")

    def _chosen(self) -> dict[str, Any]:
        ex = self.experiment
        return {key: choice.to_link(getattr(ex, choice.name)) for key, choice in _CHOICES.items()} | {"tab": self.tab}

    def _usual_choices(self, scene: Any) -> dict[str, Any]:
        return self._usual | scene.choices if scene else self._usual

    def _choose(self, values: Mapping[str, Any]) -> None:
        """Set the choices among a link's keys. One that does not fit the settings is named, and stays as it is."""
        ex = self.experiment
        with batch_call_watchers(ex):
            for key in _CHOICES.keys() & values.keys():
                try:
                    if values[key] != _CHOICES[key].to_link(getattr(ex, _CHOICES[key].name)):
                        setattr(ex, _CHOICES[key].name, _CHOICES[key].from_link(values[key]))
                except ValueError as error:
                    ex.notice = f"{ex.notice or LEFT_OUT} {error}"
        self.tab = values["tab"] if values["tab"] in self.offered_tabs else self.offered_tabs[0]

    @property
    def offered_tabs(self) -> list[str]:
        """Most tabs are made of theory. A cell has none, and with hidden values it would be that of the stand-ins."""
        if is_cell(self.experiment.parameters):
            return [name for name in self.param.tab.objects if name not in _NOT_WITH_A_CELL]
        return ["live", "learn"] if self.player.hidden else list(self.param.tab.objects)

    def _follow_cell(self, *events: Any) -> None:
        self.has_cell = is_cell(self.experiment.parameters)
        if self.has_cell and self.tab not in self.offered_tabs:
            self.tab = self.offered_tabs[0]
