"""Reference values, and small things that several tests need."""

import json
import math
import time
from pathlib import Path

from tasep_core import Parameters

ROOT = Path(__file__).parent.parent
MEASURED = ("density", "current", "fuel_level")
SIGMAS = 4  # one false alarm in 16,000 comparisons


def reference(section):
    rows = json.loads((ROOT / "tests/reference.json").read_text())[section]
    return [(Parameters(**{k: float(v) for k, v in row.pop("parameters").items()}), row) for row in rows]


def plain(alpha, beta, L=500):
    return Parameters(alpha, beta, math.inf, math.inf, L=L)


def deviation(mean, error, expected, expected_error=0.0):
    """The difference in standard errors. A quantity that cannot vary must agree to rounding."""
    assert math.isfinite(error)
    return abs(mean - expected) / max(math.hypot(error, expected_error), 1e-12)


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.05)
    return result
