"""An ensemble's result as a Dataset. Each time is a cell, so it is saved and loaded as a sweep is."""

import json
from typing import Any

import numpy as np
import xarray as xr

from ..io.schedule_text import schedule_as_text
from ..io.settings import FORMAT_VERSION
from ..measurement.summary import QUANTITIES
from ..sweeps import origins
from ..sweeps.dataset import FIXED_ATTRIBUTES, KINDS, attributes_of
from ..sweeps.job import PLAN_VERSION
from ..sweeps.origins import ORIGIN
from ..sweeps.parts import PART_QUANTITIES, SITE, part_labels, stored_layout, stored_name
from ..sweeps.tracing import traceable
from ..version import __version__
from .plan import Plan

_QUANTITIES = {name: (None, *words) for name, words in QUANTITIES.items()} | {  # dimension, meaning and unit
    "wall_seen": (None, "share of the lattices on which a wall stands clearly", "1"),
    "exits": (None, "particles that have left any lattice by its exit", "1"),
    "profile": (SITE, "chance that a particle stands on the site", "1"),
}
_OF_LAYOUT = PART_QUANTITIES | {"track_exits": ("track", "particles that have left a track by its exit", "1")}
_NOTE = "Each value is the mean over independent runs at that instant. Values at different times share their runs."


def to_dataset(plan: Plan, measured: dict[str, np.ndarray], theory: dict[str, np.ndarray]) -> xr.Dataset:
    """The means and errors of a finished tally, with the theory beside them."""
    p, layout = plan.parameters, stored_layout(plan.parameters)
    values = measured | {f"{name}_theory": array for name, array in theory.items()}
    variables: dict[str, Any] = {}
    for name, (part, meaning, unit) in (_QUANTITIES | (_OF_LAYOUT if layout.labels else {})).items():
        for suffix, prefix in KINDS.items():
            if name + suffix in values:
                words = {"long_name": prefix + meaning, "units": unit}
                variables[name + suffix] = ("time", part) if part else "time", values[name + suffix], words
    if layout.labels:
        variables["profile"][2]["track"] = part_labels(p.full_layout)["track"][plan.track]
    made_by, texts = _made_by(plan, __version__)
    variables[ORIGIN] = "time", origins.origins_of(made_by, (len(plan.times),)), attributes_of(ORIGIN)
    coordinates: dict[str, Any] = {
        "time": ("time", np.array(plan.times), {"units": "s"}),
        SITE: np.arange(1, p.tracks[plan.track].L + 1),
    }
    attributes = made_by | texts | FIXED_ATTRIBUTES | {"note": _NOTE, "format_version": FORMAT_VERSION}
    return traceable(xr.Dataset(variables, coordinates | layout.labels, attributes))


def _made_by(plan: Plan, version: str) -> tuple[dict[str, Any], dict[str, str]]:
    """The values of an origin, and the texts of the layout and the schedule that it names."""
    layout = stored_layout(plan.parameters)
    values = plan.parameters.stated | {"duration": plan.times[-1], "burn_in": 0.0, "seed": plan.seed}
    values |= {"start": plan.start, "plan_version": PLAN_VERSION, "tasep_lab_version": version}
    values |= layout.reference | {origins.RUNS_KEY: plan.runs}
    if not plan.schedule:
        return values, layout.attribute
    name = stored_name("schedule", text := schedule_as_text(plan.schedule))
    return values | {origins.SCHEDULE_KEY: name}, layout.attribute | {name: text}


def description(plan: Plan) -> dict[str, Any]:
    """The plan as JSON can hold it, for telling whether stored work belongs to it."""
    values = {name: origins.as_text(name, value) for name, value in _made_by(plan, "")[0].items()}
    return dict(json.loads(json.dumps(values | {"seed": plan.seed, "times": plan.times, "track": plan.track})))


def is_result_of(result: xr.Dataset, plan: Plan) -> bool:
    """Whether `result` holds all that `plan` gives."""
    if not {*_QUANTITIES, ORIGIN, "time"} <= set(result.variables) or result["profile"].dims != ("time", SITE):
        return False
    p, made_by = plan.parameters, _made_by(plan, result.attrs.get("tasep_lab_version", ""))[0]
    label = part_labels(p.full_layout)["track"][plan.track]
    return (
        np.array_equal(result["time"].values, plan.times)
        and (result.sizes[SITE], result["profile"].attrs.get("track", label)) == (p.tracks[plan.track].L, label)
        and np.array_equal(result[ORIGIN].values, origins.origins_of(made_by, (len(plan.times),)))
        and bool(result["density"].notnull().all())
    )
