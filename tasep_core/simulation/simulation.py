"""One run of the model."""

import copy
import math
from time import perf_counter

import numpy as np

from ..model.layout_rates import tanks_of
from ..model.parameters import Parameters, check_parameters, resolve_seed
from ..model.schedule import Schedule, changed, check_changes, check_schedule
from ..text.ranges import Range, quote
from .engines.choice import ENGINES, choose_engine
from .run import BLOCKS_PER_CALL
from .start import EMPTY, Start
from .totals import DetailedTotals, Totals, passages, totals_of

_STEP = Range("duration", 0, 1e15)


class Simulation:
    """An exact continuous-time Monte Carlo run.

    A seed gives one trajectory, however the time is cut into calls. A copy, made with `copy` or `pickle`,
    carries on along the same trajectory and leaves the original alone. Without a layout, the lattices count
    as one track of M copies, and the fuel is named "fuel".

    Parameters
    ----------
    parameters : the model. Assign to ``.parameters`` to carry on from the present state with others.
    seed : a whole number. With none, one is drawn and kept in ``.seed``.
    start : a `Start`, such as `starting_state` makes. The default is empty lattices and a full tank.
    schedule : a `Schedule`. Each of its changes acts exactly at its time, and ``.parameters`` follows.
    """

    def __init__(
        self, parameters: Parameters, seed: int | None = None, *, start: Start = EMPTY, schedule: Schedule | None = None
    ) -> None:
        if not isinstance(start, Start):
            raise ValueError(f"start must be a Start, as from starting_state(parameters, name); got {quote(start)}.")
        self._seed = resolve_seed(seed)
        self._parameters = check_parameters(parameters)
        self._schedule, self._changes_made = check_schedule(schedule, parameters), 0
        engine = choose_engine(parameters, self._schedule.names)
        self._run = engine.run(parameters, start, np.random.default_rng(self._seed))
        self._time = self._last_change = 0.0
        # The integrals of the fuel levels up to the last change, since which the tanks may have another size.
        self._earlier_level, self._earlier_levels = 0.0, np.zeros(len(parameters.fuel_names))
        self._earlier_passages = np.zeros(len(parameters.tracks))  # makes up for a change in how they are counted
        self._known_totals: tuple[Totals, DetailedTotals] | None = None
        self._make_due_changes()

    def __repr__(self) -> str:
        return (
            f"<Simulation at t = {self.time:g} s: {self.particles} particles on the lattices, "
            f"{self.loaded} carriers loaded, seed {self.seed}>"
        )

    def __copy__(self) -> "Simulation":
        return copy.deepcopy(self, {id(shared): shared for shared in (self._parameters, self._schedule)})

    def advance(self, duration: float, *, time_limit: float = math.inf) -> None:
        """Run on.

        Parameters
        ----------
        duration : in model seconds.
        time_limit : stop short after this many seconds of real time; ``.time`` says where.
        """
        end = self._time + _STEP.check(duration)
        self._check_resolved(duration)
        if math.isinf(time_limit):
            check_changes(self._schedule, self._time, end)
        deadline, blocks = perf_counter() + time_limit, BLOCKS_PER_CALL if time_limit > 0.1 else BLOCKS_PER_CALL // 8
        while True:
            self._run_until(min(end, self.next_change), deadline, blocks)
            self._make_due_changes()
            if self._time >= end or perf_counter() >= deadline:
                break

    def _make_due_changes(self) -> None:
        while self.next_change <= self._time:
            self.parameters = changed(self._parameters, self._schedule.change(self._changes_made)[1])
            self._changes_made += 1

    def _run_until(self, end: float, deadline: float, blocks: int) -> None:
        run, self._known_totals = self._run, None
        until = max(end - self._last_change, run.clock)
        try:
            while True:
                run.advance(until, blocks)
                if run.clock >= until or perf_counter() >= deadline:
                    break
        finally:
            self._time = end if run.clock >= until else self._last_change + run.clock

    def _check_resolved(self, duration: float) -> None:
        """Refuse a step in which something could happen, if the clock's 16 digits would miscount it by 1%."""
        p, lost = self._parameters, abs(self._time + duration - self._time - duration)
        if lost > 0.01 * duration and duration * max(p.alpha0, p.beta, p.a * p.T_bar, p.attach, p.detach) > 1e-3:
            raise ValueError(
                f"At t = {self._time:g} s the clock is too coarse for a step of {duration:g} s: "
                f"take at least {50 * math.ulp(self._time):.2g} s, or begin a new run."
            )

    @property
    def parameters(self) -> Parameters:
        """The model. All but its shape can change mid-run: L, M, the footprint and the names of the fuels."""
        return self._parameters

    @parameters.setter
    def parameters(self, new: Parameters) -> None:
        old = self._parameters
        if check_parameters(new) == old:
            return
        if new.shape != old.shape:
            raise ValueError(
                f"L and M must stay {old.L} and {old.M} during a run; got {new.L} and {new.M}. A layout cannot be "
                "added or removed either, and its footprint, the names of its fuels, and each track's length and "
                "copies must stay as they are. Make a new Simulation."
            )
        scope = next(engine.scope for engine in ENGINES if engine.run is type(self._run))
        if obstacle := scope.obstacle(new):
            raise ValueError(f"{obstacle} Make a new Simulation, which takes another engine.")
        self._earlier_level, self._earlier_levels = self.totals.fuel_level, self.detailed_totals.fuel_level
        sums = self._run.integrals()
        self._earlier_passages += passages(old, sums) - passages(new, sums)
        self._run.change(new)
        self._parameters, self._last_change, self._known_totals = new, self._time, None

    @property
    def next_change(self) -> float:
        """The model time of the schedule's next change, or inf."""
        return self._schedule.change(self._changes_made)[0]

    @property
    def seed(self) -> int:
        """The seed that repeats this run."""
        return self._seed

    @property
    def time(self) -> float:
        """Model seconds since the start."""
        return self._time

    @property
    def occupancy(self) -> np.ndarray:
        """A copy of the lattices, of shape (M, L): 1 where a particle stands. Short tracks end in zeros."""
        return stacked(self.track_occupancy)

    @property
    def track_occupancy(self) -> list[np.ndarray]:
        """`occupancy` per track, each of shape (copies, sites)."""
        return self._run.occupancy()

    @property
    def occupied_time(self) -> np.ndarray:
        """The model seconds for which a particle has stood on each site, in the shape of `occupancy`."""
        return stacked(self.track_occupied_time)

    @property
    def track_occupied_time(self) -> list[np.ndarray]:
        """`occupied_time` per track, each of shape (copies, sites). In a large layout each copy has their mean."""
        return self._run.occupied_time()

    def one_track(self, number: int) -> tuple[np.ndarray, np.ndarray]:
        """The occupancy and the occupied time of one track, from 0. In a whole cell this is much quicker than all."""
        return self._run.one_track(int(Range("track", 0, len(self._parameters.tracks) - 1, whole=True).check(number)))

    @property
    def particles(self) -> int:
        """The number of particles on all lattices."""
        return self._run.particles

    @property
    def loaded(self) -> int:
        """The number of loaded carriers of all fuels, T."""
        return int(self._run.loaded.sum())

    @property
    def fuel_levels(self) -> dict[str, float]:
        """The share of each fuel's carriers that are loaded now, T_s/T̄_s."""
        levels = self._run.loaded / tanks_of(self._parameters).capacity
        return dict(zip(self._parameters.fuel_names, levels.tolist(), strict=True))

    @property
    def hops(self) -> int:
        """Hops so far on all lattices, without entries and exits."""
        return int(self._run.integrals().hops.sum())

    @property
    def exits(self) -> int:
        """The particles that have left any lattice by its exit so far."""
        return int(self._run.integrals().exits.sum())

    @property
    def track_exits(self) -> np.ndarray:
        """`exits` per track, over all its copies."""
        return self._run.integrals().exits

    @property
    def totals(self) -> Totals:
        """Integrals since the start, for time-weighted averages of your own."""
        return self._all_totals()[0]

    @property
    def detailed_totals(self) -> DetailedTotals:
        """Integrals since the start, per track and per fuel."""
        time, *arrays = self._all_totals()[1]
        return DetailedTotals(time, *map(np.copy, arrays))

    def _all_totals(self) -> tuple[Totals, DetailedTotals]:
        if self._known_totals is None:
            whole, each = totals_of(self._parameters, self._run.integrals(), self._time, self._earlier_passages)
            self._known_totals = (
                whole._replace(fuel_level=whole.fuel_level + self._earlier_level),
                each._replace(fuel_level=each.fuel_level + self._earlier_levels),
            )
        return self._known_totals


def stacked(tracks: list[np.ndarray]) -> np.ndarray:
    """Arrays of shape (copies, sites) as one with a row per lattice. Short rows end in zeros."""
    L = max(rows.shape[1] for rows in tracks)
    return (
        tracks[0]
        if len(tracks) == 1
        else np.vstack([np.pad(rows, ((0, 0), (0, L - rows.shape[1]))) for rows in tracks])
    )
