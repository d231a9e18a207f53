"""Several drawings of one chart on the same axes, and a power law to compare a spectrum with."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .axes import Axis
from .chart import Chart, Drawing, Layer, Series
from .palette import GREY


class Case(NamedTuple):
    """One of the drawings, with its entry in the legend."""

    label: str
    colour: str
    drawing: Drawing


def overlaid(chart: Chart, cases: Sequence[Case], names: Collection[str]) -> tuple[Chart, Drawing]:
    """The layers with these `names`, once per case and in its colour. A theory is in the legend once."""
    layers, series, listed = [], {}, set()
    for layer in (layer for layer in chart.layers if layer.name in names):
        for number, (label, colour, drawing) in enumerate(cases, start=1):
            if layer.name in drawing.series:
                name, theory_label = f"{layer.name}_{number}", "" if layer in listed else layer.label
                entry = label if layer.source == "simulation" else theory_label
                layers.append(replace(layer, name=name, colour=colour, label=entry))
                series[name] = replace(drawing.series[layer.name], origin=drawing.origin)
                listed.add(layer)
    x, y = _holding([case.drawing.x for case in cases]), _holding([case.drawing.y for case in cases])
    return replace(chart, layers=tuple(layers)), Drawing(x, y, series)


def _holding(axes: list[Axis]) -> Axis:
    return axes[0]._replace(low=min(axis.low for axis in axes), high=max(axis.high for axis in axes))


def with_inverse_square(chart: Chart, drawing: Drawing, low: float, high: float) -> tuple[Chart, Drawing]:
    """A line ∝ ω⁻² from `low` to `high`, above every spectrum in the drawing."""
    spectra = [drawing.series[layer.name] for layer in chart.layers if layer.name.startswith("simulated")]
    height = 3 * max((s.y * s.x**2)[(s.x >= low) & (s.x <= high)].max() for s in spectra)
    ends, guide = np.array([low, high]), Layer("inverse_square", "line", "ω⁻²", GREY, width=1.5, source="guide")
    return replace(chart, layers=(*chart.layers, guide)), drawing.adding(inverse_square=Series(ends, height / ends**2))


def times_omega_squared(chart: Chart, drawing: Drawing) -> tuple[Chart, Drawing]:
    """Spectra as ω²I, which spreads out curves that all fall as ω⁻²."""
    series = {
        name: replace(s, y=s.y * s.x**2, error=None if s.error is None else s.error * s.x**2)
        for name, s in drawing.series.items()
    }
    y = Axis("omega_squared_power", "ω²I(ω) (s⁻¹)", 0, 1)
    return chart, replace(drawing, series=series, y=y).scaled(chart, "log")
