"""The presenter's dialog: how to join the room, its files, and ending it."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
from markupsafe import Markup

from tasep_core.io.settings import MAX_LINK_LENGTH

from ...components.common.saving import in_background
from ...components.common.stock import Composite, as_html, box, row, small_print
from ..share import ONLY_HERE, is_loopback, qr_code
from ..widgets import FILLS_ROW, WIDE, action_button, html, styled
from .class_tab import file_buttons
from .presenting import Presenting

_HOW = Markup(
    '<h2>Join this room</h2><p>Scan the picture, or go to</p><p class="address">{}</p><p>and type the code</p>'
    '<p class="code">{}</p>'
)


class RoomDialog(Composite):
    def __init__(self, presenting: Presenting) -> None:
        super().__init__(presenting.experiment)
        self._presenting, self._how, self._only_here = presenting, html(**WIDE), small_print(ONLY_HERE, **WIDE)
        self._picture = html(styles={"width": "min(100%, 58vh)", "aspect-ratio": "1"})
        self._link = pn.widgets.TextInput(label="Link to join", max_length=10**5, **styled("unlabelled"), **FILLS_ROW)
        self._copy = pn.widgets.Button(label="Copy link", **styled("copies"))  # shell.js does the copying
        self._copy.on_click(lambda event: setattr(self._copy, "label", "Copied"))
        end = action_button(self.experiment, "End the room", self._end_room)
        # The words keep the second button away from the first, so that a double click loses nothing.
        self._end_anyway = box(
            html("<p><b>The room has results.</b> Save them first, if you want to keep them.</p>", **WIDE),
            action_button(self.experiment, "End it, and drop its tallies and points", presenting.end_room),
            visible=False,
            **WIDE,
        )
        self._problem = small_print(self.experiment.param.notice, **WIDE)  # the page's own is behind the dialog
        count = html(pn.bind(lambda count: f"<p><b>{sum(count)}</b> here</p>", presenting.param.headcount), **WIDE)
        tools = row(self._link, self._copy, **WIDE), row(*file_buttons(presenting), end, **WIDE)
        side = box(
            self._how,
            self._only_here,
            count,
            *tools,
            self._problem,
            self._end_anyway,
            styles={"flex": "1 1 20em", "gap": ".7em"},
        )
        self.content = row(self._picture, side, styles={"justify-content": "center", "gap": "1em"}, **WIDE)

    def show(self, address: str) -> None:
        """Bring it up to date, for a page at this address."""
        form, code = f"{address[: MAX_LINK_LENGTH // 4]}join", self._presenting.room.code
        self._how.value, self._only_here.visible = as_html(_HOW.format(form, code)), is_loopback(form)
        self._copy.label, self._end_anyway.visible, self.experiment.notice = "Copy link", False, ""
        if self._link.value != (link := f"{form}?code={code}"):
            self._link.value, self._picture.value = link, ""
            in_background(self.experiment, "room's QR code", partial(qr_code, link), self._show_picture)

    def _show_picture(self, picture: Callable[[], str]) -> None:
        self._picture.value = picture()

    def _end_room(self, *events: Any) -> None:
        """With results in the room, it asks first."""
        room = self._presenting.room
        votes = room and any(poll.votes for poll in room.polls.value.values())
        if votes or (room and any(each.measurements for each in room.surveys.value)):
            self._end_anyway.visible = True
        else:
            self._presenting.end_room()
