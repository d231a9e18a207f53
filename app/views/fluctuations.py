"""The Fluctuations tab's four plots. Each shows the latest result, a pinned one in grey, and theory."""

import math
from typing import Any

import numpy as np
from bokeh.models import Plot

from tasep_core import mean_field
from tasep_core.analysis import Distribution, fit_decay, poisson_law
from tasep_core.theory import dip_frequency, pinning_rate, shock_spectrum
from tasep_core.theory.bulk import FUEL_LIMITED_BELOW
from tasep_core.theory.wall import wall_theory_obstacle

from ..axes import round_up
from ..palette import GREY, INK, PHASES, QUANTITIES
from ..studies.fluctuations import Fluctuations
from ..wording import rounded
from .plotting import add_line, add_upright_lines, new_plot
from .view import PlotView

Curve = tuple[np.ndarray, np.ndarray]
_NOTHING: Curve = np.empty(0), np.empty(0)


class _FluctuationView(PlotView):
    quantity, x_label, y_label, log = "", "", "", False

    def build(self) -> Plot:
        plot = new_plot(self.x_label, self.y_label, log=self.log)
        self._pinned = add_line(plot, GREY)
        self._measured = add_line(plot, QUANTITIES[self.quantity].colour, width=2.5)
        self._theory = add_line(plot, INK, "dashed", 1.5)
        return plot

    def obstacle(self, result: Fluctuations) -> str:
        """Why the plot does not apply."""
        return ""

    def curve(self, result: Fluctuations) -> Curve:
        raise NotImplementedError

    def theory(self, result: Fluctuations) -> tuple[Curve, str]:
        """The dashed curve, and a note on it."""
        raise NotImplementedError

    def limits(self, x: np.ndarray, y: np.ndarray) -> tuple[float, float, float, float]:
        """Round limits, so that the axes seldom move as the statistics build up."""
        step = round_up(np.ptp(x) / 5, (1, 2, 5))
        return (step * math.floor(max(x.min(), 0) / step), step * math.ceil(x.max() / step), 0, round_up(1.1 * y.max()))

    def inputs(self) -> tuple[Any, ...]:
        study = self.desk.studies.get("fluctuations")
        return self.desk.result("fluctuations"), self.desk.pinned, bool(study and study.running)

    def draw(self, result: Fluctuations | None, pinned: Fluctuations | None, running: bool) -> None:
        obstacle = self.obstacle(result) if result else "Measuring the first series…" if running else "Press Measure."
        measured, earlier = (self.curve(r) if r and not self.obstacle(r) else _NOTHING for r in (result, pinned))
        theory, note = self.theory(result) if result and not obstacle else (_NOTHING, "")
        for line, (x, y) in ((self._measured, measured), (self._pinned, earlier), (self._theory, theory)):
            self.channel.data(line, x=x, y=y)
        if len(earlier[0]) and obstacle:  # leave the pinned curve in sight
            note, obstacle = obstacle, ""
        self.channel.text(f"{self.name}-note", note)
        self.channel.text(f"{self.name}-obstacle", obstacle)
        self.channel.show(f"{self.name}-obstacle", obstacle)
        x, y = np.concatenate([measured, earlier], axis=1)
        if len(x):
            left, right, bottom, top = self.limits(x, np.append(y, theory[1]))
            self.channel.limits(self.plot.x_range, left, right)
            self.channel.limits(self.plot.y_range, bottom, top)


class SpectrumView(_FluctuationView):
    quantity, x_label, y_label, log = "density", "angular frequency ω (rad/s)", "power I(ω) (s)", True

    def build(self) -> Plot:
        plot = super().build()
        self._dips = add_upright_lines(plot)
        return plot

    def obstacle(self, result: Fluctuations) -> str:
        return "" if result.spectrum.power.any() else "The density never changed, so it has no spectrum."

    def curve(self, result: Fluctuations) -> Curve:
        spectrum = result.spectrum.binned(50)
        clear = spectrum.omega < 0.5 * math.pi / result.interval  # of aliasing
        return spectrum.omega[clear], spectrum.power[clear]

    def theory(self, result: Fluctuations) -> tuple[Curve, str]:
        p, (omega, power) = result.parameters, self.curve(result)
        state = mean_field(p)
        if state.phase == "SP":
            note = f"Dashed: the Lorentzian 1/(ω² + γ²), with γ = {pinning_rate(p):.2g} s⁻¹."
            note += " It is known to fail when fuel is short." * (state.fuel_level < FUEL_LIMITED_BELOW)
            return (omega, shock_spectrum(p, omega)), note
        # Linear theory turns from ω⁻² to ω^(−3/2) where spreading outruns drift, at v²/D with D = k/2.
        turn = 2 * p.a * p.T_bar * state.fuel_level * (1 - 2 * state.plateau) ** 2
        ends = np.array([omega[-1] / 15, np.clip(turn, omega[-1] / 15, omega[-1]), omega[-1]])
        shape = (ends / ends[1]) ** [-2, 0, -1.5]
        guide = ends, 4 * power[-8:].mean() * shape / shape[-1]
        if state.phase == "MC":
            return (
                guide,
                "Dashed: the slope −3/2 of linear theory. Fluctuations do not drift here, so there are no dips.",
            )
        slopes = (
            "the slope −2" if turn >= omega[-1] else "the slope −3/2" if turn <= ends[0] else "the slopes −2, then −3/2"
        )
        return (guide, f"Dotted: dips expected at multiples of 2πv/L = {dip_frequency(p):.2g} rad/s. Dashed: {slopes}.")

    def limits(self, x: np.ndarray, y: np.ndarray) -> tuple[float, float, float, float]:
        low, high = math.floor(math.log10(y[y > 0].min())), math.ceil(math.log10(y.max()) + 0.3)
        return float(x.min()), float(x.max()), 10.0**low, 10.0**high

    def draw(self, result: Fluctuations | None, pinned: Fluctuations | None, running: bool) -> None:
        super().draw(result, pinned, running)
        self.channel.data(self._dips, x=np.arange(1, 4) * (dip_frequency(result.parameters) if result else np.nan))


class _WallView(_FluctuationView):
    quantity = "wall_position"

    def obstacle(self, result: Fluctuations) -> str:
        phase = mean_field(result.parameters).phase
        if phase == "SP":
            return ""
        return f"A wall stands only in the shock phase. These parameters give {PHASES[phase].label.lower()} ({phase})."


class WallHistogramView(_WallView):
    x_label, y_label = "wall position (site)", "probability per site"

    def curve(self, result: Fluctuations) -> Curve:
        return _outline(result.wall)

    def theory(self, result: Fluctuations) -> tuple[Curve, str]:
        note = _which_wall(result)
        note += f"Mean {result.wall.mean:.1f}, standard deviation {math.sqrt(result.wall.variance):.1f} sites. "
        theory, L = result.wall_theory, result.parameters.L
        if theory is None:
            return _NOTHING, note + (wall_theory_obstacle(result.parameters) or "")
        note += f"Dashed: wall theory, {theory.wall_position * L:.1f} and {theory.wall_width:.1f}."
        return (np.arange(L + 1.0), theory.probability), note


class CorrelationView(_WallView):
    x_label, y_label = "time lag (s)", "correlation C"

    def curve(self, result: Fluctuations) -> Curve:
        return result.interval * np.arange(len(result.wall_correlation)), result.wall_correlation

    def theory(self, result: Fluctuations) -> tuple[Curve, str]:
        lags, correlation = self.curve(result)
        time, amplitude = fit_decay(correlation, result.interval)
        if math.isnan(time):
            return _NOTHING, "The correlation gives no decay time."
        note = f"{_which_wall(result)}Dashed: an exponential fit, with correlation time {rounded(time)} s."
        return (lags, amplitude * np.exp(-lags / time)), note

    def limits(self, x: np.ndarray, y: np.ndarray) -> tuple[float, float, float, float]:
        return 0, round_up(x.max() / 3), -0.1, 1.03


class CarrierView(_FluctuationView):
    quantity, x_label, y_label = "fuel_level", "loaded carriers T", "probability"

    def obstacle(self, result: Fluctuations) -> str:
        return "With V₀ = ∞ the tank is always full, so T does not fluctuate." * math.isinf(result.parameters.V0)

    def curve(self, result: Fluctuations) -> Curve:
        edges, heights = _outline(result.loaded)
        return np.minimum(edges, result.parameters.T_bar + 0.5), heights

    def theory(self, result: Fluctuations) -> tuple[Curve, str]:
        mean = result.loaded.mean
        values = np.unique(
            np.rint(mean + math.sqrt(mean + 1) * np.linspace(-6, 6, 200)).clip(0, result.parameters.T_bar)
        )
        ratio = result.loaded.variance / mean if mean else math.nan
        return (
            values,
            poisson_law(mean, values),
        ), f"Variance over mean: {ratio:.3g}. Dashed: a Poisson law, for which it is 1."


def _which_wall(result: Fluctuations) -> str:
    M = result.parameters.M
    return f"This is the mean of the {M} walls; each one wanders much further. " * (M > 1)


def _outline(distribution: Distribution) -> Curve:
    edges, heights = distribution.binned()
    return np.repeat(edges, 2), np.concatenate([[0], np.repeat(heights, 2), [0]])
