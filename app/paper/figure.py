"""What a figure hands to the report: an image, its data, and verdicts on the paper's claims."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure as Canvas

from tasep_core import Estimate

from .needs import Effort, Need


class Claim(NamedTuple):
    """A statement of the paper, a quantity that tests it, and the values of that quantity that bear it out."""

    statement: str
    quantity: str
    measured: Estimate
    low: float = -math.inf
    high: float = math.inf

    @property
    def verdict(self) -> str:
        """By where the measured value ± two errors lies: inside the range, outside it, or across its edge."""
        least, most = (self.measured.mean + sign * 2 * self.measured.error for sign in (-1, 1))
        if self.low <= least and most <= self.high:
            return "agrees"
        return "disagrees" if most < self.low or least > self.high else "undecided"

    @property
    def expected(self) -> str:
        if self.low == self.high:
            return f"{self.low:g}"
        if math.isinf(self.low) or math.isinf(self.high):
            return f"≤ {self.high:g}" if math.isinf(self.low) else f"≥ {self.low:g}"
        return f"{self.low:g} to {self.high:g}"


def exactly(value: float) -> Estimate:
    return Estimate(float(value), 0.0)


def jackknife(statistic: Callable[[np.ndarray], float], rows: np.ndarray) -> Estimate:
    """A function of the mean of independent rows, with its error from leaving out each of up to 20 groups."""
    groups = np.array_split(np.arange(len(rows)), min(len(rows), 20))
    values = np.array([statistic(np.delete(rows, group, axis=0).mean(axis=0)) for group in groups])
    return Estimate(float(statistic(rows.mean(axis=0))), float(values.std() * math.sqrt(len(groups) - 1)))


@dataclass
class Drawing:
    """A figure under construction. Whatever is plotted through it goes into its table too."""

    canvas: Canvas
    claims: list[Claim] = field(default_factory=list)
    _tables: list[pd.DataFrame] = field(default_factory=list)

    def panels(self, rows: int, columns: int, titles: list[str], **layout: Any) -> list[Any]:
        axes = list(np.ravel(self.canvas.subplots(rows, columns, **layout)))
        for letter, panel, title in zip("abcdef", axes, titles, strict=False):
            panel.set_title(f"({letter}) {title}" if len(axes) > 1 else title, loc="left")
            panel.set_label(letter)
        return axes

    def record(self, panel: Any, series: str, x: Any, y: Any, **more: Any) -> None:
        names = {"x_name": panel.get_xlabel(), "y_name": panel.get_ylabel()}
        self._tables.append(
            pd.DataFrame({"panel": panel.get_label(), "series": series, **names, "x": x, "y": y, **more})
        )

    def line(self, panel: Any, series: str, x: Any, y: Any, style: str = "-", legend: bool = True, **look: Any) -> None:
        self.record(panel, series, x, y)
        panel.plot(x, y, style, label=series if legend else None, **look)

    def points(self, panel: Any, series: str, x: Any, y: Any, error: Any, settled: Any, colour: str) -> None:
        """Hollow where the run has not settled."""
        x, y, error, settled = map(np.asarray, (x, y, error, settled))
        self.record(panel, series, x, y, error=error, settled=settled)
        for chosen, face, label in ((settled, colour, series), (~settled, "white", None)):
            panel.errorbar(x[chosen], y[chosen], error[chosen], fmt="o", ms=4.5, color=colour, mfc=face, label=label)

    @property
    def table(self) -> pd.DataFrame | None:
        return pd.concat(self._tables) if self._tables else None


class Figure(NamedTuple):
    """`needs` names the simulations, and `draw` gets their results by those names. Figures may share one."""

    title: str
    caption: str
    draw: Callable[[Drawing, dict[str, Any]], None]
    needs: Callable[[Effort], dict[str, Need]] = lambda effort: {}
