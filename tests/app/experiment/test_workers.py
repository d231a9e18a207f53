"""How one process divides its frames among the runs that are watched."""

from types import SimpleNamespace

import pytest

from tasep_app.experiment import workers as module


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(module, "time", clock)
    return clock


def frames_per_second(clock, runs, delay):
    """What each of `runs` gets after ten seconds in which every frame began `delay` seconds late."""
    workers, watched = module.Workers(2), [object() for _ in range(runs)]
    for _ in range(40):
        clock.now += 0.25
        for run in watched:
            workers.note_frame(run, fell_short=False)
            workers.note_delay(delay)
        interval = workers.frame_interval()
    workers.close()
    return 1 / interval


@pytest.mark.parametrize(
    ("runs", "delay", "expected"),
    [
        pytest.param(1, 0, 20, id="alone"),
        pytest.param(15, 0, 10, id="a crowd leaves time for sliders"),
        pytest.param(50, 0, 5.6, id="the budget is shared"),
        pytest.param(34, 0.1, 5, id="a late event loop shrinks it"),
        pytest.param(80, 0.1, 3.4, id="but not below a floor"),
    ],
)
def test_frames_follow_the_load(clock, runs, delay, expected):
    assert frames_per_second(clock, runs, delay) == pytest.approx(expected)
