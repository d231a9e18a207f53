"""A plot in two halves: a `Chart` says how it looks, and a `Drawing` holds its numbers.

`elements.py` joins the two into a HoloViews overlay. The page renders each chart once, and then sends only drawings.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from tasep_core import Parameters, Settings

from .axes import Axis, fitted
from .palette import INK

Scale = Literal["usual", "fitted", "log"]


@dataclass(frozen=True)
class Layer:
    """One curve, or one set of points, areas or words. Simulation is solid, and theory dashed or dotted.

    Attributes
    ----------
    label : for the legend; with none, the layer has no entry there.
    source : where its numbers come from. Guides are left out of CSV files.
    full_height : its y values are shares of the plot's height.
    """

    name: str
    kind: Literal["line", "points", "region", "text", "cells", "image"] = "line"
    label: str = ""
    colour: str = INK
    dash: str = "solid"
    width: float = 2.0  # of a line; the size of points and text
    alpha: float = 1.0
    marker: Literal["circle", "square", "diamond"] = "circle"
    outline: str | None = None  # of points; the plate behind text
    colours: tuple[str, ...] = ()  # of cells and images, from low to high
    source: Literal["simulation", "theory", "fit", "file", "guide"] = "simulation"
    full_height: bool = False


@dataclass(frozen=True)
class Chart:
    """Layers are painted in order. `scales` are those that make sense for the y axis."""

    name: str
    title: str
    layers: tuple[Layer, ...]
    scales: tuple[Scale, ...] = ("usual", "fitted", "log")
    grid: bool = True
    hint: str = ""
    colour_label: str = ""


@dataclass(frozen=True, eq=False)
class Series:
    """The numbers of one layer. A nan breaks a line, or ends one outline of a region.

    Attributes
    ----------
    error, settled : for points and cells. Points that have not settled are hollow.
    text : the words of a text layer; elsewhere, what hovering adds for each point.
    value, box : each cell's value, and its left, bottom, right and top edges. An image's value has a row per y.
    label : replaces the layer's label.
    origin : the settings that made it, if they are not the drawing's.
    held : the parameters of each point, if they changed along the series.
    columns : more columns for the CSV file.
    """

    x: Any
    y: Any
    error: Any = None
    settled: Any = None
    text: Any = None
    value: Any = None
    box: Any = None
    label: str | None = None
    origin: Settings | None = None
    held: Sequence[Parameters] = ()
    columns: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Drawing:
    """Series by the name of their layer; a layer with none is not drawn.

    Attributes
    ----------
    origin : the settings that made it.
    colours : the axis of the colour bar.
    note : small print under the plot.
    obstacle : why there is nothing to see, written across the plot.
    follows_data : the y axis has no natural range, so it is always fitted.
    """

    x: Axis
    y: Axis
    series: Mapping[str, Series] = field(default_factory=dict)
    origin: Settings | None = None
    colours: Axis | None = None
    note: str = ""
    obstacle: str = ""
    follows_data: bool = False

    def heights(self, chart: Chart) -> np.ndarray:
        """Every y value that the axis should hold."""
        names = (layer.name for layer in chart.layers if layer.source != "guide" and layer.name in self.series)
        return np.concatenate([[], *(np.asarray(self.series[name].y, float) for name in names)])

    def scaled(self, chart: Chart, scale: Scale) -> "Drawing":
        """The same drawing on another y axis."""
        if scale == "usual" and not self.follows_data:
            return self
        return replace(self, y=fitted(self.y, self.heights(chart), scale == "log" or self.y.log))

    def adding(self, **series: Series | None) -> "Drawing":
        """The same drawing with more series."""
        return replace(self, series={**self.series, **{k: v for k, v in series.items() if v is not None}})

    def omitting(self, *names: str) -> "Drawing":
        """The same drawing without these series."""
        return replace(self, series={name: series for name, series in self.series.items() if name not in names})


def upright(positions: Any, label: str | None = None) -> Series:
    """Vertical lines, for a layer of full height."""
    return Series(np.array(positions, float).repeat(3), np.array([0, 1, np.nan] * len(positions)), label=label)


def joined(lines: Any, label: str | None = None) -> Series:
    """Several pairs of x and y as one series."""
    x, y = (np.concatenate([[], *(np.append(line[i], np.nan) for line in lines)]) for i in (0, 1))
    return Series(x, y, label=label)
