"""The density along the lattice: its profile, and its kymograph."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from tasep_core import Parameters, Settings
from tasep_core.theory.choice import steady_state
from tasep_core.theory.states import SteadyState
from tasep_core.theory.uniform.bulk import BULK

from .axes import Axis, round_up
from .chart import Chart, Drawing, Layer, Series
from .palette import GREY, HERE, OVERLAYS, QUANTITIES
from .vocabulary import in_own_terms

_DENSITY = QUANTITIES["density"]
PROFILE_OVERLAYS = ("sites", "transient", "wall", "exact")
TIME_BEFORE_NOW = "time before now (s)"
NO_WALL_WITH_A_LAYOUT = "No wall is tracked with long particles or unlike tracks: the profile shows their queues."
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
    (Layer("occupancy", "image", colours=_SHADES), Layer("changes", colour=HERE, width=1.5, source="guide")),
    scales=(),
    grid=False,
    hint="newest at the top; blue is occupied, red marks a change",
)


def by_site(density: np.ndarray, label: str | None = None, origin: Settings | None = None, **columns: object) -> Series:
    """A profile as a series, with any more `columns` for its CSV file."""
    return Series(np.arange(1.0, len(density) + 1), density, label=label, origin=origin, columns=columns)


def theory_profile(state: SteadyState, track: int = 0) -> np.ndarray:
    """The density of each site of a track, or nan if the theory found no steady state."""
    return state.tracks[track].profile * (1 if state.converged else np.nan)


@lru_cache(maxsize=128)  # every frame asks
def _theory(p: Parameters, track: int, state: SteadyState | None) -> tuple[Mapping[str, Series], Axis, float]:
    """The series, if there is a steady state; the axis of its sites; and its peak."""
    density = theory_profile(state or steady_state(p), track)
    series = {"mean_field": by_site(density, None if BULK.fits(p) else "pair theory")}
    sites = Axis("site", in_own_terms(p, "site"), 0, len(density) + 1)
    return series if np.isfinite(density).all() else {}, sites, float(np.nan_to_num(density).max())


def scaled_to(measured: np.ndarray, simulated: np.ndarray) -> tuple[np.ndarray, float]:
    """Read counts scaled to a simulated profile's mean over the same sites, and Pearson's r between the two."""
    known = np.isfinite(measured)
    with np.errstate(all="ignore"):
        r = np.corrcoef(measured[known], simulated[known])[0, 1] if known.sum() > 2 else np.nan
    return measured * (simulated[known].mean() / measured[known].mean()), float(r)


def profile_drawing(
    origin: Settings, measured_mean: float = 0.0, track: int = 0, state: SteadyState | None = None
) -> Drawing:
    """The theory of one track. It is solved here, unless its `state` is given."""
    series, sites, peak = _theory(origin.parameters, track, state)
    if BULK.fits(origin.parameters):  # 0 to 1, unless theory and measurement would both be a flat line on that
        top = round_up(4 * peak, (1, 2, 5)) if 0 < peak < _LOW_PROFILE else 1.0
        top = 1.0 if measured_mean > top / 2 else top
    else:
        top = min(round_up(1.25 * peak), 1.0)
    return Drawing(sites, Axis("density", _DENSITY.axis, -0.03 * top, 1.03 * top), series, origin)


def kymograph_drawing(
    origin: Settings, shades: np.ndarray, first: float, last: float, time_label: str, L: int
) -> Drawing:
    """`shades` run from 0 (empty) to 255, with a row per time from `first` to `last`."""
    picture = Series([], [], value=shades, box=(0.5, first, L + 0.5, last))
    return Drawing(
        Axis("site", in_own_terms(origin.parameters, "site"), 0.5, L + 0.5),
        Axis("time_s", time_label, first, last),
        {"occupancy": picture},
        origin,
        colours=Axis("occupancy", "occupancy", 0, 255),
    )
