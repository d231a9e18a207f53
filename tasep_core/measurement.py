"""Measurements on one run: averages with error bars, and time series."""

import math
from dataclasses import dataclass, field

import numpy as np

from .analysis.error_bars import Estimate
from .analysis.spectra import INTERVAL
from .parameters import BURN_IN, DURATION, Parameters, resolve_seed
from .simulation.recording import WALL_POSITION, WALL_SEEN, Progress, Schedule
from .simulation.single_recording import SingleRecording
from .starts import check_start, starting_state
from .summary import QUANTITIES, summarise

DEFAULT_DURATION, DEFAULT_BURN_IN = 1e6, 1e5
SAMPLES = 512
_MAX_STORED = 50_000_000


@dataclass(frozen=True)
class Measurement:
    """Time-weighted means of one run, each an `Estimate` with ``.mean`` and ``.error``.

    Attributes
    ----------
    density, current, fuel_level, entry_rate : as in `MeanField`.
    wall_position : the mean over time and lattices; nan unless a wall stood for a third of the time.
    profile : the density of each site, averaged over time and lattices.
    correlation_time : of the density or the fuel level, whichever is longer, in s. It reads no lower
        than a thousandth of the duration.
    too_short : the run spans under 12 correlation times or 20 particle passages, so its errors are nan.
    settled : the run spans 20 correlation times or more, and its start agrees with its end.
    """

    density: Estimate
    current: Estimate
    fuel_level: Estimate
    entry_rate: Estimate
    wall_position: Estimate
    profile: np.ndarray = field(repr=False, compare=False)
    correlation_time: float
    too_short: bool
    settled: bool
    parameters: Parameters
    seed: int
    duration: float
    burn_in: float
    start: str

    @property
    def verdict(self) -> str:
        """Whether the numbers can be trusted, in words."""
        if self.too_short:
            return "The run is too short for error bars and may not have settled: raise the duration."
        return (
            "The run has settled."
            if self.settled
            else "The run may not have settled: raise the burn-in and the duration."
        )

    def __str__(self) -> str:
        rows = [f"{name:14}{getattr(self, name)}" for name in QUANTITIES]
        return "\n".join([*rows, f"{self.duration:g} s with seed {self.seed}. {self.verdict}"])

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{name}</th><td>{getattr(self, name)}</td></tr>" for name in QUANTITIES)
        return f"<table>{rows}</table><p>{str(self).splitlines()[-1]}</p>"


def measure(
    parameters: Parameters,
    duration: float = DEFAULT_DURATION,
    burn_in: float = DEFAULT_BURN_IN,
    seed: int | None = None,
    *,
    start: str = "empty",
    progress: Progress | None = None,
) -> Measurement:
    """Run for `burn_in` model seconds, then average over `duration` more.

    `start` is "empty", "full" or "steady". `progress` is called now and then with the share that is done.
    """
    schedule = Schedule(BURN_IN.check(burn_in), DURATION.check(duration), SAMPLES)
    seed = resolve_seed(seed)
    run = begin_run(parameters, schedule, seed, start)
    run.finish(progress)
    summary = summarise(run.arrays["series"], schedule.duration, run.rates)
    density, current, fuel, entry, wall = map(Estimate, summary.mean[:, 0].tolist(), summary.error[:, 0].tolist())
    return Measurement(
        density,
        current,
        fuel,
        entry,
        wall,
        run.profile,
        float(summary.correlation_time[0]),
        bool(summary.too_short[0]),
        bool(summary.settled[0]),
        parameters,
        seed,
        schedule.duration,
        schedule.burn_in,
        check_start(start),
    )


@dataclass(frozen=True)
class TimeSeries:
    """The state of one run at the exact times `time`, which are `interval` model seconds apart.

    Attributes
    ----------
    density, loaded : the particles per site and the loaded carriers at each time.
    wall_position : the estimate of `analysis.find_walls`, averaged over the lattices.
    wall_seen : the share of the lattices on which a wall stood clearly.
    profiles : if asked for, the first lattice's mean profile over the interval up to each time.
    """

    time: np.ndarray = field(repr=False)
    density: np.ndarray = field(repr=False)
    loaded: np.ndarray = field(repr=False)
    wall_position: np.ndarray = field(repr=False)
    wall_seen: np.ndarray = field(repr=False)
    profiles: np.ndarray = field(repr=False)
    interval: float
    parameters: Parameters
    seed: int


def time_series(
    parameters: Parameters,
    duration: float,
    interval: float,
    burn_in: float = DEFAULT_BURN_IN,
    seed: int | None = None,
    *,
    start: str = "empty",
    profiles: bool = False,
    progress: Progress | None = None,
) -> TimeSeries:
    """Run for `burn_in` model seconds, then look at the state every `interval` for `duration` more."""
    interval, seed = INTERVAL.check(interval), resolve_seed(seed)
    most = _MAX_STORED // (8 + parameters.L * profiles)
    count = DURATION.check(duration) / interval * (1 + 1e-12)
    if not 1 <= count < most + 1:
        raise ValueError(f"duration / interval must give from 1 to {most} samples; got {count:.6g}.")
    schedule = Schedule(BURN_IN.check(burn_in), math.floor(count) * interval, math.floor(count))
    run = begin_run(parameters, schedule, seed, start, profiles)
    run.finish(progress)
    return as_time_series(run, parameters, seed)


def begin_run(
    parameters: Parameters, schedule: Schedule, seed: int, start: str, profiles: bool = False
) -> SingleRecording:
    """A recording of the trajectory that `Simulation` gives for this seed and start."""
    state = starting_state(parameters, start)
    return SingleRecording.begin(parameters, state, np.random.default_rng(seed), schedule, profiles)


def as_time_series(run: SingleRecording, parameters: Parameters, seed: int) -> TimeSeries:
    """Read a finished recording."""
    burn_in, duration, samples = run.schedule
    series, counts = run.arrays["series"][:, :, 0], run.arrays["counts"]
    return TimeSeries(
        time=burn_in + duration / samples * np.arange(1, samples + 1),
        density=counts[:, 0] / (parameters.L * parameters.M),
        loaded=counts[:, 1].copy(),
        wall_position=series[:, WALL_POSITION].copy(),
        wall_seen=series[:, WALL_SEEN].copy(),
        profiles=run.arrays["profiles"],
        interval=duration / samples,
        parameters=parameters,
        seed=seed,
    )
