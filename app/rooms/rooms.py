"""A server's rooms, in memory that all its processes share. A room outlives any page and any one process."""

import time
from collections.abc import Callable, Mapping
from typing import Any, Generic, NamedTuple

import numpy as np

from ..shared_memory import SharedLock, SharedValue, Value, shared_zeros
from .codes import new_code
from .polls import Poll
from .surveys import Survey

ENDED = "This room has ended."
MOST_ROOMS = 20
SECONDS_WITHOUT_PRESENTER, SECONDS_IF_NEVER_JOINED = 1800, 120
_MEMBERS = 1000  # of one room; past that, a newcomer takes the row of whoever left longest ago
_SECONDS_PRESENT = 4  # after a page last said so, which it does every second
_ROOM = np.dtype([("code", "S9"), ("ends_at", "f8"), *((n, "i8") for n in ("presenter", "process", "claim", "calls"))])
_MEMBER = np.dtype([("member", "i8"), ("following", "f8"), ("alone", "f8")])  # each time is when that lapses


class Headcount(NamedTuple):
    following: int = 0
    alone: int = 0


class Kept(Generic[Value]):
    """One of the values that a room keeps."""

    def __init__(self, empty: Value, lock: SharedLock, processes: int) -> None:
        self._empty, self._lock, self._shared = empty, lock, SharedValue(empty, processes)

    @property
    def value(self) -> Value:
        with self._lock:
            return self._shared.read()

    def change(self, changed: Callable[[Value], Value]) -> Value:
        """Replace the value by `changed(value)`, with no other process in between."""
        with self._lock:
            if (new := changed(old := self._shared.read())) is not old:
                self._shared.write(new)
            return new

    def clear(self) -> None:
        self.change(lambda old: self._empty)


class _Place(NamedTuple):
    row: np.ndarray
    members: np.ndarray
    state: Kept[Any]
    polls: Kept[Mapping[str, Poll]]
    surveys: Kept[tuple[Survey, ...]]
    plot_choices: Kept[Mapping[str, Any]]

    def clear(self) -> None:
        self.members[:] = 0
        for kept in (self.state, self.polls, self.surveys, self.plot_choices):
            kept.clear()


class Room:
    """A room by its code. Once it is no longer open, its place may go to another, so ask `is_open` first.

    A member is a browser, known by a number, and 0 is one that keeps no cookies.

    Attributes
    ----------
    state : the presenter's `State`, for students to start from.
    polls : by a key for their lesson.
    surveys : each round of measuring, the present one last.
    plot_choices : what the presenter has chosen to show of those measurements.
    """

    def __init__(self, code: str, place: _Place, lock: SharedLock, clock: Callable[[], float]) -> None:
        self.code, self._lock, self._clock = code, lock, clock
        self._row, self._members, self.state, self.polls, self.surveys, self.plot_choices = place

    @property
    def is_open(self) -> bool:
        return bool(self._row["code"] == self.code.encode() and self._row["ends_at"] > self._clock())

    @property
    def process(self) -> int:
        """The one that has the presenter's page, to which followers must go."""
        return int(self._row["process"])

    @property
    def last_claim(self) -> int:
        return int(self._row["claim"])

    @property
    def calls(self) -> int:
        """How often the presenter has called everyone back."""
        return int(self._row["calls"])

    def is_presenter(self, member: int) -> bool:
        return bool(member and self._row["presenter"] == member)

    def knows(self, member: int) -> bool:
        return self.is_presenter(member) or bool(member and member in self._members["member"])

    def claim(self, process: int) -> int:
        """Make a page of the presenter's the one that is followed. It is so while the result is the `last_claim`."""
        with self._lock:
            self._row["process"] = process
            self._row["claim"] += 1
            return self.last_claim

    def keep_open(self) -> None:
        """The presenter is here."""
        joined = self._members["member"].any()
        self._row["ends_at"] = self._clock() + (SECONDS_WITHOUT_PRESENTER if joined else SECONDS_IF_NEVER_JOINED)

    def call_back(self) -> None:
        self._row["calls"] += 1

    def end(self) -> None:
        self._row["ends_at"] = 0

    def note_presence(self, member: int, following: bool, present: bool = True) -> None:
        if not member or not self.is_open:
            return
        members = self._members
        with self._lock:
            row = int((members["member"] == member).argmax())
            if members["member"][row] != member:
                row = int(np.maximum(members["following"], members["alone"]).argmin())
                members[row] = member, 0, 0
            members["following" if following else "alone"][row] = self._clock() + _SECONDS_PRESENT * present

    def headcount(self) -> Headcount:
        """A browser counts once, and as a follower if it has a page of each kind."""
        following, alone = (self._members[kind] > self._clock() for kind in Headcount._fields)
        return Headcount(int(following.sum()), int((alone & ~following).sum()))

    def change_poll(self, key: str, changed: Callable[[Poll], Poll]) -> None:
        """If there is such a poll."""

        def changed_polls(polls: Mapping[str, Poll]) -> Mapping[str, Poll]:
            return polls if key not in polls or (new := changed(polls[key])) == polls[key] else {**polls, key: new}

        self.polls.change(changed_polls)

    def change_survey(self, changed: Callable[[Survey], Survey]) -> Survey:
        """The present round, changed."""

        def changed_surveys(surveys: tuple[Survey, ...]) -> tuple[Survey, ...]:
            if not surveys:
                raise ValueError("The presenter has not handed out any points yet.")
            return surveys if (new := changed(surveys[-1])) is surveys[-1] else (*surveys[:-1], new)

        return self.surveys.change(changed_surveys)[-1]


class Rooms:
    """Make it before forking."""

    def __init__(self, processes: int = 1, clock: Callable[[], float] = time.monotonic) -> None:
        self._lock, self._clock = SharedLock(processes), clock
        self._table = shared_zeros(MOST_ROOMS, _ROOM)

        def kept(empty: Any) -> Kept[Any]:
            return Kept(empty, self._lock, processes)

        self._places = [
            _Place(self._table[row, ...], shared_zeros(_MEMBERS, _MEMBER), kept(None), kept({}), kept(()), kept({}))
            for row in range(MOST_ROOMS)
        ]

    def open(self, presenter: int) -> Room:
        """The presenter's room: the one that is open, or else a new one."""
        table = self._table
        with self._lock:
            is_open = table["ends_at"] > self._clock()
            if (own := is_open & (table["presenter"] == presenter)).any():
                return self._room(int(own.argmax()))
            if is_open.all():
                raise ValueError(f"Sorry, this server has {MOST_ROOMS} rooms, and all are in use. Try again later.")
            row = int(np.where(is_open, np.inf, table["code"] != b"").argmin())
            table[row] = new_code(), self._clock() + SECONDS_IF_NEVER_JOINED, presenter, 0, 0, 0
            self._places[row].clear()
            return self._room(row)

    def find(self, code: str) -> Room | None:
        """It may have ended."""
        found = self._table["code"] == code.encode()
        return self._room(int(found.argmax())) if code and found.any() else None

    def is_asking(self, member: int, key: str) -> bool:
        """Whether the member is a student in a room where this poll is still open."""
        rooms = map(self._room, np.flatnonzero(self._table["ends_at"] > self._clock()).tolist())
        polls = (room.polls.value.get(key) for room in rooms if room.knows(member) and not room.is_presenter(member))
        return any(poll and poll.is_open for poll in polls)

    def forget_ended(self) -> None:
        """Drop what ended rooms kept. Their codes stay, to tell a latecomer that the room has ended."""
        with self._lock:
            for row in np.flatnonzero((self._table["ends_at"] <= self._clock()) & (self._table["presenter"] != 0)):
                self._table["presenter"][row] = 0
                self._places[row].clear()

    def _room(self, row: int) -> Room:
        return Room(self._table["code"][row].decode(), self._places[row], self._lock, self._clock)
