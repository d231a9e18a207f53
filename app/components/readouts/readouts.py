"""The run in words and numbers."""

import math
from pathlib import Path
from typing import Any

import panel as pn
from markupsafe import Markup

from tasep_core.genes.cell import described
from tasep_core.genes.example import named_cell_in
from tasep_core.measurement.summary import FEWEST_PASSAGES
from tasep_core.simulation.wall_scan import WALL_SCAN

from ...experiment.averages import Report
from ...experiment.cells import is_cell
from ...experiment.experiment import Experiment
from ...experiment.exports import table_csv
from ...experiment.wording import hidden_note, phase_title, size_caveat, what_limits_the_flow
from ...plots.numbers import number, with_error
from ...plots.palette import GREY, PHASES
from ...plots.vocabulary import in_own_terms
from ...streaming.live import LiveComponent, require_choice
from ...streaming.view import View
from ..common.assets import style
from ..common.stock import Composite, box, button, html, row
from ..common.templates import markup
from ..glossary.glossary import explained

HERE = Path(__file__).parent

_SUMMARY = Markup('<b class="readout-phase" style="--phase: {}">{}</b> {} <span class="help">{}</span>')
_SHARE_AVERAGED = 0.6  # the means leave out the start of a run, and keep a half to three quarters of it
_NOTICE = Markup('<p id="notice" role="alert">{}</p>')


class Readouts(Composite):
    """The clock, the phase with a sentence on what limits the flow, and the table of theory and measurement.

    Parameters
    ----------
    experiment : what it follows.
    """

    def __init__(self, experiment: Experiment, **params: Any) -> None:
        super().__init__(experiment, **params)
        parts = Clock(experiment), Summary(experiment), Notice(experiment), Table(experiment)
        self.content = box(*parts, classes="panel", sizing_mode="stretch_width", max_width=640)


class _Streamed(LiveComponent):
    _stylesheets = style(HERE / "readouts.css")


class Clock(_Streamed):
    """The seed, the speed achieved and the model time."""

    def __init__(self, experiment: Experiment, **params: Any) -> None:
        words = """<p class="clock"><span data-text="seed"></span><span data-text="achieved">starting…</span>
            <b class="readout-time" data-text="time"></b></p>"""
        super().__init__(experiment, markup=words, **params)

    def draw(self, view: View) -> None:
        ex, frame = self.experiment, self.experiment.frame
        if view.changed("time", frame.time):
            decimals = 2 if frame.window < 100 else 1 if frame.window < 1000 else 0
            if ex.single_events and frame.time < 1000:  # so that every Step moves the clock
                decimals = 4
            time = f"{frame.time:,.{decimals}f}" if frame.time < 1e13 else number(frame.time, 4)
            view.text("time", f"t = {time} s")
        # "paused" waits for the last frame, so that whatever is read or saved from then on is final.
        moving = not ex.at_rest
        doing = "recording" if ex.recording else "replaying" if ex.schedule else "running"
        if view.changed("pace", moving, ex.achieved_speed, ex.seed, doing):
            pace = f"{doing} at {number(ex.achieved_speed, 2)}×" if ex.achieved_speed else doing
            view.text("achieved", pace if moving else "paused")
            view.text("seed", f"seed {ex.seed}")


class Summary(_Streamed):
    """The mean-field phase, and what limits the flow. Its words follow the run, and each step of a slider."""

    def __init__(self, experiment: Experiment, **params: Any) -> None:
        super().__init__(experiment, markup='<p class="summary"></p>', **params)

    def draw(self, view: View) -> None:
        ex = self.experiment
        # Until the first frame with new parameters, the tense stays as it was.
        if view.changed("sentence", ex.theory_parameters, ex.track, ex.frame.arrived, ex.hidden):
            view.set(".summary", innerHTML=self._sentence())

    def _sentence(self) -> str:
        ex, p, theory = self.experiment, self.experiment.theory_parameters, self.experiment.theory
        track = min(ex.track, len(p.tracks) - 1)
        if ex.hidden:
            return str(_SUMMARY.format(GREY, *map(explained, hidden_note(ex.hidden)), ""))
        if is_cell(p):
            kind = "Example cell" if named_cell_in(p.tracks) else "Whole cell"
            origin = "Its genes are generated, and no organism’s." if kind == "Example cell" else ""
            return str(_SUMMARY.format(GREY, kind, f"{described(p)}.", origin))
        state = theory.tracks[track]
        colour = PHASES[state.phase].colour if theory.converged and state.current else GREY
        words = phase_title(p, theory, track), what_limits_the_flow(p, theory, ex.frame.arrived, track), size_caveat(p)
        return str(_SUMMARY.format(colour, *map(explained, words)))


class Notice(Composite):
    """The experiment's notice, until it is dismissed. Most visitors get none, so it is built with the first."""

    def __init__(self, experiment: Experiment, **params: Any) -> None:
        super().__init__(experiment, **params)
        shown = pn.bind(bool, experiment.param.notice)
        self.content = row(classes="notice", sheet=HERE / "readouts.css", visible=shown, sizing_mode="stretch_width")
        experiment.param.watch(self._build, "notice")
        self._build()

    def _build(self, *events: Any) -> None:
        ex = self.experiment
        if ex.notice and not self.content.objects:
            words = pn.bind(lambda notice: str(_NOTICE.format(notice)), ex.param.notice)
            self.content.objects = [
                html(words, styles={"flex": "1"}),
                button("Dismiss", lambda: ex.param.update(notice="")),
            ]


class Table(_Streamed):
    """Each observable in theory and as measured.

    Parameters
    ----------
    experiment : what it follows.
    chooses_time_plots : whether each row has a box that sets the experiment's `time_plots`.
    """

    def __init__(self, experiment: Experiment, chooses_time_plots: bool = False, **params: Any) -> None:
        observables = getattr(experiment, "observables", {})
        text = markup(HERE / "table.html", observables=observables, with_boxes=chooses_time_plots)
        super().__init__(experiment, markup=text, **params)

    def draw(self, view: View) -> None:
        ex = self.experiment
        if view.changed("theory", ex.theory_parameters, tuple(ex.time_plots), ex.hidden):
            view.set("#theory", hidden=bool(ex.hidden))
            for name, observable in ex.observables.items():
                value = observable.expected(ex.theory_parameters)
                theory = _absent(name, ex) if math.isnan(value) else number(value, 4, keep_zeros=True)
                view.text(f"{name}-theory", "" if ex.hidden else theory)
                view.set(f'[data-name="{name}"]', checked=name in ex.time_plots)
        report = ex.frame.report if ex.frame.settings.parameters == ex.parameters else None
        if not view.changed("report", report, ex.running):
            return
        for name in ex.observables:
            estimate = report and report.estimates[name]
            measured = "…" if not estimate else _absent(name, ex) if math.isnan(estimate.mean) else with_error(estimate)
            view.text(f"{name}-measured", measured)
        view.set(".readout-settling", innerHTML=explained(in_own_terms(ex.parameters, _status(report, ex))))

    def do_plot(self, view: View, name: str, value: bool) -> None:
        ex = self.experiment
        others = [other for other in ex.time_plots if other != require_choice(name, ex.observables)]
        ex.time_plots = others + [name] * bool(value)

    def do_save(self, view: View) -> None:
        view.call("save", "tasep-table.csv", table_csv(self.experiment.frame))


def _status(report: Report | None, ex: Experiment) -> str:
    """What the means cover, or while they have no error bars, how long those will take."""
    if report is None:
        return "Still settling: no average yet."
    covers = f"{f'all {ex.M} lattices, ' if ex.M > 1 else ''}the last {number(report.span)} s"
    if math.isfinite(report.estimates["density"].error):
        return f"{'Settled' if report.settled else 'Still settling'}: mean of {covers}."
    wait = max(report.span_needed - report.span, 0) / _SHARE_AVERAGED  # in model seconds
    if math.isinf(wait):
        when = f"after {FEWEST_PASSAGES} exits"
    elif ex.running and ex.achieved_speed:
        when = f"in {_rough_time(wait / ex.achieved_speed)}"
    else:
        when = f"at t ≈ {number(ex.frame.time + wait, 2)} s" if wait else "once it runs on"
    return f"Still settling: {covers.replace('the ', '')}, errors {when}."


def _rough_time(seconds: float) -> str:
    unit, size = ("h", 3600) if seconds > 5400 else ("min", 60) if seconds > 90 else ("s", 1)
    return f"{number(max(math.ceil(seconds / size), 1), 1)} {unit}"


def _absent(name: str, ex: Experiment) -> str:
    return "no wall" if name == "wall_position" and WALL_SCAN.fits(ex.parameters) else "–"
