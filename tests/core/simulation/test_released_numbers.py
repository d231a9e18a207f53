"""A seed gives what it gave in release 1.1, however the kernels are tuned."""

from math import inf

import numpy as np
import pytest

from tasep_core import Parameters, Simulation, sweep


@pytest.mark.parametrize(
    ("parameters", "counts", "fuel_integral"),
    [
        (Parameters(), (396110, 935, 79744), 4068.791801),
        (Parameters(beta=0.007), (188072, 4991, 122204), 15360.074328),
        (Parameters(1, 1, 600, 300), (2423053, 4957, 60288), 19860.487345),
        (Parameters(0.75, 0.75, inf, inf), (2457318, 5000, 58126), 20000.0),
        (Parameters(0.3, 0.3, 60, 0.5, a=0.3, b=0, T_bar=3, L=30, M=4), (10029, 0, 3269), 385.677574),
        (Parameters(V0=15, a=1e-11, T_bar=10**11), (543387, 99999754715, 107760), 19999.967362),
    ],
)
def test_one_run(parameters, counts, fuel_integral):
    run = Simulation(parameters, 1)
    run.advance(2e4)
    assert (run.hops, run.loaded, np.flatnonzero(run.occupancy).sum()) == counts
    assert run.totals.fuel_level == pytest.approx(fuel_integral, abs=1e-6)


RATES = np.linspace(0.01, 0.15, 11)


@pytest.mark.parametrize(
    ("parameters", "axes", "expected"),
    [
        (Parameters(N=600), {"alpha0": RATES, "beta": RATES}, [37.0689453125, 4.0178646292585185, 58.017916406250016]),
        (Parameters(), {"V0": np.linspace(5, 40, 128)}, [55.81991406250002, 5.11767004008016, 50.85937578125]),
        (Parameters(), {"a": np.linspace(1e-4, 4e-4, 128)}, [54.65784375000002, 5.100936773547096, 23.15203359375]),
        (
            Parameters(V0=60, a=4e-5, T_bar=30_000),
            {"beta": np.linspace(0.01, 0.5, 128)},
            [20.4566953125, 11.394607515030064, 126.99708828125],
        ),
    ],
)
def test_a_sweep_in_lanes(parameters, axes, expected):
    result = sweep(parameters, **axes, duration=2e4, burn_in=0, seed=1, progress=False)
    sums = [float(result[name].sum()) for name in ("density", "current", "fuel_level")]
    assert sums == pytest.approx(expected, rel=1e-12)
