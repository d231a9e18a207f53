"""The mean of many runs with the same settings, published as they come in."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from time import monotonic

import numpy as np

from tasep_core import Settings
from tasep_core.ensembles.plan import Plan
from tasep_core.ensembles.repeats import start_of
from tasep_core.ensembles.running import run_plan
from tasep_core.ensembles.tally import Tally
from tasep_core.theory.in_time import TheoryInTime

from .study import Study

_MOST_INTERVALS, _FEWEST_INTERVALS = 200, 20
_MOST_VALUES = 250_000  # so that a large system's tallies do not fill a server's memory
_SECONDS_BETWEEN_RESULTS = 0.3


@dataclass(frozen=True, eq=False)
class Repeated:
    """The runs so far. `plan` is that of an ensemble of just those, and `wanted` the number that was asked for."""

    settings: Settings
    plan: Plan
    wanted: int
    measured: dict[str, np.ndarray]
    theory: dict[str, np.ndarray]

    @property
    def values(self) -> dict[str, np.ndarray]:
        """Named as in an ensemble's Dataset."""
        return self.measured | {f"{name}_theory": array for name, array in self.theory.items()}


def repeat_runs(settings: Settings, span: float, runs: int, track: int, study: Study[Repeated]) -> None:
    p, start = settings.parameters, settings.start or "empty"
    plan = Plan.checked(p, settings.schedule, [span], runs, settings.seed, start, track)
    intervals = max(min(_MOST_INTERVALS, _MOST_VALUES // plan.values), _FEWEST_INTERVALS)
    times = [float(f"{time:.12g}") for time in np.linspace(0, span, intervals + 1)]
    plan = Plan.checked(p, settings.schedule, times, runs, plan.seed, start, track)
    theory = TheoryInTime(p, plan.schedule, study.compute(start_of, plan), times, track)
    latest, shown_at = Tally.empty(plan), 0.0

    def publish() -> None:
        nonlocal shown_at
        so_far, shown_at = replace(plan, runs=int(latest.runs[0, 0])), monotonic()
        solved = {name: array.copy() for name, array in theory.values.items()}
        study.publish(Repeated(settings, so_far, runs, latest.results(plan), solved))

    def report(share: float) -> None:
        study.report(share)
        if latest.runs.any() and monotonic() - shown_at > _SECONDS_BETWEEN_RESULTS:
            publish()

    def keep(tally: Tally) -> None:
        nonlocal latest
        latest = tally

    def in_turns(steps: Iterator[None]) -> Iterator[None]:
        while study.compute(next, steps, True) is None:
            yield

    with study.backend() as backend:
        run_plan(plan, backend, report, None, in_turns(theory.steps()), keep)
    publish()
