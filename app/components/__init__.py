"""Panel components, each bound to an `Experiment` and usable alone. The experiment runs while one is shown."""

from .controls import Controls
from .cut import Cut, CutPlot
from .fluctuations import FluctuationPlot, Fluctuations
from .lattice import Lattice
from .phase_map import PhaseMap
from .profile import Kymograph, Profile
from .readouts import Readouts
from .theory_plots import CurrentCurve, FuelCurve, PhasePlane
from .time_plot import TimePlot
from .track_editor import TrackEditor
from .track_loader import TrackLoader
from .track_tables import FuelBars, TrackTable
from .transport import Transport

__all__ = [
    "Controls",
    "CurrentCurve",
    "Cut",
    "CutPlot",
    "FluctuationPlot",
    "Fluctuations",
    "FuelBars",
    "FuelCurve",
    "Kymograph",
    "Lattice",
    "PhaseMap",
    "PhasePlane",
    "Profile",
    "Readouts",
    "TimePlot",
    "TrackEditor",
    "TrackLoader",
    "TrackTable",
    "Transport",
]
