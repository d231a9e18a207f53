import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasep_app.controls import CONTROLS, SPEEDS
from tasep_app.live.run import LiveRun, Order
from tasep_app.presets import PRESET_GROUPS
from tasep_app.server.limits import Limits
from tasep_app.session.channel import Channel
from tasep_app.session.desk import Desk
from tasep_app.session.runner import Runner
from tasep_app.session.state import State
from tasep_app.views import VIEWS, make_view
from tasep_app.views.readouts import ControlValues, RunReadouts
from tasep_app.views.view import Sources
from tasep_core import Parameters, Settings, Simulation, mean_field, starting_state
from tests.support import SIGMAS, deviation, reference

P = Parameters()


def order(p=P, speed=5000.0, seconds=0.05, time_limit=600, transient=False):
    return Order(p, speed, seconds, time_limit, 0, transient, True)


def test_the_page_shows_the_trajectory_of_its_seed_at_any_speed():
    live = LiveRun(Settings(P, 7, "steady"))
    for speed in (1.0, 1e5, 200.0):
        frame = live.next_frame(order(speed=speed))
    run = Simulation(P, 7, start=starting_state(P, "steady"))
    run.advance(frame.time)
    assert frame.time == pytest.approx(0.05 * 100_201)
    assert (frame.occupancy.tolist(), frame.loaded) == (run.occupancy[0].tolist(), run.loaded)


def test_a_change_restarts_the_averages_and_leaves_a_mark():
    p, expected = reference("simulation")[5]
    live = LiveRun(Settings(replace(p, beta=0.01), 1, "empty"))
    before = live.next_frame(order(replace(p, beta=0.01), seconds=20))
    frame = live.next_frame(order(p))
    assert [change.time for change in frame.changes] == [0, before.time]
    assert not frame.report.settled
    for _ in range(400):
        frame = live.next_frame(order(p, 1e5))
    assert frame.report.settled
    density = frame.report.estimates["density"]
    assert deviation(density.mean, density.error, *expected["density"]) < SIGMAS
    assert frame.long_run.mean() == pytest.approx(density.mean)


def test_memory_does_not_grow_with_time():
    small = Parameters(L=20)
    live, sizes = LiveRun(Settings(small, 1)), []
    for frames in (1000, 5000):
        for _ in range(frames):
            live.next_frame(order(small)._replace(with_report=False))
        sizes.append(len(pickle.dumps(live)))
    assert sizes[1] < 1.25 * sizes[0]


def test_the_transient_overlay_keeps_step_with_a_filling_lattice():
    frame = LiveRun(Settings(P, 1, "empty")).next_frame(order(seconds=0.04, transient=True))
    assert frame.time == pytest.approx(200)
    assert frame.transient[20] > 0.05
    assert frame.transient[300] < 1e-6


def test_only_size_seed_and_start_begin_a_new_run():
    state = State(Settings(), Limits())
    for name in ("alpha0", "beta", "N", "V0", "a", "b", "T_bar"):
        state.change({name: "3"})
    assert state.run_number == 0
    for number, change in enumerate(({"L": "30"}, {"M": "2"}, {"seed": "5"}, {"start": "full"}), start=1):
        state.change(change)
        assert state.run_number == number


def test_the_slider_stops_part_the_phases_of_figure_8():
    assert {0.04, 0.045, 0.07} <= set(CONTROLS["beta"].stops)
    assert {220, 450, 600} <= set(CONTROLS["N"].stops)


def test_presets_are_in_the_phase_of_their_name():
    for group in ("Phases", "Plain TASEP"):
        assert [mean_field(p).phase for p in PRESET_GROUPS[group].values()][:4] == ["LD", "HD", "MC", "SP"]


RATE = st.sampled_from([0, 1e-200, 1e-12, 1e-3, 0.05, 2, 1e6, 1e15])


@settings(max_examples=120)
@given(
    st.builds(
        Parameters,
        RATE,
        RATE,
        st.sampled_from([0, 1, 30, 1e15, math.inf]),
        RATE | st.just(math.inf),
        RATE,
        RATE,
        st.sampled_from([1, 50, 1e12]),
        st.sampled_from([2, 61, 1500]),
        st.sampled_from([1, 3]),
    ),
    st.sampled_from([SPEEDS[0], 5000.0, SPEEDS[-1]]),
    st.booleans(),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_every_view_draws_every_legal_corner(p, speed, transient):
    state, channel = State(Settings(p, 1), Limits()), Channel(pytest.fail)
    state.overlays = []
    runner, live = Runner(state, None), LiveRun(state.settings)
    sources = Sources(state, runner, Desk(state, None, None), channel)
    views = [ControlValues(sources), RunReadouts(sources), *(make_view(name, sources) for name in VIEWS)]
    for seconds in (0, 0.05, 0.05):
        runner.frame = live.next_frame(order(p, speed, seconds, 0.002, transient))
        for view in views:
            view.refresh()
        channel.flush()
    assert np.all((runner.frame.recent > -1e-6) & (runner.frame.recent < 1 + 1e-6))
    assert b"t = " in channel.model.down or runner.frame.time < 1
