"""A sweep's result as a Dataset: its variables, and attributes that are true of every cell."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from ..io.layout_json import layout_from_json
from ..io.settings import FORMAT_VERSION, format_version
from ..measurement.summary import QUANTITIES
from ..model.parameters import DECLARED, RANGES, USUAL_RULES, Parameters
from ..simulation.recording import Arrays
from ..text.ranges import Range
from ..theory.choice import mean_field_grid
from ..version import __version__
from . import origins
from .job import HOW_RUN, Job
from .origins import ORIGIN
from .parts import PART_QUANTITIES, PARTS, STORED_NAME, parts_of, stored_name
from .tracing import check_not_reduced, traceable, traced_origin

KINDS = {"": "", "_error": "error of the ", "_theory": "mean-field "}  # how a name ends, and its meaning begins
VARIABLES: dict[str, tuple[type, str, str]] = {  # type, meaning, unit
    **{
        name + suffix: (float, prefix + meaning, unit)
        for name, (*_, meaning, unit) in (QUANTITIES | PART_QUANTITIES).items()
        for suffix, prefix in KINDS.items()
    },
    "phase": (str, "mean-field phase", "1"),
    "correlation_time": (float, "correlation time of the density or the fuel level", "s"),
    "too_short": (bool, "the run was too short for an error bar", "1"),
    "settled": (bool, "the run was long enough and showed no drift", "1"),
    "batch": (np.int32, "cells of one batch share their random numbers", "1"),
}
FIXED_ATTRIBUTES = {
    "time_unit": "s",
    "rate_unit": "1/s",
    "note": "Each cell is an exact run, but cells of one batch share their random numbers: "
    "never average them as independent replicas. Trust a cell only where settled is true.",
    "provenance": f"The variable {ORIGIN} says what made each cell.",
}


def to_dataset(job: Job, results: Arrays, batch_numbers: np.ndarray) -> xr.Dataset:
    """A finished job's result, with mean field beside it."""
    dims, shape = tuple(job.all_axes), tuple(map(len, job.all_axes.values()))
    values = results | {"batch": batch_numbers}
    for name, mean, error in zip(QUANTITIES, results["mean"], results["error"], strict=True):
        values |= {name: mean, f"{name}_error": error}
    if "phase" not in results:  # else the workers have solved the theory
        theory = mean_field_grid(job.parameters, **job.mesh)
        solved = {f"{name}_theory": getattr(theory, name) for name in QUANTITIES} | {"phase": theory.phase}
        values |= {name: np.repeat(array, len(job.seeds) or 1) for name, array in solved.items()}
    variables: dict[str, Any] = {}
    for name in _variables_of(job):
        array: np.ndarray = np.array(values[name], VARIABLES[name][0])
        part = _part_of(name)
        on_grid = array.T.reshape(*shape, -1) if part else array.reshape(shape)
        variables[name] = (*dims, part) if part else dims, on_grid, attributes_of(name)
    fixed = _fixed_in(job, __version__)
    coordinates: dict[str, Any] = {name: (name, list(x), attributes_of(name)) for name, x in job.all_axes.items()}
    for name, (own, followed) in job.followers.items():
        coordinates[name] = own, np.reshape(followed, [len(job.axes[key]) for key in own]), attributes_of(name)
    variables[ORIGIN] = dims, _origins_in(job, __version__), attributes_of(ORIGIN)
    attributes = fixed | job.stored.attribute | FIXED_ATTRIBUTES | {"format_version": format_version(job.parameters)}
    return traceable(xr.Dataset(variables, coordinates | job.stored.labels, attributes))


def _part_of(name: str) -> str | None:
    quantity = PART_QUANTITIES.get(name.removesuffix("_error").removesuffix("_theory"))
    return quantity[0] if quantity else None


def _variables_of(job: Job) -> list[str]:
    return [name for name in VARIABLES if job.stored.labels or not _part_of(name)]


def _fixed_in(job: Job, version: str) -> dict[str, Any]:
    fixed = {name: value for name, value in job.parameters.stated.items() if name not in job.mesh}
    fixed |= {name: getattr(job, name) for name in HOW_RUN if name not in job.all_axes}
    return fixed | {"tasep_lab_version": version} | job.stored.reference


def _origins_in(job: Job, version: str) -> np.ndarray:
    mesh = {name: x[..., None] for name, x in job.mesh.items()} | {"seed": np.array(job.seeds or [job.seed])}
    on_grid = origins.origins_of(_fixed_in(job, version) | mesh, (*job.shape, len(mesh["seed"])))
    return on_grid.reshape(tuple(map(len, job.all_axes.values())))


def job_of(result: xr.Dataset) -> Job:
    """The job that would give the cells of `result`. A ValueError says if they come from unlike sweeps."""
    result = with_true_attributes(result)
    axes = {name: result[name].values for name in cell_sizes(result)}
    columns = origin_columns(result)
    shared, layout = origins.shared(columns), None
    if any(columns["layout"]):
        if shared.get("layout") not in result.attrs:
            raise ValueError("The cells of this result differ in their layouts, or it has lost their attribute.")
        layout = layout_from_json(json.loads(result.attrs[shared["layout"]]))
    for name in origins.NUMBERS.keys() - axes.keys() - shared.keys() - {origins.RUNS_KEY}:
        raise ValueError(f"The cells of this result differ in {name}, which is not one of its axes.")
    fixed = {name: shared[name] for name in RANGES if name not in axes}
    times = shared["duration"], shared["burn_in"]
    job = Job.checked(Parameters(layout=layout), fixed | axes, *times, shared["seed"], shared.get("start", "empty"))
    return replace(job, plan_version=shared["plan_version"])


def is_result_of(result: xr.Dataset, job: Job) -> bool:
    """Whether `result` holds every cell of `job`, and no other."""
    if not {*_variables_of(job), ORIGIN} <= set(result.variables) or result[ORIGIN].dims != tuple(job.all_axes):
        return False
    labels = job.stored.labels
    if any(part not in result.dims or result[part].values.tolist() != names for part, names in labels.items()):
        return False
    expected = _origins_in(job, result.attrs.get("tasep_lab_version", ""))
    return np.array_equal(result[ORIGIN].values, expected) and bool(result["density"].notnull().all())


def attributes_of(name: str) -> dict[str, str]:
    """The attributes that `sweep` gives a variable or coordinate."""
    if name in VARIABLES:
        return {"long_name": VARIABLES[name][1], "units": VARIABLES[name][2]}
    if name in DECLARED:
        return {"units": "1/s" if DECLARED[name].unit else "1"}
    return dict(origins.ATTRIBUTES) if name == ORIGIN else {}


def check_version(version: Any) -> None:
    """Raise a ValueError unless this release can read a file's format."""
    if Range("format_version", 1, 1e9, whole=True).parse(version) > FORMAT_VERSION:
        raise ValueError(f"it has format version {version}; this TASEP Lab reads up to {FORMAT_VERSION}. Upgrade it.")


def cell_sizes(result: xr.Dataset) -> dict[str, int]:
    """The dimensions that count the cells, in the order that the variables have them."""
    variables = sorted((result.variables[name] for name in result.data_vars), key=lambda variable: -variable.ndim)
    dims = [dim for variable in variables for dim in variable.dims] + list(result.sizes)
    return {str(dim): result.sizes[dim] for dim in dims if dim not in parts_of(result)}


def origin_columns(result: xr.Dataset) -> origins.Columns:
    """What made each cell, flattened."""
    return origins.split(result.variables[ORIGIN].set_dims(cell_sizes(result)).values.flat)


def with_true_attributes(result: xr.Dataset) -> xr.Dataset:
    """`result` with a parameter, time or seed among its attributes only if all cells share it.

    A ValueError says why, if it cannot be told what made some cell.
    """
    sizes = cell_sizes(result)
    if not result.data_vars.keys() - {ORIGIN} or 0 in result.sizes.values():
        raise ValueError("it holds no values.")
    if ORIGIN not in result.variables:
        result = result.assign({ORIGIN: _missing_origin(result, list(sizes))})
    _check_covered(result)
    check_not_reduced(result)
    columns = origin_columns(result)
    origins.check_labels(result, columns, sizes)
    named = (key for key in origins.KEYS if key not in result.variables and not origins.is_usual(key, columns[key]))
    shared = origins.shared(columns)
    attributes = {key: shared[key] for key in named if key in shared}
    own = {key: value for key, value in result.attrs.items() if key not in (*origins.KEYS, "provenance")}
    attributes |= FIXED_ATTRIBUTES | own
    for name in filter(STORED_NAME.fullmatch, map(str, result.attrs)):
        if name not in (*columns["layout"], *columns[origins.SCHEDULE_KEY]):
            del attributes[name]
        elif stored_name(kind := name.partition("_")[0], str(attributes[name])) != name:
            raise ValueError(f"{name}, the {kind} that made it, has been changed or cut short.")
    # Release 1.1 had the origin as a coordinate, and with fewer keys.
    origin = result.variables[ORIGIN]
    origin = origin.copy(data=origins.joined(origins.split(origin.values.flat)).reshape(origin.shape))
    result = result.drop_vars(ORIGIN).assign({ORIGIN: origin})
    result.attrs = attributes | {"format_version": _version_of(columns, attributes)}
    return result


def _version_of(columns: origins.Columns, attributes: dict[Any, Any]) -> int:
    """`format_version` for cells that may come from several sweeps."""
    has_supplies = any('"supply":' in str(attributes.get(name)) for name in set(columns["layout"]))
    is_ensemble = any(columns[origins.RUNS_KEY])
    if is_ensemble or has_supplies or not all(origins.is_usual(key, columns[key]) for key in USUAL_RULES):
        return FORMAT_VERSION
    return 2 if any(columns["layout"]) else 1


class UnknownOrigin(ValueError):
    """Nothing says what made the cells."""


def _missing_origin(result: xr.Dataset, dims: list[str]) -> xr.Variable:
    """For some variables of a sweep, or for a result of release 1.0, whose attributes say what made it."""
    if (origin := traced_origin(result)) is not None:
        return origin
    if "provenance" in result.attrs or "format_version" not in result.attrs:
        raise UnknownOrigin(
            f"it has no variable {ORIGIN}, which says what made each cell, and its values are not those of one sweep. "
            f'When you choose variables, keep it too: result[["density", "{ORIGIN}"]]. For averages and for '
            "variables of several sweeps on one grid, use xarray's own to_netcdf."
        )
    try:
        return origins.from_attributes(result, dims)
    except KeyError as error:
        raise UnknownOrigin(f"it does not say what {error.args[0]} was. Select without drop=True.") from None


def _check_covered(result: xr.Dataset) -> None:
    origin = result.variables[ORIGIN]
    unknown = origin.isnull()
    for name in VARIABLES.keys() & result.variables.keys():
        variable = result.variables[name]
        untold = [dim for dim, size in variable.sizes.items() if size > 1 and dim not in (*origin.dims, *PARTS)]
        renamed_part = bool(_part_of(name)) and not {*PARTS} & {*variable.dims}
        if len(untold) > renamed_part:
            raise ValueError(f'{ORIGIN} does not tell the cells along {untold[0]} apart. Join with data_vars="all".')
        if unknown.any() and (unknown & variable.notnull()).any():
            raise ValueError(f"{name} has values in cells that were never simulated, or that mix several runs.")
