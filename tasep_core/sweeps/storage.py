"""Results as NetCDF and as tidy CSV."""

import csv
import io
import math
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from ..files import PathLike, check_writable, decode_text, write_atomically
from ..parameters import RANGES, SEED, Parameters
from ..ranges import quote
from .dataset import FORMAT_VERSION, VARIABLES, assemble
from .job import Job

_PER_FILE = ("duration", "burn_in", "seed", "start", "time_unit", "rate_unit", "tasep_lab_version", "format_version")
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


def check_destination(path: Path) -> None:
    """Raise a ValueError if a result could not be saved to `path`."""
    check_writable(path)
    if path.suffix.lower() not in (".nc", ".csv"):
        raise ValueError(f"A result file must end in .nc (NetCDF) or .csv; got {quote(path.name)}.")


def save_sweep(result: xr.Dataset, path: PathLike, *, overwrite: bool = False) -> None:
    """Write a result as NetCDF (.nc) or tidy CSV (.csv), whole or not at all.

    A file with anything else in it is replaced only with `overwrite`.
    """
    path = Path(path).expanduser()
    check_destination(path)
    if path.exists() and not overwrite:
        stored = stored_result(path)
        if stored is None or not stored.identical(result):
            raise already_there(path)
    write_atomically(path, as_csv(result) if path.suffix.lower() == ".csv" else as_netcdf(result))


def already_there(path: Path) -> ValueError:
    return ValueError(
        f"{path} holds something else. Choose another name, or replace it with --overwrite (in Python, overwrite=True)."
    )


def stored_result(path: Path) -> xr.Dataset | None:
    """The result in a file, or None if it holds none."""
    try:
        return load_sweep(path)
    except ValueError:
        return None


def as_netcdf(result: xr.Dataset) -> bytes:
    return bytes(result.to_netcdf(engine="h5netcdf"))


def as_csv(result: xr.Dataset) -> bytes:
    """A row per cell. Every row carries all that made it, so files can be joined and need no comments."""
    table = result.to_dataframe(dim_order=result["density"].dims).reset_index()
    constant = {name: result.attrs[name] for name in (*RANGES, *_PER_FILE) if name not in table}
    table = table.assign(**constant, swept=" ".join(map(str, result["density"].dims)))
    return str(table[[*RANGES, *VARIABLES, "swept", *_PER_FILE]].to_csv(index=False, lineterminator="\n")).encode()


def load_sweep(path: PathLike) -> xr.Dataset:
    """Read a result that `sweep` or `save_sweep` wrote. Anything else raises a ValueError that says why."""
    try:
        data = Path(path).expanduser().read_bytes()
    except OSError as error:
        raise ValueError(f"Cannot read {path}: {error.strerror}.") from None
    try:
        return _from_netcdf(data) if data.startswith(b"\x89HDF") else _from_csv(decode_text(data))
    except KeyError as error:
        raise ValueError(f"{path} is not a sweep's result: it has no {error}.") from None
    except (OSError, ValueError, csv.Error) as error:
        raise ValueError(f"Cannot read {path} as a sweep's result: {error}") from None


def _check_version(version: Any) -> None:
    if float(version) > FORMAT_VERSION:
        raise ValueError(f"it has format version {version}; this TASEP Lab reads up to {FORMAT_VERSION}.")


def _from_netcdf(data: bytes) -> xr.Dataset:
    result = xr.load_dataset(io.BytesIO(data), engine="h5netcdf", decode_timedelta=False)
    _check_version(result.attrs["format_version"])
    result.attrs = {name: x.item() if isinstance(x, np.generic) else x for name, x in result.attrs.items()}
    return result.assign(phase=result["phase"].astype(str))


def _from_csv(text: str) -> xr.Dataset:
    lines = [line for line in text.splitlines() if line.strip(",;\t ") and not line.startswith(("#", "sep="))]
    if len(lines) < 2:
        raise ValueError("it has no rows.")
    header, *rows = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count), skipinitialspace=True)
    if any(len(row) != len(header) for row in rows):
        raise ValueError(f"not every row has the header's {len(header)} columns.")
    names = {name.lower(): name for name in RANGES}
    columns = {
        names.get(key := title.strip().lower(), key): [row[i].strip() for row in rows] for i, title in enumerate(header)
    }
    _check_version(_number(columns["format_version"][0]))
    swept = columns["swept"][0].split()
    for name in (*RANGES, "swept", *_PER_FILE):
        if name not in swept and len(set(columns[name])) > 1:
            raise ValueError(f"its rows come from different sweeps: {name} varies.")

    coordinates = {name: [_number(cell) for cell in columns[name]] for name in RANGES}
    varied = {name: list(dict.fromkeys(coordinates[name])) for name in swept}
    job = Job.checked(
        Parameters(),
        {name: values[0] for name, values in coordinates.items() if name not in swept} | varied,
        _number(columns["duration"][0]),
        _number(columns["burn_in"][0]),
        int(SEED.parse(columns["seed"][0])),
        columns["start"][0],
    )
    places = {name: {value: i for i, value in enumerate(axis)} for name, axis in varied.items()}
    cells = np.ravel_multi_index([[places[name][x] for x in coordinates[name]] for name in swept], job.shape)
    if not len(set(cells)) == len(rows) == math.prod(job.shape):
        raise ValueError(f"its {len(rows)} rows do not fill a grid of {' × '.join(map(str, job.shape))} cells.")
    order = np.argsort(cells)
    values = {name: [_cell(columns[name][i], kind) for i in order] for name, (kind, _, _) in VARIABLES.items()}
    return assemble(job, values, columns["tasep_lab_version"][0])


def _cell(text: str, kind: type) -> object:
    if kind is bool and text.lower() not in _TRUTH:
        raise ValueError(f"{quote(text)} is neither true nor false.")
    return text.upper() if kind is str else _TRUTH[text.lower()] if kind is bool else _number(text)


def _number(text: str) -> float:
    """No thousands are grouped in these files, so a comma is a decimal one."""
    return float(text.replace(",", ".").replace("−", "-")) if text else math.nan
