import pytest
from playwright.sync_api import expect

from tasep_core import load_sweep


def test_a_map_appears_can_be_read_saved_and_clicked_and_goes_stale(visit):
    lab = visit("?N=600&seed=3")
    lab.tab("Phase map")
    lab.click("Simulate the map")
    expect(lab.page.get_by_text("60,000 s per cell")).to_be_visible()  # the second round
    lab.click("Cancel")
    expect(lab.button("Cancel")).to_be_hidden()
    result = load_sweep(lab.download("Save NetCDF"))
    assert (result.density.shape, result.attrs["seed"]) == ((32, 32), 3)
    assert load_sweep(lab.download("Save CSV")).identical(result)
    assert lab.column("map", 0, "value") == pytest.approx(result.density.values.ravel())
    lab.page.get_by_label("Colour by").select_option("difference")
    lab.wait_for(lambda: min(lab.column("map", 0, "value")) < 0)

    lab.page.mouse.move(*lab.place("map", 0.12, 0.02))
    expect(lab.page.get_by_text("(HD)").last).to_be_visible()
    lab.page.mouse.click(*lab.place("map", 0.12, 0.02))
    expect(lab.readout("phase")).to_contain_text("High density")
    expect(lab.page.get_by_text("This map no longer matches")).to_be_hidden()
    lab.type("N", "300")
    expect(lab.page.get_by_text("This map no longer matches")).to_be_visible()


def test_the_cut_gets_five_phases_points_overlays_and_a_sweep(visit):
    lab = visit("?alpha0=0.08&N=600")
    lab.tab("Phase map")
    lab.click("Simulate the cut")
    lab.wait_for(lambda: len(lab.column("cut_density", 7, "x")) == 64)
    assert lab.column("cut_density", 1, "text") == ["HD", "SP", "HD", "SP", "LD"]
    lab.click("Cancel")
    lab.page.locator("#cut").get_by_label("wall theory").check()
    lab.wait_for(lambda: lab.column("cut_density", 5, "y")[19:20] == [pytest.approx(0.91826, abs=1e-5)])
    lab.click("Sweep β for me")
    lab.wait_for(lambda: len(lab.column("cut_density", 9, "x")) >= 2)
    lab.type("N", "500")
    expect(lab.button("Sweep β for me")).to_be_visible()
    lab.wait_for(lambda: not lab.column("cut_density", 7, "x"))


def test_fluctuations_build_up_can_be_pinned_and_say_what_does_not_apply(visit):
    lab = visit("?beta=0.007")
    lab.tab("Fluctuations")
    expect(lab.page.get_by_text("an exponential fit, with correlation time")).to_be_visible()
    expect(lab.page.get_by_text("Dashed: wall theory, 63.0 and 4.1")).to_be_visible()
    lab.click("Cancel", "Pin to compare")
    pinned = lab.column("spectrum", 1, "y")
    lab.page.get_by_label("Presets").select_option("Plain, low density")
    expect(lab.page.get_by_text("These results no longer match")).to_be_visible()
    lab.click("Measure")
    expect(lab.page.get_by_text("dips expected")).to_be_visible()
    expect(lab.page.get_by_text("A wall stands only in the shock phase").first).to_be_visible()
    expect(lab.page.get_by_text("the tank is always full")).to_be_visible()
    assert lab.column("spectrum", 0, "y") == pinned != lab.column("spectrum", 1, "y")


def test_a_lesson_sets_itself_up_asks_and_explains(visit):
    lab = visit()
    lab.tab("Learn")
    lab.click("Running out of fuel")
    expect(lab.field("alpha0")).to_have_value("0.02")
    expect(lab.page.locator(".card-profile")).to_be_in_viewport()
    expect(lab.button("Entry at 0.06")).to_be_hidden()
    lab.page.get_by_label("It triples").check()
    lab.click("Entry at 0.06")
    expect(lab.readout("phase")).to_have_text("Low density (LD), fuel-limited")
    lab.page.locator("#lesson summary:visible").click()
    expect(lab.page.get_by_text("The answer is “It only doubles”")).to_be_in_viewport()
    lab.click("Presenter")
    expect(lab.field("alpha0")).to_be_hidden()
    lab.click("Show the sliders")
    expect(lab.field("alpha0")).to_be_in_viewport()


def test_with_several_lattices_the_wall_is_called_their_mean(visit):
    lab = visit("?alpha0=0.6&beta=0.2&N=204&V0=inf&L=100&M=3")
    lab.tab("Fluctuations")
    expect(lab.page.get_by_text("the mean of the 3 walls")).to_have_count(2)
