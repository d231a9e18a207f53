"""A frame as CSV files. Every row names its parameters, seed and version."""

from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from tasep_core.theory import mean_field_profile

from ..plots.files import origin_columns, table
from .frame import Frame


def profile_csv(frame: Frame) -> bytes:
    """A row per site of the lattice that is shown. A density is empty until some time has passed."""
    p = frame.settings.parameters
    columns = {
        "site": np.arange(1, p.L + 1),
        "occupancy": frame.chosen(frame.occupancy),
        "recent_density": frame.chosen(frame.recent),
        "long_run_density": frame.chosen(frame.long_run),
        "mean_field_density": mean_field_profile(p),
        "time_s": frame.time,
        "recent_span_s": frame.recent_span,
        "long_run_span_s": frame.long_run_span,
    }
    return table([columns | _lattice(frame) | origin_columns(frame.settings)], _left_out(frame))


def time_series_csv(frame: Frame) -> bytes:
    """A row per snapshot, with the parameters that held at its time.

    An observable that the lattices share, such as the fuel level, is the same whichever is shown.
    """
    past, blocks = frame.past, []
    usual = ("density", "fuel_level", "wall_position")
    columns = {"time_s": past.time} | {name: past.of(name, frame.lattice) for name in (*usual, *past.values)}
    for parameters, group in groupby(range(len(past.time)), past.parameters.__getitem__):
        rows, origin = list(group), origin_columns(replace(frame.settings, parameters=parameters))
        blocks.append({name: column[rows] for name, column in columns.items()} | _lattice(frame) | origin)
    return table(blocks, _left_out(frame))


def table_csv(frame: Frame) -> bytes:
    """A row per observable: its mean over all lattices, with the error and the theory's value."""
    if (report := frame.report) is None:
        raise ValueError("There is no average yet: let the run go on for a moment.")
    columns = {
        "quantity": list(report.estimates),
        "mean": [estimate.mean for estimate in report.estimates.values()],
        "error": [estimate.error for estimate in report.estimates.values()],
        "theory": [frame.changes[-1].expected[name] for name in report.estimates],
        "settled": report.settled,
        "span_s": report.span,
        "lattice": "mean",
    }
    return table([columns | origin_columns(frame.settings)], _left_out(frame))


def _left_out(frame: Frame) -> frozenset[str]:
    return frame.hidden and frame.hidden | {"mean_field_density", "theory"}


def _lattice(frame: Frame) -> dict[str, Any]:
    return {"lattice": "mean" if frame.lattice is None else frame.lattice + 1}
