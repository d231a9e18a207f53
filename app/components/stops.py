"""Where sliders stop."""

import math

_MANTISSAS = [*range(100, 200, 5), *range(200, 500, 10), *range(500, 1000, 20)]


def _log_stops(low: float, high: float) -> tuple[float, ...]:
    """Round numbers, about 75 to a decade, so that a slider lands on 0.04 and 0.045 and not near them."""
    decades = range(math.floor(math.log10(low)) - 2, math.ceil(math.log10(high)))
    return tuple(x for power in decades for m in _MANTISSAS if low <= (x := float(f"{m}e{power}")) <= high)


def _whole(stops: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(int(x) for x in stops if x == int(x))


STOPS = {
    "alpha0": _log_stops(0.005, 5),
    "beta": _log_stops(0.002, 2),
    "N": _whole(_log_stops(20, 10_000)),
    "V0": _log_stops(1, 2000),
    "a": _log_stops(1e-5, 1e-2),
    "b": (0, *_log_stops(1, 5000)),
    "T_bar": _whole(_log_stops(50, 50_000)),
}
SPEEDS = (*(float(f"{m}e{power}") for power in range(-1, 6) for m in (1, 2, 5)), math.inf)  # model s per s


def nearest_speed(speed: float) -> float:
    return speed if math.isinf(speed) else min(SPEEDS, key=lambda stop: abs(math.log(stop / speed)))
