"""One run of the model."""

import math
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ..parameters import Parameters, resolve_seed
from ..ranges import Range, quote
from ..rates import Record, as_rates
from . import single_kernel as engine
from .random_numbers import new_counter
from .start import EMPTY, Start

BLOCKS_PER_CALL = 1000  # a few milliseconds, so that Ctrl-C and time limits are noticed
_STEP = Range("duration", 0, 1e15)


class Totals(NamedTuple):
    """Running integrals over model time. The difference of two, over that of their times, is an average."""

    time: float
    density: float
    current: float
    fuel_level: float
    entry_rate: float


def new_state(parameters: Parameters, start: Start, generator: np.random.Generator) -> engine.State:
    """The kernel's arrays for a run at time zero."""
    L, M = parameters.L, parameters.M
    size = engine.FIRST_SITE + M * (L + 1)
    state = engine.State(
        scalars=np.zeros(1, engine.SCALARS),
        sites=np.full(size, engine.EDGE, np.uint8),
        movable=np.zeros(size, np.int32),
        open_entries=np.zeros(M, np.int32),
        ready_exits=np.zeros(M, np.int32),
        departures=np.zeros(size),
        site_time=np.zeros(size),
        counter=new_counter(generator),
        uniforms=np.zeros(engine.BLOCK),
        exponentials=np.zeros(engine.BLOCK),
    )
    # Nothing behind the decoy and a particle ahead of it, so that its hops never add to the list.
    state.sites[engine.DECOY - 1 : engine.DECOY + 3] = 0, 0, 1, 1
    by_lattice(state.sites, M)[:], state.scalars["loaded"] = start.draw(parameters, generator)
    engine.restart(state, as_rates([parameters]))
    return state


def by_lattice(per_site: np.ndarray, M: int) -> np.ndarray:
    """An (M, L) view of one of the kernel's per-site arrays."""
    return per_site[engine.FIRST_SITE :].reshape(M, -1)[:, :-1]


class Simulation:
    """An exact continuous-time Monte Carlo run.

    A seed gives one trajectory, however the time is cut into calls.

    Parameters
    ----------
    parameters : the model. Assign to ``.parameters`` to carry on from the present state with others.
    seed : a whole number. With none, one is drawn and kept in ``.seed``.
    start : from `tasep_core.starting_state`. The default is empty lattices and a full tank.
    """

    def __init__(self, parameters: Parameters, seed: int | None = None, *, start: Start = EMPTY) -> None:
        if not isinstance(start, Start):
            raise ValueError(f"start must come from starting_state(parameters, name); got {quote(start)}.")
        self._seed = resolve_seed(seed)
        self._parameters = parameters
        self._rates = as_rates([parameters])
        self._state = new_state(parameters, start, np.random.default_rng(self._seed))
        self._time = self._last_change = self._earlier_fuel = 0.0

    def __repr__(self) -> str:
        return (
            f"<Simulation at t = {self.time:g} s: {self._now['particles']} particles on the lattices, "
            f"{self.loaded} carriers loaded, seed {self.seed}>"
        )

    @property
    def _now(self) -> Record:
        return self._state.scalars[0]

    def advance(self, duration: float, *, time_limit: float = math.inf) -> None:
        """Run for `duration` model seconds, or stop short after `time_limit` seconds of real time."""
        end = self._time + _STEP.check(duration)
        deadline = perf_counter() + time_limit
        blocks = BLOCKS_PER_CALL if time_limit > 0.1 else BLOCKS_PER_CALL // 8
        until = max(end - self._last_change, self._now["clock"])
        try:
            while True:
                engine.advance(self._state, self._rates, until, blocks)
                if self._now["clock"] >= until or perf_counter() >= deadline:
                    break
        finally:
            clock = float(self._now["clock"])
            self._time = end if clock >= until else self._last_change + clock

    @property
    def parameters(self) -> Parameters:
        """The model. All but L and M can change mid-run."""
        return self._parameters

    @parameters.setter
    def parameters(self, new: Parameters) -> None:
        old = self._parameters
        if (new.L, new.M) != (old.L, old.M):
            raise ValueError(
                f"L and M must stay {old.L} and {old.M} during a run; got {new.L} and {new.M}. Make a new Simulation."
            )
        if new != old:
            self._earlier_fuel = self.totals.fuel_level
            self._now["loaded_time"] = 0.0
            self._parameters, self._rates, self._last_change = new, as_rates([new]), self._time
            engine.restart(self._state, self._rates)

    @property
    def seed(self) -> int:
        """The seed that repeats this run."""
        return self._seed

    @property
    def time(self) -> float:
        """Model seconds since the start."""
        return self._time

    @property
    def occupancy(self) -> np.ndarray:
        """A copy of the lattices, of shape (M, L): 1 where there is a particle."""
        return by_lattice(self._state.sites, self._parameters.M).astype(np.int8)

    @property
    def loaded(self) -> int:
        """The number of loaded fuel carriers, T."""
        return int(self._now["loaded"])

    @property
    def hops(self) -> int:
        """Hops so far on all lattices, without entries and exits."""
        return int(self._now["hops"])

    @property
    def totals(self) -> Totals:
        """Integrals since the start, for time-weighted averages of your own."""
        p, now = self._parameters, self._now
        return Totals(
            self._time,
            float(now["particle_time"]) / (p.L * p.M),
            self.hops / ((p.L - 1) * p.M),
            self._earlier_fuel + float(now["loaded_time"]) / p.T_bar,
            float(now["entry_rate_time"]),
        )

    @property
    def occupied_time(self) -> np.ndarray:
        """The model seconds for which each site has been occupied, of shape (M, L)."""
        return by_lattice(self._state.site_time, self._parameters.M).copy()
