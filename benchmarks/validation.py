"""The figures in docs/validation.md: python -m benchmarks.validation"""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from tasep_core import Parameters, Settings, mean_field, measure
from tasep_core.theory import wall_theory

REFERENCE = json.loads((Path(__file__).parent.parent / "tests/reference.json").read_text())
NAMES = ("density", "current", "fuel_level")
SEEDS = 200


def _parameters(row: dict) -> Parameters:
    return Settings().updated(row["parameters"]).parameters


def coverage(p: Parameters, duration: float) -> str:
    """How often ± 2 errors hold the mean of all the runs, which is as good as one 200 times as long."""
    with ThreadPoolExecutor() as threads:
        runs = list(threads.map(lambda seed: measure(p, duration, 5e4, seed, start="steady"), range(SEEDS)))
    shares = []
    for name in NAMES:
        means, errors = np.array([(getattr(run, name).mean, getattr(run, name).error) for run in runs]).T
        given = np.isfinite(errors)
        shares.append(f"{name} {np.mean(np.abs(means - means.mean())[given] < 2 * errors[given]):.1%}")
    return f"{', '.join(shares)}; {given.sum()} of {SEEDS} runs gave an error"


def main() -> None:
    errors = [
        abs(getattr(mean_field(_parameters(row)), name) / value - 1)
        for row in REFERENCE["mean_field"]
        for name, value in row.items()
        if isinstance(value, float)
    ]
    print(f"mean field against 50-digit values: largest relative error {max(errors):.0e}")
    cut = [(p, row["density"][0]) for row in REFERENCE["simulation"] if (p := _parameters(row)).N == 600]
    for theory in (mean_field, wall_theory):
        gaps = [abs(theory(p).density - density) for p, density in cut if p.beta <= 0.07]
        print(f"{theory.__name__} along the five-phase cut: mean density error {np.mean(gaps):.4f}")
    for beta, duration in ((0.007, 3e5), (0.063, 1e6)):
        print(f"coverage at β = {beta} over {duration:g} s: {coverage(Parameters(beta=beta), duration)}")


if __name__ == "__main__":
    main()
