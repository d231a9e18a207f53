import math
import re

import pytest
from playwright.sync_api import expect

from tasep_app.controls import CONTROLS
from tasep_core import Parameters, Simulation, mean_field
from tests.support import wait_until


def test_it_opens_running_with_a_wall_and_fits_the_screen(visit):
    lab = visit()
    expect(lab.readout("phase")).to_have_text("Shock phase (SP), fuel-limited")
    lab.wait_for(lambda: lab.time > 5000)
    profile = lab.column("profile", 1, "y")
    assert sum(profile[:50]) / 50 < 0.4 < 0.6 < sum(profile[-200:]) / 200
    assert lab.page.locator(".numbers").evaluate("card => card.getBoundingClientRect().bottom") <= 768


def test_theory_and_run_follow_a_slider_while_it_is_held(visit):
    lab = visit("?seed=1")
    before, box = lab.time, lab.page.locator(".control-beta input[type=range]").bounding_box()
    lab.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 8)
    lab.page.mouse.down()
    lab.page.mouse.move(box["x"] + box["width"] * 0.9, box["y"] + 8, steps=20)
    expect(lab.readout("phase")).to_contain_text("Low density")
    theory = mean_field(Parameters(beta=float(lab.field("beta").input_value())))
    expect(lab.readout("density-theory")).to_have_text(f"{theory.density:.4f}")
    lab.wait_for(lambda: lab.column("profile", 0, "y")[-1] < 0.15)  # the fast exit keeps the last site empty
    assert lab.time > before
    assert lab.column("fuel", 0, "x"), "the change leaves a mark"


def test_the_first_run_uses_the_link_and_a_typed_seed_repeats_python(visit):
    lab = visit("?alpha0=0.3&beta=0.2&N=40&V0=inf&L=50&start=empty")
    assert lab.field("seed").input_value().isdigit()
    lab.pause()
    lab.type("seed", " 42 ")
    lab.wait_for(lambda: lab.time == 0)
    for time in (1250, 2500):  # the long-run average shows once it spans more than the recent one
        lab.click("Step")
        lab.wait_for(lambda time=time: lab.time == time)
    run = Simulation(Parameters(0.3, 0.2, 40, math.inf, L=50), 42)
    run.advance(2500)
    assert lab.column("profile", 1, "y") == pytest.approx(run.occupied_time[0] / 2500, abs=0.25)
    rows = lab.download("Download", "Profile (CSV)").read_text().splitlines()[1:]
    assert [int(float(row.split(",")[1])) for row in rows] == run.occupancy[0].tolist()


def test_reset_twice_restarts_the_run_and_keeps_the_settings(visit):
    lab = visit("?seed=5")
    lab.type("beta", "0,02")
    lab.page.get_by_label("Particles: unlimited").check()
    lab.pause()
    for _ in range(2):
        lab.click("Reset")
        lab.wait_for(lambda: lab.time == 0)
        assert [lab.field(name).input_value() for name in ("beta", "N", "seed")] == ["0.02", "∞", "5"]
        lab.click("Step")
        lab.wait_for(lambda: lab.time > 0)


def test_nothing_goes_on_after_pause_and_the_controls_never_stick(visit):
    lab = visit()
    lab.page.get_by_label("Speed", exact=True).press("End")
    lab.page.evaluate("for (let i = 0; i < 200; i++) document.querySelector('[data-do=step]').click()")
    lab.click("Play")
    lab.pause()
    stopped = lab.time
    lab.page.wait_for_timeout(1000)
    assert lab.time == stopped
    lab.click("Reset", "Play")
    lab.wait_until_running()
    lab.page.locator("#play").dblclick()
    expect(lab.button("Pause")).to_be_enabled()
    lab.wait_until_running()


def test_streaming_keeps_the_zoom_and_a_bounded_history(visit):
    lab = visit()
    for plot, corners in (("profile", [(100, 0.2), (200, 0.8)]), ("fuel", [(-1e5, 0.1), (-5e4, 0.6)])):
        lab.page.mouse.move(*lab.place(plot, *corners[0]))
        lab.page.mouse.down()
        lab.page.mouse.move(*lab.place(plot, *corners[1]), steps=4)
        lab.page.mouse.up()
        lab.type("beta", "0.04" if plot == "fuel" else "0.03")
        lab.page.wait_for_timeout(600)
        assert lab.of_plot(plot, "plot.x_range.end") == pytest.approx(corners[1][0], rel=0.06)
    lab.button("Zoom out").first.click()
    assert lab.of_plot("profile", "plot.x_range.end") == 501


def test_two_visitors_share_nothing_and_a_closed_tab_ends_its_run(visit, lab):
    wait_until(lambda: lab.visitors() == 0)
    first, second = visit(), visit()
    first.type("beta", "0.01")
    first.pause()
    second.wait_until_running()
    assert second.field("beta").input_value() == "0.05"
    assert second.column("plane", 4, "y") == [0.05] != first.column("plane", 4, "y")
    assert first.field("seed").input_value() != second.field("seed").input_value()
    second.page.close()
    wait_until(lambda: lab.visitors() == 1)


def test_a_tiny_error_still_fits_the_table(visit):
    lab = visit("?beta=0.06&speed=inf&seed=1")
    cell = lab.readout("current-measured")
    expect(cell).to_have_text(re.compile(r"^0\.039\d+ ± \de-\d$"))
    assert cell.evaluate("cell => cell.scrollWidth <= cell.clientWidth")


def test_bad_input_is_named_and_the_run_carries_on(visit):
    lab = visit()
    for name, text, kept in (
        ("beta", "-1", "0.05"),
        ("N", "2.5", "450"),
        ("V0", "<b>x</b>", "20"),
        ("L", "1e6", "500"),
        ("seed", "x", None),
    ):
        lab.type(name, text)
        expect(lab.page.locator(f"#problem-{name}")).to_contain_text(CONTROLS[name].symbol or name)
        expect(lab.page.locator(f"#problem-{name}")).to_contain_text("must be")
        assert kept in (None, lab.field(name).input_value())
    expect(lab.page.locator("#problem-V0")).to_contain_text("<b>x</b>")
    lab.wait_until_running()
    lab.type("beta", "0.05")  # the value that it had kept
    expect(lab.page.locator("#problem-beta")).to_be_empty()


def test_a_click_in_the_plane_and_a_preset_move_the_point(visit):
    lab = visit()
    lab.page.mouse.click(*lab.place("plane", 0.14, 0.12))
    expect(lab.readout("phase")).to_contain_text("Maximal current")
    assert float(lab.field("beta").input_value()) == pytest.approx(0.12, abs=0.002)
    lab.page.get_by_label("Presets").select_option("Plain, low density")
    expect(lab.readout("density-theory")).to_have_text("0.2000")
    expect(lab.readout("wall_position-measured")).to_have_text("no wall")
    lab.wait_for(lambda: lab.of_plot("plane", "plot.x_range.end") == 1)
    lab.wait_for(lambda: lab.column("profile", 6, "y")[:1] == [pytest.approx(0.2)])  # the exact profile


def test_one_lattice_or_their_mean_and_the_kymograph(visit):
    lab = visit("?M=3&N=1350&V0=60")
    lab.page.locator(".card-kymograph").scroll_into_view_if_needed()

    def shades():
        return set(lab.of_plot("kymograph", "[...new Set(plot.renderers[0].data_source.data.image[0] ?? [])]") or [])

    lab.wait_for(lambda: shades() == {0, 255})
    lab.page.locator("#lattices").select_option("mean")
    lab.wait_for(lambda: shades() == {0, 85, 170, 255})
