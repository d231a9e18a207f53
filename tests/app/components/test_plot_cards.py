"""What clicks and keys do in a plot, and that a plot shows and saves what made it."""

from dataclasses import replace

import pytest

from tasep_app import Experiment, components
from tasep_app.components.charts.profile import _measured
from tasep_app.components.studies.phase_map import MapPlot
from tasep_app.experiment.live_run import FrameRequest, LiveRun
from tasep_app.experiment.studies.fluctuations import Fluctuations
from tasep_app.plots import fluctuations
from tasep_app.plots.chart import Series
from tasep_app.streaming.view import View
from tasep_core import Parameters
from tests.support import wait_until

SHORT = Parameters(0.6, 0.2, 18, 300, L=20)


@pytest.mark.parametrize("make", [components.PhasePlane, components.CutPlot])
@pytest.mark.parametrize(("beta", "share"), [(0.05, 0.995), (0.25, 0.1)], ids=["would grow", "would shrink"])
def test_a_clicked_point_stays_under_the_pointer(make, beta, share):
    ex = Experiment(Parameters(beta=beta), 1)
    card = make(ex)
    x, y = card.drawing().x, card.drawing().y
    card.do_click(View(card), float(x.at(share)), float(y.at(share)))
    assert card.drawing().x == x and (card.drawing().y == y or card.sets_axes == 1)
    assert x.share(getattr(ex, x.name)) == pytest.approx(share, abs=0.004)
    ex.beta = 1.5
    assert card.drawing().y.high > 1.5 or card.drawing().x.high > 1.5, "a slider still takes the axis along"


def test_keys_move_the_point_zoom_and_shift_the_view():
    ex = Experiment(seed=1)
    view = View(plane := components.PhasePlane(ex))
    whole = plane.drawing()
    plane.do_key(view, "ArrowUp", False)
    assert (ex.alpha0, ex.beta) == (0.1125, pytest.approx(0.05 + 0.02 * whole.y.high, rel=0.005))
    for _ in range(60):
        plane.do_key(view, "ArrowRight", False)
    assert plane.drawing().x == whole.x and 0.98 < ex.alpha0 / whole.x.high < 1

    plane.do_key(view, "+", True)
    plane.do_key(view, "ArrowLeft", True)
    assert plane.shown_in(view).x[2:4] == pytest.approx(whole.x.at([0.125, 0.625]))
    plane.do_key(view, "0", False)
    assert plane.shown_in(view).x == whole.x


def test_a_time_plot_is_fitted_to_the_fluctuations_and_the_choice_is_the_experiments():
    ex = Experiment(seed=1)
    values = ex.advance(2e4).past.of("fuel_level")
    view = View(plot := components.TimePlot(ex, "fuel_level"))
    axis = plot.shown_in(view).y
    assert axis.low < values.min() and values.max() < axis.high < axis.low + 3 * (values.max() - values.min())
    plot.choose_scale("usual")
    assert components.TimePlot(ex, "fuel_level").shown_in(view).y[2:4] == pytest.approx((-0.03, 1.03))


@pytest.mark.parametrize("speed", [500, 2000, 5000])
def test_the_long_run_profile_appears_once_after_a_start_or_a_change_and_stays(speed):
    ex = Experiment(p := Parameters(L=50, N=40), 1)
    run = LiveRun(ex.settings, ex.observables)
    for parameters in (p, replace(p, beta=0.03)):
        speeds = [speed] * 45 + [20 * speed] * 15
        frames = [run.next_frame(FrameRequest(parameters, each, 1 / 30, with_report=False)) for each in speeds]
        shown = ["long_run" in _measured(frame) for frame in frames]
        assert shown == sorted(shown) and not shown[0] and shown[30]
        assert frames[shown.index(True)].long_run_span >= 0.999 * speed / 4, "the recent profile's quarter of a second"


def test_the_cuts_caption_names_the_seed_of_its_points():
    ex = Experiment(SHORT, 3)
    ex.studies.start("cut")
    wait_until(lambda: ex.studies.result("cut"))
    ex.close()
    ex.seed = 4
    plot = components.CutPlot(ex)
    assert "seed 3" in plot.caption(plot.drawing())


def test_the_map_opens_on_the_theory_and_saves_only_what_it_shows():
    ex = Experiment(SHORT, 3, map_side=8)
    plot = MapPlot(ex)
    wait_until(lambda: {"LD", "SP", "names", "here"} <= plot.drawing().series.keys())
    assert "cells" not in plot.drawing().series and "mean-field" in plot.drawing().note
    ex.map_axes = ("alpha0", 0.2, 0.4), "beta"
    ex.studies.start("map")
    wait_until(lambda: "cells" in plot.drawing().series)
    assert not plot.is_out_of_date()
    ex.N = 17
    assert plot.is_out_of_date()
    plot.do_zoom_out(View(plot))
    wait_until(lambda: plot.drawing().x.low == 0 and "cells" in plot.drawing().series)
    ex.map_axes = "V0", "beta"
    with pytest.raises(ValueError, match="no map to save yet on these axes"):
        plot.save_sweep("csv")
    ex.close()


def test_a_pinned_histogram_keeps_its_theory_and_is_not_covered():
    ex = Experiment(SHORT, 3)
    empty, measured, theory = fluctuations.EMPTY["wall_histogram"], Series([1, 2], [3, 1]), Series([1, 2], [2, 2])
    ex.pin(
        "fluctuations", {"wall_histogram": replace(empty, origin=ex.settings).adding(simulated=measured, wall=theory)}
    )
    result = Fluctuations(ex.settings, 1, {"wall_histogram": replace(empty, obstacle="There is no wall.")})
    ex.studies.run("fluctuations", None, lambda study: study.publish(result))
    wait_until(lambda: ex.studies.result("fluctuations"))
    drawing = components.FluctuationPlot(ex, "wall_histogram").drawing()
    assert (drawing.series["pinned"].y, drawing.series["pinned_theory"].y) == (measured.y, theory.y)
    assert (drawing.obstacle, drawing.note) == ("", "There is no wall.")
