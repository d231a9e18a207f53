"""The line above the tabs that says which room the page is in, and what can be done there."""

from functools import partial
from typing import Any

import panel as pn
from markupsafe import Markup

from ...components.common.stock import follow, row
from ...plots.numbers import with_error
from ...rooms.rooms import Headcount, Room
from ...rooms.surveys import LONGEST_NAME, Survey
from ..widgets import WIDE, action_button, html, styled
from .attendance import Attendance
from .class_tab import CLASS
from .presenting import Presenting
from .studying import Studying

_WORDS = Markup('<p class="room-words"><b>Room {}</b> {}</p>')
_LINK = Markup('<a class="as-button {}" href="{}">{}</a>')
_FILLS: dict[str, Any] = {"styles": {"flex": "1 1 9em"}, "width": None}


def room_bar(attendance: Attendance, following: bool) -> pn.Row:
    if isinstance(attendance, Presenting):
        return row(*(_for_followers if following else _for_the_presenter)(attendance), **WIDE)
    assert isinstance(attendance, Studying)
    return row(*_for_a_student(attendance), **WIDE)


def _for_the_presenter(presenting: Presenting) -> list[Any]:
    def words(room: Room | None, count: Headcount) -> str:
        alone = f", {count.alone} on their own" if count.alone else ""
        return str(_WORDS.format(room.code, f"{count.following} following{alone}")) if room else ""

    def measure() -> None:
        presenting.check_measurable()
        presenting.visit.tab = CLASS

    button = partial(action_button, presenting.experiment)
    return [
        html(pn.bind(words, presenting.param.room, presenting.param.headcount), **_FILLS),
        button("Call everyone back", presenting.call_back),
        button("Measure together", measure),
    ]


def _for_followers(presenting: Presenting) -> list[Any]:
    """Its buttons are links, since each leads to a page of the student's own."""

    def words(room: Room | None, is_away: bool) -> str:
        return str(_WORDS.format(room.code, "The presenter is away." if is_away else "Following")) if room else ""

    def links(room: Room | None, survey: Survey | None) -> str:
        if room is None:
            return ""
        own = _LINK.format("" if survey else "primary", f"./?room={room.code}&role=copy", "Try it myself")
        point = _LINK.format("primary", f"./?room={room.code}&role=point", "Measure my point")
        return str(own + Markup(" ") + point if survey else own)

    room = presenting.param.room
    return [
        html(pn.bind(words, room, presenting.param.is_away), **_FILLS),
        html(pn.bind(links, room, presenting.param.survey)),
    ]


def _for_a_student(studying: Studying) -> list[Any]:
    ex, code, member = studying.experiment, studying.room.code, studying.member
    words = html(styles={"flex": "1 1 24em"}, width=None)
    name = pn.widgets.TextInput(
        label="Your name, if you like", placeholder="Name (optional)", max_length=LONGEST_NAME, **styled("unlabelled")
    )
    name.param.update(value=studying.last_name_given, width=None, styles={"width": "11em"})

    sent_in: int | None = None  # the `serial` of a round
    unsent_in: int | None = None

    def send_measurement() -> None:
        nonlocal sent_in
        sent_in, ex.notice = studying.survey and studying.survey.serial, ""
        studying.send_measurement(name.value_input or name.value or "")

    send = action_button(ex, "Send my measurement", send_measurement, "primary")
    go = action_button(ex, "Measure my point", studying.go_to_point)

    def situation() -> tuple[str, bool | None, str]:
        """What to say, whether a measurement can be sent (None: away from the point), and the other button's label."""
        nonlocal unsent_in
        survey, frame = studying.survey, ex.frame
        if survey is None:
            return "A run of your own", None, ""
        if member not in survey.tasks:
            if unsent_in not in (None, survey.serial):
                return "A new round has begun, and has taken back your point.", None, "Measure my point"
            unsent_in = None
            if sent_in == survey.serial:
                return "Sent. Thank you.", None, "Measure another"
            return "A run of your own", None, "Measure my point"
        point, unsent_in = survey.tasks[member].point, survey.serial
        where = f"Your point: {survey.describe(point)}."
        if ex.parameters != survey.parameters_at(point):
            return where, None, "Go to my point"
        if survey.obstacle(member, frame):
            return f"{where} Waiting for an error bar…", False, ""
        settled = "settled" if frame.report.settled else "still settling"
        return f"{where} Density {with_error(frame.report.estimates['density'])}, {settled}.", True, ""

    def show(now: tuple[str, bool | None, str]) -> None:
        words.value = str(_WORDS.format(code, now[0]))
        send.param.update(visible=now[1] is not None, disabled=not now[1])
        name.visible = now[1] is not None
        go.param.update(visible=bool(now[2]), label=now[2] or go.label)

    check = follow(ex, ["frame"], situation, show)
    studying.param.watch(check, "survey")
    return [words, name, send, go, html(str(_LINK.format("", f"./join?code={code}", "Follow")))]
