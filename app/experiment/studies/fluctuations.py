"""The statistics of fluctuations, built up from independent time series."""

import math
from collections.abc import Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

import numpy as np

from tasep_core import Parameters, Settings, TimeSeries
from tasep_core.analysis import Distribution, Spectrum, autocorrelation, distribution, power_spectrum
from tasep_core.measurement.measuring import as_time_series, begin_run
from tasep_core.measurement.passages import TimedRun
from tasep_core.measurement.summary import WALL_SEEN_SHARE
from tasep_core.model.rates import as_rates
from tasep_core.simulation.recording import Sampling
from tasep_core.simulation.wall_scan import WALL_SCAN
from tasep_core.sweeps.backends import Backend
from tasep_core.theory import fuel_theory, wall_theory
from tasep_core.theory.uniform.bulk import BULK
from tasep_core.theory.uniform.fluctuations import shortest_relaxation

from ...plots import fluctuations as plots
from ...plots import passage_times
from ...plots.chart import Drawing
from ...plots.theories import theory_or_reason
from ..observables import remembered_mean_field
from .study import Study

SERIES = 120
_EXITS_TIMED = 20_000
_BURN_IN_SAMPLES, _LAGS = 300, 300
_SAMPLES_PER_RELAXATION = 24


@dataclass(frozen=True)
class _Statistics:
    """Means over `count` series."""

    count: int
    spectrum: Spectrum
    wall: Distribution  # in sites
    wall_correlation: np.ndarray
    wall_seen: float  # the share of the samples in which a wall stood
    loaded: Distribution


@dataclass(frozen=True, eq=False)
class Fluctuations:
    """What `count` series show, as a drawing by the name of each chart."""

    settings: Settings
    count: int
    drawings: Mapping[str, Drawing]


def sampling_for(p: Parameters) -> Sampling:
    """The times of one series, which takes a fraction of a second to simulate."""
    state = remembered_mean_field(p)
    if BULK.fits(p):
        relaxation = float(shortest_relaxation(as_rates([p]))[0])
    else:  # the time that a particle takes to pass, by Little's law
        relaxation = state.density * p.sites / (state.current * p.M) if state.current else 0.0
    interval = relaxation / _SAMPLES_PER_RELAXATION
    if not 0 < interval < 1e10:
        raise ValueError("Nothing flows with these parameters, so nothing fluctuates.")
    samples = 4096 if state.current * p.sites * interval < 2500 else 1024  # by the hops per sample
    return Sampling(interval * _BURN_IN_SAMPLES, interval * samples, samples)


def series_seeds(seed: int | None) -> list[int]:
    return np.random.default_rng(seed).integers(2**63, size=SERIES).tolist()


def measure_fluctuations(settings: Settings, track: int, study: Study[Fluctuations]) -> None:
    p, settings = settings.parameters, replace(settings, start="steady")
    sampling, total = sampling_for(p), None
    theories = [study.compute(theory_or_reason, theory, p) for theory in (wall_theory, fuel_theory)]
    timed = _passage_drawings(settings, track, sampling, study)
    with study.backend() as backend, closing(_all_series(settings, sampling, backend, study)) as runs:
        for series in runs:
            total = study.compute(_with_series, total, series)
            if total.count <= 2 or total.count % 4 == 0:
                drawings = study.compute(_drawings, settings, total, series.interval, *theories)
                study.publish(Fluctuations(settings, total.count, drawings | timed))


def _passage_drawings(settings: Settings, track: int, sampling: Sampling, study: Study[Any]) -> dict[str, Drawing]:
    """From one more run, which is as long as a series, or shorter if that has more exits than a histogram needs."""
    p = settings.parameters
    duration = min(sampling.duration, _EXITS_TIMED / (remembered_mean_field(p).current * p.M))
    run = study.compute(TimedRun, p, duration, sampling.burn_in, settings.seed, "steady")
    while run.progress < 1:
        study.compute(run.proceed, 0.02)
    charts = passage_times.TRANSITS, passage_times.WAITS
    return {chart.name: study.compute(passage_times.passage_drawing, chart, run.result(), track) for chart in charts}


def _all_series(settings: Settings, sampling: Sampling, backend: Backend, study: Study[Any]) -> Any:
    """The series in the order of their seeds, so that the result does not depend on the back end."""
    p, seeds = settings.parameters, series_seeds(settings.seed)
    waiting: Iterator[int] = iter(seeds)
    running: dict[Future[Any], int] = {}
    finished: dict[int, TimeSeries] = {}

    def submit(seed: int, run: Any) -> None:
        running[backend.executor.submit(_proceed, p, sampling, seed, run, backend.seconds_per_call)] = seed

    try:
        for number, wanted in enumerate(seeds):
            while wanted not in finished:
                study.report(number / SERIES)
                at_once = backend.batches_at_once if study.workers.has_cluster else 1
                for seed in islice(waiting, max(at_once - len(running), 0)):
                    submit(seed, None)
                for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                    seed, run = running.pop(future), future.result()
                    if run.progress < 1:
                        submit(seed, run)
                    else:
                        finished[seed] = as_time_series(run, seed)
            yield finished.pop(wanted)
    finally:
        for future in running:
            future.cancel()


def _proceed(p: Parameters, sampling: Sampling, seed: int, run: Any, seconds: float) -> Any:
    """A recording, a moment later. It is handed back, since it may have been worked on in another process."""
    run = run or begin_run(p, sampling, seed, "steady")
    run.proceed(seconds)
    return run


def _with_series(total: _Statistics | None, series: TimeSeries) -> _Statistics:
    wall = np.nan_to_num(series.wall_position)
    new = _Statistics(
        1,
        power_spectrum(series.density, series.interval),
        distribution(wall * series.parameters.L),
        autocorrelation(wall, _LAGS),
        float(series.wall_seen.mean()),
        distribution(series.loaded),
    )
    if total is None:
        return new
    share = 1 / (total.count + 1)
    return _Statistics(
        total.count + 1,
        total.spectrum + new.spectrum,
        total.wall.mixed(new.wall, share),
        total.wall_correlation + share * (new.wall_correlation - total.wall_correlation),
        total.wall_seen + share * (new.wall_seen - total.wall_seen),
        total.loaded.mixed(new.loaded, share),
    )


def _drawings(origin: Settings, total: _Statistics, interval: float, wall: Any, fuel: Any) -> dict[str, Drawing]:
    drawings = {
        "spectrum": plots.spectrum_drawing(origin, total.spectrum, interval),
        "carriers": plots.carriers_drawing(origin, total.loaded, fuel),
        "wall_histogram": plots.wall_histogram_drawing(origin, total.wall, wall),
        "correlation": plots.correlation_drawing(origin, total.wall_correlation, interval),
    }
    if total.wall_seen < WALL_SEEN_SHARE:  # the table's rule
        seen = f"{math.floor(100 * total.wall_seen)}%"
        obstacle = f"There is no wall to measure: only {seen} of the samples show one clearly, and a third must."
        obstacle = WALL_SCAN.obstacle(origin.parameters) or obstacle
        drawings |= {name: replace(plots.EMPTY[name], obstacle=obstacle) for name in ("wall_histogram", "correlation")}
    return drawings
