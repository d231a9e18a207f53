"""The single-run kernel against the baseline, and the theory's speed: python -m benchmarks.single_run"""

from dataclasses import replace
from math import inf
from statistics import median
from time import process_time
from timeit import timeit

import numpy as np
import psutil

from tasep_core import Parameters, Simulation, starting_state
from tasep_core.theory import mean_field_grid, phase_boundaries

from .baseline import time_baseline

CASES = {
    "plain, low density": Parameters(0.1, 0.75, inf, inf),
    "plain, high density": Parameters(0.75, 0.1, inf, inf),
    "plain, maximal current": Parameters(0.75, 0.75, inf, inf),
    "fuel, maximal current": Parameters(1, 1, 600, 300),
    "fuel, slow shock": Parameters(0.1125, 0.007, 450, 20),
    "fuel-limited shock": Parameters(0.1125, 0.049, 450, 20),
    "fuel-limited high density": Parameters(0.08, 0.06, 600, 20),
}
DURATION, ROUNDS = 2e5, 5


def hops_per_second(p: Parameters, duration: float = DURATION, start: str = "empty") -> float:
    run = Simulation(p, 1, start=starting_state(p, start))
    run.advance(0)
    began = process_time()
    run.advance(duration)
    return run.hops / (process_time() - began)


def cost_when_scaled(p: Parameters, L: int, M: int) -> float:
    """The cost per hop over that of the paper's size, with the particles and the fuel scaled alike."""
    factor = L * M // 500
    scaled = replace(p, L=L, M=M, N=p.N * factor, V0=p.V0 * factor)
    return median(
        hops_per_second(p, DURATION / 2, "steady") / hops_per_second(scaled, DURATION / 2 / factor, "steady")
        for _ in range(3)
    )


def main() -> None:
    print(f"{'':28}{'M hops/s':>9}{'× baseline':>12}{'cost L=5000':>13}{'cost M=10':>11}")
    for name, p in CASES.items():
        pairs = [(hops_per_second(p), np.divide(*time_baseline(p, DURATION))) for _ in range(ROUNDS)]
        speed, ratio = median(ours for ours, _ in pairs), median(ours / plain for ours, plain in pairs)
        costs = cost_when_scaled(p, 5000, 1), cost_when_scaled(p, 500, 10)
        print(f"{name:28}{speed / 1e6:9.0f}{ratio:12.1f}{costs[0]:13.2f}{costs[1]:11.2f}")

    run, memory = Simulation(Parameters(), 1), []
    for duration in (1e5, 1e7):
        run.advance(duration)
        memory.append(psutil.Process().memory_info().rss)
    print(f"memory after 1e7 s over that after 1e5 s: {memory[1] / memory[0]:.3f}")

    def theory() -> None:
        phase_boundaries(Parameters())
        mean_field_grid(Parameters(), beta=np.linspace(0, 0.15, 400))

    theory()
    print(f"boundaries and a 400-point cut: {timeit(theory, number=100) * 10:.2f} ms")


if __name__ == "__main__":
    main()
