"""The layout of a sweep's result."""

from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from ..parameters import RANGES, UNITS, Parameters
from ..summary import QUANTITIES, Summary
from ..theory.bulk import mean_field_grid
from ..version import __version__
from .job import Job

FORMAT_VERSION = 1

VARIABLES: dict[str, tuple[type, str, str]] = {  # type, meaning, unit
    **{
        name + suffix: (float, prefix + meaning, unit)
        for name, (meaning, unit) in QUANTITIES.items()
        for suffix, prefix in (("", ""), ("_error", "error of the "), ("_theory", "mean-field "))
    },
    "phase": (str, "mean-field phase", "1"),
    "correlation_time": (float, "correlation time of the density or the fuel level", "s"),
    "too_short": (bool, "the run was too short for an error bar", "1"),
    "settled": (bool, "the run was long enough and showed no drift", "1"),
    "batch": (np.int32, "cells of one batch share their random numbers", "1"),
}
_NOTE = (
    "Each cell is an exact run, but cells of one batch share their random numbers: "
    "never average them as independent replicas. Trust a cell only where settled is true."
)


def to_dataset(job: Job, summary: Summary, batch_numbers: np.ndarray) -> xr.Dataset:
    """A finished job's result, with mean field beside it."""
    theory = mean_field_grid(job.parameters, **job.mesh)
    values = summary._asdict() | {"phase": theory.phase, "batch": batch_numbers}
    for name, mean, error in zip(QUANTITIES, summary.mean, summary.error, strict=True):
        values |= {name: mean, f"{name}_error": error, f"{name}_theory": getattr(theory, name)}
    return assemble(job, values, __version__)


def assemble(job: Job, values: dict[str, Any], package_version: str) -> xr.Dataset:
    """Label an array for each of VARIABLES."""
    variables: dict[str, Any] = {
        name: (tuple(job.axes), np.array(values[name], kind).reshape(job.shape), {"long_name": text, "units": unit})
        for name, (kind, text, unit) in VARIABLES.items()
    }
    coordinates = {name: (name, list(axis), {"units": UNITS[name]}) for name, axis in job.axes.items()}
    attributes = {name: value for name, value in asdict(job.parameters).items() if name not in job.axes}
    attributes |= {name: getattr(job, name) for name in ("duration", "burn_in", "seed", "start")}
    attributes |= {"time_unit": "s", "rate_unit": "1/s", "note": _NOTE}
    attributes |= {"tasep_lab_version": package_version, "format_version": FORMAT_VERSION}
    return xr.Dataset(variables, coordinates, attributes)


def job_of(result: xr.Dataset) -> Job:
    """The job that gave `result`, or that would give a part cut from it."""
    axes = {str(name): result[name].values for name in result["density"].dims}
    fixed = {
        name: result.attrs[name] if name in result.attrs else result[name].item() for name in RANGES if name not in axes
    }
    return Job.checked(
        Parameters(), fixed | axes, *(result.attrs[name] for name in ("duration", "burn_in", "seed", "start"))
    )
