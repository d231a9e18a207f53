"""A student's own page in a room."""

from dataclasses import replace
from time import monotonic
from typing import Any

from tasep_core import Settings

from ...experiment.slider_sweep import measuring_speed
from ...experiment.track_set import TrackSet
from ...rooms.rooms import ENDED, Room
from ...rooms.venue import Arrival
from ..lessons.lesson import Lesson, LessonFile
from ..link import Link
from ..state import State
from ..visit import Visit
from .attendance import Attendance, poll_key

_SECONDS_BETWEEN_LOOKS = 0.9


class Studying(Attendance):
    """It opens with the presenter's state if its link's role is "copy", and at the student's point if it is "point"."""

    def __init__(self, visit: Visit, arrival: Arrival, room: Room) -> None:
        super().__init__(visit, arrival)
        role, player = visit.opened_with.role, visit.player
        self._calls, self._next_look = room.calls, 0.0
        self._enter(room)
        player.may_explain, player.borrowed_file = self._is_revealed, self._borrowed_file
        try:
            if role == "copy" and (state := room.state.value):
                visit.state = replace(state, lesson_file=None, prediction=None, explained=False)
            elif role == "point":
                self.go_to_point()
        except ValueError as error:
            self.experiment.notice = str(error)
        self.refresh()
        player.param.watch(self._vote, "prediction")
        player.param.watch(self.refresh, "lesson")
        self.param.watch(self._follow_poll, "poll")

    def close(self) -> None:
        super().close()
        if self.room:
            self.room.note_presence(self.member, following=False, present=False)

    def go_to_point(self) -> None:
        """Begin a run at the student's point. One who has none gets one now."""
        survey = self._open_room().change_survey(lambda survey: survey.with_task_for(self.member))
        task = survey.tasks[self.member]
        p = survey.parameters_at(task.point)
        link = Link(Settings(p, task.seed, "steady"), speed=measuring_speed(p), paused=False, tab="live")
        self.visit.state = State(link, TrackSet(p.layout), shortcuts=self.visit.shortcuts)
        self.experiment.reset()
        self.refresh()

    @property
    def last_name_given(self) -> str:
        """With a measurement in this room, from whichever page."""
        rounds = reversed(self.room.surveys.value) if self.room else ()
        return next((survey.names[self.member] for survey in rounds if self.member in survey.names), "")

    def send_measurement(self, name: str) -> None:
        frame = self.experiment.frame
        self._open_room().change_survey(lambda survey: survey.with_measurement(self.member, name, frame))
        self.refresh()

    def _open_room(self) -> Room:
        if not (self.room and self.room.is_open):
            raise ValueError(ENDED)
        room: Room = self.room
        return room

    def _is_revealed(self, lesson: Lesson) -> bool:
        """Once the room has ended, the page is one like any other."""
        if self.room is None:
            return True
        poll = self.room.polls.value.get(poll_key(lesson))
        return bool(poll and not poll.is_open)

    def _borrowed_file(self) -> LessonFile | None:
        """The presenter's loaded lesson, without its text: that has the answer, and a browser would keep it."""
        state = self.room and self.room.state.value
        return state.lesson_file._replace(content=b"") if state and state.lesson_file else None

    def _vote(self, *events: Any) -> None:
        player = self.visit.player
        if self.room and self.room.is_open:
            self.room.change_poll(poll_key(player.lesson), lambda poll: poll.with_vote(self.member, player.prediction))
            self._stream.call_soon(self.refresh)

    def _tick(self) -> None:
        """A class has many such pages, and each change to one costs a millisecond or two."""
        if monotonic() >= self._next_look:
            self._next_look = monotonic() + _SECONDS_BETWEEN_LOOKS
            super()._tick()

    def _follow_poll(self, event: Any) -> None:
        player = self.visit.player
        if event.new and event.new.revealed and not (event.old and event.old.revealed):
            player.answer(player.prediction, True)

    def _exchange(self, room: Room) -> None:
        player = self.visit.player
        room.note_presence(self.member, following=False)
        if room.calls != self._calls:
            self._calls = room.calls
            self.visit.ask_browser("go", f"join?code={room.code}")
        if poll := room.polls.value.get(poll_key(player.lesson)):
            vote = poll.votes.get(self.member)
            if vote is None and player.prediction and poll.is_open:  # it was made before the presenter asked
                room.change_poll(poll_key(player.lesson), lambda poll: poll.with_vote(self.member, player.prediction))
            elif vote is not None and vote != player.prediction:
                player.answer(vote, player.explained)
