"""Figure 12: spectra in the shock phase."""

import itertools
from dataclasses import replace
from math import inf

from tasep_core import Estimate, Parameters
from tasep_core.analysis.resampling import ratio
from tasep_core.theory import noise_spectrum, shock_spectrum

from ..plots.comparisons import Case, overlaid, times_omega_squared, with_inverse_square
from ..plots.fluctuations import SPECTRUM
from .checks import Check, Control, Finding, judge
from .figure import Figure, Panel
from .running import Results
from .simulations import Ensemble
from .spectra import AT_MAXIMAL_CURRENT, drawing_of, estimate, falls_as_inverse_square, mean_power, spectra

_SHOCKS = {
    beta: spectra(f"shock-{beta}", Parameters(0.1, beta, 450, 20), 16, 2048)
    for beta in (0.01, 0.02, 0.03, 0.04, 0.05, 0.06)
}
_REFUELLED = tuple(
    spectra(f"shock-{beta}-refuelled", Parameters(0.1, beta, 450, 300), 8, 1024, control=True) for beta in (0.04, 0.06)
)
_PAST_THE_SHOCK = spectra("shock-0.1", Parameters(0.1, 0.1, 450, 20), 8, 2048, control=True)
_COLOURS = ("#440154", "#414487", "#2a788e", "#22a884", "#d98200", "#d5502e")
_SLOW, _FAST = (0, 1e-4), (0.005, inf)  # in rad/s


def _panels(results: Results) -> list[Panel]:
    cases = [
        Case(f"β = {beta} s⁻¹", colour, drawing_of(results[replicas], 10))
        for (beta, replicas), colour in zip(_SHOCKS.items(), _COLOURS, strict=True)
    ]
    panels, flattened = [], []
    for title, theory in (("Against the paper's Lorentzian", "lorentzian"), ("Against the noise theory", "noise")):
        chart, drawing = overlaid(SPECTRUM, cases, ("simulated", theory))
        panels.append(Panel(title, *with_inverse_square(chart, drawing, 0.001, 0.02), "lower left"))
        flattened.append(Panel("The same, times ω²", *times_omega_squared(chart, drawing)))
    return panels + flattened


def _over_lorentzian(ensemble: Ensemble, low: float, high: float) -> Finding:
    lorentzian = shock_spectrum(ensemble.parameters, ensemble.rows["omega"][0])
    excess = estimate(ensemble, lambda s: replace(s, power=s.power / lorentzian).mean_power(*_SLOW))
    sentence = f"At β = {ensemble.parameters.beta} and below 10⁻⁴ rad/s, I is {{}} times the Lorentzian."
    return judge(sentence, excess, low, high)


def _power_rises_with_beta(band: tuple[float, float], *ensembles: Ensemble) -> Finding:
    """Judged by the step from one β to the next at which it rises least."""
    steps = [
        (ratio(mean_power(after, *band), mean_power(before, *band)), before.parameters.beta, after.parameters.beta)
        for before, after in itertools.pairwise(ensembles)
    ]
    factor, before, after = min(steps, key=lambda step: step[0].mean)
    where = "Below 10⁻⁴" if band == _SLOW else "Above 0.005"
    return judge(
        f"{where} rad/s, the power at β = {after} is {{}} times that at {before}, the least of any step.", factor, 1
    )


def _noise_theory_is_close(*ensembles: Ensemble) -> Finding:
    def distance(ensemble: Ensemble) -> Estimate:
        theory = noise_spectrum(ensemble.parameters, ensemble.rows["omega"][0], interval=ensemble.interval)
        return estimate(ensemble, lambda spectrum: spectrum.log_distance(theory, 3e-5, 0.03))

    worst = max(map(distance, ensembles), key=lambda found: found.mean)
    return judge("From 3·10⁻⁵ to 0.03 rad/s, its root-mean-square error in log₁₀ I reaches {}.", worst, high=0.08)


FIGURES = {
    12: Figure(
        "Spectra in the shock phase",
        "α₀ = 0.1 s⁻¹, N = 450, V₀ = 20 s⁻¹; β = 0.05 and 0.06 s⁻¹ are short of fuel. Their curves are the highest "
        "only at low frequencies. Neither theory has a free parameter. Aliasing lifts the right ends; the noise "
        "theory, which is not in the paper, includes it.",
        _panels,
        list(_SHOCKS.values()),
        [
            Check(
                "In SP, I ∝ ω⁻² at large ω (β = 0.01).", falls_as_inverse_square, (_SHOCKS[0.01],), AT_MAXIMAL_CURRENT
            ),
            Check(
                "That holds short of fuel too (β = 0.06).",
                falls_as_inverse_square,
                (_SHOCKS[0.06],),
                AT_MAXIMAL_CURRENT,
            ),
            Check(
                "With ample fuel the Lorentzian holds at small ω.",
                lambda ensemble: _over_lorentzian(ensemble, 0.7, 1.3),
                (_SHOCKS[0.01],),
                Control("Short of fuel.", (_SHOCKS[0.06],)),
            ),
            Check(
                "Short of fuel it fails, since the fluctuations are larger.",
                lambda ensemble: _over_lorentzian(ensemble, 1.3, inf),
                (_SHOCKS[0.06],),
                Control("With ample fuel.", (_SHOCKS[0.01],)),
            ),
            Check(
                "The power rises with β, so the fuel-limited curves are on top. (Tested at low ω.)",
                _power_rises_with_beta,
                (_SLOW, *_SHOCKS.values()),
                Control("On into the low-density phase.", (_SLOW, _SHOCKS[0.06], _PAST_THE_SHOCK)),
            ),
            Check(
                "The power rises with β, so the fuel-limited curves are on top. (Tested at high ω.)",
                _power_rises_with_beta,
                (_FAST, *_SHOCKS.values()),
                Control("At V₀ = 300.", (_FAST, *_REFUELLED), "agrees"),
            ),
            Check(
                "The noise theory gives all six spectra.",
                _noise_theory_is_close,
                tuple(_SHOCKS.values()),
                Control("At maximal current, where it says that it is only a guide.", AT_MAXIMAL_CURRENT.subjects),
                "extension",
            ),
        ],
        height=7.6,
    ),
}
