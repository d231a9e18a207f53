"""How each parameter is shown: symbol, label, unit, help and slider stops. Defaults live in `Parameters`."""

import math
from dataclasses import dataclass

_MANTISSAS = [*range(100, 200, 5), *range(200, 500, 10), *range(500, 1000, 20)]


def _log_stops(low: float, high: float) -> tuple[float, ...]:
    """Round numbers, about 75 to a decade, so that a slider lands on 0.04 and 0.045 and not near them."""
    decades = range(math.floor(math.log10(low)) - 2, math.ceil(math.log10(high)))
    return tuple(x for power in decades for m in _MANTISSAS if low <= (x := float(f"{m}e{power}")) <= high)


def _whole(stops: tuple[float, ...]) -> tuple[float, ...]:
    return tuple(x for x in stops if x == int(x))


@dataclass(frozen=True)
class Control:
    """Without stops there is only a field."""

    name: str
    symbol: str
    label: str
    unit: str
    help: str
    stops: tuple[float, ...] = ()


GROUPS = {
    "Boundaries": (
        Control("alpha0", "α₀", "Max. entry", "s⁻¹", "Entry rate when the reservoir is full", _log_stops(0.005, 5)),
        Control("beta", "β", "Exit rate", "s⁻¹", "How fast particles leave the last site", _log_stops(0.002, 2)),
    ),
    "Particles": (
        Control("N", "N", "Particles", "", "In the reservoir and on the lattices", _whole(_log_stops(20, 10_000))),
    ),
    "Fuel": (
        Control("V0", "V₀", "Refuelling", "s⁻¹", "Top speed of refuelling carriers", _log_stops(1, 2000)),
        Control("a", "a", "Hop rate", "s⁻¹", "Per loaded carrier: hops run at aT", _log_stops(1e-5, 1e-2)),
        Control("b", "b", "Saturation", "", "Empty carriers that give V₀/2", (0, *_log_stops(1, 5000))),
        Control("T_bar", "T̄", "Carriers", "", "Fuel carriers; each hop empties one", _whole(_log_stops(50, 50_000))),
    ),
}
ADVANCED = (
    Control("L", "L", "Sites", "", "The length of each lattice"),
    Control("M", "M", "Lattices", "", "Lattices that share particles and fuel"),
    Control("seed", "", "Seed", "", "Repeats a run; leave empty for a new one"),
)
CONTROLS = {control.name: control for group in (*GROUPS.values(), ADVANCED) for control in group}

START_LABELS = {"steady": "Near steady", "empty": "Empty", "full": "Full"}
SPEEDS = (*(float(f"{m}e{power}") for power in range(-1, 6) for m in (1, 2, 5)), math.inf)  # model s per s
USUAL_SPEED = 5000.0
