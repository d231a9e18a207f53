"""What the page offers for download and for sharing. Every export names its parameters, seed and version."""

import csv
import io
import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

import numpy as np
import segno

from tasep_core import Parameters, Settings, __version__
from tasep_core.theory import mean_field_profile

from ..live.run import Frame
from ..wording import parameter_line

CSV_FORMAT_VERSION = 1


def caption(settings: Settings, *without: str) -> str:
    return f"{parameter_line(settings.parameters, *without)}, seed {settings.seed} · TASEP Lab {__version__}"


def settings_json(settings: Settings) -> bytes:
    return settings.to_json().encode()


def profile_csv(frame: Frame) -> bytes:
    p = frame.settings.parameters
    spans = {"time_s": frame.time, "recent_span_s": frame.recent_span, "long_run_span_s": frame.long_run_span}
    columns = zip(frame.occupancy, frame.recent, frame.long_run, mean_field_profile(p), strict=True)
    names = ("occupancy", "recent_density", "long_run_density", "mean_field_density")
    return _table(
        {"site": site, **dict(zip(names, values, strict=True)), **spans, **_origin(frame, p)}
        for site, values in enumerate(columns, start=1)
    )


def time_series_csv(frame: Frame) -> bytes:
    """Each row has the parameters that held at its time."""
    if not frame.past.parameters:
        raise ValueError("There is no time series yet: let the run go on for a moment.")
    names = ("time_s", "density", "fuel_level", "wall_position")
    return _table(
        {**dict(zip(names, values, strict=True)), **_origin(frame, parameters)}
        for *values, parameters in zip(*frame.past, strict=True)
    )


def map_netcdf(result: Any) -> bytes:
    from tasep_core.sweeps.storage import as_netcdf  # xarray is slow to import, so it waits for the first map

    return as_netcdf(result)


def map_csv(result: Any) -> bytes:
    from tasep_core.sweeps.storage import as_csv

    return as_csv(result)


def qr_code(link: str) -> str:
    """An image, as a data address."""
    return segno.make(link, error="l", micro=False).svg_data_uri(scale=4, border=4, light="#fff", omitsize=True)


def _origin(frame: Frame, parameters: Parameters) -> dict[str, object]:
    return {
        "lattice": "mean" if frame.lattice is None else frame.lattice + 1,
        **asdict(parameters),
        "seed": frame.settings.seed,
        "start": frame.settings.start,
        "tasep_lab_version": __version__,
        "format_version": CSV_FORMAT_VERSION,
    }


def _table(rows: Iterable[dict[str, object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for number, row in enumerate(rows):
        if number == 0:
            writer.writerow(row)
        writer.writerow("" if isinstance(x, float | np.floating) and math.isnan(x) else x for x in row.values())
    return text.getvalue().encode()
