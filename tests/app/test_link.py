import math
from urllib.parse import parse_qsl

import pytest

from tasep_app.controls import SPEEDS, USUAL_SPEED
from tasep_app.server.limits import Limits
from tasep_app.session.link import Link, read_link
from tasep_core import Parameters, Settings


def read(query):
    return read_link([(key, value.encode()) for key, value in parse_qsl(query)], Settings(), Limits())


def test_every_speed_survives_a_link():
    for speed in SPEEDS:
        link = Link(Settings(Parameters(beta=0.04), 7, "full"), speed)
        assert read(link.to_query()) == (link, "")


@pytest.mark.parametrize(
    ("query", "speed"), [("", USUAL_SPEED), ("Speed=0,5", 0.5), ("speed=3", 2), ("speed=∞", math.inf)]
)
def test_a_typed_speed_takes_the_nearest_stop(query, speed):
    assert read(query) == (Link(Settings(), speed), "")


def test_a_bad_speed_is_named_and_the_rest_is_kept():
    link, notice = read("speed=0&beta=0.04")
    assert link == Link(Settings(Parameters(beta=0.04)), USUAL_SPEED)
    assert "speed must be a number from 0.1 to 500000, or inf; got '0'" in notice
