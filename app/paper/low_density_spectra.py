"""Figures 9 and 10: fluctuations in the low-density phase."""

import math
from math import inf

import numpy as np

from tasep_core import Estimate, Parameters, TimeSeries, mean_field
from tasep_core.analysis import Distribution, Spectrum
from tasep_core.analysis.resampling import jackknife, ratio
from tasep_core.theory import dip_frequency, fuel_theory

from ..plots.comparisons import Case, overlaid, with_inverse_square
from ..plots.fluctuations import CARRIERS, LOCAL_SLOPE, SPECTRUM, carriers_drawing, local_slope_drawing
from ..plots.numbers import number
from ..plots.palette import INK, QUANTITIES
from .checks import Check, Control, Finding, judge
from .figure import Figure, Panel
from .running import Results
from .simulations import Arrays, Ensemble, Replicas
from .spectra import (
    AT_MAXIMAL_CURRENT,
    drawing_of,
    estimate,
    falls_as_inverse_square,
    mean_power,
    mean_spectrum,
    spectra,
)

_SPARSE = {alpha: spectra(f"low-{alpha}", Parameters(alpha, 1, inf, 20), 30, 1024) for alpha in (0.01, 0.04, 0.06)}
_FINE = spectra("low-fine", _SPARSE[0.06].parameters, 60, 8192, 2.0)
_REFUELLED = {
    alpha: spectra(f"low-{alpha}-refuelled", Parameters(alpha, 1, inf, 300), 20, 512, control=True)
    for alpha in (0.01, 0.06)
}
_WITHOUT_DIPS = Control(
    "In the shock phase, where the wall absorbs fluctuations.",
    (spectra("shock-without-dips", Parameters(0.1, 0.01), 30, 1024, control=True),),
)
_PAIRS = {  # many and few particles, by V0
    V0: tuple(
        spectra(f"pair-{V0}-{N}", Parameters(alpha0, 1, N, V0), 24, samples)
        for N, alpha0 in zip((600, 220), rates, strict=True)
    )
    for V0, rates, samples in ((300, (0.4, 2.83), 256), (20, (0.07, 0.65), 1024))
}
_UNMATCHED = {V0: spectra(f"pair-{V0}-sparse", Parameters(0.01, 1, 220, V0), 12, 256, control=True) for V0 in _PAIRS}
_UNLIMITED = {
    V0: spectra(
        f"pair-{V0}-unlimited",
        Parameters(mean_field(many.parameters).entry_rate, 1, inf, V0),
        12,
        many.samples,
        control=True,
    )
    for V0, (many, _) in _PAIRS.items()
}


def _histogram_of_loaded(series: TimeSeries) -> Arrays:
    return {"loaded": np.bincount(series.loaded, minlength=series.parameters.T_bar + 1) / len(series.loaded)}


def _carriers(name: str, p: Parameters, interval: float, control: bool = False) -> Replicas:
    return Replicas(f"carriers-{name}", p, (12, 20), 8000, interval, 5e4, _histogram_of_loaded, is_control=control)


_AT_ONSET = _carriers("onset", _SPARSE[0.04].parameters, 20.0)
_STARVED = _carriers("starved", Parameters(1, 1, inf, 20), 8.0)
_MORE_STARVED = _carriers("more-starved", Parameters(1, 1, inf, 2), 40.0, control=True)


def _law(histogram: np.ndarray) -> Distribution:
    return Distribution(seen := np.flatnonzero(histogram), histogram[seen])


def _spectra_and_carriers(results: Results) -> list[Panel]:
    panels = []
    for alpha, replicas in _SPARSE.items():
        drawing = drawing_of(results[replicas], 40)
        guide = with_inverse_square(SPECTRUM, drawing, min(2 * dip_frequency(replicas.parameters), 0.006), 0.02)
        panels.append(Panel(f"α = {alpha} s⁻¹", *guide, "lower left" if alpha == 0.01 else None))
    fine = results[_FINE]
    slopes = local_slope_drawing(fine.origin, mean_spectrum(fine), fine.interval)
    panels.append(Panel("Local slope at α = 0.06 s⁻¹", LOCAL_SLOPE, slopes, "lower right"))
    for title, replicas in (("Carriers at α = 0.04 s⁻¹", _AT_ONSET), ("Carriers at maximal current", _STARVED)):
        ensemble = results[replicas]
        law = _law(ensemble.rows["loaded"].mean(axis=0))
        drawing = carriers_drawing(ensemble.origin, law, fuel_theory(ensemble.parameters))
        panels.append(Panel(title, CARRIERS, drawing, "upper left"))
    return panels


def _dip_depth(ensemble: Ensemble, beside: float, width: float) -> Estimate:
    """ω²I at 2πv/L over the lower of its values a share `beside` to either side, each over ± `width`."""
    p, state = ensemble.parameters, mean_field(ensemble.parameters)
    dip = 2 * math.pi * p.a * p.T_bar * state.fuel_level * (1 - 2 * state.plateau) / p.L

    def depth(spectrum: Spectrum) -> float:
        flat = spectrum.compensated(ensemble.interval)
        middle, *sides = (flat.mean_power(dip * (x - width), dip * (x + width)) for x in (1, 1 - beside, 1 + beside))
        return middle / min(sides)

    return estimate(ensemble, depth)


def _dip_is_in_place(ensemble: Ensemble) -> Finding:
    sentence = "At 2πv/L, ω²I is {} of the lower of its values a fifth to either side."
    return judge(sentence, _dip_depth(ensemble, 0.2, 0.05), high=0.8)


def _dip_is_visible(ensemble: Ensemble) -> Finding:
    sentence = "At 2πv/L, ω²I is {} of the lower of the two crests beside it."
    return judge(sentence, _dip_depth(ensemble, 0.5, 0.15), high=0.9)


def _dip_is_damped(short: Ensemble, ample: Ensemble) -> Finding:
    filled = ratio(_dip_depth(short, 0.5, 0.15), _dip_depth(ample, 0.5, 0.15))
    sentence = f"At α = {short.parameters.alpha0}, the dip's floor is {{}} times as high at V₀ = 20 as at V₀ = 300."
    return judge(sentence, filled, 1.3)


def _slope_reaches(ensemble: Ensemble, exponent: float) -> Finding:
    """Of the local slopes from v²/D ≈ 0.025 rad/s to where aliasing sets in, the one that comes closest."""
    omega, slope, error = mean_spectrum(ensemble).local_slopes()
    best = np.argmin(np.where((omega > 0.025) & (omega < 0.4), abs(slope - exponent), inf))
    sentence = f"From 0.025 to 0.4 rad/s, the local slope comes no closer than {{}}, at {number(omega[best], 2)} rad/s."
    return judge(sentence, Estimate(float(slope[best]), float(error[best])), exponent - 0.15, exponent + 0.15)


def _carriers_are_poisson(ensemble: Ensemble) -> Finding:
    rows = ensemble.rows["loaded"]
    spread = jackknife(lambda histogram: _law(histogram).variance / _law(histogram).mean, rows)
    sentence = f"At maximal current T averages {_law(rows.mean(axis=0)).mean:.0f}, and its variance is {{}} times that."
    return judge(sentence, spread, 0.8, 1.2)


def _fuel_theory_has_the_width(ensemble: Ensemble) -> Finding:
    expected = fuel_theory(ensemble.parameters).distribution.variance
    width = jackknife(lambda histogram: math.sqrt(_law(histogram).variance / expected), ensemble.rows["loaded"])
    return judge("The simulated standard deviation of T is {} times the theory's.", width, 0.85, 1.15)


def _pairs(results: Results) -> list[Panel]:
    panels = []
    for V0, pair in _PAIRS.items():
        cases = [
            Case(f"N = {r.parameters.N}, α₀ = {r.parameters.alpha0} s⁻¹", colour, drawing_of(results[r], 30))
            for r, colour in zip(pair, (INK, QUANTITIES["entry_rate"].colour), strict=True)
        ]
        panels.append(Panel(f"V₀ = {V0} s⁻¹", *overlaid(SPECTRUM, cases, ("simulated", "noise")), "lower left"))
    return panels


def _densities_match(many: Ensemble, other: Ensemble) -> Finding:
    densities = (jackknife(float, ensemble.rows["density"]) for ensemble in (other, many))
    return judge("The mean density is {} times that at N = 600.", ratio(*densities), 0.95, 1.05)


def _slow_fluctuations_shrink(many: Ensemble, other: Ensemble) -> Finding:
    powers = (mean_power(ensemble, 0, dip_frequency(many.parameters) / 4) for ensemble in (other, many))
    return judge("Below a quarter of 2πv/L, I is {} times that at N = 600.", ratio(*powers), high=0.5)


def _fast_fluctuations_remain(many: Ensemble, other: Ensemble) -> Finding:
    powers = (mean_power(ensemble, 0.012, inf) for ensemble in (other, many))
    return judge("Above 0.012 rad/s, I is {} times that at N = 600.", ratio(*powers), 0.8, 1.2)


def _pair_checks(V0: int) -> list[Check]:
    pair = _PAIRS[V0]
    unmatched = Control("With α₀ = 0.01 at N = 220.", (pair[0], _UNMATCHED[V0]))
    unlimited = Control("With N = ∞ in place of 220, at the same density.", (pair[0], _UNLIMITED[V0]))
    return [
        Check(f"At V₀ = {V0}, the system with N = 220 has the same density.", _densities_match, pair, unmatched),
        Check(f"At V₀ = {V0}, few particles suppress slow fluctuations.", _slow_fluctuations_shrink, pair, unlimited),
        Check(f"At V₀ = {V0}, they affect fast ones much less.", _fast_fluctuations_remain, pair, unmatched),
    ]


FIGURES = {
    9: Figure(
        "Spectra in the low-density phase",
        "N = ∞, V₀ = 20 s⁻¹ and, since the paper gives none, β = 1 s⁻¹. I(ω) = (Δt/n)⟨|Σ δρ e^(−iωt)|²⟩. Panels (a) "
        "to (c) are sampled every 125 s, as in the paper, and flatten at their right ends by aliasing. The dips are "
        "expected at multiples of 2πv/L. Panels (d) to (f) show what the paper states without a figure; (d) is "
        "sampled every 2 s. The noise theory and the fuel theory are not in the paper. The first makes the dips too "
        "deep, and the second is too narrow at maximal current.",
        _spectra_and_carriers,
        [*_SPARSE.values(), _FINE, _AT_ONSET, _STARVED],
        [
            Check("At α = 0.01 the spectrum dips at 2πv/L.", _dip_is_in_place, (_SPARSE[0.01],), _WITHOUT_DIPS),
            Check(
                "Short of fuel, the dips are severely damped.",
                _dip_is_damped,
                (_SPARSE[0.06], _REFUELLED[0.06]),
                Control("Below the onset.", (_SPARSE[0.01], _REFUELLED[0.01])),
            ),
            *(
                Check(f"At α = {alpha} what remains of them is still visible.", _dip_is_visible, (r,), _WITHOUT_DIPS)
                for alpha, r in _SPARSE.items()
                if alpha > 0.01
            ),
            Check(
                "At middle frequencies I ∝ ω⁻², short of fuel too (α = 0.06).",
                falls_as_inverse_square,
                (_FINE,),
                AT_MAXIMAL_CURRENT,
            ),
            Check("At high frequencies I ∝ ω^(−3/2), short of fuel too.", _slope_reaches, (_FINE, -3 / 2), None),
            Check(
                "At high frequencies I ∝ ω^(−2/3). (A few lines earlier it is ω^(−3/2).)",
                _slope_reaches,
                (_FINE, -2 / 3),
                None,
                "misprint",
            ),
            Check(
                "Short of fuel, the distribution of T is very close to Poisson. (Tested at V₀ = 20.)",
                _carriers_are_poisson,
                (_STARVED,),
                Control("At V₀ = 2, where T is smaller still.", (_MORE_STARVED,), "agrees"),
            ),
            Check(
                "The fuel theory gives the width of T's distribution at the onset (α = 0.04).",
                _fuel_theory_has_the_width,
                (_AT_ONSET,),
                Control("At maximal current.", (_STARVED,)),
                "extension",
            ),
        ],
        height=8.4,
    ),
    10: Figure(
        "Spectra with many and with few particles",
        "β = 1 s⁻¹. Each pair has one mean-field density and hop rate. Panel (b) is short of fuel. The noise theory "
        "is not in the paper, and makes the dips too deep.",
        _pairs,
        [replicas for pair in _PAIRS.values() for replicas in pair],
        [check for V0 in _PAIRS for check in _pair_checks(V0)],
        height=4,
    ),
}
