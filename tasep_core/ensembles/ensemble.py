"""`ensemble`: repeats of one run, from the request to the file."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import xarray as xr

from ..measurement.progress import reporter
from ..model.parameters import Parameters
from ..model.schedule import Schedule
from ..simulation.recording import Progress
from ..sweeps.backends import open_backend
from ..sweeps.checkpoints import Checkpoints
from ..sweeps.resuming import Work, computed_into
from ..text.files import PathLike
from ..theory.in_time import TheoryInTime
from .dataset import description, is_result_of, to_dataset
from .plan import Plan
from .repeats import start_of
from .running import run_plan


def ensemble(
    parameters: Parameters,
    times: Iterable[float],
    runs: int = 100,
    *,
    schedule: Schedule | None = None,
    start: str = "empty",
    seed: int | None = None,
    track: int | str = 0,
    out: PathLike | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: bool | Progress = True,
) -> xr.Dataset:
    """Repeat a run with independent random numbers, and average the repeats at each of `times`.

    One seed gives one result, whatever the workers or the back end.

    Parameters
    ----------
    parameters : the model at the start.
    times : up to 10,000 rising model times, in seconds. At the time of a change, the change has acted.
    runs : how many repeats, up to a million. The first is the `Simulation` with this seed, start and schedule.
    schedule : changes of the rates, or None.
    start, seed : as in `measure`.
    track : the name of the track whose profile is kept, or its number from 0.
    out, overwrite, workers, executor, scheduler, progress : as in `sweep`.

    Returns
    -------
    A Dataset over ``time`` with density, current, fuel_level, entry_rate, wall_position, exits (since the start)
    and profile (along ``site``). Each is the mean over the runs at that instant, and has a ``<name>_error`` and a
    ``<name>_theory``. The wall is nan while wall_seen is under a third. With a layout it also has track_density,
    track_current and track_exits along ``track``, and fuel_levels along ``fuel``. `save_sweep` and `load_sweep`
    write and read it.
    """

    def compute(plan: Plan, checkpoints: Checkpoints | None) -> xr.Dataset:
        theory = TheoryInTime(plan.parameters, plan.schedule, start_of(plan), plan.times, plan.track)
        with open_backend(workers, executor, scheduler) as backend, reporter("ensemble", progress) as report:
            if checkpoints:
                checkpoints.begin(description(plan))
            tally = run_plan(plan, backend, report, checkpoints, meanwhile=theory.steps())
        return to_dataset(plan, tally.results(plan), theory.values)

    def as_stored(plan: Plan, stored: Mapping[str, Any]) -> Plan:
        return replace(plan, seed=stored["seed"]) if seed is None and "seed" in stored else plan

    plan = Plan.checked(parameters, schedule, times, runs, seed, start, track)
    work = Work(compute, as_stored, lambda plan, stored: description(plan) == stored, is_result_of)
    return computed_into(out, overwrite, plan, work)
