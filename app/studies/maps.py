"""Simulated maps of the α0–β plane, and simulated cuts, in rounds of growing length."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from tasep_core import Parameters, Settings
from tasep_core.parameters import DURATION
from tasep_core.sweeps.job import Job
from tasep_core.sweeps.running import run_job

from ..axes import plane_limits
from .study import Study

if TYPE_CHECKING:
    from xarray import Dataset

_MAP_ROUNDS = (30, 120, 480, 2000)  # in crossing times
_CUT_ROUNDS = (200, 1000, 6000)
_CUT_POINTS = 64


def crossing_time(p: Parameters) -> float:
    """L/k on a full tank, in s: the unit that relaxation times scale with."""
    return min(max(p.L, 100) / max(p.a * p.T_bar, 1e-100), DURATION.high / 1e5)


def without(parameters: Parameters, *names: str) -> Parameters:
    """`parameters` with some rates blanked, for asking whether two sets agree in the rest."""
    return replace(parameters, **dict.fromkeys(names, 0))


def simulate_map(settings: Settings, side: int, study: Study["Dataset"]) -> None:
    axes = {name: _centres(limit, side) for name, limit in plane_limits(settings.parameters).items()}
    _sweep_in_rounds(settings, axes, _MAP_ROUNDS, study)


def simulate_cut(settings: Settings, along: str, study: Study["Dataset"]) -> None:
    axes = {along: _centres(plane_limits(settings.parameters)[along], _CUT_POINTS)}
    _sweep_in_rounds(settings, axes, _CUT_ROUNDS, study)


def _centres(limit: float, count: int) -> np.ndarray:
    return (np.arange(count) + 0.5) * limit / count


def _sweep_in_rounds(
    settings: Settings, axes: dict[str, np.ndarray], rounds: tuple[int, ...], study: Study["Dataset"]
) -> None:
    """Each round is a whole sweep, so whatever is on screen can be repeated from its downloaded file."""
    from tasep_core.sweeps.dataset import to_dataset  # xarray is slow to import

    unit, done = crossing_time(settings.parameters), 0
    for length in rounds:
        job = Job.checked(settings.parameters, axes, length * unit, max(length / 5, 15) * unit, settings.seed, "steady")

        def report(share: float, done: int = done, length: int = length) -> None:
            study.report((done + share * length) / sum(rounds))

        study.publish(to_dataset(job, *run_job(job, study.backend, report)))
        done += length
