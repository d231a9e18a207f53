import errno
import math
import os
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from dataclasses import astuple, replace
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest

from tasep_core import Parameters, load_sweep, mean_field, measure, save_sweep, sweep
from tasep_core.sweeps import task
from tasep_core.sweeps.job import Job
from tasep_core.sweeps.planning import plan_batches
from tests import master_equation
from tests.support import MEASURED, SIGMAS, deviation, reference

SMALL = Parameters(N=30, V0=4, a=0.01, b=5, T_bar=100, L=40)
GRID = {"alpha0": np.linspace(0.05, 0.5, 30), "beta": np.linspace(0.05, 0.5, 20), "duration": 2e4, "burn_in": 1e3}


@pytest.fixture(scope="module")
def result():
    return sweep(SMALL, **GRID, seed=1)


def test_each_cell_is_the_run_of_its_own_parameters():
    p = reference("master_equation")[0][0]
    axes = {"M": [2, 1], "V0": [1.5, math.inf], "N": [math.inf, 3], "beta": [0.4, 0.9]}
    found = sweep(p, **axes, L=3, duration=1e5, burn_in=100, seed=1)
    assert found.density.dims == tuple(axes)
    for values, cell in found.to_dataframe().iterrows():
        own = replace(p, L=3, **dict(zip(axes, values, strict=True)))
        exact = master_equation.stationary(own)
        assert (cell.phase, cell.density_theory) == (mean_field(own).phase, mean_field(own).density)
        for name in MEASURED:
            assert deviation(cell[name], cell[f"{name}_error"], exact[name]) < SIGMAS


@pytest.mark.slow
def test_cells_in_lanes_land_in_their_places(result):
    assert len(np.unique(result.batch)) == 5
    result = sweep(SMALL, **GRID | {"duration": 2e5}, seed=1)
    cells = [result.isel(alpha0=i, beta=j) for i, j in ((0, 0), (0, 19), (29, 0), (29, 19), (7, 3), (3, 7), (20, 1))]

    def worst(factor):
        runs = [measure(replace(SMALL, alpha0=factor * c.alpha0, beta=factor * c.beta), 4e5, 1e3, 2) for c in cells]
        return max(
            deviation(float(cell[name]), float(cell[f"{name}_error"]), *astuple(getattr(run, name)))
            for cell, run in zip(cells, runs, strict=True)
            for name in MEASURED
        )

    assert worst(1) < SIGMAS < worst(1.05)


@pytest.mark.slow
def test_one_seed_gives_one_result_on_any_back_end(result):
    assert sweep(SMALL, **GRID, seed=1, workers=1).identical(result)
    with ProcessPoolExecutor(2, get_context("spawn")) as processes:
        assert sweep(SMALL, **GRID, seed=1, executor=processes).identical(result)
    assert not sweep(SMALL, **GRID, seed=2).density.equals(result.density)


def test_a_worker_with_other_code_refuses_the_work(monkeypatch):
    monkeypatch.setattr(task, "INSTALLATION", "0.9")
    with pytest.raises(ValueError, match=r"A worker on .* has TASEP Lab 0\.9; install"):
        sweep(SMALL, **GRID)


def test_the_faster_kernel_is_chosen():
    def in_lanes(p, **axes):
        return {batch.in_lanes for batch in plan_batches(Job.checked(p, axes, 1e6, 0, 1, "empty"))}

    assert in_lanes(Parameters(), beta=np.linspace(0.01, 0.1, 100)) == {True}
    assert in_lanes(Parameters(), beta=[0.01, 0.02]) == {False}
    assert in_lanes(Parameters(V0=1e9), beta=np.linspace(0.01, 0.1, 100)) == {False}
    assert in_lanes(Parameters(alpha0=1e-5), beta=np.linspace(0.01, 0.1, 100)) == {False}


@pytest.mark.slow
def test_slow_cells_are_not_passed_off_as_steady():
    rates = np.geomspace(1e-4, 0.03, 12)
    found = sweep(Parameters(N=600), alpha0=2 * rates, beta=rates, duration=1e5, burn_in=1e4, seed=1)
    far_off = (found.phase == "HD") & (found.density < found.density_theory - 0.1)
    assert far_off.sum() > 20
    assert not found.settled.where(far_off, False).any()
    assert found.settled.sum() > 20
    assert (found.density_error.isnull() == found.too_short).all()


@pytest.mark.slow
def test_memory_follows_the_batch_not_the_grid():
    def peak(count):
        tracemalloc.start()
        sweep(
            SMALL,
            alpha0=np.linspace(0.1, 0.5, 128),
            beta=np.linspace(0.1, 0.5, count),
            duration=3e3,
            burn_in=0,
            workers=1,
        )
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(30) - peak(3) < 27 * 128 * 1000  # the series of a cell alone takes 12 kB


@pytest.mark.parametrize("name", ["map.nc", "map.CSV"])
def test_results_load_back_whole(tmp_path, result, name):
    odd = sweep(SMALL, V0=[math.inf, 1 / 3], N=[3, math.inf], duration=10, burn_in=0, seed=2**63 - 1)
    for original in (result, odd):
        save_sweep(original, tmp_path / name, overwrite=True)
        assert load_sweep(tmp_path / name).identical(original)
    assert result.current.units == result.beta.units == "1/s"


def test_the_csv_is_tidy_and_survives_a_spreadsheet(tmp_path, result):
    save_sweep(result, tmp_path / "map.csv")
    table = pd.read_csv(tmp_path / "map.csv", dtype=str)  # pandas 2 would round the last digit
    assert len(table) == 600
    assert set(table.seed) == {"1"}
    commas = table.replace(r"^(\d+)\.([^.]+)$", r"\1,\2", regex=True)
    commas.to_csv(tmp_path / "saved.csv", sep=";", encoding="utf-16", index=False, lineterminator="\r\n")
    assert load_sweep(tmp_path / "saved.csv").identical(result)
    table[1:].to_csv(tmp_path / "cut.csv", index=False)
    with pytest.raises(ValueError, match="599 rows do not fill"):
        load_sweep(tmp_path / "cut.csv")


def test_a_different_result_is_never_overwritten(tmp_path, result):
    path = tmp_path / "map.nc"
    save_sweep(result, path)
    before = path.read_bytes()
    assert sweep(SMALL, **GRID, out=path, progress=pytest.fail).identical(result)
    with pytest.raises(ValueError, match="overwrite"):
        sweep(SMALL, **GRID, seed=2, out=path, progress=pytest.fail)
    with pytest.raises(ValueError, match="overwrite"):
        save_sweep(result.assign(density=result.density * 0), path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(("name", "message"), [("no/map.nc", "no folder"), ("map.txt", ".nc"), (".", "is a folder")])
def test_a_wrong_path_fails_before_the_work(tmp_path, name, message):
    with pytest.raises(ValueError, match=message):
        sweep(SMALL, **GRID, out=tmp_path / name, progress=pytest.fail)


@pytest.mark.parametrize("writes", [3, 6])
def test_a_full_disk_loses_no_work_and_leaves_no_half_file(tmp_path, monkeypatch, result, writes):
    room = iter(range(writes))

    def fsync(descriptor):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", fsync)
        sweep(SMALL, **GRID, seed=1, out=tmp_path / "map.nc")
    assert [p.name for p in tmp_path.iterdir()] == ["map.nc.partial"]
    next((tmp_path / "map.nc.partial").glob("*.npz")).write_bytes(b"damaged")
    with pytest.raises(ValueError, match="overwrite"):
        sweep(SMALL, **GRID, seed=2, out=tmp_path / "map.nc")

    shares = []
    assert sweep(SMALL, **GRID, out=tmp_path / "map.nc", progress=shares.append).identical(result)
    assert 0 < shares[0] < shares[-1] == pytest.approx(1)
    assert [p.name for p in tmp_path.iterdir()] == ["map.nc"]


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ({}, "at least one parameter"),
        ({"gamma": [1]}, "Cannot sweep 'gamma'"),
        ({"beta": []}, "at least one value"),
        ({"beta": [1, 1]}, "must all differ"),
        ({"beta": [1, -1]}, "beta must be"),
        ({"beta": "0.1"}, "at least one parameter"),
        ({"N": [1.5]}, "N must be a whole"),
        ({"L": [2, 10**6], "M": [1, 100]}, "L × M"),
        ({"beta": range(10**5), "N": range(10**5)}, "at most 1000000 cells"),
    ],
)
def test_bad_axes_are_refused(axes, message):
    with pytest.raises(ValueError, match=message):
        sweep(SMALL, **axes)
