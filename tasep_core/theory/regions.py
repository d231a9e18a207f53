"""The mean-field phases in the plane of any two parameters."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import distance_transform_edt

from ..parameters import Parameters
from .boundaries import alpha0_for_low_density, phase_boundaries
from .cuts import Axis
from .phase_contours import RANKED, Outlines, classify, traced_outlines
from .scope import require_uniform_lattice

_ROWS = 200
_LABEL_PLACES = (np.arange(25) + 0.5) / 25


class PhaseLabel(NamedTuple):
    """Where a phase has most room for its name, and the distance from there to its edge as a share of the width."""

    x: float
    y: float
    room: float


@dataclass(frozen=True)
class PhaseRegions:
    """The phases that show within the limits. Each curve is an array of (x, y) rows.

    Attributes
    ----------
    regions : for each phase its polygons, each a list of closed curves: the outline, then any holes.
    boundaries : curves by the phases that they part, such as "LD/SP".
    fuel_onset : curves on which the slower end's rate is α_LR, the paper's estimate of the fuel onset.
    labels : a place for the name of each phase that has room for it.
    """

    regions: dict[str, list[list[np.ndarray]]]
    boundaries: dict[str, list[np.ndarray]]
    fuel_onset: list[np.ndarray]
    labels: dict[str, PhaseLabel]


def phase_regions(
    parameters: Parameters,
    x: str,
    y: str,
    x_limits: tuple[float, float],
    y_limits: tuple[float, float],
    *,
    x_log: bool = False,
    y_log: bool = False,
) -> PhaseRegions:
    """The mean-field phase diagram in the plane of two parameters, with the others as in `parameters`.

    With α0 across and β up, the boundaries come from their formulas. In other planes they are traced: vertices lie
    within 10⁻⁴ of an axis from the true boundary, and a corner may be cut by up to 1/72 of the axes.

    Parameters
    ----------
    parameters : the model, with no layout.
    x, y : two of "alpha0", "beta", "N", "V0", "a", "b" and "T_bar".
    x_limits, y_limits : the lowest and the highest value on each axis.
    x_log, y_log : whether an axis has a log scale.
    """
    require_uniform_lattice(parameters, "The phase diagram")
    across, up = Axis(x, *x_limits, x_log), Axis(y, *y_limits, y_log)
    if x == y:
        raise ValueError(f"The two axes must differ; got {x} twice.")
    outline = _exact_outlines if (x, y) == ("alpha0", "beta") else traced_outlines
    regions, boundaries, onset = outline(parameters, across, up)
    labels = {name: label for name, label in _labels(parameters, across, up).items() if name in regions}
    return PhaseRegions(regions, boundaries, onset, labels)


def _exact_outlines(parameters: Parameters, across: Axis, up: Axis) -> Outlines:
    """The α0–β plane, in which each row of β passes LD, SP and HD, or LD and MC."""
    corner = phase_boundaries(parameters, [])
    critical, turn = corner.alpha_star, min(max(corner.alpha_star, up.low), up.high)
    beta = np.append(up.at(np.linspace(0, 1, _ROWS)), np.linspace(up.low, turn, _ROWS))
    beta = np.unique(beta[beta <= critical])
    # The formulas may be 0/0 at β = 0.
    edges = phase_boundaries(parameters, np.maximum(beta, 1e-12 * up.high))
    above = np.array([turn, up.high] if critical < up.high else [])
    ld_mc = np.full(len(above), edges.ld_mc)
    # Rows of β, with the α0 on the left and on the right.
    spans: dict[str, tuple[np.ndarray, ArrayLike, ArrayLike]] = {
        "LD": (np.append(beta, above), 0.0, np.append(edges.ld_sp, ld_mc)),
        "SP": (beta, edges.ld_sp, edges.sp_hd),
        "HD": (beta, edges.sp_hd, math.inf),
        "MC": (above, ld_mc, math.inf),
    }
    regions = {}
    for phase, (rows, *sides) in spans.items():
        left, right = (np.broadcast_to(np.clip(side, across.low, across.high), rows.shape) for side in sides)
        if np.trapezoid(right - left, rows) > 1e-9 * (across.high - across.low) * (up.high - up.low):
            ring = np.column_stack([np.append(right, left[::-1]), np.append(rows, rows[::-1])])
            regions[phase] = [[np.vstack([ring, ring[:1]])]]

    curves = {"LD/SP": (edges.ld_sp, beta), "SP/HD": (edges.sp_hd, beta)}
    if math.isinf(parameters.N):
        curves = {"LD/HD": curves["LD/SP"]}
    curves["LD/MC"] = ld_mc, above
    if up.low < critical < up.high and edges.ld_mc < across.high:
        curves["HD/MC"] = np.array([edges.ld_mc, across.high]), np.full(2, critical)
    boundaries = {name: pieces for name, curve in curves.items() if (pieces := _within(across, *curve))}

    onset = []
    if 0 < edges.fuel_onset < min(critical, up.high):
        alpha0, level = alpha0_for_low_density(parameters, edges.fuel_onset), max(edges.fuel_onset, up.low)
        points = [(alpha0, up.high), (alpha0, level), *[(math.inf, level)] * (edges.fuel_onset >= up.low)]
        onset = _within(across, *np.transpose(points))
    return regions, boundaries, onset


def _within(across: Axis, alpha0: np.ndarray, beta: np.ndarray) -> list[np.ndarray]:
    """The pieces of a curve that lie within the limits of α0, each carried to the edge."""
    low, high = np.minimum(alpha0[:-1], alpha0[1:]), np.maximum(alpha0[:-1], alpha0[1:])
    shown = (high > across.low) & (low < across.high)
    points = np.column_stack([np.clip(alpha0, across.low, across.high), beta])
    ends = np.flatnonzero(np.diff(shown, prepend=False, append=False)).reshape(-1, 2)
    return [points[first : last + 1] for first, last in ends]


def _labels(parameters: Parameters, across: Axis, up: Axis) -> dict[str, PhaseLabel]:
    """Names keep clear of the fuel onset too."""
    x, y = across.allowed_at(_LABEL_PLACES), up.allowed_at(_LABEL_PLACES)
    ranks, past_onset = classify(parameters, {across.name: x, up.name: y[:, None]})
    labels = {}
    for rank in np.unique(ranks):
        room = np.maximum(*(_room((ranks == rank) & (past_onset == side)) for side in (0, 1)))
        best = np.argwhere(room == room.max())
        row, column = best[len(best) // 2]
        labels[RANKED[rank]] = PhaseLabel(float(x[column]), float(y[row]), float(room.max() - 0.5) / len(x))
    return labels


def _room(cells: np.ndarray) -> np.ndarray:
    """Each node's distance from the edge of an area. Height counts for more, since labels are wide."""
    if not cells.any():
        return np.zeros(cells.shape)
    return distance_transform_edt(np.pad(cells, 1), sampling=(1.4, 1))[1:-1, 1:-1]
