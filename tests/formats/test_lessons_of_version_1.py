"""A lesson as a lecturer wrote it for format version 1. Never change the sample."""

import math
from pathlib import Path

from tasep_app.experiment.limits import Limits
from tasep_app.page.lessons.reading import read_lesson


def test_lessons_of_version_1():
    lesson = read_lesson(Path(__file__).with_name("lesson-1.toml").read_bytes(), "lesson-1.toml", Limits())
    assert (lesson.title, lesson.answer, len(lesson.choices)) == ("How fast is refuelling?", "15 per second", 3)
    assert "<strong>largest</strong>" in lesson.explanation
    scene = lesson.scenes[1]
    p = scene.settings.parameters
    assert (p.alpha0, p.beta, p.N, scene.hidden, scene.speed) == (0.2, 1, math.inf, (("V0", 14.37),), 10_000)
    assert (scene.button, scene.controls, scene.numbers) == ("Fast entry", ("alpha0",), ("current", "fuel_level"))
    assert scene.show == ("lattice", "fuel_level", "current")
