"""The count of visitors, in memory that all of a server's processes share.

A seat is reserved when the page is sent, and occupied while its websocket is open. Afterwards it is kept a moment for
the same browser, which may be reloading.
"""

import hashlib
import mmap
import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

SECONDS_RESERVED, SECONDS_KEPT, SECONDS_KEPT_AFTER_CRASH = 20, 5, 15
_SECONDS_UNTIL_UNRESPONSIVE = 5
_RESERVED, _OCCUPIED, _KEPT = 1, 2, 3
_SEAT = np.dtype([("state", "i8"), ("free_at", "f8"), ("process", "i8"), ("browser", "i8"), ("session", "i8")])
_PROCESS = np.dtype([("alive_until", "f8"), ("last_chosen", "f8")])


class Seats:
    """Make it before forking. A seat is known by its number, and `browser` is "" for a client without cookies."""

    def __init__(self, count: int, processes: int = 1, clock: Callable[[], float] = time.monotonic) -> None:
        self.count, self._clock = count, clock
        self._seats, self._processes = _shared_zeros(count, _SEAT), _shared_zeros(processes, _PROCESS)
        # A lock on a file, unlike a semaphore, is released when its holder is killed.
        self._lock_file = tempfile.TemporaryFile() if processes > 1 else None  # noqa: SIM115

    def visitors(self) -> list[int]:
        """The open websockets of each process."""
        seats = self._seats.copy()
        return self._per_process(seats[seats["state"] == _OCCUPIED]).tolist()

    def reserve(self, process: int, browser: str) -> int | None:
        """A seat for a page that is about to be built, or None if there is none."""
        with self._locked():
            seat = self._available_to(browser)
            if seat is not None:
                self._seats[seat] = _RESERVED, self._clock() + SECONDS_RESERVED, process, _key(browser), 0
            return seat

    def assign(self, seat: int, session: str) -> None:
        """Note which session's websocket may occupy a reserved seat."""
        with self._locked():
            if self._seats["state"][seat] == _RESERVED:
                self._seats["session"][seat] = _key(session)

    def occupy(self, process: int, browser: str, session: str) -> int | None:
        """The seat reserved for `session`, else any that is available, else None."""
        with self._locked():
            seat = self._reserved_for(session)
            seat = self._available_to(browser) if seat is None else seat
            if seat is not None:
                self._seats[seat] = _OCCUPIED, np.inf, process, _key(browser), _key(session)
            return seat

    def leave(self, seat: int) -> None:
        """End a visit."""
        with self._locked():
            self._keep(seat, SECONDS_KEPT)

    def leave_all(self, process: int) -> None:
        """End the visits of a process that has died."""
        with self._locked():
            for seat in np.flatnonzero(self._in_use() & (self._seats["process"] == process)):
                self._keep(int(seat), SECONDS_KEPT_AFTER_CRASH)

    def is_seated(self, browser: str) -> bool:
        """Whether this browser has a page open."""
        return bool(np.any(self._of(browser) & (self._seats["state"] == _OCCUPIED)))

    def report_alive(self, process: int) -> None:
        """A process that stops calling this is sent no new visitors."""
        self._processes["alive_until"][process] = self._clock() + _SECONDS_UNTIL_UNRESPONSIVE

    def process_of(self, session: str) -> int | None:
        """The process that has built `session` and waits for its websocket."""
        seat = self._reserved_for(session)
        return None if seat is None else int(self._seats["process"][seat])

    def next_process(self) -> int:
        """The process for a new visitor.

        Those within one visitor of the emptiest take turns: in a rush, many are routed before any has a seat.
        """
        with self._locked():
            now, processes = self._clock(), self._processes
            load = np.where(processes["alive_until"] > now, self._per_process(self._seats[self._in_use()]), np.inf)
            chosen = int(np.argmin(np.where(load <= load.min() + 1, processes["last_chosen"], np.inf)))
            processes["last_chosen"][chosen] = processes["last_chosen"].max() + 1
            return chosen

    def _available_to(self, browser: str) -> int | None:
        own, state = self._of(browser), self._seats["state"]
        for wanted in (own & (state == _KEPT), self._seats["free_at"] <= self._clock(), own & (state == _RESERVED)):
            if wanted.any():
                return int(wanted.argmax())
        return None

    def _reserved_for(self, session: str) -> int | None:
        found = (self._seats["state"] == _RESERVED) & (self._seats["session"] == _key(session))
        return int(found.argmax()) if session and found.any() else None

    def _keep(self, seat: int, seconds: float) -> None:
        self._seats["state"][seat] = _KEPT
        self._seats["free_at"][seat] = self._clock() + (seconds if self._seats["browser"][seat] else 0)

    def _of(self, browser: str) -> np.ndarray:
        return (self._seats["browser"] == _key(browser)) & bool(browser)

    def _in_use(self) -> np.ndarray:
        return (self._seats["state"] != _KEPT) & (self._seats["free_at"] > self._clock())

    def _per_process(self, seats: np.ndarray) -> np.ndarray:
        return np.bincount(seats["process"], minlength=len(self._processes))

    @contextmanager
    def _locked(self) -> Iterator[None]:
        if sys.platform == "win32" or self._lock_file is None:
            yield
            return
        os.lockf(self._lock_file.fileno(), os.F_LOCK, 0)
        try:
            yield
        finally:
            os.lockf(self._lock_file.fileno(), os.F_ULOCK, 0)


def _shared_zeros(count: int, dtype: np.dtype) -> np.ndarray:
    return np.frombuffer(mmap.mmap(-1, count * dtype.itemsize), dtype)


def _key(name: str) -> int:
    """A name as 64 bits, and 0 for none."""
    digest = hashlib.blake2b(name.encode(errors="replace"), digest_size=8).digest()
    return int.from_bytes(digest, signed=True) if name else 0
