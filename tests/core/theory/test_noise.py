import math
import pickle
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from scipy.linalg import solve_continuous_lyapunov

from tasep_core import Layout, Parameters, Track, time_series
from tasep_core.analysis import power_spectrum
from tasep_core.theory import fuel_theory, noise_spectrum, phase_spans, shock_spectrum, stationary_sites
from tests.support import SIGMAS, plain

SMALL = Parameters(0.3, 0.15, 20, 3, a=0.02, b=5, T_bar=50, L=24)


def dense_theory(p):
    """A and G of the module's docstring, with the rates written afresh and differentiated numerically."""

    def rates(x):
        density, T = x[:-1], x[-1]
        entry = p.alpha0 * (1 if math.isinf(p.N) else np.tanh((p.N - p.M * density.sum()) / (p.L * p.M / 2)))
        refuel = 0 if math.isinf(p.V0) else p.V0 * (p.T_bar - T) / (p.b + p.T_bar - T)
        flows = [entry * (1 - density[0]), *(p.a * T * density[:-1] * (1 - density[1:])), p.beta * density[-1]]
        return np.array([*(p.M * np.array(flows)), refuel])

    changes = np.zeros((p.L + 1, p.L + 2))
    changes[:-1, :-1] = (np.eye(p.L, p.L + 1) - np.eye(p.L, p.L + 1, 1)) / p.M
    changes[-1, 1 : p.L], changes[-1, -1] = -1, 1
    state = stationary_sites(p)
    x = np.append(state.profile, state.fuel_level * p.T_bar)
    slopes = np.array([rates(x + 1e-20j * step).imag / 1e-20 for step in np.eye(p.L + 1)]).T
    size = p.L + math.isfinite(p.V0)
    return (changes @ slopes)[:size, :size], (changes * np.sqrt(rates(x)))[:size], (np.arange(size) < p.L) / p.L


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"M": 3, "N": 60, "V0": 9},
        {"N": inf},
        {"V0": inf},
        {"beta": 2, "alpha0": 0.1},
        {"beta": 2, "alpha0": 2},
        {"b": 0, "V0": 2},
        {"L": 2, "N": 2},
    ],
    ids=str,
)
def test_spectrum_and_variance_equal_those_of_the_full_matrices(change):
    p, omega = replace(SMALL, **change), np.array([0, 1e-3, 0.03, 0.4, 20])
    A, G, c = dense_theory(p)
    expected = [np.sum(np.abs(c @ np.linalg.solve(-1j * w * np.eye(len(c)) - A, G)) ** 2) for w in omega]
    variance = c @ solve_continuous_lyapunov(A, -G @ G.T) @ c
    spectrum = noise_spectrum(p, omega)
    assert spectrum.power == pytest.approx(expected, rel=1e-6)
    assert spectrum.variance == pytest.approx(variance, rel=1e-5)
    assert spectrum.correlation_time == pytest.approx(expected[0] / (2 * variance), rel=1e-5)


def test_uncorrelated_sites_give_the_binomial_variance():
    assert noise_spectrum(plain(0.2, 0.8), []).variance == pytest.approx(0.2 * 0.8 / 500, rel=1e-3)


def test_a_sampled_spectrum_holds_the_whole_variance():
    omega = np.linspace(0, math.pi / 30, 400)
    spectrum = noise_spectrum(SMALL, omega, interval=30)
    assert np.trapezoid(spectrum, omega) / math.pi == pytest.approx(spectrum.variance, rel=1e-3)


def measured_spectrum(p, duration):
    density = time_series(p, duration, 50, 5e4, seed=1, start="steady").density
    return power_spectrum(density.reshape(-1, 8000), 50)


def over_theory(measured, theory):
    """The ratio and its error in bins from 3·10⁻⁵ to 0.03 rad/s."""
    bins = replace(measured, power=measured.power / theory).binned(5)
    inside = (bins.omega > 3e-5) & (bins.omega < 0.03)
    return bins.power[inside], bins.averaged[inside] ** -0.5


@pytest.mark.slow
def test_short_of_fuel_it_follows_the_simulation_where_the_lorentzian_fails():
    p = Parameters(0.1, 0.06)
    measured = measured_spectrum(p, 8e6)
    noise, lorentzian = (
        np.sqrt(np.mean(np.log10(over_theory(measured, theory)[0]) ** 2))
        for theory in (noise_spectrum(p, measured.omega, interval=50), shock_spectrum(p, measured.omega))
    )
    assert noise < 0.08 < 0.25 < lorentzian  # the accuracy that the manual states


def test_with_ample_fuel_it_agrees_within_errors_and_would_notice_wrong_rates():
    p = Parameters(0.1, 0.02)
    measured = measured_spectrum(p, 4e6)
    for beta, agrees in ((0.02, True), (0.0212, False)):
        ratio, error = over_theory(measured, noise_spectrum(replace(p, beta=beta), measured.omega, interval=50))
        level = np.sum((ratio - 1) / error**2) / np.sqrt(np.sum(error**-2))  # all bins together, in errors
        assert (max(abs(level), *np.abs((ratio - 1) / error)) < SIGMAS) == agrees


@pytest.mark.parametrize("name", ["alpha0", "beta", "N", "V0", "a"])
def test_without_a_flow_nothing_fluctuates(name):
    spectrum = noise_spectrum(replace(SMALL, **{name: 0}), [0, 1])
    assert (spectrum.tolist(), spectrum.variance, spectrum.caveat) == ([0, 0], 0, None)


@pytest.mark.parametrize("change", [{"V0": 1e15}, {"V0": 1e3, "b": 0}])
def test_a_tank_that_is_always_full_is_unlimited_fuel(change):
    full, unlimited = (noise_spectrum(replace(SMALL, **c), [1e-3, 0.1]) for c in (change, {"V0": inf}))
    assert full.power == pytest.approx(unlimited.power, rel=1e-6)


def test_it_says_where_it_fails():
    assert noise_spectrum(Parameters(), []).caveat is None
    assert "maximal current" in noise_spectrum(plain(1, 1), []).caveat
    assert noise_spectrum(plain(0.01, 1), []).caveat is None
    assert "too deep" in noise_spectrum(plain(1, 0.2), []).caveat
    free = noise_spectrum(plain(0.3, 0.3), [])
    assert free.variance == inf
    assert "wall" in free.caveat


@pytest.mark.parametrize(
    "theory",
    [fuel_theory, lambda p: noise_spectrum(p, 1), lambda p: phase_spans(p, "beta", 0, 1)],
    ids=["fuel", "noise", "phases"],
)
def test_a_layout_is_refused(theory):
    with pytest.raises(ValueError, match="uniform lattices only"):
        theory(Parameters(layout=Layout([Track([1.0, 0.1, 1.0])])))


def test_the_result_serves_as_an_array():
    spectrum = noise_spectrum(SMALL, [[0.1, -0.1]])
    assert spectrum.shape == (1, 2)
    assert spectrum[0, 0] == spectrum[0, 1] == float(noise_spectrum(SMALL, 0.1))
    assert type(2 * spectrum) is np.ndarray
    assert pickle.loads(pickle.dumps(spectrum)).variance == spectrum.copy().variance == spectrum.variance
    with pytest.raises(ValueError, match="omega must be"):
        noise_spectrum(SMALL, [math.nan])
