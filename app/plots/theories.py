"""The theories beyond mean field, at a point and along a cut."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from tasep_core import Parameters
from tasep_core.theory import FuelTheory, exact_tasep, fuel_theory, stationary_sites, wall_theory

from .chart import Series
from .palette import QUANTITIES

Theory = TypeVar("Theory")


def _valid_fuel_theory(parameters: Parameters) -> FuelTheory:
    if (theory := fuel_theory(parameters)).caveat:
        raise ValueError(theory.caveat)
    return theory


THEORIES: dict[str, Callable[[Parameters], Any]] = {
    "sites": stationary_sites,
    "wall": wall_theory,
    "exact": exact_tasep,
    "fuel": _valid_fuel_theory,
}


def theory_or_reason(theory: Callable[[Parameters], Theory], parameters: Parameters) -> Theory | str:
    """A theory's result, or why it does not apply."""
    try:
        return theory(parameters)
    except ValueError as error:
        return str(error)


def curves_of(values: np.ndarray, results: Sequence[Any]) -> dict[str, Series]:
    """A series for each quantity that a theory gives, from its result or reason at each value. A reason is a gap."""
    heights = {name: np.array([getattr(result, name, math.nan) for result in results]) for name in QUANTITIES}
    return {name: Series(values, y) for name, y in heights.items() if np.isfinite(y).any()}


def curves_along(theory: str, parameters: Parameters, name: str, values: np.ndarray) -> dict[str, Series]:
    """`curves_of` one of `THEORIES`, as the parameter `name` takes these values."""
    return curves_of(values, [theory_or_reason(THEORIES[theory], replace(parameters, **{name: x})) for x in values])
