"""One page for many browsers that only watch. Each view is drawn and packed once, however many they are."""

import asyncio
import contextvars
from collections import deque
from collections.abc import Callable, Mapping
from time import monotonic
from typing import Any

from ..rooms.venue import Line
from .browser_page import BrowserPage, draw
from .faults import MESSAGE_ERRORS, log_failed_message
from .shared_document import SharedDocument
from .view import Component, View, pack

_MESSAGES_PER_RECEIPT = 6
_UPDATES_BETWEEN_CLEAN_UPS = 100
_SHARE_LEFT_FREE = 0.5  # of the time that an update took, so that a slow server still answers the presenter


class SharedView(View):
    """It keeps the latest call of each operation, so that a browser can catch up from any earlier update.

    Attributes
    ----------
    number : of the update that is being drawn.
    changed_at : the number of the last update that changed it.
    """

    def __init__(self, component: Component) -> None:
        super().__init__(component)
        self.number = self.changed_at = 0
        self._calls: dict[tuple[Any, ...], deque[tuple[int, tuple[str, str, Any]]]] = {}
        self._packed: dict[int, bytes] = {}

    def call(self, operation: str, name: str = "", argument: Any = None) -> None:
        slot = operation, name, *(argument if operation == "set" else ())  # each property is set by itself
        self._calls.pop((*slot, "added"), None)
        self._keep(slot, (operation, name, argument), 1)

    def add(self, operation: str, name: str, argument: Any, kept: int) -> None:
        self._keep((operation, name, "added"), (operation, name, argument), kept)

    def since(self, number: int) -> bytes:
        """The operations that a browser lacks if it has those of this update, packed."""
        if number not in self._packed:
            calls = (call for each in self._calls.values() for made_at, call in each if made_at > number)
            self._packed[number] = pack(list(calls))
        return self._packed[number]

    def _keep(self, slot: tuple[Any, ...], call: tuple[str, str, Any], kept: int) -> None:
        calls = self._calls.pop(slot, None) or deque(maxlen=kept)
        calls.append((self.number, call))
        self._calls[slot], self.changed_at, self._packed = calls, self.number, {}


class FollowerPage(BrowserPage):
    """Its own views only note how far they have come. Only a personal component is drawn for it, or obeys it."""

    def __init__(self, name: str, member: int, shared: Callable[[Component], SharedView]) -> None:
        super().__init__(name)
        self._member, self._shared = member, shared

    def _carry_out(self, view: View, command: str, arguments: dict[str, Any]) -> None:
        if view.component.is_personal:
            view.memory["member"] = self._member
            super()._carry_out(view, command, arguments)

    def _changes(self) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        once_each = {view.component: (name, view) for name, view in self.views.items()}
        for component, (name, view) in once_each.items():
            if component.is_personal:
                view.memory["member"] = self._member
                draw(view)
                if view.operations:
                    changes[name], view.operations = view.operations, []
            elif view.on_screen or component.drawn_off_screen:
                shared, had = self._shared(component), view.memory.get("had", 0)
                if shared.changed_at > had:
                    changes[name], view.memory["had"] = shared.since(had), shared.changed_at
        return changes


class Audience:
    """The followers of a `document`, whose live components are among the `components` of an experiment's stream.

    Parameters
    ----------
    wake : called when a follower is ready for frames again.
    """

    FRAMES_PER_SECOND = 12.5

    def __init__(self, document: SharedDocument, components: Mapping[str, Component], wake: Callable[[], None]) -> None:
        self._document, self._components, self._wake = document, components, wake
        self._pages: dict[Line, FollowerPage | None] = {}
        self._views: dict[Component, SharedView] = {}
        self._number, self._due, self._timer_is_set = 0, 0.0, False
        document.on_change = self.update_soon

    @property
    def keeps_up(self) -> bool:
        """Whether any follower waits for a frame."""
        return any(page and page.keeps_up for page in list(self._pages.values()))

    def admit(self, line: Line) -> None:
        self._send_patch()
        for message in self._document.for_a_newcomer():
            line.send(message)
        self._pages[line] = None

    def release(self, line: Line) -> None:
        self._pages.pop(line, None)

    def dismiss_all(self, reason: str = "") -> None:
        for line in list(self._pages):
            line.dismiss(reason)

    def receive(self, line: Line, message: Any) -> None:
        """A message of stream.js. Nothing in it is trusted."""
        try:
            page = self._pages[line] or FollowerPage(str(message["page"])[:64], line.member, self._drawn)
            self._pages[line], was_behind = page, not page.keeps_up
            wants_answer = page.receive(line, message, self._own_components() if "views" in message else {})
        except MESSAGE_ERRORS as error:
            return log_failed_message(error)
        if wants_answer or was_behind:
            self.update_soon()
        if was_behind:
            self._wake()

    def update_soon(self) -> None:
        """Send what has changed, as soon as the frame rate allows."""
        if not self._timer_is_set:
            self._timer_is_set, delay = True, max(self._due - monotonic(), 0)
            asyncio.get_running_loop().call_later(delay, self._update, context=contextvars.Context())

    def _update(self) -> None:
        interval, began = 1 / self.FRAMES_PER_SECOND, monotonic()
        self._timer_is_set, self._due = False, max(self._due, began - interval / 2) + interval
        self._send_patch()
        self._number += 1
        pages = [page for page in self._pages.values() if page]
        for page in pages:
            page.update(_MESSAGES_PER_RECEIPT)
        self._due = max(self._due, monotonic() + _SHARE_LEFT_FREE * (monotonic() - began))
        if self._number % _UPDATES_BETWEEN_CLEAN_UPS == 0:
            listed = {view.component for page in pages for view in page.views.values()}
            self._views = {component: view for component, view in self._views.items() if component in listed}

    def _own_components(self) -> dict[str, Component]:
        """The stream has the presenter's too, and one of those draws the presenter's address."""
        return {key: self._components[key] for key in self._document.component_keys if key in self._components}

    def _send_patch(self) -> None:
        if patch := self._document.patch():
            for line in list(self._pages):
                line.send(patch)

    def _drawn(self, component: Component) -> SharedView:
        """The component's view, drawn for the present update."""
        view = self._views.get(component) or self._views.setdefault(component, SharedView(component))
        if view.number != self._number:
            view.number = self._number
            draw(view)
        return view
