"""Telling the phase of a run from what it measured, and how far measured boundaries lie from expected ones."""

import numpy as np
from numpy.typing import ArrayLike

EQUAL_WITHIN = 0.04  # about 1/√L at L = 500, by which a finite lattice rounds off α = β


def phase_of_rates(entry_rate: ArrayLike, exit_rate: ArrayLike, hop_rate: ArrayLike) -> np.ndarray:
    """The paper's definition of the phases, applied to measured rates, which are broadcast together.

    MC where α and β both reach k/2. Otherwise LD, SP or HD, as α is below β, within 4% of it, or above it.
    """
    alpha, beta, k = np.broadcast_arrays(entry_rate, exit_rate, hop_rate)
    cases = [np.minimum(alpha, beta) >= k / 2, alpha < beta * (1 - EQUAL_WITHIN), alpha > beta * (1 + EQUAL_WITHIN)]
    return np.select(cases, ["MC", "LD", "HD"], "SP")


def boundary_cells(phases: np.ndarray) -> tuple[np.ndarray, int]:
    """Which cells of a plane touch another phase, and the number of cell edges that part two phases."""
    rows, columns = phases[1:] != phases[:-1], phases[:, 1:] != phases[:, :-1]
    touching = np.pad(rows, [(1, 0), (0, 0)]) | np.pad(rows, [(0, 1), (0, 0)])
    touching |= np.pad(columns, [(0, 0), (1, 0)]) | np.pad(columns, [(0, 0), (0, 1)])
    return touching, int(rows.sum() + columns.sum())
