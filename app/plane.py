"""The geometry of the phase plane, for the page and for the paper's figures."""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import distance_transform_edt

from tasep_core import Parameters
from tasep_core.theory import phase_boundaries
from tasep_core.theory.boundaries import alpha0_for_low_density

from .palette import PHASES

_CELLS = (np.arange(48) + 0.5) / 48  # where labels may stand
_ROOM_FOR_A_NAME = 0.14

Line = tuple[np.ndarray, np.ndarray]


class Label(NamedTuple):
    """A phase's name, or its initials where there is little room."""

    x: float
    y: float
    text: str
    phase: str


class Plane(NamedTuple):
    """Outlines reach past the plot's edges. Only phases that can be seen have a label."""

    regions: dict[str, Line]
    labels: list[Label]
    boundaries: list[Line]
    onset: Line  # of the fuel-limited regime; empty if there is none


def plane(parameters: Parameters, alpha0_max: float, beta_max: float) -> Plane:
    edges, far = phase_boundaries(parameters), 4 * alpha0_max
    beta, above = edges.beta, np.linspace(edges.alpha_star, max(beta_max, edges.alpha_star), 50)
    ld_sp, sp_hd, ld_mc = (np.minimum(x, far) for x in (edges.ld_sp, edges.sp_hd, np.full(50, edges.ld_mc)))
    spans = {  # rows of β, with the α0 on the left and on the right
        "LD": (np.append(beta, above), 0.0, np.append(ld_sp, ld_mc)),
        "SP": (beta, ld_sp, sp_hd),
        "HD": (beta, sp_hd, far),
        "MC": (above, ld_mc, far),
    }
    onset: Line = np.empty(0), np.empty(0)
    alpha0_grid, beta_grid = _CELLS * alpha0_max, _CELLS * beta_max
    past_onset = np.zeros((len(_CELLS), len(_CELLS)), bool)
    if 0 < edges.fuel_onset < edges.alpha_star:
        corner = alpha0_for_low_density(parameters, edges.fuel_onset)
        if math.isfinite(corner):
            onset = np.array([corner, corner, max(far, corner)]), np.array([4 * beta_max, *[edges.fuel_onset] * 2])
            past_onset = (beta_grid[:, None] > edges.fuel_onset) & (alpha0_grid > corner)

    regions, labels = {}, []
    for phase, span in spans.items():
        rows, left, right = np.broadcast_arrays(*span)
        regions[phase] = np.append(left, right[::-1]), np.append(rows, rows[::-1])
        low, high = (np.interp(beta_grid, rows, side, np.nan, np.nan)[:, None] for side in (left, right))
        inside = (low < alpha0_grid) & (alpha0_grid < high)
        room = np.maximum(_room(inside & past_onset), _room(inside & ~past_onset))
        if room.any():
            best = np.argwhere(room == room.max())
            row, column = best[len(best) // 2]
            text = PHASES[phase].label.replace(" ", "\n") if room.max() > _ROOM_FOR_A_NAME else phase
            labels.append(Label(float(alpha0_grid[column]), float(beta_grid[row]), text, phase))
    return Plane(regions, labels, list(edges.curves(alpha0_max, beta_max).values()), onset)


def _room(cells: np.ndarray) -> np.ndarray:
    """Each cell's distance from the edge of an area. Height counts for more, since labels are wide."""
    return distance_transform_edt(np.pad(cells, 1), sampling=(1.4, 1))[1:-1, 1:-1] / len(cells)
