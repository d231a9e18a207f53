"""Components draw and save whatever the parameters are."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasep_app import Experiment, components
from tasep_app.components.charts.plot_card import PlotCard
from tasep_app.components.controls.stops import SPEEDS, STOPS
from tasep_app.components.readouts.readouts import Summary
from tasep_app.page.parts import parts
from tasep_app.page.presets import PRESET_GROUPS
from tasep_app.plots.files import tidy_csv
from tasep_app.streaming.live import LiveComponent
from tasep_app.streaming.view import View, pack
from tasep_core import Parameters, Schedule, mean_field
from tasep_core.theory.diagrams.cuts import AXIS_PARAMETERS

RATE = st.sampled_from([0, 1e-200, 1e-12, 1e-3, 0.05, 2, 1e6, 1e15])
CORNERS = st.builds(
    Parameters,
    RATE,
    RATE,
    st.sampled_from([0, 1, 30, 1e15, math.inf]),
    RATE | st.just(math.inf),
    RATE,
    RATE,
    st.sampled_from([1, 50, 1e12]),
    st.sampled_from([2, 61, 1500]),
    st.sampled_from([1, 3]),
)
WITH_STUDIES = (
    "map",
    "spectrum",
    "wall_histogram",
    "carriers",
    "correlation",
    "transits",
    "waits",
    "transport",
)


@settings(max_examples=50)
@given(
    CORNERS,
    st.sampled_from([SPEEDS[0], 5000.0, SPEEDS[-1]]),
    st.sampled_from(AXIS_PARAMETERS),
    st.sampled_from([0, None]),
    st.sampled_from(["usual", "fitted", "log"]),
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_every_part_draws_every_legal_corner(p, speed, along, lattice, scale):
    ex = Experiment(p, 1, speed=speed, overlays=[], cut_axis=along, lattice=lattice)
    made = [make(ex) for name, make in parts().items() if name not in WITH_STUDIES]
    controls = [components.ParameterControl.from_param(ex.param[name]) for name in ("N", "V0", "b")]
    (summary := Summary(ex)).draw(sentence := View(summary))
    assert all(control.shown["text"] for control in controls) and "</b>" in sentence.operations[0][2]["innerHTML"]
    for duration in (0, 1e-3 / max(p.a * p.T_bar, p.alpha0, p.beta, 1e-6)):
        ex.advance(duration)
        for component in (each for each in made if isinstance(each, LiveComponent)):  # stock parts follow by themselves
            view = View(component)
            if isinstance(component, PlotCard):
                drawing = component.drawing().scaled(component.chart, scale if component.chart.scales else "usual")
                assert all(math.isfinite(a.low) and a.low < a.high < math.inf for a in (drawing.x, drawing.y))
                component.send_drawing(view, drawing)
            else:
                component.draw(view)
            assert view.operations and pack({"views": view.operations})


def test_every_plot_has_tidy_data_with_its_origin():
    ex = Experiment(Parameters(L=30, M=2), 5, lattice=None, schedule=Schedule([(1e4, {"beta": 0.04})]))
    ex.advance(2e4)
    for name, make in parts().items():
        if name not in WITH_STUDIES and isinstance(card := make(ex), PlotCard):
            header, *rows = tidy_csv(card.chart, drawing := card.drawing()).decode("utf-8-sig").splitlines()
            assert {drawing.x.name, drawing.y.name, "series", "source", "seed", "V0"} <= set(header.split(",")), name
            assert (len(rows) == 1 if name == "output" else len(rows) > 10) and ",5,steady," in rows[0], name


def test_the_slider_stops_part_the_phases_of_figure_8():
    assert {0.04, 0.045, 0.07} <= set(STOPS["beta"]) and {220, 450, 600} <= set(STOPS["N"])


def test_presets_are_in_the_phase_of_their_name():
    for group in ("Phases", "Plain TASEP"):
        assert [mean_field(p).phase for p in PRESET_GROUPS[group].values()][:4] == ["LD", "HD", "MC", "SP"]
