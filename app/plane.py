"""The geometry of the phase plane, for the page and for the paper's figures."""

import math
from typing import NamedTuple

import numpy as np

from tasep_core import Parameters
from tasep_core.theory import phase_boundaries
from tasep_core.theory.boundaries import alpha0_for_low_density

from .palette import PHASES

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
    regions, labels = {}, []
    for phase, span in spans.items():
        rows, left, right = np.broadcast_arrays(*span)
        regions[phase] = np.append(left, right[::-1]), np.append(rows, rows[::-1])
        left, right = np.minimum(left, alpha0_max), np.minimum(right, alpha0_max)
        area = (right - left) * np.gradient(rows) * (rows <= beta_max)
        if area.sum() > 0.002 * alpha0_max * beta_max:
            row = np.abs(rows - np.average(rows, weights=area * (right - left))).argmin()
            roomy = right[row] - left[row] > 0.27 * alpha0_max and area.sum() > 0.07 * alpha0_max * beta_max
            text = PHASES[phase].label.replace(" ", "\n") if roomy else phase
            labels.append(Label(float(left[row] + right[row]) / 2, float(rows[row]), text, phase))

    onset: Line = np.empty(0), np.empty(0)
    if 0 < edges.fuel_onset < edges.alpha_star:
        corner = alpha0_for_low_density(parameters, edges.fuel_onset)
        if math.isfinite(corner):
            onset = (np.array([corner, corner, max(far, corner)]), np.array([4 * beta_max, *[edges.fuel_onset] * 2]))
    return Plane(regions, labels, list(edges.curves(alpha0_max, beta_max).values()), onset)
