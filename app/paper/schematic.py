"""Figure 1: the three models."""

from typing import Any

from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Circle, FancyBboxPatch, Rectangle

from ..plots.palette import INK, QUANTITIES
from .figure import Figure

_OCCUPIED = (1, 3, 6, 7, 9)
_PARTICLE, _FUEL = QUANTITIES["density"].colour, QUANTITIES["fuel_level"].colour


def _sketch(canvas: Canvas) -> None:
    titles = ["(a) The plain TASEP", "(b) Limited fuel carriers", "(c) Limited fuel carriers and particles"]
    for level, panel in enumerate(canvas.subplots(3, 1, height_ratios=[2.3, 3.6, 4.4])):
        panel.set_title(titles[level], loc="left")
        panel.set(xlim=(-6, 16), ylim=((-0.3, 2), (-0.3, 3.3), (-1.1, 3.3))[level], aspect="equal")
        panel.axis("off")
        for site in range(10):
            panel.add_patch(Rectangle((site, 0), 1, 1, fill=False, ec=INK))
        for site in _OCCUPIED:
            panel.add_patch(Circle((site + 0.5, 0.5), 0.33, color=_PARTICLE))
        _arrow(panel, (-1.6, 0.5), (-0.1, 0.5), "α")
        _arrow(panel, (10.1, 0.5), (11.6, 0.5), "β")
        _arrow(panel, (3.5, 0.9), (4.5, 0.9), bend=-0.7)
        panel.text(4, 1.45, "k = aT" if level else "k", ha="center")
        if level >= 1:
            _pool(panel, (0, 2.3), "D", _FUEL, _FUEL)
            _pool(panel, (6, 2.3), "D", "white", _FUEL)
            panel.text(-0.4, 2.6, "T loaded", ha="right", va="center")
            panel.text(8.4, 2.6, "T̄ − T empty", va="center")
            _arrow(panel, (5.8, 2.6), (2.2, 2.6), "refuel V")
            _arrow(panel, (1, 2.1), (3, 1.5), bend=0.3, colour=_FUEL)
            _arrow(panel, (5, 1.5), (7, 2.1), bend=0.3, colour=_FUEL)
        if level == 2:
            _pool(panel, (-3.9, 0.2), "o", _PARTICLE, _PARTICLE)
            panel.text(-2.9, 1.15, "reservoir", ha="center")
            panel.plot([11.6, 11.6, -2.9], [0.5, -0.8, -0.8], color=INK, lw=1.4)
            _arrow(panel, (-2.9, -0.85), (-2.9, 0.1))


def _arrow(panel: Any, start: tuple, end: tuple, text: str = "", bend: float = 0, colour: str = INK) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "lw": 1.4, "connectionstyle": f"arc3,rad={bend}"}
    panel.annotate("", end, start, arrowprops=style)
    panel.text((start[0] + end[0]) / 2, start[1] + 0.2, text, ha="center")


def _pool(panel: Any, corner: tuple[float, float], marker: str, face: str, edge: str) -> None:
    panel.add_patch(FancyBboxPatch(corner, 2, 0.6, "round,pad=0.12", fill=False, ec=INK))
    panel.plot([corner[0] + x for x in (0.35, 1, 1.65)], [corner[1] + 0.3] * 3, marker, ms=8, mfc=face, mec=edge)


FIGURES = {
    1: Figure(
        "The models",
        "Particles enter at rate α, hop at rate k onto an empty site and leave at rate β. With limited fuel, each "
        "hop empties a carrier and k = aT. With limited particles, α follows the number in the reservoir.",
        sketch=_sketch,
    )
}
