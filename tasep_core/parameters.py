"""The model's parameters: one frozen, validated set."""

import secrets
from dataclasses import dataclass, fields

from .ranges import Range

MAX_SITES = 10_000_000
_MAX_RATE = 1e15

RANGES = {
    allowed.name: allowed
    for allowed in (
        Range("alpha0", 0, _MAX_RATE),
        Range("beta", 0, _MAX_RATE),
        Range("N", 0, 1e15, whole=True, infinite=True),
        Range("V0", 0, _MAX_RATE, infinite=True),
        Range("a", 0, _MAX_RATE),
        Range("b", 0, _MAX_RATE),
        Range("T_bar", 1, 1e12, whole=True),
        Range("L", 2, 1_000_000, whole=True),
        Range("M", 1, 10_000, whole=True),
    )
}
UNITS = {name: "1/s" if name in ("alpha0", "beta", "V0", "a") else "1" for name in RANGES}

SEED = Range("seed", 0, 2**63 - 1, whole=True)
DURATION = Range("duration", 0, 1e15, above_low=True)
BURN_IN = Range("burn_in", 0, 1e15)


@dataclass(frozen=True)
class Parameters:
    """M lattices of L sites that share N particles and T̄ fuel carriers.

    The defaults are the paper's system (arXiv:1201.2855) in a fuel-limited shock phase.
    Use `dataclasses.replace` to change a value. A bad value raises ValueError.

    Attributes
    ----------
    alpha0 : entry rate from a full reservoir, in 1/s.
    beta : exit rate, in 1/s.
    N : number of particles, or ``math.inf``.
    V0 : greatest total refuelling rate, in 1/s, or ``math.inf``.
    a : hop rate per loaded carrier, in 1/s.
    b : number of empty carriers at which refuelling runs at V0/2.
    T_bar : number of fuel carriers.
    L : sites per lattice.
    M : number of lattices.
    """

    alpha0: float = 0.1125
    beta: float = 0.05
    N: float = 450
    V0: float = 20.0
    a: float = 2e-4
    b: float = 50.0
    T_bar: int = 5000
    L: int = 500
    M: int = 1

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, RANGES[field.name].check(getattr(self, field.name)))
        if self.L * self.M > MAX_SITES:
            raise ValueError(f"L × M must be at most {MAX_SITES} sites; got L = {self.L}, M = {self.M}.")


def resolve_seed(seed: int | None) -> int:
    """Check `seed`, or draw one that is short enough to read off a screen."""
    return secrets.randbelow(1_000_000_000) if seed is None else int(SEED.check(seed))
