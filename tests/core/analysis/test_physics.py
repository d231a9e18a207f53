import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from tasep_core import Parameters, analysis, theory, time_series
from tests.support import SIGMAS, plain

pytestmark = pytest.mark.slow


def runs(p, count, samples, interval, burn_in=2e4, **options):
    def run(seed):
        return time_series(p, samples * interval, interval, burn_in, seed, start="steady", **options)

    with ThreadPoolExecutor(2) as threads:
        return list(threads.map(run, range(count)))


def spectrum_of(series):
    return analysis.power_spectrum([s.density for s in series], series[0].interval)


def test_the_spectrum_dips_at_multiples_of_the_crossing_frequency():
    p = Parameters(0.01, 1, math.inf, 20)
    series = runs(p, 100, 2048, 30)

    def deviation(multiple, expected):
        found = []
        for group in range(10):
            spectrum = spectrum_of(series[group::10])
            x = spectrum.omega / expected - multiple
            curvature, slope, _ = np.polyfit(x[abs(x) < 0.25], (spectrum.power * spectrum.omega**2)[abs(x) < 0.25], 2)
            found.append(-slope / (2 * curvature))
        return abs(np.mean(found)) / stats.sem(found)

    for multiple in (1, 2):
        assert deviation(multiple, theory.dip_frequency(p)) < SIGMAS
        assert deviation(multiple, theory.dip_frequency(replace(p, a=1.03 * p.a))) > SIGMAS


def test_at_middle_frequencies_the_spectrum_is_that_of_entries_and_exits():
    p = plain(0.01, 1, L=2000)
    spectrum = spectrum_of(runs(p, 100, 4096, 2, burn_in=3000))
    slope, error = spectrum.slope(0.03, 0.2)
    assert abs(slope + 2) < SIGMAS * error < 0.15


def test_where_spreading_outruns_drift_the_slope_rises_towards_three_halves():
    # Linear theory gives −3/2. With exclusion the exponent is that of the KPZ class, −5/3.
    slope, error = spectrum_of(runs(plain(0.5, 0.5, 200), 60, 8192, 1, burn_in=3000)).slope(0.03, 0.3)
    assert abs(slope + 5 / 3) < SIGMAS * error
    assert -2 + SIGMAS * error < slope < -1.5


def test_few_particles_suppress_low_frequencies():
    many, few = (spectrum_of(runs(p, 12, 1024, 125)) for p in (Parameters(0.07, 1, 600), Parameters(0.65, 1, 220)))
    assert few.power[0] + SIGMAS * few.error[0] < 0.2 * many.power[0]
    assert few.power[-200:].mean() > 0.7 * many.power[-200:].mean()


def test_with_ample_fuel_the_shock_spectrum_is_the_lorentzian():
    p = Parameters(0.1, 0.005, 450, math.inf)
    spectrum = spectrum_of(runs(p, 200, 4096, 100))
    slow = spectrum.omega < 2e-3

    def deviation(p):
        ratios = (spectrum.power / theory.shock_spectrum(p, spectrum.omega))[slow]
        return abs(ratios.mean() - 1) * math.sqrt(200 * slow.sum())

    assert deviation(p) < SIGMAS < deviation(replace(p, beta=1.05 * p.beta))


@pytest.mark.parametrize(("beta", "paper"), [(0.007, 2300), (0.049, 3600)])
def test_wall_correlation_times_are_near_the_paper_s(beta, paper):
    series = runs(Parameters(beta=beta), 12, 10_000, 100, profiles=True)
    least_sum = [analysis.fit_decay(analysis.autocorrelation(s.wall_position, 300), 100)[0] for s in series]
    assert abs(np.mean(least_sum) - paper) < SIGMAS * stats.sem(least_sum) < 0.35 * paper
    crossing = analysis.crossing_walls(analysis.window_means(series[0].profiles, 5))
    assert np.corrcoef(crossing, series[0].wall_position.reshape(-1, 5).mean(axis=1))[0, 1] > 0.9


def test_the_carriers_are_near_poisson_only_deep_in_the_limited_regime():
    def variance_over_mean(p):
        return [s.loaded.var() / s.loaded.mean() for s in runs(p, 10, 2000, 100)]

    deep = variance_over_mean(Parameters(1, 1, math.inf, 20))
    assert 1 + SIGMAS * stats.sem(deep) < np.mean(deep) < 2
    assert np.mean(variance_over_mean(Parameters(beta=0.04))) > 40
