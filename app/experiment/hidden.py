"""Parameters that a lesson hides, for students to measure.

The true values go to the `Simulation` and nowhere else. The experiment, its frames and its studies hold the default
values in their place, so no component can give one away, even by mistake. Components only have to leave out what
would be wrong: those stand-ins, and their theory.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

from tasep_core import Parameters

from .observables import Observable

HIDEABLE = ("alpha0", "beta", "N", "V0", "a", "b")  # T̄, L and M can be read off the picture of the lattice
HiddenValues = tuple[tuple[str, float], ...]

# These are sampled through a formula that holds the parameter, so one sample would give its exact value.
_FORMULAS = {"entry_rate": {"alpha0", "N"}, "current": {"a"}}
_COUNTED = {"current"}  # its mean comes from counting hops, and is a true measurement


def split(parameters: Parameters, names: Collection[str]) -> tuple[Parameters, HiddenValues]:
    """The parameters with stand-ins for `names`, and the true values of those."""
    stand_ins = {name: getattr(Parameters(), name) for name in names}
    return replace(parameters, **stand_ins), tuple((name, getattr(parameters, name)) for name in names)


def withheld(names: Collection[str]) -> set[str]:
    """The observables that are not sampled while `names` are hidden."""
    return {observable for observable, inputs in _FORMULAS.items() if inputs.intersection(names)}


def withheld_means(names: Collection[str]) -> set[str]:
    """Those of them that have no mean either."""
    return withheld(names) - _COUNTED


def without_theory(observables: Mapping[str, Observable], names: Collection[str]) -> Mapping[str, Observable]:
    """The observables as a run with hidden `names` records them."""
    if not names:
        return observables
    blank = {name: replace(observables[name], sampler=lambda run: math.nan) for name in withheld(names)}
    return {name: replace(observable, theory=None) for name, observable in {**observables, **blank}.items()}
