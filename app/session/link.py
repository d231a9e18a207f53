"""The page's address: the settings of the run, and the speed at which it is shown."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple
from urllib.parse import urlencode

from tasep_core import Settings
from tasep_core.ranges import Range, format_number
from tasep_core.settings import read_query

from ..controls import SPEEDS, USUAL_SPEED
from ..server.limits import Limits

_SPEED = Range("speed", SPEEDS[0], SPEEDS[-2], infinite=True)
_MOST_PROBLEMS = 4


class Link(NamedTuple):
    settings: Settings
    speed: float

    def to_query(self) -> str:
        return f"speed={format_number(self.speed)}&{self.settings.to_query()}"


def read_link(arguments: Iterable[tuple[str, bytes]], usual: Settings, limits: Limits) -> tuple[Link, str]:
    """What is good in an address, and a notice about the rest."""
    speeds, others = [], []
    for key, value in arguments:
        if key.strip().lower() == "speed":
            speeds.append(value.decode(errors="replace"))
        elif not key.startswith("bokeh-"):
            others.append((key, value))
    settings, problems = read_query(urlencode(others), usual)
    speed = USUAL_SPEED
    try:
        limits.check(settings.parameters)
    except ValueError as error:
        small = replace(settings.parameters, L=usual.parameters.L, M=usual.parameters.M)
        settings = replace(settings, parameters=small)
        problems.append(str(error))
    try:
        speed = _nearest_speed(_SPEED.parse(speeds[-1])) if speeds else speed
    except ValueError as error:
        problems.append(str(error))
    if len(problems) > _MOST_PROBLEMS:
        problems[_MOST_PROBLEMS:] = [f"({len(problems) - _MOST_PROBLEMS} more.)"]
    return Link(settings, speed), "Part of this link was left out. " * bool(problems) + " ".join(problems)


def _nearest_speed(speed: float) -> float:
    return speed if math.isinf(speed) else min(SPEEDS, key=lambda stop: abs(math.log(stop / speed)))
