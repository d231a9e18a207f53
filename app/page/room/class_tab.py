"""The Class tab, in which a room measures a cut or a plane together."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn

from tasep_core import __version__

from ... import components
from ...components.charts.plot_card import PlotCard
from ...components.common.saving import save_when_made
from ...components.common.stock import box, look, row, small_print, widget
from ...components.studies.axis_editor import cut_editor, plane_editors
from ...experiment.experiment import Experiment
from ...plots.chart import Drawing
from ...plots.cuts import cut_chart
from ...plots.numbers import parameter_line
from ...plots.planes import map_chart
from ...rooms.polls import tallies_csv
from ...rooms.rooms import Room
from ...rooms.survey_drawings import survey_drawing
from ...rooms.surveys import Survey, measurements_csv
from ...streaming.stream import Stream
from ...streaming.view import View
from ..tabs import Tab
from ..visit import Visit
from ..widgets import WIDE, action_button
from .attendance import Attendance
from .presenting import Presenting

CLASS = "class"
_SHEET = Path(components.__file__).parent / "studies" / "studies.css"
_KINDS = {"a cut": False, "a plane": True}


def class_tab(attendance: Attendance, following: bool = False) -> Tab:
    def build(ex: Experiment, visit: Visit) -> Any:
        theory = pn.widgets.CheckBoxGroup(options=[attendance.param.with_theory.label], **look("switches"))
        theory.value = list(theory.options) if attendance.with_theory else []
        theory.param.watch(lambda event: setattr(attendance, "with_theory", bool(event.new)), "value")
        attendance.param.watch(lambda event: Stream.of(ex).wake(), ["quantity", "with_theory"])
        side = [small_print(pn.bind(_progress, attendance.param.survey), **WIDE)]
        if not following:
            side.append(row(widget(pn.widgets.Select, attendance.param.quantity), theory))
        if isinstance(attendance, Presenting) and not following:
            side = [*_handing_out(attendance), *side, row(*file_buttons(attendance))]
        return box(ClassPlot(attendance), box(*side, classes="panel"), classes="map", sheet=_SHEET, **WIDE)

    return Tab("Class", build)


def file_buttons(presenting: Presenting) -> list[pn.widgets.Button]:
    def save(name: str, maker: Callable[[Room], Callable[[], bytes]]) -> None:
        if presenting.room:
            save_when_made(presenting.experiment, f"tasep-class-{name}.csv", maker(presenting.room))

    makers = {
        "points": lambda room: partial(measurements_csv, room.surveys.value),
        "tallies": lambda room: partial(tallies_csv, room.polls.value.values()),
    }
    return [
        action_button(presenting.experiment, f"{name.capitalize()} (CSV)", partial(save, name, maker))
        for name, maker in makers.items()
    ]


def _handing_out(presenting: Presenting) -> list[Any]:
    ex = presenting.experiment
    was_plane = bool(presenting.room) and any(len(last.axes) == 2 for last in presenting.room.surveys.value[-1:])
    kind = pn.widgets.Select(label="Measure", options=_KINDS, value=was_plane, **WIDE, **look())
    cut = box(cut_editor(ex, "Along"), visible=pn.bind(lambda plane: not plane, kind), **WIDE)
    plane = box(*plane_editors(ex), visible=pn.bind(bool, kind), **WIDE)
    return [kind, cut, plane, action_button(ex, "Hand out points", lambda: presenting.hand_out(kind.value), "primary")]


def _progress(survey: Survey | None) -> str:
    if survey is None:
        return "Each student gets a point, runs it, and sends the result here."
    done = len({each.point for each in survey.measurements})
    fixed = parameter_line(survey.parameters, *(axis.name for axis in survey.axes))
    return f"Measured: {done} of {len(survey.points)} points, with {len(survey.tasks)} under way. All have {fixed}."


class ClassPlot(PlotCard):
    """The present round's measurements. It keeps its settings when the sliders have moved on."""

    def __init__(self, attendance: Attendance) -> None:
        self._attendance = attendance
        chart = cut_chart(attendance.quantity)
        super().__init__(attendance.experiment, replace(chart, name=CLASS, title="Measured by the class"))
        self.chart = chart

    def inputs(self) -> tuple[Any, ...]:
        ex, at = self.experiment, self._attendance
        survey = at.survey or Survey.empty(ex.parameters, (ex.studies.cut_axis,))
        self.chart = (map_chart if len(survey.axes) == 2 else cut_chart)(at.quantity)
        return survey, at.quantity, at.with_theory, ex.studies.solved_phases(CLASS, survey.parameters, *survey.axes)

    def draw(self, view: View) -> None:
        self.inputs()  # it chooses the chart
        super().draw(view)

    def caption(self, drawing: Drawing) -> str:
        fixed = parameter_line(self.inputs()[0].parameters, drawing.x.name, drawing.y.name)
        return f"{fixed}, a seed for each measurement · TASEP Lab {__version__}"

    def drawing(self) -> Drawing:
        return survey_drawing(*self.inputs())
