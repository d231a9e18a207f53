"""The density along the lattice: its profile, and its kymograph."""

from functools import lru_cache
from typing import Any

import numpy as np

from tasep_core import Parameters, Settings
from tasep_core.theory import layout_theory, mean_field_profile

from .axes import Axis, round_up
from .chart import Chart, Drawing, Layer, Series
from .palette import GREY, OVERLAYS, QUANTITIES

_DENSITY = QUANTITIES["density"]
PROFILE_OVERLAYS = ("sites", "transient", "wall", "exact")
TIME_BEFORE_NOW = "time before now (s)"
NO_WALL_WITH_A_LAYOUT = "No wall is tracked with a layout: the profile shows its queues."
_LOW_PROFILE = 0.08

PROFILE = Chart(
    "profile",
    "Density profile",
    (
        Layer("pinned", label="pinned", colour=GREY, width=2.5),
        Layer("each", colour=_DENSITY.colour, width=1, alpha=0.45),
        Layer("recent", label="recent", colour=_DENSITY.colour, width=1, alpha=0.45),
        Layer("long_run", label="long run", colour=_DENSITY.colour, width=2.5),
        Layer("mean_field", label="mean field", dash="dashed", width=1.5, source="theory"),
        *(Layer(name, "line", *OVERLAYS[name], width=2.5, source="theory") for name in PROFILE_OVERLAYS),
        Layer("from_file", "points", "measured", QUANTITIES["wall_position"].colour, width=4.5, source="file"),
        Layer(
            "marked",
            "points",
            "marked sites",
            QUANTITIES["fuel_level"].colour,
            width=8,
            marker="diamond",
            source="guide",
        ),
    ),
)
_SHADES = tuple(f"{_DENSITY.colour}{alpha:02x}" for alpha in range(0, 256, 17))
KYMOGRAPH = Chart(
    "kymograph",
    "Kymograph",
    (Layer("occupancy", "image", colours=_SHADES),),
    scales=(),
    grid=False,
    hint="the lattice over time, newest at the top; blue is a particle",
)


def by_site(density: np.ndarray, label: str | None = None, origin: Settings | None = None) -> Series:
    """A profile as a series."""
    return Series(_sites(len(density)), density, label=label, origin=origin)


@lru_cache(maxsize=32)
def _sites(L: int) -> np.ndarray:
    """One array for every frame, so that the page sends it once."""
    return np.arange(1.0, L + 1)


def theory_profile(p: Parameters, track: int = 0, state: Any = None) -> np.ndarray:
    """Mean field on a lattice or a track; nan if a layout's equations, whose `state` may be given, did not converge."""
    if p.layout is None:
        return mean_field_profile(p)
    state = state or layout_theory(p)
    return state.tracks[track].profile * (1 if state.converged else np.nan)


@lru_cache(maxsize=128)
def _mean_field(p: Parameters) -> Series:
    return Series(_sites(p.L), mean_field_profile(p))


def track_drawing(origin: Settings, track: int = 0, state: Any = None) -> Drawing:
    """A layout's theory for one track, on an axis that holds its peaks."""
    theory = theory_profile(origin.parameters, track, state)
    top = min(round_up(1.25 * np.nan_to_num(theory).max()), 1.0)
    y = Axis("density", _DENSITY.axis, -0.03 * top, 1.03 * top)
    series = {"mean_field": by_site(theory, "pair theory")} if np.isfinite(theory).all() else {}
    return Drawing(Axis("site", "site", 0, len(theory) + 1), y, series, origin)


def scaled_to(measured: np.ndarray, simulated: np.ndarray) -> tuple[np.ndarray, float]:
    """Read counts scaled to a simulated profile's mean over the same sites, and Pearson's r between the two."""
    known = np.isfinite(measured)
    with np.errstate(all="ignore"):
        r = np.corrcoef(measured[known], simulated[known])[0, 1] if known.sum() > 2 else np.nan
    return measured * (simulated[known].mean() / measured[known].mean()), float(r)


def profile_drawing(origin: Settings, measured_mean: float = 0.0) -> Drawing:
    """Mean field alone. The axis stops short of 1 while theory and measurement would both be a flat line."""
    p = origin.parameters
    if p.layout:
        return track_drawing(origin)
    theory = _mean_field(p)
    top = round_up(4 * theory.y.max(), (1, 2, 5)) if 0 < theory.y.max() < _LOW_PROFILE else 1.0
    top = 1.0 if measured_mean > top / 2 else top
    y = Axis("density", _DENSITY.axis, -0.03 * top, 1.03 * top)
    return Drawing(Axis("site", "site", 0, p.L + 1), y, {"mean_field": theory}, origin)


def kymograph_drawing(
    origin: Settings, shades: np.ndarray, first: float, last: float, time_label: str, L: int
) -> Drawing:
    """`shades` run from 0 (empty) to 255, with a row per time from `first` to `last`."""
    picture = Series([], [], value=shades, box=(0.5, first, L + 0.5, last))
    return Drawing(
        Axis("site", "site", 0.5, L + 0.5),
        Axis("time_s", time_label, first, last),
        {"occupancy": picture},
        origin,
        colours=Axis("occupancy", "occupancy", 0, 255),
    )
