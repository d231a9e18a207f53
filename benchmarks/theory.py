"""The noise and fuel theories against simulation, for docs/model.md: python -m benchmarks.theory [--smoke]"""

import math
import sys
import timeit
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tasep_core import Parameters, mean_field, time_series
from tasep_core.analysis import power_spectrum
from tasep_core.analysis.error_bars import integrated_time
from tasep_core.rates import as_rates
from tasep_core.theory import cut_points, fuel_theory, noise_spectrum, phase_regions, shock_spectrum
from tasep_core.theory.fluctuations import shortest_relaxation

DURATION = 4e5 if "--smoke" in sys.argv else 1.6e7
INTERVAL, SERIES_LENGTH = 50.0, 8000
FIVE_PHASES = Parameters(0.08, 0.04, 600)
OPEN_ENTRY = Parameters(0.04, 1, math.inf)

SPECTRA = {
    **{f"SP, β = {beta}": Parameters(0.1, beta) for beta in (0.01, 0.02, 0.03, 0.04, 0.05, 0.06)},
    **{f"LD, α = {alpha}": replace(OPEN_ENTRY, alpha0=alpha) for alpha in (0.01, 0.04, 0.06)},
    "HD, β = 0.055": replace(FIVE_PHASES, beta=0.055),
    "MC": replace(OPEN_ENTRY, alpha0=1),
    "SP, M = 4, L = 125": Parameters(0.1, 0.05, L=125, M=4),
    "LD, T̄ = 50,000": replace(OPEN_ENTRY, alpha0=0.045, T_bar=50_000, a=2e-5),
}
FUELS = {
    "the paper's": OPEN_ENTRY,
    "T̄ = 50,000": replace(OPEN_ENTRY, T_bar=50_000, a=2e-5),
    "L = 100, V0 = 4": replace(OPEN_ENTRY, L=100, V0=4),
    "b = 0": replace(OPEN_ENTRY, b=0),
    "M = 4, L = 125": replace(OPEN_ENTRY, M=4, L=125),
}


def compare_spectrum(p: Parameters) -> str:
    density = time_series(p, DURATION, INTERVAL, 2e5, seed=1, start="steady").density
    measured = power_spectrum(density.reshape(-1, SERIES_LENGTH), INTERVAL)
    noise, errors = noise_spectrum(p, measured.omega, interval=INTERVAL), []
    for theory in (noise.power, shock_spectrum(p, measured.omega)):
        simulated, expected = measured.binned(10), replace(measured, power=theory).binned(10)
        inside = (simulated.omega >= 3e-5) & (simulated.omega <= 0.03)
        errors.append(np.sqrt(np.mean(np.log10(expected.power / simulated.power)[inside] ** 2)))
    time = float(integrated_time(density)) * INTERVAL
    return (
        f"rms error of log₁₀ I: noise {errors[0]:.3f}, Lorentzian {errors[1]:.3f}; "
        f"over the simulated: sd {math.sqrt(noise.variance) / density.std():.2f}, "
        f"τ of the noise theory {noise.correlation_time / time:.2f}, "
        f"floor on τ {shortest_relaxation(as_rates([p]))[0] / time:.2f}"
    )


def compare_fuel(p: Parameters) -> str:
    level = time_series(p, DURATION, DURATION / 4000, 2e5, seed=1, start="steady").loaded / p.T_bar
    theory, error = fuel_theory(p), level.reshape(20, -1).mean(axis=1).std(ddof=1) / math.sqrt(20)
    return (
        f"simulated {level.mean():.3f} ± {error:.3f}, chain {theory.fuel_level:.3f}, "
        f"mean field {mean_field(p).fuel_level:.3f}; "
        f"sd over the simulated {math.sqrt(theory.distribution.variance) / p.T_bar / level.std():.2f}"
    )


def milliseconds(work: Callable[[], object]) -> str:
    work()
    return f"{1e3 * np.median(timeit.repeat(work, number=1, repeat=5)):.0f} ms"


def main() -> None:
    for name, p in SPECTRA.items():
        print(f"{name}: {compare_spectrum(p)}")
    for name, p in FUELS.items():
        print(f"fuel at α = 0.041, {name}: {compare_fuel(replace(p, alpha0=0.041))}")
    print(f"fuel in MC: {compare_fuel(SPECTRA['MC'])}")
    omega = np.geomspace(3e-5, 0.03, 200)
    for L in (500, 5000):
        p = Parameters(0.1, 0.05, 0.9 * L, L / 25, L=L)
        print(f"noise_spectrum, 200 frequencies, L = {L}: {milliseconds(lambda p=p: noise_spectrum(p, omega))}")  # type: ignore[misc]
    cut = [replace(FIVE_PHASES, beta=beta) for beta in cut_points(FIVE_PHASES, "beta", 0, 0.1, 100)]
    print(f"fuel_theory along a cut of 100 points: {milliseconds(lambda: [fuel_theory(p) for p in cut])}")
    limits = (0.0, 0.15)
    print(f"phase_regions: {milliseconds(lambda: phase_regions(FIVE_PHASES, 'alpha0', 'beta', limits, limits))}")


if __name__ == "__main__":
    main()
