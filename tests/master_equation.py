"""The exact law of a tiny system, from the table of rates. It shares no code with the kernels."""

import itertools
import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import expm_multiply, spsolve


def _events(p, sites, T):
    def flip(*which):
        return tuple(1 - n if i in which else n for i, n in enumerate(sites))

    limited = math.isfinite(p.V0)
    for first in range(0, p.L * p.M, p.L):
        if not sites[first]:
            yield (flip(first), T), p.alpha0 * math.tanh(2 * (p.N - sum(sites)) / (p.L * p.M))
        for i in range(first, first + p.L - 1):
            if sites[i] and not sites[i + 1]:
                yield (flip(i, i + 1), T - limited), p.a * T
        if sites[first + p.L - 1]:
            yield (flip(first + p.L - 1), T), p.beta
    if limited and p.T_bar > T:
        yield (sites, T + 1), p.V0 * (p.T_bar - T) / (p.b + p.T_bar - T)


def _generator(p):
    levels = range(p.T_bar + 1) if math.isfinite(p.V0) else [p.T_bar]
    lattices = [s for s in itertools.product((0, 1), repeat=p.L * p.M) if sum(s) <= p.N]
    index = {state: i for i, state in enumerate(itertools.product(lattices, levels))}
    matrix = sparse.lil_matrix((len(index), len(index)))
    for state, i in index.items():
        for target, rate in _events(p, *state):
            if rate > 0:
                matrix[index[target], i] += rate
                matrix[i, i] -= rate
    return index, matrix


def _averages(p, index, probability):
    sites = np.array([s for s, _ in index])
    profile = (probability @ sites).reshape(p.M, p.L).mean(axis=0)
    return {
        "density": profile.mean(),
        "current": p.beta * profile[-1],
        "fuel_level": probability @ [T / p.T_bar for _, T in index],
        "entry_rate": p.alpha0 * probability @ np.tanh(2 * (p.N - sites.sum(axis=1)) / (p.L * p.M)),
        "profile": profile,
    }


def stationary(p):
    index, matrix = _generator(p)
    matrix[0, :] = 1
    return _averages(p, index, spsolve(matrix.tocsc(), np.arange(len(index)) == 0))


def after(*stages):
    """The averages after running each (parameters, time) in turn, from empty lattices and a full tank."""
    probability = None
    for p, time in stages:
        index, matrix = _generator(p)
        if probability is None:
            probability = 1.0 * (np.arange(len(index)) == index[(0,) * (p.L * p.M), p.T_bar])
        probability = expm_multiply(matrix.tocsc() * time, probability)
    return _averages(p, index, probability)
