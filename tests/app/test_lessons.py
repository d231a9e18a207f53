"""Each experiment, played scene by scene as a visitor would, shows what its text says.

The tolerances are those of the rounded numbers in the text.
"""

import itertools

import numpy as np
from pytest import approx

from tasep_app.lessons import LESSONS
from tasep_app.live.run import LiveRun, Order
from tasep_app.server.limits import Limits
from tasep_app.session.state import State
from tasep_app.session.tour import Tour
from tasep_core import Settings, mean_field


def play(name, seconds=25):
    """The last frame of each scene after watching it for `seconds`, and the lesson's right answer."""
    lesson, frames = LESSONS[name], []
    for scene in lesson.scenes:
        if scene.start:
            run = LiveRun(Settings(scene.parameters, 1, scene.start))
        frames.append(run.next_frame(Order(scene.parameters, scene.speed, seconds, 600, 0, False, True)))
    return frames, lesson.choices[lesson.answer]


def means(frames, name):
    return [frame.report.estimates[name].mean for frame in frames]


def test_the_three_plain_phases():
    frames, answer = play("phases")
    assert [frame.changes[-1].theory.phase for frame in frames] == ["LD", "HD", "MC", "MC"]
    assert means(frames, "density") == approx([0.2, 0.8, 0.5, 0.5], abs=0.02)
    assert means(frames, "current") == approx([0.16, 0.16, 0.25, 0.25], abs=0.005)
    assert answer == "Next to nothing"


def test_a_wandering_wall_then_a_pinned_one():
    (free, pinned), answer = play("pinning")
    assert np.nanmin(free.past.wall_position) < 0.1 < 0.9 < np.nanmax(free.past.wall_position)
    assert np.nanpercentile(pinned.past.wall_position, [5, 95]) == approx([0.5, 0.5], abs=0.1)
    assert means([pinned], "entry_rate") == approx([0.2], abs=0.005)
    assert answer == "Stay near one place"


def test_running_out_of_fuel():
    frames, answer = play("fuel")
    ample, short = means(frames, "fuel_level")
    assert ample > 0.95
    assert short < 0.2
    assert means(frames, "current") == approx([0.02, 0.04], abs=0.002)
    assert means(frames, "density") == approx([0.02, 0.34], abs=0.02)
    assert answer == "It only doubles"


def test_the_wall_that_turns_back():
    frames, answer = play("turning")
    assert means(frames, "wall_position") == approx([0.16, 0.26, 0.2], abs=0.025)
    assert [frame.long_run[300:450].mean() for frame in frames[1:]] == approx([0.95, 0.66], abs=0.025)
    assert answer == "Back towards the entry"


def test_five_phases_from_one_slider():
    lesson = LESSONS["five"]
    scene = lesson.scenes[-1]
    assert scene.tour
    assert mean_field(lesson.scenes[0].parameters).phase == "HD"
    state = State(Settings(scene.parameters, 1), Limits())
    speed, run, tour, phases = state.speed, LiveRun(state.settings), Tour(state), []
    while tour.active:
        phases.append(mean_field(state.parameters).phase)
        tour.follow(run.next_frame(Order(state.parameters, state.speed, 0.5, 600, 0, False, True)))
    assert [name for name, _ in itertools.groupby(phases)] == ["HD", "SP", "HD", "SP", "LD"]
    assert (state.parameters.beta, state.speed) == (0.145, speed)
    density = {beta: report.estimates["density"].mean for beta, report in tour.points}
    assert [density[beta] for beta in (0.01, 0.04, 0.05, 0.1)] == approx([0.99, 0.92, 0.78, 0.45], abs=0.04)
    assert lesson.choices[lesson.answer] == "Four times"


def test_several_lattices_on_one_pool():
    (one, three), answer = play("sharing")
    assert np.nanstd(three.past.wall_position) > 3 * np.nanstd(one.past.wall_position)
    assert np.std(three.past.density) < np.std(one.past.density)
    p = three.settings.parameters
    mean = LiveRun(Settings(p, 1, "steady")).next_frame(Order(p, 20_000, 25, 600, None, False, True))
    assert np.nanstd(mean.past.wall_position) < np.nanstd(one.past.wall_position)
    assert "their mean is pinned" in answer
