"""What `Simulation` needs of a run with a layout."""

import numpy as np

from ....compiling.decorators import kernel
from ....model.parameters import Parameters
from ...run import BLOCKS_PER_CALL, Integrals, Run, Snapshots
from ...start import Start
from .cells import add_where_occupied, copy_lattice
from .kernel import advance
from .setup import lattices_of, new_state, occupied_time_of, with_rates, with_room
from .state import BLOCK, State


class GeneralRun(Run):
    """A run of the general kernel."""

    def __init__(self, parameters: Parameters, start: Start, generator: np.random.Generator) -> None:
        self.state, self._parameters = new_state(parameters, start, generator), parameters

    def advance(self, until: float, blocks: int) -> None:
        self.state = with_room(self.state, blocks // 4)
        advance(self.state, until, blocks // 4)  # its blocks take about four times as long

    def take_snapshots(self, clocks: np.ndarray, out: Snapshots) -> int:
        self.state = with_room(self.state, BLOCKS_PER_CALL // 4)
        return _take_snapshots(self.state, clocks, out)

    def keep_log(self, log: np.ndarray) -> None:
        self.state = self.state._replace(log=log)

    def change(self, parameters: Parameters) -> None:
        state, sums = self.state, self.integrals()
        add_where_occupied(state, 0, len(state.tracks), state.records["site_time"][parameters.footprint :], self.clock)
        state.tracks["particle_time"], state.scalars["entry_rate_time"] = sums.particles, sums.entry_rate
        state.fuels["loaded_time"] = 0.0
        self.state, self._parameters = with_rates(state, parameters, self._parameters), parameters

    @property
    def clock(self) -> float:
        return float(self.state.scalars["clock"][0])

    @property
    def loaded(self) -> np.ndarray:
        return self.state.fuels["loaded"]

    @property
    def particles(self) -> int:
        return int(self.state.scalars["particles"][0])

    def occupancy(self) -> list[np.ndarray]:
        return [lattices_of(self.state, number) for number in range(len(self.state.tracks))]

    def occupied_time(self) -> list[np.ndarray]:
        return list(map(self._occupied_time_of, range(len(self.state.tracks))))

    def one_track(self, number: int) -> tuple[np.ndarray, np.ndarray]:
        return lattices_of(self.state, number), self._occupied_time_of(number)

    def _occupied_time_of(self, number: int) -> np.ndarray:
        times, copies = occupied_time_of(self.state, number), self.state.tracks["copies"][number]
        return times if len(times) == copies else np.broadcast_to(times, (copies, times.shape[1]))

    def integrals(self) -> Integrals:
        now, tracks, clock = self.state.scalars[0], self.state.tracks, self.clock
        return Integrals(
            tracks["particle_time"] + tracks["particles"] * clock,
            self.state.hops.copy(),
            tracks["exits"].copy(),
            self.state.fuels["loaded_time"] + self.loaded * clock,
            float(now["entry_rate_time"] + now["entry_rate"] * clock),
        )


@kernel
def _take_snapshots(state: State, clocks: np.ndarray, out: Snapshots) -> int:
    now, taken, blocks = state.scalars[0], 0, BLOCKS_PER_CALL // 4
    while taken < clocks.size and blocks > 0:
        blocks = advance(state, clocks[taken], blocks)
        if now.clock < clocks[taken]:
            break
        first = 0
        for number, track in enumerate(state.tracks):
            for copy in range(track.copies):
                copy_lattice(state, track, copy, out.occupancy[taken, first:])
                first += track.L
            out.exits[taken, number] = track.exits
        for number, fuel in enumerate(state.fuels):
            out.loaded[taken, number] = fuel.loaded
        taken, blocks = taken + 1, blocks - 1 - state.occupied.size // (BLOCK // 8)
    return taken
