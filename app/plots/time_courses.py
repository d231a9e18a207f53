"""One quantity against time."""

from functools import cache

from .axes import Axis
from .chart import Chart, Layer
from .palette import GREY, OVERLAYS, Quantity


@cache
def time_chart(name: str, quantity: Quantity) -> Chart:
    layers = (
        Layer("changes", colour=GREY, width=1.5, source="guide", full_height=True),
        Layer("each", colour=quantity.colour, width=1, alpha=0.45),
        Layer("run", colour=quantity.colour),
        Layer("theory", label="mean field", dash="dashed", width=1.5, source="theory"),
        *([Layer("fuel", "line", *OVERLAYS["fuel"], source="theory")] if name == "fuel_level" else []),
    )
    return Chart(name, quantity.label, layers)


def value_axis(name: str, quantity: Quantity, low: float, high: float) -> Axis:
    """The y axis, a little wider than the range. Its label is short, since these plots are low."""
    label = (quantity.symbol or quantity.label.lower()) + (f" ({quantity.unit})" if quantity.unit else "")
    margin = 0.03 * (high - low)
    return Axis(name, label, low - margin, high + margin)
