"""The check that a theory of the paper's model is not asked about another."""

from ..parameters import Parameters
from ..rates import as_rates


def require_uniform_lattice(parameters: Parameters, theory: str) -> None:
    """Raise a ValueError that names `theory` if `parameters` have a layout."""
    if getattr(parameters, "layout", None) is not None:
        raise ValueError(f"{theory} is for the paper's uniform lattice; these parameters have a layout.")
    as_rates([parameters])  # refuses anything but Parameters
