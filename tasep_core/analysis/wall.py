"""The paper's way to find the domain wall: where a profile averaged over a time τ crosses ½."""

import numpy as np
from numpy.typing import ArrayLike


def window_means(profiles: ArrayLike, window: int) -> np.ndarray:
    """Means over consecutive groups of `window` rows. Rows left over at the end are dropped."""
    rows = np.asarray(profiles, float)
    if not 1 <= window <= len(rows):
        raise ValueError(f"window must be from 1 to {len(rows)}, the number of profiles; got {window}.")
    return rows[: len(rows) // window * window].reshape(-1, window, rows.shape[1]).mean(axis=1)


def count_crossings(profiles: ArrayLike) -> np.ndarray:
    """How often each profile crosses ½, either way: the paper's micro-domain walls."""
    return np.count_nonzero(np.diff(np.atleast_2d(profiles) > 0.5), axis=1)


def crossing_walls(profiles: ArrayLike) -> np.ndarray:
    """x = i/L where each profile rises through ½ after site i; nan where it never does.

    Of several such places it takes the one that best divides sparse from dense. It finds false walls in
    the boundary layers, and fails where fluctuations outlast the window.
    """
    excess = np.atleast_2d(np.asarray(profiles, float)) - 0.5
    rising = (excess[:, :-1] <= 0) & (excess[:, 1:] > 0)
    site = np.where(rising, excess.cumsum(axis=1)[:, :-1], np.inf).argmin(axis=1) + 1
    return np.where(rising.any(axis=1), site / excess.shape[1], np.nan)


def choose_window(profiles: ArrayLike, share: float = 0.9) -> int | None:
    """The paper's τ, in rows: the shortest window whose mean profile crosses ½ exactly once.

    No window does so every time, so it must in `share` of ten or more windows. None if no window does.
    """
    rows = np.asarray(profiles, float)
    sums = np.concatenate([np.zeros((1, rows.shape[1])), rows.cumsum(axis=0)])
    for window in range(1, len(rows) // 10 + 1):
        if np.mean(count_crossings(np.diff(sums[::window], axis=0) / window) == 1) >= share:
            return window
    return None
