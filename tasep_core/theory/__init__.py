"""Theory beyond `mean_field`: boundaries, site equations, the wall theory and exact results."""

from .boundaries import PhaseBoundaries, phase_boundaries
from .bulk import bulk_current, bulk_density, fuel_onset, mean_field_grid, mean_field_profile
from .exact import ExactTasep, exact_tasep
from .fluctuations import dip_frequency, pinning_rate, shock_spectrum
from .sites import SiteState, evolve_sites, stationary_sites
from .wall import WallTheory, wall_theory

__all__ = [
    "ExactTasep",
    "PhaseBoundaries",
    "SiteState",
    "WallTheory",
    "bulk_current",
    "bulk_density",
    "dip_frequency",
    "evolve_sites",
    "exact_tasep",
    "fuel_onset",
    "mean_field_grid",
    "mean_field_profile",
    "phase_boundaries",
    "pinning_rate",
    "shock_spectrum",
    "stationary_sites",
    "wall_theory",
]
