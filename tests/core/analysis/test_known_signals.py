import math

import numpy as np
import pytest
from scipy import signal, stats

from tasep_core import Estimate, analysis
from tasep_core.analysis.correlation import time_to_one_over_e
from tasep_core.analysis.phases import boundary_cells, phase_of_rates
from tasep_core.analysis.resampling import jackknife, ratio
from tests.support import SIGMAS


def red_noise(tau, shape):
    """Unit variance, and correlation exp(−lag/τ)."""
    memory, noise = math.exp(-1 / tau), np.random.default_rng(1).standard_normal(shape)
    return signal.lfilter([math.sqrt(1 - memory**2)], [1, -memory], noise)[..., 200:]


def test_a_sine_has_its_variance_at_its_frequency():
    omega = 2 * np.pi * 50 / (1001 * 0.5)
    spectrum = analysis.power_spectrum(7 + 3 * np.sin(omega * 0.5 * np.arange(1001)), 0.5)
    assert spectrum.omega[spectrum.power.argmax()] == pytest.approx(omega)
    assert spectrum.power.sum() * spectrum.omega[0] / np.pi == pytest.approx(4.5)


def test_red_noise_has_its_known_spectrum_within_the_stated_errors():
    rows = red_noise(5, (400, 2248))
    spectrum = (analysis.power_spectrum(rows[:100], 2) + analysis.power_spectrum(rows[100:], 2)).binned(30)

    def worst(tau):
        memory = math.exp(-1 / tau)
        exact = 2 * (1 - memory**2) / (1 + memory**2 - 2 * memory * np.cos(2 * spectrum.omega))
        return np.max(np.abs(spectrum.power - exact) / spectrum.error)

    assert worst(5) < SIGMAS < worst(5 * 1.03)


@pytest.mark.parametrize("exponent", [-2, -1.5])
def test_a_power_law_gives_its_exponent(exponent):
    white = np.fft.rfft(np.random.default_rng(1).standard_normal((200, 4096)))
    rows = np.fft.irfft(white * np.arange(2049).clip(1) ** (exponent / 2))
    slope, error = analysis.power_spectrum(rows, 1).slope(0.03, 1)
    assert abs(slope - exponent) < SIGMAS * error < 0.03


def test_a_correlation_time_survives_noise_in_the_readings():
    rows = red_noise(20, (40, 50_200)) + 0.5 * np.random.default_rng(2).standard_normal((40, 50_000))
    times, amplitudes = np.array([analysis.fit_decay(analysis.autocorrelation(row, 200), 3) for row in rows]).T
    assert abs(times.mean() - 60) < SIGMAS * stats.sem(times) < 0.05 * 60
    assert abs(amplitudes.mean() - 0.8) < SIGMAS * stats.sem(amplitudes)


def test_a_constant_series_has_no_correlation_time():
    assert math.isnan(analysis.fit_decay(analysis.autocorrelation(np.ones(50), 10), 1)[0])


def test_both_estimators_find_a_step_and_only_the_paper_s_finds_false_walls():
    step = (np.arange(100) >= 30) * 1
    boundary_layer = np.minimum(np.arange(100), 1)
    lattices = np.array([step, boundary_layer, 0 * step, 1 - step])
    positions, seen = analysis.find_walls(lattices)
    assert (positions[0], seen.tolist()) == (0.3, [True, False, False, False])
    assert analysis.crossing_walls(lattices) == pytest.approx([0.3, 0.01, math.nan, math.nan], nan_ok=True)
    step[[5, 80]] = 1, 0
    assert analysis.crossing_walls(step) == 0.3


def test_the_window_is_the_shortest_with_one_crossing():
    rows = np.tile(np.where(np.arange(40) < 20, 0.2, 0.8), (120, 1))
    rows[::4, 5] = 1  # a mean of 1 or 2 rows that holds this stays above ½, and one of 3 does not
    assert analysis.choose_window(rows) == 3
    assert analysis.window_means(rows, 4)[:, 5] == pytest.approx(np.full(30, 0.4))
    assert analysis.choose_window(np.zeros((100, 40))) is None


def test_distributions_merge_and_bin_without_losing_probability():
    samples = np.random.default_rng(1).poisson(800, 3000)
    merged = analysis.distribution(samples[:1000]).mixed(analysis.distribution(samples[1000:]), 2 / 3)
    assert (merged.mean, merged.variance) == pytest.approx((samples.mean(), samples.var()))
    edges, heights = merged.binned(20)
    assert heights == pytest.approx(np.histogram(samples, edges, density=True)[0])
    assert analysis.poisson_law(800, merged.values) == pytest.approx(stats.poisson(800).pmf(merged.values))


def test_local_slopes_follow_the_bend_of_red_noise():
    omega, slope, error = analysis.power_spectrum(red_noise(20, (200, 4296)), 1).local_slopes()
    memory = math.exp(-1 / 20)
    exact = -2 * memory * omega * np.sin(omega) / (1 + memory**2 - 2 * memory * np.cos(omega))
    assert exact.min() < -1.9 < -0.2 < exact.max()
    assert np.abs((slope - exact) / error).max() < SIGMAS < np.abs((slope - 0.94 * exact) / error).max()


def test_a_sampled_random_walk_is_flat_once_compensated():
    steps = np.random.default_rng(1).standard_normal((200, 1024))
    walks = (steps - steps.mean(axis=1, keepdims=True)).cumsum(axis=1)  # each ends where it began
    flat = analysis.power_spectrum(walks, 3).compensated(3)
    for low in (0.1, 0.9):
        assert flat.mean_power(low, low + 0.1) == pytest.approx(1 / 3, rel=SIGMAS / math.sqrt(200 * 48))
    assert flat.log_distance(2 * flat.power, 0.01, 1) == pytest.approx(math.log10(2))


def test_the_shape_of_a_distribution():
    values = np.arange(200)
    geometric, binomial = (
        analysis.Distribution(values, law.pmf(values)) for law in (stats.geom(0.2), stats.binom(199, 0.5))
    )
    assert geometric.skewness == pytest.approx(1.8 / math.sqrt(0.8))
    assert binomial.distance_from_gaussian < 1e-3 < 0.1 < geometric.distance_from_gaussian


def test_the_time_to_one_over_e():
    assert time_to_one_over_e(np.exp(-np.arange(100) / 20.5), 2) == pytest.approx(41, rel=1e-3)
    assert math.isnan(time_to_one_over_e(np.ones(9), 2))


def test_the_jackknife_of_a_mean_is_its_standard_error_and_errors_carry_into_a_ratio():
    rows = np.random.default_rng(1).normal(5, 1, 20)
    found = jackknife(float, rows)
    assert (found.mean, found.error) == pytest.approx((rows.mean(), stats.sem(rows)))
    quotient = ratio(Estimate(6, 0.18), Estimate(2, 0.08))
    assert (quotient.mean, quotient.error) == pytest.approx((3, 3 * 0.05))


def test_phases_follow_from_measured_rates_and_their_boundary_is_counted():
    assert phase_of_rates([0.19, 0.195, 0.205, 0.21], 0.2, 1).tolist() == ["LD", "SP", "SP", "HD"]
    assert phase_of_rates([0.49, 0.51], 0.6, 1).tolist() == ["LD", "MC"]
    touching, edges = boundary_cells(np.array([list("aaaa"), list("aaab"), list("aabb")]))
    assert (touching.astype(int).tolist(), edges) == ([[0, 0, 0, 1], [0, 0, 1, 1], [0, 1, 1, 0]], 4)
