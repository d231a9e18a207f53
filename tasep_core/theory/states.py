"""What mean-field theory gives."""

from dataclasses import dataclass
from typing import Generic, TypeVar

Name = TypeVar("Name")
Number = TypeVar("Number")


@dataclass(frozen=True)
class MeanField(Generic[Name, Number]):
    """A mean-field steady state, or arrays of them.

    Attributes
    ----------
    phase : "LD" (low density), "HD" (high density), "MC" (maximal current) or "SP" (shock phase).
    density : particles per site, ρ.
    current : particles per second through one lattice, J.
    fuel_level : T/T̄.
    entry_rate : α, in 1/s.
    wall_position : x in [0, 1], nan outside SP.
    alpha_star : α*, the boundary rate above which the current is maximal, in 1/s.
    plateau : the bulk density on the sparse side, ≤ ½. The dense side has one minus it.
    """

    phase: Name
    density: Number
    current: Number
    fuel_level: Number
    entry_rate: Number
    wall_position: Number
    alpha_star: Number
    plateau: Number
