"""The sliders and the open tab of a page, as its visit has them."""

import logging
from collections.abc import Mapping
from functools import cache
from typing import Any

from .. import components
from ..components.common.stock import box, small_print
from ..components.controls.controls import CONTROL_NAMES
from ..components.readouts.readouts import Clock, Summary
from .lessons.scene_parts import SceneParts
from .tabs import Tab
from .visit import Visit
from .widgets import WIDE

log = logging.getLogger(__name__)


class Contents:
    """A visit can have several: the presenter of a room has one, and all its followers another.

    Attributes
    ----------
    slots : by their names in the `Shell`.
    """

    def __init__(self, visit: Visit, tabs: Mapping[str, Tab]) -> None:
        self.visit, self.experiment, self._tabs = visit, visit.experiment, tabs
        ex, self._first_tab = visit.experiment, visit.tab
        self._bodies, self._other_tabs = {visit.tab: box(**WIDE)}, box(visible=False, **WIDE)
        self._cut = box(classes="cut", **WIDE)
        self._usual: dict[str, Any] = {}
        self._scene_parts: dict[str, SceneParts | None] = {}
        self._built_scene = cache(lambda parts: parts.build(ex, self._usual_content))  # each watches `ex` for good
        self._controls = components.Controls(ex)
        self._follow_scene()
        visit.player.param.watch(self._follow_scene, "scene")
        visit.param.watch(self._show_tab, ["tab", "below_the_fold"])
        visit.param.watch(self._build_folded_controls, "below_the_fold")
        self.slots = {
            "transport": components.Transport(ex),
            "controls": self._controls,
            "clock": Clock(ex),
            "summary": Summary(ex),
            "content": box(self._bodies[self._first_tab], self._other_tabs, self._cut, **WIDE),
        }

    def _build_folded_controls(self, event: Any) -> None:
        if self.experiment.workers.quiet:
            self._controls.build_folded()

    def _follow_scene(self, *events: Any) -> None:
        scene = self.visit.player.scene
        self._controls.show_only(scene.controls if scene else CONTROL_NAMES)
        self._show_tab()

    def _show_tab(self, *events: Any) -> None:
        """Tabs and the cut are built when first wanted: a new visitor then costs the server a third as much."""
        visit, name = self.visit, self.visit.tab
        if name not in self._bodies:
            self._bodies |= {other: box(**WIDE) for other in self._tabs if other not in self._bodies}
        for other, body in self._bodies.items():
            body.visible = other == name
        first, body = SceneParts.of(visit.player.scene, name), self._bodies[name]
        if not len(body) or first != self._scene_parts[name]:
            self._scene_parts[name] = first
            body.objects = list(self._built_scene(first)) if first else [self._usual_content()]
        self._other_tabs.visible = name != self._first_tab
        if self._other_tabs.visible and not len(self._other_tabs):
            # All at once, since Bokeh draws an object twice if its layout changes again too soon.
            self._other_tabs.objects = [body for other, body in self._bodies.items() if other != self._first_tab]
        self._cut.visible = self._tabs[name].with_cut and (first is None or first.with_theory)
        if self._cut.visible and not len(self._cut) and (visit.below_the_fold or name == "theory"):
            self._cut.objects = [components.Cut(self.experiment)]

    def _usual_content(self) -> Any:
        if (name := self.visit.tab) not in self._usual:
            self._usual[name] = self._built(self._tabs[name])
        return self._usual[name]

    def _built(self, tab: Tab) -> Any:
        try:
            return tab.build(self.experiment, self.visit)
        except Exception as error:  # a user's own tab
            log.exception("The tab %r failed", tab.title)
            return small_print(f"This tab failed with {type(error).__name__}: {error}")
