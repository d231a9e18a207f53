"""Compiling every kernel, or loading it from the cache, before a visitor needs it."""

from math import inf

import numpy as np

from tasep_core import Parameters, Simulation, measure, starting_state
from tasep_core.analysis import find_walls
from tasep_core.simulation.lanes_recording import LanesRecording
from tasep_core.simulation.recording import Schedule
from tasep_core.theory import evolve_sites, exact_tasep, stationary_sites, wall_theory


def warm_up() -> None:
    p = Parameters(L=10)
    run = Simulation(p, 1)
    run.advance(1.0)
    find_walls(run.occupancy)
    measure(p, 1.0, 0, 1)
    LanesRecording.begin([p], [starting_state(p, "steady")], np.random.default_rng(1), Schedule(0.0, 1.0, 1)).finish()
    wall_theory(p)
    stationary_sites(p)
    evolve_sites(p, 1.0)
    exact_tasep(Parameters(N=inf, V0=inf, L=10))


if __name__ == "__main__":
    warm_up()
