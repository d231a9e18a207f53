import pytest

from tasep_app.server.seats import SECONDS_KEPT, SECONDS_RESERVED, Seats


class Clock:
    now = 1000.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


def visit(seats, browser, process=0):
    seat = seats.reserve(process, browser)
    seats.assign(seat, f"session {seat}")
    assert seats.occupy(process, browser, f"session {seat}") == seat
    return seat


def test_a_page_that_never_connects_gives_its_seat_up(clock):
    seats = Seats(1, clock=clock)
    seats.assign(seats.reserve(0, "slow"), "late")
    assert (seats.reserve(0, "next"), seats.visitors()) == (None, [0])
    clock.now += SECONDS_RESERVED
    visit(seats, "next")
    assert seats.occupy(0, "slow", "late") is None


def test_an_occupied_seat_never_lapses_and_admits_one_websocket(clock):
    seats = Seats(1, clock=clock)
    visit(seats, "first")
    clock.now += 1e6
    assert [seats.reserve(0, "first"), seats.reserve(0, ""), seats.occupy(0, "first", "session 0")] == [None] * 3


def test_a_seat_is_kept_a_moment_for_its_browser_alone(clock):
    seats = Seats(1, clock=clock)
    seats.leave(visit(seats, "first"))
    assert (seats.visitors(), seats.reserve(0, "second"), seats.reserve(0, "")) == ([0], None, None)
    seats.leave(visit(seats, "first"))
    clock.now += SECONDS_KEPT
    seats.leave(visit(seats, ""))
    visit(seats, "second")  # at once: a client without cookies cannot come back for its seat


def test_a_dead_process_loses_only_its_own_visitors(clock):
    seats = Seats(3, 2, clock)
    for browser, process in (("a", 0), ("b", 1), ("c", 1)):
        visit(seats, browser, process)
    seats.leave_all(1)
    assert (seats.visitors(), seats.reserve(0, "stranger")) == ([1, 0], None)
    visit(seats, "b")


def test_newcomers_take_turns_fill_the_emptier_process_and_avoid_a_silent_one(clock):
    seats = Seats(20, 2, clock)
    for process in (0, 1):
        seats.report_alive(process)
    assert [seats.next_process() for _ in range(4)] == [0, 1, 0, 1]
    for _ in range(5):
        visit(seats, "", 0)
    assert [seats.next_process() for _ in range(3)] == [1, 1, 1]
    clock.now += 60
    seats.report_alive(0)
    assert seats.next_process() == 0
