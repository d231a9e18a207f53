"""The paper's mean-field theory."""

from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..parameters import Parameters
from ..ranges import Range
from ..rates import as_rates, checked_array, rate_grid
from . import balance

PHASES = ("LD", "HD", "MC", "SP")
FUEL_LIMITED_BELOW = 0.9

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


def mean_field(parameters: Parameters) -> MeanField[str, float]:
    """The steady state in mean-field theory.

    Where a rate is zero and the true state depends on the start, this is the limit of a small rate.
    """
    phase, *values = _solve(as_rates([parameters]))[:, 0].tolist()
    return MeanField(PHASES[int(phase)], *values)


def mean_field_grid(parameters: Parameters, **varied: ArrayLike) -> MeanField[np.ndarray, np.ndarray]:
    """`mean_field` with some parameters replaced by arrays, which are broadcast together."""
    return mean_field_of(rate_grid(parameters, **varied))


def mean_field_of(rates: np.ndarray) -> MeanField[np.ndarray, np.ndarray]:
    """`mean_field` for each record of rates."""
    phase, *values = _solve(rates)
    return MeanField(np.array(PHASES)[phase.astype(int)], *values)


def mean_field_profile(parameters: Parameters) -> np.ndarray:
    """The density of each site: flat, or two plateaus and a sharp wall."""
    state, L = mean_field(parameters), parameters.L
    if state.phase != "SP":
        return np.full(L, state.density)
    dense_share = np.clip(np.arange(1, L + 1) - state.wall_position * L, 0, 1)
    return state.plateau + (1 - 2 * state.plateau) * dense_share


def bulk_density(parameters: Parameters, rate: ArrayLike) -> np.ndarray:
    """𝒟(r): the low density that an entry rate r sustains. It is ½ from α* on."""
    return _plateaus(parameters, rate)[0]


def bulk_current(parameters: Parameters, rate: ArrayLike) -> np.ndarray:
    """𝒥(r): the current when an entry or exit rate r limits the flow. It is α*/2 from α* on."""
    return _plateaus(parameters, rate)[1]


def fuel_onset(parameters: Parameters) -> float:
    """α_LR = β_LR, the paper's estimate of the boundary rate at which fuel starts to limit the flow."""
    p = parameters
    return p.T_bar * p.V0 / ((p.T_bar + p.b) * (p.L - 1) * p.M)


def _solve(grid: np.ndarray) -> np.ndarray:
    rows = np.empty((8, grid.size))
    balance.steady_states(grid.ravel(), rows)
    return rows.reshape(8, *grid.shape)


def _plateaus(parameters: Parameters, rate: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    rates = checked_array(Range("rate", 0, 1e30), rate).astype(float)
    densities, currents = np.empty((2, rates.size))
    balance.plateaus(as_rates([parameters]), rates.flatten(), densities, currents)
    return densities.reshape(rates.shape), currents.reshape(rates.shape)
