"""A page that may open a room, and then leads it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import param

from ...components.common.saving import in_background
from ...experiment.cells import is_cell
from ...rooms.polls import Poll
from ...rooms.rooms import ENDED, Room
from ...rooms.surveys import Survey
from ...rooms.venue import Arrival, Stage
from ..visit import Visit
from .attendance import Attendance, poll_key

MOST_POLLS, MOST_ROUNDS = 50, 10
_TAKEN_OVER = "Another tab of this browser now presents the room."
_PLOT_CHOICES = ["quantity", "with_theory"]


class OwnStage(Stage, Protocol):
    def dismiss_all(self, reason: str) -> None: ...

    def close(self) -> None: ...


class Presenting(Attendance):
    """Of a browser's pages, the last to come to its room presents it. `make_stage` is called for the first follower."""

    is_away = param.Boolean(False, doc="The page has gone. Its followers stay until another takes over.")

    presents = True

    def __init__(self, visit: Visit, arrival: Arrival, make_stage: Callable[["Presenting"], OwnStage]) -> None:
        super().__init__(visit, arrival)
        self._make_stage, self._claim = make_stage, 0
        self._stage: OwnStage | None = None
        self._enter(arrival.room)
        if arrival.room:
            self.param.update(**arrival.room.plot_choices.value)
        visit.player.param.watch(self.refresh, ["lesson", "explained"])
        self.param.watch(self.refresh, _PLOT_CHOICES)
        # Any page may present, so this is also the page of a student who opens the class's lesson in another tab.
        visit.player.may_explain = lambda lesson: not arrival.venue.rooms.is_asking(arrival.member, poll_key(lesson))

    def begin(self) -> None:
        if self.room and self.room.is_open:
            self._claim = self.room.claim(self._venue.process)
            self._venue.stages[self.room.code] = self._built_stage
        super().begin()

    def close(self) -> None:
        if self.room and self._claim:
            self.is_away = True
        else:
            super().close()
            self._close_stage()

    def open_room(self) -> None:
        if not self.room:
            self._enter(self._venue.rooms.open(self.member))
            self.begin()

    def end_room(self) -> None:
        if self.room:
            self.room.end()
            self.refresh()

    def call_back(self) -> None:
        if self.room:
            self.room.call_back()

    def show_tally(self, shown: bool) -> None:
        self._change_poll(lambda poll: replace(poll, shown=shown))

    def vote_for(self, member: int, choice: str) -> None:
        """A follower's prediction."""
        self._change_poll(lambda poll: poll.with_vote(member, choice))

    def check_measurable(self) -> None:
        """Raise a ValueError if there is no cut or plane to hand out."""
        if self.visit.player.hidden:
            raise ValueError("This lesson hides a parameter. Close it to measure together.")
        if is_cell(self.experiment.parameters):
            raise ValueError("A whole cell has no cut or plane to hand out. Close it to measure together.")

    def hand_out(self, plane: bool) -> None:
        """Begin a round of measuring: along the experiment's cut, or in the plane of its map."""
        ex, room = self.experiment, self.room
        if room is None:
            raise ValueError("Press Room first, to open one.")
        self.check_measurable()

        def add(survey: Survey, earlier: tuple[Survey, ...]) -> tuple[Survey, ...]:
            if len(kept := [each for each in earlier if each.measurements]) >= MOST_ROUNDS:
                raise ValueError(f"A room keeps {MOST_ROUNDS} rounds. Save the points, and open another room.")
            return *kept, replace(survey, serial=earlier[-1].serial + 1 if earlier else 0)

        def publish(survey: Callable[[], Survey]) -> None:
            if room.is_open:
                room.surveys.change(partial(add, survey()))
                self.refresh()

        axes = ex.studies.map_axes if plane else (ex.studies.cut_axis,)
        in_background(ex, "handing out", partial(Survey.planned, ex.parameters, axes, sum(self.headcount)), publish)

    def _change_poll(self, changed: Callable[[Poll], Poll]) -> None:
        if self.room and self.room.is_open:
            self.room.change_poll(poll_key(self.visit.player.lesson), changed)
            self._tick()

    def _exchange(self, room: Room) -> None:
        if not self._claim:  # its browser has not come yet
            return
        if room.last_claim != self._claim:
            return self._leave(_TAKEN_OVER)
        if not self.is_away:
            room.keep_open()
            room.state.change(lambda old: self.visit.history.present)
            room.polls.change(self._with_present_lesson)
            chosen = {name: getattr(self, name) for name in _PLOT_CHOICES}
            room.plot_choices.change(lambda old: old if old == chosen else chosen)

    def _with_present_lesson(self, polls: Mapping[str, Poll]) -> Mapping[str, Poll]:
        """Its poll, revealed or not. Those that nobody voted in go when their lesson is left."""
        player, key = self.visit.player, poll_key(self.visit.player.lesson)
        new = {other: poll.revealing(False) for other, poll in polls.items() if poll.votes}
        if (lesson := player.lesson) and (key in new or len(new) < MOST_POLLS):
            poll = polls.get(key) or Poll(lesson.title, lesson.question.striptags(), lesson.choices, lesson.answer)
            new[key] = poll.revealing(player.explained)
        return polls if new == polls else new

    def _built_stage(self) -> OwnStage:
        self._stage = self._stage or self._make_stage(self)
        return self._stage

    def _leave(self, notice: str) -> None:
        if self._venue.stages.get(self.room.code) == self._built_stage:
            del self._venue.stages[self.room.code]
        if self._stage:
            self._stage.dismiss_all(ENDED if notice == ENDED else "")
        self._claim = 0
        if self.is_away:
            self._venue.watchers.discard(self._tick)
            self.room = None
            self._close_stage()
        else:
            super()._leave(notice)

    def _close_stage(self, *events: Any) -> None:
        if self._stage:
            self._stage.close()
            self._stage = None
