"""The statistics of fluctuations, built up from independent time series."""

from dataclasses import dataclass

import numpy as np

from tasep_core import Parameters, Settings, TimeSeries, mean_field
from tasep_core.analysis import Distribution, Spectrum, autocorrelation, distribution, power_spectrum
from tasep_core.measurement import as_time_series, begin_run
from tasep_core.rates import as_rates
from tasep_core.simulation.recording import Schedule
from tasep_core.theory import WallTheory, wall_theory
from tasep_core.theory.fluctuations import shortest_relaxation
from tasep_core.theory.wall import wall_theory_obstacle

from .study import Study

SERIES = 120
_BURN_IN_SAMPLES, _LAGS = 300, 300
_SAMPLES_PER_RELAXATION = 24


@dataclass(frozen=True, eq=False)
class Fluctuations:
    """Means over `count` series. The wall's statistics mean something only in the shock phase."""

    parameters: Parameters
    seed: int | None
    interval: float
    count: int
    spectrum: Spectrum
    wall: Distribution  # in sites
    wall_correlation: np.ndarray
    loaded: Distribution
    wall_theory: WallTheory | None


def measure_fluctuations(settings: Settings, study: Study[Fluctuations]) -> None:
    p = settings.parameters
    interval = float(shortest_relaxation(as_rates([p]))[0]) / _SAMPLES_PER_RELAXATION
    if not 0 < interval < 1e10:
        raise ValueError("Nothing flows with these parameters, so nothing fluctuates.")
    applies = mean_field(p).phase == "SP" and not wall_theory_obstacle(p)
    theory = study.compute(wall_theory, p) if applies else None
    hops_per_sample = mean_field(p).current * p.L * p.M * interval
    samples = 4096 if hops_per_sample < 2500 else 1024  # so that a series takes a fraction of a second
    schedule = Schedule(interval * _BURN_IN_SAMPLES, interval * samples, samples)
    total = None
    for number, seed in enumerate(np.random.default_rng(settings.seed).integers(2**63, size=SERIES).tolist()):
        run = study.compute(begin_run, p, schedule, seed, "steady")
        while run.progress < 1:
            study.compute(run.proceed, study.backend.seconds_per_call)
            study.report((number + run.progress) / SERIES)
        total = study.compute(_with_series, total, as_time_series(run, p, seed), settings.seed, theory)
        if total.count <= 2 or total.count % 4 == 0:
            study.publish(total)


def _with_series(
    total: Fluctuations | None, series: TimeSeries, seed: int | None, theory: WallTheory | None
) -> Fluctuations:
    p, count = series.parameters, total.count + 1 if total else 1
    spectrum, correlation = (
        power_spectrum(series.density, series.interval),
        autocorrelation(series.wall_position, _LAGS),
    )
    wall, loaded = distribution(series.wall_position * p.L), distribution(series.loaded)
    if total:
        spectrum += total.spectrum
        correlation = total.wall_correlation + (correlation - total.wall_correlation) / count
        wall, loaded = total.wall.mixed(wall, 1 / count), total.loaded.mixed(loaded, 1 / count)
    return Fluctuations(p, seed, series.interval, count, spectrum, wall, correlation, loaded, theory)
