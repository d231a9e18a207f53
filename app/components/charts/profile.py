"""The density along the lattice."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from tasep_core import Fit, Parameters, Settings, Track
from tasep_core.theory.uniform.bulk import BULK
from tasep_core.theory.uniform.sites import SITES

from ...experiment.cells import is_cell
from ...experiment.experiment import Experiment
from ...experiment.frame import Frame
from ...experiment.history import KYMOGRAPH_COLUMNS, SNAPSHOTS
from ...experiment.observables import remembered_mean_field
from ...experiment.wording import ACCURACY
from ...plots.axes import Axis, round_up
from ...plots.chart import Drawing, Layer, Series, joined
from ...plots.columns import Columns
from ...plots.numbers import differences, number
from ...plots.profiles import (
    KYMOGRAPH,
    PROFILE,
    PROFILE_OVERLAYS,
    TIME_BEFORE_NOW,
    by_site,
    kymograph_drawing,
    profile_drawing,
    scaled_to,
)
from ...plots.track_names import short_name, site_notes, track_name
from ...streaming.view import View
from .plot_card import PlotCard

_MOST_LATTICES_DRAWN = 12


class Profile(PlotCard):
    """The density of each site, lately and in the long run, over mean field and the chosen overlays.

    Parameters
    ----------
    experiment : what it follows.
    """

    switched, pinnable, suits_a_cell = PROFILE_OVERLAYS, True, True

    def __init__(self, experiment: Experiment, **params: Any) -> None:
        super().__init__(experiment, PROFILE, **params)
        self._theories: tuple[Any, dict[str, Series], str] = None, {}, ""

    def inputs(self) -> tuple[Any, ...]:
        ex = self.experiment
        pinned = ex.pins.get("profile")
        return (
            ex.frame,
            ex.parameters,
            ex.studies.overlays_here(self.switched),
            pinned,
            ex.marked_fuel,
            ex.editor.value.profile_of(ex.frame.track) if ex.frame.settings.parameters.layout == ex.layout else None,
            ex.fitter.fit,
        )

    def drawing(self) -> Drawing:
        frame, p, overlays, pinned, marked, from_file, fit = self.inputs()
        shown = frame.settings.parameters
        if site_by_site := not BULK.fits(shown):  # that theory comes with the frame
            theory = _track_theory(frame.settings, frame.track)
        else:  # this one follows the sliders at once
            origin = self.experiment.settings if BULK.fits(p) else frame.settings
            theory = profile_drawing(origin, frame.particles / shown.sites)
        if self._theories[0] is not overlays:
            solved: Any = {
                name: by_site(state.profile) for name, state in overlays.items() if not isinstance(state, str)
            }
            self._theories = overlays, solved, " ".join(state for state in overlays.values() if isinstance(state, str))
        series = self._theories[1] | _measured(frame)
        if frame.transient is not None:
            series["transient"] = by_site(frame.transient)
        if pinned:
            series["pinned"] = _named(pinned, p)
        notes = [self._theories[2]]
        if "transient" in self.experiment.overlays:
            notes.append(SITES.obstacle(shown) or "")
        if is_cell(shown):  # it has no theory to set the axis
            longest = series.get("long_run") or series.get("recent")
            peak = longest.y.max() if longest else 0.0
            theory = replace(theory, y=_holding(theory.y._replace(high=0), min(max(peak, 0.01), 1)))
        elif site_by_site:
            accuracy = "" if shown.exchanges else ACCURACY  # those figures were measured without attachment
            notes.append(accuracy if theory.series else str(remembered_mean_field(shown).obstacle))
            if "long_run" in series:  # theory's peaks can be far too low
                theory = replace(theory, y=_holding(theory.y, min(series["long_run"].y.max(), 1)))
        if marked in (shown.full_layout.fuels or ()):
            series["marked"] = _sites_using(shown.tracks[frame.track], marked, theory.y.low / 3)
        if fit and fit.parameters.layout == shown.layout and not fit.determined.all():
            series["marked"] = _undetermined(fit, theory.y.low / 3)
        if from_file and (simulated := series.get("long_run") or series.get("recent")):
            scaled, r = scaled_to(from_file.on_sites(len(simulated.y)), simulated.y)
            series["from_file"] = by_site(scaled, from_file.name)
            notes = [f"The measured profile is scaled to the simulated mean; {_correlation(r, simulated)}."]
            theory = replace(theory, y=_holding(theory.y, np.nanpercentile(scaled, 99)))
        return replace(theory, note=" ".join(filter(None, notes))).adding(**series)

    def columns(self, layer: Layer, series: Series, drawing: Drawing) -> dict[str, Columns]:
        """The browser can number the sites itself, which spares 4 kB of a usual frame."""
        glyphs = super().columns(layer, series, drawing)
        if layer.name in ("recent", "long_run") and len(glyphs[layer.name]["x"]) == len(series.x):
            glyphs[layer.name]["x"] = range(1, len(series.x) + 1)
        return glyphs

    def draw(self, view: View) -> None:
        view.set("#pin", textContent="Unpin" if "profile" in self.experiment.pins else "Pin")
        super().draw(view)
        frame = self.experiment.frame
        if view.changed("notes", frame.settings.parameters.layout, frame.track):
            p = frame.settings.parameters
            view.call("notes", "", site_notes(p.tracks[frame.track]) if "site_speeds" in p.features else [])

    def do_pin(self, view: View) -> None:
        ex, measured = self.experiment, _measured(self.experiment.frame)
        if "profile" in ex.pins:
            return ex.pin("profile", None)
        if not measured:
            raise ValueError("There is no profile to pin yet: let the run go on for a moment.")
        ex.pin("profile", measured.get("long_run", measured["recent"]))


@lru_cache(maxsize=32)
def _track_theory(origin: Settings, track: int) -> Drawing:
    return profile_drawing(origin, track=track, state=remembered_mean_field(origin.parameters))


@lru_cache(maxsize=32)
def _sites_using(track: Track, fuel: str, height: float) -> Series:
    sites = [site for site, name in enumerate((track.fuels or ())[:-1], 1) if name == fuel]
    return Series(np.array(sites, float), np.full(len(sites), height), label=f"{len(sites)} sites use {fuel}")


@lru_cache(maxsize=8)
def _undetermined(fit: Fit, height: float) -> Series:
    sites = np.flatnonzero(~fit.determined) + 1.0
    return Series(sites, np.full(len(sites), height), label="rate not determined")


def _correlation(r: float, simulated: Series) -> str:
    if np.isfinite(r):
        return f"their correlation is r = {number(r, 2)}"
    if np.ptp(simulated.y) == 0:
        return "their correlation follows once particles have moved on the track"
    return "a correlation needs three measured sites or more, with values that differ"


def _holding(axis: Axis, value: float) -> Axis:
    top = round_up(value)
    return axis._replace(low=-0.03 * top, high=1.03 * top) if value > axis.high else axis


def _measured(frame: Frame) -> dict[str, Series]:
    """Each says what time and which lattice it covers."""
    p, series, copy = frame.settings.parameters, {}, frame.copy_shown
    copies = p.tracks[frame.track].copies
    which = "" if copies == 1 else f", mean of {copies}" if copy is None else f", lattice {copy + 1}"
    if len(p.tracks) > 1:
        name = short_name(track_name(p.full_layout, frame.track)) if is_cell(p) else f"track {frame.track + 1}"
        which = f", {name}{which}"
    columns: dict[str, Any] = {"lattice": "mean" if copy is None else copy + 1}
    if of_a_layout := "site_speeds" in p.features:
        columns["track"] = track_name(p.full_layout, frame.track)

    def averaged(profiles: list[np.ndarray], span: float, label: str) -> Series:
        return by_site(frame.shown(profiles), label, frame.settings, span_s=span, **columns)

    if frame.recent_span:
        series["recent"] = averaged(frame.track_recent, frame.recent_span, f"last {number(frame.recent_span, 2)} s")
        series["recent"] = _with_its_parameters(series["recent"], frame)
    if frame.has_long_run:
        series["long_run"] = averaged(frame.track_long_run, frame.long_run_span, f"long run{which}")
        if copy is None and not of_a_layout and 1 < copies <= _MOST_LATTICES_DRAWN:
            sites = series["long_run"].x
            columns = {"span_s": frame.long_run_span, "lattice": np.repeat(np.arange(1, copies + 1), len(sites) + 1)}
            each = joined([(sites, row) for row in frame.track_long_run[frame.track]], "each lattice")
            series["each"] = replace(each, origin=frame.settings, columns=columns)
    return series


def _with_its_parameters(recent: Series, frame: Frame) -> Series:
    """The recent profile may be older than the last change. If it spans one, its file names no parameters."""
    if frame.recent_parameters == frame.settings.parameters:
        return recent
    if frame.recent_parameters:
        return replace(recent, origin=replace(frame.settings, parameters=frame.recent_parameters))
    return replace(recent, columns={**recent.columns, **dict.fromkeys(frame.settings.parameters.stated, "")})


@lru_cache(maxsize=64)
def _named(pinned: Series, present: Parameters) -> Series:
    assert pinned.origin
    return replace(pinned, label=f"pinned: {differences(pinned.origin.parameters, present) or 'these settings'}")


class Kymograph(PlotCard):
    """The lattice against time, newest at the top.

    Parameters
    ----------
    experiment : what it follows.
    """

    suits_a_cell = True

    def __init__(self, experiment: Experiment, **params: Any) -> None:
        super().__init__(experiment, KYMOGRAPH, **params)

    def inputs(self) -> tuple[Any, ...]:
        frame = self.experiment.frame
        return frame.kymograph.edition, frame.kymograph.made, frame.window, frame.changes[-1].time

    def drawing(self) -> Drawing:
        frame = self.experiment.frame
        (_, _, rows, times), columns = frame.kymograph, min(frame.sites_shown, KYMOGRAPH_COLUMNS)
        shades = np.zeros((SNAPSHOTS, columns), np.uint8)
        shades[SNAPSHOTS - len(rows) :] = np.reshape(rows, (-1, columns))
        drawing = kymograph_drawing(frame.settings, shades, -frame.window, 0, TIME_BEFORE_NOW, frame.sites_shown)
        lattice = {"lattice": "mean" if frame.lattice is None else frame.lattice + 1, "now_s": frame.time}
        held = [frame.past.parameters[snapshot] for snapshot in np.searchsorted(frame.past.time, times)]
        picture = replace(drawing.series["occupancy"], y=np.array(times) - frame.time, columns=lattice, held=held)
        ages = (change.time - frame.time for change in frame.changes[1:])
        marks = [([drawing.x.low, drawing.x.high], [age, age]) for age in ages if age > -frame.window]
        return drawing.adding(occupancy=picture, changes=joined(marks) if marks else None)

    def send_layer(self, view: View, layer: Layer, drawing: Drawing) -> None:
        """Only the new rows: the browser keeps the picture."""
        if layer.kind != "image":
            return super().send_layer(view, layer, drawing)
        kymograph, picture = self.experiment.frame.kymograph, drawing.series[layer.name]
        fresh = view.changed("edition", kymograph.edition)
        count = len(kymograph.rows) if fresh else min(kymograph.made - view.memory["rows sent"], SNAPSHOTS)
        view.memory["rows sent"] = kymograph.made
        left, bottom, right, top = picture.box
        place = {"x": [left], "y": [bottom], "dw": [right - left], "dh": [top - bottom]}
        rows = picture.value[SNAPSHOTS - count :]
        news = {"rows": rows, "shape": picture.value.shape, "fresh": fresh, "place": place}
        if fresh:
            view.call("rows", layer.name, news)
        elif count:
            view.add("rows", layer.name, news, kept=SNAPSHOTS)
