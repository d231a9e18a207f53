"""The text and the buttons of a lesson, beside the plots."""

from functools import partial
from typing import Any

import panel as pn
from markupsafe import Markup

from ...components.common.stock import Composite, as_html, box, row
from ..room.attendance import Attendance
from ..room.tally import poll_parts
from ..visit import Visit
from ..widgets import FILLS_ROW, PANELS, WIDE, action_button, html, styled
from .lesson import Lesson
from .player import TOUR

_TEXTS, _TEXT = Markup('<div class="texts">{}</div>'), Markup('<div class="{}" data-scene="{}">{}</div>')


class LessonPanel(Composite):
    """It follows the visit's player. With choices, the other scenes and Explain wait for a prediction.

    In a room, the class's tally stands under the choices. A presenter need not predict, and a student's Explain waits
    for the presenter's.
    """

    def __init__(self, visit: Visit, attendance: Attendance | None = None) -> None:
        super().__init__(visit.experiment)
        self._visit, self._player, self._attendance = visit, visit.player, attendance
        self._lesson: Lesson | None = None
        self.content = box(classes="lesson", sheet=PANELS, **WIDE)
        self._follow()
        self._player.param.watch(self._follow, ["lesson", "number", "prediction", "explained"])
        if attendance:
            attendance.param.watch(self._follow, ["room", "poll"])

    def _build(self, lesson: Lesson) -> list[Any]:
        player, button = self._player, partial(action_button, self.experiment)
        title = html(str(Markup("<h2>{}</h2>").format(lesson.title)), **FILLS_ROW)
        heading = row(title, button("Close", self._close), classes="heading", **WIDE)
        self._texts, self._explanation = html(**WIDE), html(classes="explanation", **WIDE)
        asks = Markup("<p><b>Predict.</b> {}</p>" if lesson.choices else "<p><b>{}</b></p>")
        question = html(str(asks.format(lesson.question)), visible=bool(lesson.question), **WIDE)
        self._choices = pn.widgets.RadioBoxGroup(
            options=list(lesson.choices), visible=bool(lesson.choices), **styled("switches choices"), **WIDE
        )
        self._choices.value = None
        self._choices.param.watch(lambda event: player.answer(event.new, player.explained), "value")
        scenes = [button(scene.button, partial(self._play, n), "scene") for n, scene in enumerate(lesson.scenes, 1)]
        self._scenes = row(
            html("<b>Try it.</b>", visible=bool(lesson.choices), styles={"flex": "0 0 100%"}),
            *scenes,
            classes="scenes",
            **WIDE,
        )
        self._next = button("Next", lambda: self._play(player.number + 1), "primary", **WIDE)
        self._finish = button("Finish the tour", self._close, "primary", **WIDE)
        self._explain = button("Explain", self._switch_explanation)
        self._tally = box(visible=False, **WIDE)
        below = self._scenes, self._next, self._finish, self._explain, self._explanation
        return [heading, self._texts, question, self._choices, self._tally, *below]

    def _follow(self, *events: Any) -> None:
        player, lesson = self._player, self._player.lesson
        if lesson is None:
            return
        parts = self._build(lesson) if lesson is not self._lesson else None
        attendance, poll = self._attendance, self._attendance and self._attendance.poll
        presents = bool(attendance and attendance.room and attendance.presents)
        is_closed = bool(poll and not poll.is_open and not presents)
        waits = bool(lesson.choices) and player.prediction is None and player.number == 1
        waits &= not (presents or is_closed)
        is_student = bool(attendance and not attendance.presents)
        may_explain = not waits and (not is_student or player.may_explain(lesson))
        is_last, leads_through = player.number == len(lesson.scenes), not lesson.choices
        texts = (
            _TEXT.format("present" if n == player.number else "", n, s.text) for n, s in enumerate(lesson.scenes, 1)
        )
        with pn.io.hold():
            self._texts.value = as_html(_TEXTS.format(Markup().join(texts)))
            self._choices.param.update(value=player.prediction, disabled=is_closed)
            self._choices.visible = bool(lesson.choices) and not (presents and poll and poll.shown)
            self._tally.visible = bool(poll and poll.choices)
            if attendance and self._tally.visible and not len(self._tally):
                self._tally.objects = poll_parts(attendance)
            self._scenes.visible = len(lesson.scenes) > 1 and not waits
            self._next.visible = leads_through and not is_last
            self._finish.visible = is_last and player.key == TOUR
            self._explain.visible = bool(lesson.explanation or lesson.answer) and may_explain
            self._explanation.value = as_html(explanation(lesson, player.prediction)) if player.explained else ""
            self._explanation.visible = player.explained
            self.content.css_classes = ["box", "lesson", *(["predicted"] if lesson.choices and not waits else [])]
            if parts:
                self._lesson, self.content.objects = lesson, parts
        if not parts and {event.name for event in events} & {"prediction", "explained"}:
            self._visit.ask_browser("reveal", "explanation" if player.explained else "scenes")

    def _switch_explanation(self) -> None:
        player = self._player
        if player.lesson and not (player.explained or player.may_explain(player.lesson)):
            raise ValueError("Your class is on this lesson. The answer comes when the presenter shows it.")
        player.answer(player.prediction, not player.explained)

    def _play(self, number: int) -> None:
        if self._player.lesson and number <= len(self._player.lesson.scenes):  # else it was pressed twice
            self._player.play(number)

    def _close(self) -> None:
        back_to = "live" if self._player.key == TOUR else "learn"
        self._player.close()
        self._visit.tab = back_to
        self._visit.ask_browser("focus")


def explanation(lesson: Lesson, prediction: str | None) -> Markup:
    if lesson.answer is None:
        return lesson.explanation
    verdict = "You were right." if prediction == lesson.answer else f"The answer is “{lesson.answer}”."
    return Markup("<p><b>{}</b></p>").format(verdict) + lesson.explanation
