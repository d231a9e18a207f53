"""Axis limits that follow the parameters in steps, so that they hold still under a slider."""

import math

from tasep_core import Parameters, mean_field


def round_up(value: float, mantissas: tuple[float, ...] = (1, 1.5, 2, 3, 4, 6, 8)) -> float:
    """The next round number; 1 for a value that gives no scale."""
    if not 1e-200 < value < 1e200:
        return 1.0
    power = math.floor(math.log10(value))
    return next(x for m in (*mantissas, 10 * mantissas[0]) if (x := float(f"{m}e{power}")) >= value * (1 - 1e-12))


def plane_limits(parameters: Parameters) -> dict[str, float]:
    """The greatest α0 and β shown: about 2α*, and up to four times that to hold the current point."""
    usual = min(round_up(1.8 * mean_field(parameters).alpha_star), 1e14)

    def holding(value: float) -> float:
        return next((usual * factor for factor in (1, 2, 4) if value <= 0.98 * usual * factor), usual)

    return {"alpha0": holding(parameters.alpha0), "beta": holding(parameters.beta)}
