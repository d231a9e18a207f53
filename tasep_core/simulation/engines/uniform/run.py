"""What `Simulation` needs of a run on uniform lattices."""

import numpy as np

from ....compiling.decorators import kernel
from ....model.parameters import Parameters
from ....model.rates import as_rates
from ...passage_log import new_log
from ...run import BLOCKS_PER_CALL, Integrals, Run, Snapshots
from ...start import Start
from ..random_numbers import new_counter
from . import kernel as engine
from .state import BLOCK, DECOY, EDGE, FIRST_SITE, SCALARS, State


def new_state(parameters: Parameters, start: Start, generator: np.random.Generator) -> State:
    """The kernel's arrays for a run at time zero."""
    L, M = parameters.L, parameters.M
    size = FIRST_SITE + M * (L + 1)
    state = State(
        scalars=np.zeros(1, SCALARS),
        sites=np.full(size, EDGE, np.uint8),
        movable=np.zeros(size, np.int32),
        slot_of=np.zeros(size, np.int32),
        open_entries=np.zeros(M, np.int32),
        ready_exits=np.zeros(M, np.int32),
        departures=np.zeros(size),
        site_time=np.zeros(size),
        counter=new_counter(generator),
        uniforms=np.zeros(BLOCK),
        exponentials=np.zeros(BLOCK),
        log=new_log(False),
    )
    # Nothing behind the decoy and a particle ahead of it, so that its hops never add to the list.
    state.sites[DECOY - 1 : DECOY + 3] = 0, 0, 1, 1
    by_lattice(state.sites, M)[:], state.scalars["loaded"] = start.draw(parameters, generator)
    engine.restart(state, as_rates([parameters]))
    return state


def by_lattice(per_site: np.ndarray, M: int) -> np.ndarray:
    """An (M, L) view of one of the kernel's per-site arrays."""
    return per_site[FIRST_SITE:].reshape(M, -1)[:, :-1]


class UniformRun(Run):
    """A run of the uniform kernel."""

    def __init__(self, parameters: Parameters, start: Start, generator: np.random.Generator) -> None:
        self._parameters, self._rates = parameters, as_rates([parameters])
        self.state = new_state(parameters, start, generator)

    def advance(self, until: float, blocks: int) -> None:
        engine.advance(self.state, self._rates, until, blocks)

    def take_snapshots(self, clocks: np.ndarray, out: Snapshots) -> int:
        return _take_snapshots(self.state, self._rates, clocks, out)

    def keep_log(self, log: np.ndarray) -> None:
        self.state = self.state._replace(log=log)

    def change(self, parameters: Parameters) -> None:
        self.state.scalars["loaded_time"] = 0.0
        self._parameters, self._rates = parameters, as_rates([parameters])
        engine.restart(self.state, self._rates)

    @property
    def clock(self) -> float:
        return float(self.state.scalars["clock"][0])

    @property
    def loaded(self) -> np.ndarray:
        return self.state.scalars["loaded"]

    def occupancy(self) -> list[np.ndarray]:
        return [by_lattice(self.state.sites, self._parameters.M).astype(np.int8)]

    def occupied_time(self) -> list[np.ndarray]:
        return [by_lattice(self.state.site_time, self._parameters.M).copy()]

    def integrals(self) -> Integrals:
        now = self.state.scalars
        sums = (now[name].copy() for name in ("particle_time", "hops", "exits", "loaded_time"))
        return Integrals(*sums, float(now["entry_rate_time"][0]))  # type: ignore[call-arg, arg-type]


@kernel
def _take_snapshots(state: State, all_rates: np.ndarray, clocks: np.ndarray, out: Snapshots) -> int:
    now, L, taken, blocks = state.scalars[0], all_rates[0].L, 0, BLOCKS_PER_CALL
    while taken < clocks.size and blocks > 0:
        blocks = engine.advance(state, all_rates, clocks[taken], blocks)
        if now.clock < clocks[taken]:
            break
        for lattice in range(all_rates[0].M):
            sites, row = state.sites[FIRST_SITE + lattice * (L + 1) :], out.occupancy[taken, lattice * L :]
            for site in range(L):
                row[site] = sites[site]
        out.loaded[taken, 0], out.exits[taken, 0] = now.loaded, now.exits
        taken, blocks = taken + 1, blocks - 1 - state.sites.size // (16 * BLOCK)
    return taken
