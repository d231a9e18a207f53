"""The parts of the page that show data. Each name is a place in web/page.html."""

from functools import cache

from ..palette import QUANTITIES
from .cut import CutView
from .fluctuations import CarrierView, CorrelationView, SpectrumView, WallHistogramView
from .kymograph import KymographView
from .lattice import LatticeView
from .phase_map import MapView
from .phase_plane import PlaneView
from .profile import ProfileView
from .theory_curves import CurrentCurveView, FuelCurveView
from .time_plots import FuelTimeView, WallTimeView
from .view import PlotView, Sources, View

STREAMING = frozenset({"lattice", "profile", "fuel", "wall", "kymograph"})

_PLOTS = {
    "profile": ProfileView,
    "plane": PlaneView,
    "fuel": FuelTimeView,
    "wall": WallTimeView,
    "kymograph": KymographView,
    "theory_plane": PlaneView,
    "current_curve": CurrentCurveView,
    "fuel_curve": FuelCurveView,
    "map": MapView,
    "spectrum": SpectrumView,
    "wall_histogram": WallHistogramView,
    "correlation": CorrelationView,
    "carriers": CarrierView,
    **{f"cut_{quantity}": CutView for quantity in QUANTITIES},
}


VIEWS = frozenset({"lattice", *_PLOTS})


@cache
def built_plot(name: str) -> PlotView:
    return _PLOTS[name](name)


def make_view(name: str, sources: Sources) -> View:
    return LatticeView(sources) if name == "lattice" else built_plot(name).bound_to(sources)
