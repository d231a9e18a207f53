"""The speed baseline: the paper's rejection-free (BKL) method in plain numba, for one lattice.

It sums the rates, takes a logarithm and draws two of numba's random numbers for every event.
"""

import math
from time import process_time

import numpy as np
from numba import njit

from tasep_core import Parameters


def time_baseline(p: Parameters, duration: float) -> tuple[int, float]:
    """The hops made in `duration` model seconds from an empty lattice, and the CPU seconds that took."""
    model = (p.alpha0, p.beta, float(p.N), p.V0, p.a, p.b, p.T_bar, p.L)
    _bkl(*model, 1.0)
    start = process_time()
    return _bkl(*model, duration), process_time() - start


@njit(nogil=True)
def _bkl(alpha0: float, beta: float, N: float, V0: float, a: float, b: float, T_bar: int, L: int, end: float) -> int:
    np.random.seed(1)
    full, ready = np.zeros(L, np.bool_), np.zeros(L, np.int64)
    n_ready, particles, loaded, hops, time = 0, 0, T_bar, 0, 0.0
    alpha, spends = alpha0 * math.tanh(2 * N / L), math.inf > V0
    while True:
        hopping = a * loaded * n_ready
        refuelling = hopping + (V0 * (T_bar - loaded) / (b + T_bar - loaded) if spends else 0.0)
        entering = refuelling + (0.0 if full[0] else alpha)
        total = entering + (beta if full[L - 1] else 0.0)
        time -= math.log(1 - np.random.random()) / total
        if time > end:
            return hops
        choice = total * np.random.random()
        if choice < hopping:
            slot = min(int(choice / (a * loaded)), n_ready - 1)
            vacated, filled = ready[slot], ready[slot] + 1
            n_ready -= 1
            ready[slot] = ready[n_ready]
            loaded -= spends
            hops += 1
        elif choice < refuelling:
            loaded += 1
            continue
        else:
            vacated, filled = (-1, 0) if choice < entering else (L - 1, L)
            particles += 1 if choice < entering else -1
            alpha = alpha0 * math.tanh(2 * (N - particles) / L)
        if vacated >= 0:
            full[vacated] = False
            if vacated > 0 and full[vacated - 1]:
                ready[n_ready] = vacated - 1
                n_ready += 1
        if filled < L:
            full[filled] = True
            if filled < L - 1 and not full[filled + 1]:
                ready[n_ready] = filled
                n_ready += 1
