"""The theory of a layout over a plane or along a cut, a point at a time."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from tasep_core.theory import layout_theory

from .study import Study

_SLIDER_PAUSE = 0.25  # wait this long for a slider, or a drag on the lattice, to rest


def solve_in_rounds(rounds: Callable[..., Iterator[Any]], arguments: tuple[Any, ...], study: Study[Any]) -> None:
    """Publish each result of `rounds`, whose last argument is a solver that takes turns with other visitors."""
    study.pause(_SLIDER_PAUSE)
    for result in rounds(*arguments, partial(study.compute, layout_theory)):
        study.publish(result)
