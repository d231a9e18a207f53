"""A plot's legend. It is HTML, so that it wraps, explains its terms, and costs nothing when the plot is repainted."""

from collections.abc import Sequence
from functools import lru_cache

from markupsafe import Markup

from tasep_core import Parameters

from ...plots.chart import Chart, Layer
from ...plots.palette import GREY, INK
from ...plots.vocabulary import in_own_terms
from ..glossary.glossary import explained

_KEY = Markup('<span class="key"><i class="{}" style="color: {}"></i><span>{}</span></span>')


def legend(chart: Chart, labels: Sequence[str], p: Parameters) -> str:
    """A key for each line or set of points that has a label, and the chart's hint."""
    keyed = zip(chart.layers, labels, strict=True)
    keys = [_key(layer, label) for layer, label in keyed if label and layer.kind in ("line", "points")]
    hint = Markup('<span class="hint">{}</span>').format(in_own_terms(p, chart.hint)) if chart.hint else ""
    return "".join([*keys, hint])


@lru_cache(maxsize=256)
def _key(layer: Layer, label: str) -> str:
    shape = layer.marker if layer.kind == "points" else layer.dash + (" thin" if layer.alpha < 1 else "")
    colour = {INK: "var(--ink)", "black": "var(--ink)", "white": GREY}.get(layer.colour, layer.colour)
    return _KEY.format(shape, colour, explained(label))
