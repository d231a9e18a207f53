"""Repeats of a run: against the master equation, single runs, and the theory in time."""

import math
import tracemalloc
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import xarray as xr

from tasep_core import Parameters, Schedule, Simulation, ensemble, load_sweep, save_sweep, starting_state
from tasep_core.analysis import find_walls
from tasep_core.ensembles import running
from tasep_core.ensembles.plan import Plan
from tasep_core.ensembles.repeats import Repeats
from tasep_core.measurement.observing import present_currents, present_entry_rate
from tasep_core.theory import evolve_sites, in_time, layout_theory
from tests import layout_cases
from tests.layout_cases import EVERYTHING, RULE_CASES, as_layout, unlimited
from tests.support import SIGMAS, plain

# Solved by a master equation that shares no code with this project.
TINY = Parameters(0.605, 0.64, 4, 1.606, 0.3, 1.5, 4, L=4, M=2)
STARVE = Schedule([(5.0, {"V0": 0.3}), (12.0, {"V0": 2.0, "alpha0": 0.0})])
TIMES = [1.0, 3.0, 5.0, 8.0, 12.0, 14.0, 18.0, 25.0]
DENSITY = [0.09445296, 0.21328311, 0.26797713, 0.30947680, 0.35313631, 0.32134370, 0.18449950, 0.01807107]
FUEL_LEVEL = [0.91347714, 0.66058298, 0.53841521, 0.21541663, 0.10923771, 0.40369494, 0.63397694, 0.96094369]
WITH_EXCHANGE = RULE_CASES["tiny: everything at once"][0]


def repeat(p=TINY, times=TIMES, runs=40, **options):
    return ensemble(p, times, runs, **{"schedule": STARVE, "seed": 1, "progress": False, "workers": 1} | options)


def worst_against_the_master_equation(p):
    e = repeat(p, runs=10_000)
    return max(
        abs((e.density - DENSITY) / e.density_error).max(), abs((e.fuel_level - FUEL_LEVEL) / e.fuel_level_error).max()
    )


@pytest.mark.parametrize("form", [replace, pytest.param(as_layout, marks=pytest.mark.slow)])
def test_the_means_are_those_of_the_master_equation(form):
    assert worst_against_the_master_equation(form(TINY)) < SIGMAS


@pytest.mark.slow
def test_a_rate_five_percent_off_would_be_noticed():
    assert worst_against_the_master_equation(replace(TINY, V0=1.05 * TINY.V0)) > SIGMAS


@pytest.mark.slow
def test_a_starved_fuel_follows_the_master_equation():
    steps = Schedule([(2.0, {"supply": {"A": 0.05}, "beta": 0.2})])
    e = repeat(EVERYTHING, [6.0], 6000, schedule=steps).isel(time=0)
    exact = layout_cases.after((EVERYTHING, 2.0), (steps.parameters_at(EVERYTHING, 2), 4.0))
    assert abs((e.fuel_levels - [level for level, _ in exact["fuel_levels"]]) / e.fuel_levels_error).max() < SIGMAS
    assert abs((e.profile - exact["tracks"][0]["profile"]) / e.profile_error).max() < SIGMAS


@pytest.mark.parametrize("p", [replace(plain(0.3, 0.1, 60), M=2, N=65), EVERYTHING, WITH_EXCHANGE])
def test_every_mean_and_error_is_that_of_the_single_runs(p):
    schedule, times, track = Schedule([(0, {"a": 1.5 * p.a}), (4, {"beta": 0.05})], 7), [0, 3.5, 4, 30, 130], -1
    track %= len(p.tracks)
    e, found = repeat(p, times, 300, schedule=schedule, track=track, start="steady"), {}
    plan, start = Plan.checked(p, schedule, times, 300, 1, "steady"), starting_state(p, "steady")
    for number in range(300):
        run = Simulation(p, plan.seed_of(number), start=start, schedule=schedule)
        for time in times:
            run.advance(time - run.time)
            values = {"density": run.particles / p.sites, "current": present_currents(run).mean(), "exits": run.exits}
            values |= {"entry_rate": present_entry_rate(run), "profile": run.track_occupancy[track].mean(axis=0)}
            if p.layout:
                values |= {"fuel_levels": list(run.fuel_levels.values()), "track_exits": run.track_exits}
            else:
                values |= dict(zip(("wall_position", "wall_seen"), np.mean(find_walls(run.occupancy), 1), strict=True))
            for name, value in values.items():
                found.setdefault(name, []).append(value)
    assert plan.seed_of(0) == 1
    for name, values in found.items():
        by_run = np.reshape(values, (300, *e[name].shape))
        known = (e.wall_seen >= 1 / 3).values if name == "wall_position" else ...
        assert e[name].values[known] == pytest.approx(by_run.mean(axis=0)[known]) and e[name].notnull().any()
        assert e[f"{name}_error"].values[known] == pytest.approx(
            by_run.std(0, ddof=1)[known] / math.sqrt(300), abs=1e-9
        )


def test_a_seed_gives_the_same_numbers_on_any_workers_and_in_any_spells():
    alone = repeat(runs=600)
    with ThreadPoolExecutor(3) as threads:
        assert alone.identical(repeat(runs=600, executor=threads, workers=3))
    assert not alone.density.equals(repeat(runs=600, seed=2).density)
    plan = Plan.checked(TINY, STARVE, TIMES, 5, 1, "empty")
    whole, pieces = Repeats(plan, range(5)), Repeats(plan, range(5))
    whole.proceed(math.inf)
    while pieces.progress < 1:
        (pieces := pieces.copy()).proceed(0)
    assert all(map(np.array_equal, whole.tally, pieces.tally))


@pytest.mark.slow
def test_dask_gives_the_same_numbers(cluster):
    cluster.worker()
    assert repeat(scheduler=cluster.address, workers=None).identical(repeat())


class AtOnce:
    """On a thread, it would be left to chance which arrays of the runs and of the theory exist at the same time."""

    def submit(self, function, *arguments):
        (future := Future()).set_result(function(*arguments))
        return future


def test_memory_does_not_grow_with_the_runs():
    peaks = []
    for runs in (1, 256, 1280):
        tracemalloc.start()
        repeat(plain(0.3, 0.3, 200), np.arange(1, 21) / 10, runs, schedule=None, executor=AtOnce())
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.5 * peaks[1]


@pytest.mark.parametrize("suffix", [".nc", ".csv"])
@pytest.mark.parametrize("p", [TINY, EVERYTHING])
def test_it_is_saved_and_loaded_with_what_made_it(p, suffix, tmp_path):
    e = repeat(p, out=tmp_path / f"e{suffix}")
    xr.testing.assert_identical(loaded := load_sweep(tmp_path / f"e{suffix}"), e)
    assert loaded.attrs[loaded.attrs["ensemble_schedule"]] == "5:V0=0.3;12:V0=2,alpha0=0"
    assert (loaded.attrs["ensemble_runs"], loaded.attrs["format_version"]) == (40, 3)
    assert repeat(p, out=tmp_path / f"e{suffix}", seed=None, progress=pytest.fail).identical(e)
    with pytest.raises(ValueError, match="holds something else"):
        repeat(p, runs=41, out=tmp_path / f"e{suffix}")
    for number, part in enumerate([e.sel(time=slice(3, 8)), e[["density"]], e.sel(time=5), e.sel(site=2)]):
        save_sweep(part, tmp_path / f"{number}{suffix}")
        xr.testing.assert_equal(load_sweep(tmp_path / f"{number}{suffix}"), part)


def test_two_ensembles_that_are_joined_keep_their_own_origins(tmp_path):
    both = xr.concat([repeat(seed=1), repeat(seed=2, runs=50)], xr.DataArray([1, 2], dims="seed", name="seed"))
    save_sweep(both, tmp_path / "both.csv")
    loaded = load_sweep(tmp_path / "both.csv")
    assert "ensemble_runs" not in loaded.attrs and "ensemble_runs=50" in loaded.origin.sel(seed=2, time=1).item()


def test_interrupted_work_is_taken_up(tmp_path, monkeypatch):
    def stop(share):
        if share > 0.5:
            raise KeyboardInterrupt

    monkeypatch.setattr(running, "SECONDS_BETWEEN_SAVES", 0)
    with pytest.raises(KeyboardInterrupt):
        repeat(out=tmp_path / "e.nc", progress=stop)
    shares = []
    assert repeat(out=tmp_path / "e.nc", progress=shares.append, seed=None).identical(repeat()) and shares[0] > 0.3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 10**7}, "runs must be .* 1000000; got 10000000"),
        ({"times": range(10**12)}, "from 1 to 10000 values; got more"),
        ({"times": [3, 2]}, "must rise; got 2 after 3"),
        ({"times": 5}, "times must be a list"),
        ({"times": [1, -1]}, "time must be"),
        ({"p": plain(1, 1, 10**5), "times": range(100)}, "times may have 49 values; got 100"),
        ({"schedule": Schedule([(0, {"beta": 1})], 1e-6)}, "at most 100000 changes"),
        ({"track": "GFP"}, "track must be"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        repeat(**options)


def test_the_theory_is_that_of_the_site_equations():
    p = Parameters(0.5, 0.2, 60, 6, 0.01, 5, 100, L=40, M=2, attach=0.002, detach=0.01, T_half=300)
    e, state = repeat(p, [5.0, 60.0], 1, schedule=Schedule([(5, {"V0": 2})])), evolve_sites(p, 5)
    for time, expected in ((5, state), (60, evolve_sites(replace(p, V0=2), 55, state))):
        assert e.profile_theory.sel(time=time).values == pytest.approx(expected.profile, abs=5e-3)
        assert e.fuel_level_theory.sel(time=time) == pytest.approx(expected.fuel_level, abs=2e-3)


@pytest.mark.parametrize("p", [EVERYTHING, WITH_EXCHANGE, unlimited([1, 2, 0.3, 1, 1] * 6, 0.5, footprint=3)])
def test_the_theory_of_a_layout_ends_in_its_steady_state(p):
    e, steady = repeat(p, [1990, 2000], 1, schedule=None), layout_theory(p, pairs=False)
    assert e.profile_theory[-1].values == pytest.approx(steady.tracks[0].profile, abs=5e-3)
    assert e.fuel_levels_theory[-1].values == pytest.approx(list(steady.fuel_levels.values()), abs=5e-3)
    assert e.current_theory[-1] == pytest.approx(steady.current, rel=0.01)
    assert e.exits_theory.diff("time").item() == pytest.approx(10 * p.M * steady.current, rel=0.01)


def test_a_theory_that_would_take_too_long_stops(monkeypatch):
    monkeypatch.setattr(in_time, "MAX_SITE_STEPS", 1000)
    assert repeat(times=[1, 1000], runs=1).density_theory.notnull().values.tolist() == [True, False]
