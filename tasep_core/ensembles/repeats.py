"""Making an ensemble's runs, one after the other, in short spells."""

import copy
from functools import lru_cache
from time import perf_counter
from typing import NamedTuple

import numpy as np

from ..measurement.starts import starting_state
from ..model.parameters import Parameters
from ..model.schedule import stretches
from ..simulation.engines.choice import choose_engine
from ..simulation.run import BLOCKS_PER_CALL, Run, Snapshots
from ..simulation.start import Start
from .plan import Plan
from .tally import Reader, Tally, scratch_for

_SITES_PER_READING = 250_000  # the snapshots that are read at once should stay in the processor's cache


class _Stretch(NamedTuple):
    """From one change to the next. An engine's clock starts again at each."""

    parameters: Parameters
    reader: Reader
    start: float
    length: float
    first: int  # the number of its first time
    clocks: np.ndarray  # of its times


@lru_cache(maxsize=4)
def start_of(plan: Plan) -> Start:
    """For the runs and their theory alike: a steady start on a layout has to be solved."""
    return starting_state(plan.parameters, plan.start)


@lru_cache(maxsize=4)
def _stretches(plan: Plan) -> list[_Stretch]:
    times, found = np.array(plan.times), []
    readers: dict[Parameters, Reader] = {}
    for p, start, end in stretches(plan.parameters, plan.schedule, plan.times[-1]):
        first, last = np.searchsorted(times, [start, end])
        reader = readers.get(p) or readers.setdefault(p, Reader(p, plan.track))
        found.append(_Stretch(p, reader, start, end - start, int(first), times[first:last] - start))
    return found


class Repeats:
    """Some of the runs of `plan`, and their tally so far. It can be copied and pickled between spells."""

    def __init__(self, plan: Plan, runs: range) -> None:
        self.plan, self.runs, self.tally, self.finished = plan, runs, Tally.empty(plan), 0
        self._run: Run | None = None
        self._stretch = self._taken = 0

    def copy(self) -> "Repeats":
        """One that carries on in the same way."""
        return copy.deepcopy(self, {id(self.plan): self.plan})

    @property
    def progress(self) -> float:
        """The share that is done: exactly 1 at the end."""
        time = self._run.clock + _stretches(self.plan)[self._stretch].start if self._run else 0
        return (self.finished + min(time / self.plan.times[-1], 0.999)) / len(self.runs)

    def proceed(self, time_limit: float) -> None:
        """Go on for about `time_limit` seconds of real time, or to the end."""
        deadline, plan, p = perf_counter() + time_limit, self.plan, self.plan.parameters
        start, parts, engine = start_of(plan), _stretches(plan), choose_engine(p, plan.schedule.names)
        rows = min(max(_SITES_PER_READING // p.sites, 1), len(plan.times))
        snapshots, scratch = Snapshots.empty(p, rows), scratch_for(self.tally)
        while self.finished < len(self.runs):
            if (run := self._run) is None:
                run = self._run = engine.run(p, start, np.random.default_rng(plan.seed_of(self.runs[self.finished])))
                self._stretch = self._taken = 0
            part = parts[self._stretch]
            if self._taken < len(part.clocks):
                count = run.take_snapshots(part.clocks[self._taken : self._taken + rows], snapshots)
                part.reader.add(snapshots, count, self.tally, part.first + self._taken, scratch)
                self._taken += count
            elif part is parts[-1]:
                self._run, self.finished = None, self.finished + 1
            elif run.clock < part.length:
                run.advance(part.length, BLOCKS_PER_CALL)
            else:
                self._stretch, self._taken = self._stretch + 1, 0
                run.change(parts[self._stretch].parameters)
            if perf_counter() >= deadline:
                break
