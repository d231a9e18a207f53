"""The map, the cut and the fluctuations: what they draw and save is what Python gives."""

from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

from tasep_core import Parameters, load_sweep, mean_field, sweep
from tasep_core.theory import bulk_current, wall_theory
from tests.browser.driver import numbers, rows_of

SHORT = Parameters(0.6, 0.2, 45, 300, L=50)
SHORT_LINK = "?alpha0=0.6&beta=0.2&N=45&V0=300&L=50&seed=3"


def test_a_map_on_chosen_axes_is_a_sweep_that_python_repeats(visit):
    lab = visit(SHORT_LINK + "&tab=map")
    lab.page.get_by_label("Across").select_option(label="V₀, refuelling rate")
    lab.wait_for(lambda: lab.of_plot("map", "plot.x_scale.type") == "LogScale")
    for label, text in (("from", "2"), ("to", "2e2")):
        lab.page.get_by_label(label, exact=True).first.fill(text)
        lab.page.keyboard.press("Enter")
    lab.wait_for(lambda: lab.of_plot("map", "[plot.x_range.start, plot.x_range.end]") == [2, 200])
    lab.page.get_by_label("Cells").select_option(label="8 × 8")
    lab.click("Simulate the map")
    expect(lab.page.get_by_text("200,000 s per cell")).to_be_visible()  # the last round

    result = load_sweep(lab.download("Save NetCDF"))
    assert load_sweep(lab.download("Save CSV")).identical(result)
    assert result.V0.values == pytest.approx(2 * 100 ** ((np.arange(8) + 0.5) / 8))
    times = {name: result.attrs[name] for name in ("duration", "burn_in", "start")}
    again = sweep(SHORT, V0=result.V0.values, beta=result.beta.values, seed=3, progress=False, **times)
    density = again.density.transpose("V0", "beta").values.ravel()
    lab.wait_until_drawn("map", "cells", density, "fill_color")
    assert numbers(rows_of(lab.save_plot("Simulated phase map"), series="cells"), "density") == pytest.approx(density)
    lab.page.get_by_label("Colour by").select_option(label="Density minus theory")
    theory = again.density_theory.transpose("V0", "beta").values.ravel()
    lab.wait_until_drawn("map", "cells", density - theory, "fill_color")

    lab.page.mouse.move(*lab.place("map", 100, 0.7))
    expect(lab.page.get_by_text("(LD)").last).to_be_visible()
    lab.page.mouse.click(*lab.place("map", 100, 0.7))
    expect(lab.readout("phase")).to_contain_text("Low density")
    expect(lab.page.get_by_text("This map no longer matches")).to_be_hidden()
    lab.zoom("map", (10, 0.2), (50, 0.6))
    lab.click("Simulate this region")
    lab.wait_for(lambda: 9 < lab.drawn("map", "cells", "left").min(initial=99) < 11)
    lab.type("N", "30")
    expect(lab.page.get_by_text("This map no longer matches")).to_be_visible()


def test_the_theory_tab_and_the_cut_draw_the_theories(visit):
    lab, p = visit("?alpha0=0.08&N=600&tab=theory"), Parameters(0.08, N=600)
    rates = lab.wait_for(lambda: lab.drawn("current_curve", "mean_field", "x").tolist())
    assert lab.drawn("current_curve", "mean_field") == pytest.approx(bulk_current(p, np.array(rates)), rel=1e-5)
    lab.wait_until_drawn("fuel_curve", "here", [mean_field(p).fuel_level])
    lab.wait_for(lambda: lab.drawn("cut_density", "names", "text").tolist() == ["HD", "SP", "HD", "SP", "LD"])
    lab.page.get_by_label("wall theory").last.check()
    lab.wait_for(lambda: len(lab.drawn("cut_density", "wall")))
    for layer, theory in (("mean_field", mean_field), ("wall", wall_theory)):
        beta, density = (lab.drawn("cut_density", layer, column)[19] for column in "xy")
        assert density == pytest.approx(theory(replace(p, beta=beta)).density, rel=1e-5)

    kept = lab.drawn("cut_density", "mean_field")
    lab.click("Pin the cut")
    lab.type("N", "500")
    lab.wait_until_drawn("cut_density", "pinned_theory", kept)
    expect(lab.card("Density")).to_contain_text("pinned: N = 600")
    lab.page.get_by_label("The cut along").select_option(label="N, particles")
    lab.wait_for(lambda: lab.drawn("cut_density", "here", "x")[:1].tolist() == [500])


def test_simulated_points_of_the_cut_are_saved_with_what_repeats_them(visit):
    lab = visit(SHORT_LINK + "&tab=map")
    lab.click("Simulate the cut")
    expect(lab.page.get_by_text("600,000 s per point")).to_be_visible()  # the last round
    rows = rows_of(lab.save_plot("Current"), series="simulated", source="simulation", seed="3")
    times = {
        "duration": float(rows[0]["duration_s"]),
        "burn_in": float(rows[0]["burn_in_s"]),
        "start": rows[0]["start"],
    }
    again = sweep(SHORT, beta=numbers(rows, "beta"), seed=3, progress=False, **times)
    assert numbers(rows, "current") == pytest.approx(again.current.values)
    assert numbers(rows, "error") == pytest.approx(again.current_error.values, nan_ok=True)
    lab.wait_until_drawn("cut_current", "simulated", again.current.values[again.settled.values])

    lab.click("Sweep β for me")
    lab.wait_for(lambda: len(lab.drawn("cut_current", "live_run errors", "x0")) >= 2)
    lab.type("N", "40")
    expect(lab.button("Sweep β for me")).to_be_visible()
    lab.wait_until_drawn("cut_current", "simulated", [])


def test_fluctuations_build_up_can_be_pinned_and_say_what_does_not_apply(visit):
    lab = visit(SHORT_LINK + "&tab=fluctuations")
    expect(lab.page.get_by_text("The fit gives a correlation time")).to_be_visible()
    lab.wait_until_drawn("wall_histogram", "wall", wall_theory(SHORT).probability)
    expect(lab.page.get_by_text("120 of 120 series")).to_be_visible()
    measured = numbers(rows_of(lab.save_plot("Spectrum of the density"), series="simulated"), "power")
    lab.wait_until_drawn("spectrum", "simulated", measured)

    lab.click("Pin to compare")
    lab.page.get_by_label("Presets").select_option("Plain, low density")
    expect(lab.page.get_by_text("These results no longer match")).to_be_visible()
    lab.click("Measure")
    expect(lab.page.get_by_text("dips expected", exact=True)).to_be_visible()
    expect(lab.page.get_by_text("There is no wall to measure").first).to_be_visible()
    expect(lab.page.get_by_text("the tank is always full")).to_be_visible()
    lab.click("Cancel")
    lab.wait_until_drawn("spectrum", "pinned", measured)
    expect(lab.card("Spectrum of the density")).to_contain_text("pinned: α₀ = 0.6")
    assert numbers(
        rows_of(lab.save_plot("Spectrum of the density"), series="pinned", L="50"), "power"
    ) == pytest.approx(measured)
