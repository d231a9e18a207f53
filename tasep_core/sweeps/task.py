"""The unit of work that goes to a thread or a cluster: one batch, for a short while."""

from pathlib import Path
from socket import gethostname
from typing import NamedTuple

import numpy as np

from ..measurement import SAMPLES
from ..parameters import Parameters
from ..simulation.lanes_recording import LanesRecording
from ..simulation.recording import Arrays, Recording, Schedule
from ..simulation.single_recording import SingleRecording
from ..sources import source_digest
from ..starts import starting_state
from ..summary import summarise
from ..version import __version__

_LANE_SAMPLES = 256

try:
    INSTALLATION = f"{__version__} (code {source_digest(Path(__file__))})"
except OSError:  # installed without its source files
    INSTALLATION = __version__


class Task(NamedTuple):
    """One batch, with all that a worker needs to know."""

    number: int
    rates: np.ndarray
    in_lanes: bool
    duration: float
    burn_in: float
    seed: int
    start: str
    installation: str


class Stage(NamedTuple):
    """How far a batch has come. The arrays are the runs' state, or at the end the fields of a Summary."""

    progress: float
    arrays: Arrays


def work_on(task: Task, stage: Stage | None, seconds: float) -> Stage:
    """Take a batch further. The arguments are left as they are, so a lost call can be made again."""
    if task.installation != INSTALLATION:
        raise ValueError(f"A worker on {gethostname()} has TASEP Lab {INSTALLATION}; install {task.installation}.")
    schedule = Schedule(task.burn_in, task.duration, _LANE_SAMPLES if task.in_lanes else SAMPLES)
    if stage is None:
        recording = _begin(task, schedule)
    else:
        arrays = {name: array.copy() for name, array in stage.arrays.items()}
        recording = (LanesRecording if task.in_lanes else SingleRecording)(task.rates.copy(), schedule, arrays)
    recording.proceed(seconds)
    if recording.progress < 1:
        return Stage(recording.progress, recording.arrays)
    return Stage(1.0, summarise(recording.arrays["series"], task.duration, task.rates)._asdict())


def _begin(task: Task, schedule: Schedule) -> Recording:
    runs = [Parameters(*record) for record in task.rates.tolist()]
    starts = [starting_state(run, task.start) for run in runs]
    generator = np.random.default_rng(np.random.SeedSequence(task.seed, spawn_key=(task.number,)))
    if task.in_lanes:
        return LanesRecording.begin(runs, starts, generator, schedule)
    return SingleRecording.begin(runs[0], starts[0], generator, schedule)
