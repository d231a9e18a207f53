import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tasep_core import Parameters, Simulation, mean_field
from tasep_core.theory import evolve_sites, exact_tasep, stationary_sites, wall_theory
from tests import master_equation
from tests.support import SIGMAS, deviation, plain, reference


@pytest.mark.parametrize(("p", "expected"), reference("wall_theory"))
def test_wall_theory_reference_values(p, expected):
    wall = wall_theory(p)
    found = [wall.density, wall.fuel_level, wall.wall_position, wall.wall_width]
    assert found == pytest.approx(list(expected.values()), 1e-9)


def test_wall_theory_beats_mean_field_along_the_five_phase_cut():
    cut = [(p, row["density"][0]) for p, row in reference("simulation") if p.N == 600 and p.beta <= 0.07]
    wall, bulk = (np.mean([abs(theory(p).density - rho) for p, rho in cut]) for theory in (wall_theory, mean_field))
    assert len(cut) == 11
    assert wall < min(0.004, bulk / 3)


@pytest.mark.parametrize(
    ("change", "reason"), [({"beta": 0.078}, "α\\*"), ({"M": 2}, "one lattice"), ({"a": 0}, "flow")]
)
def test_wall_theory_says_where_it_fails(change, reason):
    with pytest.raises(ValueError, match=reason):
        wall_theory(Parameters(**change))


def test_a_free_wall_is_anywhere_with_equal_chance():
    wall = wall_theory(plain(0.2, 0.2, L=50))
    assert wall.probability == pytest.approx(np.full(51, 1 / 51))
    assert wall.profile == pytest.approx(0.2 + 0.6 * np.arange(1, 51) / 51)


def test_exact_currents():
    assert exact_tasep(plain(0.75, 0.75, 10)).current == pytest.approx(0.2765330941, abs=1e-10)
    assert exact_tasep(plain(0.75, 0.75, 500)).current == pytest.approx(0.2507405441, abs=1e-10)
    assert exact_tasep(plain(1, 1, 10_000)).current == pytest.approx(10_002 / 40_002, 1e-9)


@pytest.mark.parametrize(("alpha", "beta"), [(0.3, 0.6), (2, 0.1), (0.2, 0.2), (1, 1), (30, 50)])
def test_the_exact_profile_solves_the_master_equation(alpha, beta):
    p = replace(plain(alpha, beta, 7), a=3e-4)
    assert exact_tasep(p).profile == pytest.approx(master_equation.stationary(p)["profile"], 1e-10)


@pytest.mark.parametrize(("alpha", "beta"), [(0.01, 0.9), (0.2, 0.2), (5, 1e-4)])
def test_the_exact_profile_keeps_particle_hole_symmetry_at_ten_thousand_sites(alpha, beta):
    forward, backward = exact_tasep(plain(alpha, beta, 10_000)), exact_tasep(plain(beta, alpha, 10_000))
    assert forward.profile + backward.profile[::-1] == pytest.approx(np.ones(10_000), abs=1e-8)
    assert alpha * (1 - forward.profile[0]) == pytest.approx(forward.current, abs=1e-8)


def site_equations(p, y):
    rho, T = y[:-1], y[-1] * p.T_bar
    alpha = p.alpha0 * math.tanh(2 * (p.N - p.M * rho.sum()) / (p.L * p.M))
    hops = p.a * T * rho[:-1] * (1 - rho[1:])
    fuel = 0 if math.isinf(p.V0) else p.V0 * (p.T_bar - T) / (p.b + p.T_bar - T) - p.M * hops.sum()
    return np.append(-np.diff([alpha * (1 - rho[0]), *hops, p.beta * rho[-1]]), fuel / p.T_bar)


@pytest.mark.parametrize("p", [Parameters(0.3, 0.1, 90, 6, 2e-3, 10, 500, 60, 2), plain(4, 0.2, 60)])
def test_the_transient_agrees_with_an_independent_integrator(p):
    start = np.append(np.zeros(p.L), 1)
    exact = solve_ivp(lambda t, y: site_equations(p, y), (0, 200), start, "Radau", rtol=1e-9, atol=1e-11).y[:, -1]
    state = evolve_sites(p, 120, evolve_sites(p, 80))
    assert state.time == 200
    assert np.append(state.profile, state.fuel_level) == pytest.approx(exact, abs=2e-3)


def test_the_transient_follows_a_lattice_that_is_filling():
    p, densities = Parameters(), []
    for seed in range(400):
        run = Simulation(p, seed)
        run.advance(2000)
        densities.append(run.occupancy.mean())
    mean, error = np.mean(densities), np.std(densities, ddof=1) / math.sqrt(len(densities))
    assert deviation(mean, error, evolve_sites(p, 2000).density) < SIGMAS
    assert deviation(mean, error, evolve_sites(replace(p, alpha0=1.05 * p.alpha0), 2000).density) > SIGMAS


@pytest.mark.parametrize("p", [p for p, _ in reference("mean_field")])
def test_the_stationary_profile_solves_the_site_equations(p):
    state = stationary_sites(p)
    change = np.abs(site_equations(p, np.append(state.profile, state.fuel_level)))
    assert change[:-1].max() < 1e-9
    # The last digit of the fuel level alone moves dT/dt by V0/b times that digit.
    assert change[-1] < 1e-9 + (4 * np.finfo(float).eps * p.V0 / p.b if p.b and math.isfinite(p.V0) else 0)
    assert state.density == pytest.approx(mean_field(p).density, abs=2.5 / p.L)  # the boundary layers
