"""Numbers and states in plain words."""

import math
from dataclasses import asdict

import numpy as np

from tasep_core import MeanField, Parameters
from tasep_core.ranges import format_number
from tasep_core.theory.bulk import FUEL_LIMITED_BELOW

from .controls import CONTROLS
from .palette import PHASES


def typed(value: float) -> str:
    """A value as a field shows it."""
    if math.isinf(value):
        return "∞"
    short = np.format_float_scientific(value, trim="-", exp_digits=1).replace("+", "")
    return short if value >= 1e7 and len(short) < len(format_number(value)) else format_number(value)


def rounded(value: float) -> str:
    """A time or a speed, to about three digits, with separators."""
    if value >= 1e12 or 0 < value < 1e-3:
        return f"{value:.2e}"
    return f"{float(f'{value:.3g}'):,.0f}" if value >= 100 else f"{value:.3g}"


def parameter_line(parameters: Parameters, *without: str) -> str:
    values = asdict(parameters).items()
    return ", ".join(f"{CONTROLS[name].symbol}\u00a0=\u00a0{typed(x)}" for name, x in values if name not in without)


def phase_title(theory: MeanField[str, float]) -> str:
    regime = ", no flow" if theory.current == 0 else ", fuel-limited" * is_fuel_limited(theory)
    return f"{PHASES[theory.phase].label} ({theory.phase}){regime}"


def is_fuel_limited(theory: MeanField[str, float]) -> bool:
    return theory.fuel_level < FUEL_LIMITED_BELOW


def what_limits_the_flow(p: Parameters, theory: MeanField[str, float]) -> str:
    """One sentence."""
    for value, reason in (
        (p.N, "there are no particles"),
        (p.alpha0, "the entry is closed"),
        (p.beta, "the exit is closed"),
        (p.a, "particles cannot hop"),
        (p.V0, "spent fuel is never replaced"),
    ):
        if value == 0:
            return f"Nothing keeps flowing, because {reason}."
    if is_fuel_limited(theory):
        slowed = f"Fuel limits the flow: theory puts hops at {100 * theory.fuel_level:.2g}% of full speed"
        return (
            slowed
            + {
                "LD": ", and the entry sets the density.",
                "HD": ", and the exit sets the density.",
                "MC": ", and neither end matters.",
                "SP": ", and a wall stands where entry and exit balance.",
            }[theory.phase]
        )
    if theory.phase == "LD" and theory.entry_rate < 0.5 * p.alpha0:
        return "The supply of particles limits the flow: the reservoir is low, so entry is slow."
    if theory.phase == "SP" and math.isinf(p.N):
        return "Entry and exit limit the flow equally, and the wall between sparse and dense wanders freely."
    return {
        "LD": "The entry limits the flow: particles leave faster than they come.",
        "HD": "The exit limits the flow: a queue fills the whole lattice.",
        "MC": "Hopping itself limits the flow: faster ends would change nothing.",
        "SP": "The exit limits the flow: its queue grows until the drained reservoir slows entry to match.",
    }[theory.phase]
