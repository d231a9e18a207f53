import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

TABS = ("Live", "Theory", "Phase map", "Fluctuations", "Learn")


def violations(lab):
    found = Axe().run(lab.page).response["violations"]
    return [(violation["id"], [node["target"] for node in violation["nodes"]]) for violation in found]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_nothing(visit, theme):
    lab = visit("?colour=red", color_scheme=theme)
    lab.type("L", "-1")
    lab.pause()
    for tab in TABS:
        lab.tab(tab)
        assert violations(lab) == [], tab
    lab.click("Running out of fuel")
    lab.page.get_by_label("It falls").check()
    assert violations(lab) == []
    lab.click("Share")
    expect(lab.button("Copy link")).to_be_visible()
    assert violations(lab) == []


def test_the_keyboard_drives_the_run_the_sliders_and_the_tabs(visit):
    lab = visit()
    keys = lab.page.keyboard
    keys.press("p")
    expect(lab.button("Play")).to_be_visible()
    keys.press("r")
    lab.wait_for(lambda: lab.time == 0)
    keys.press("s")
    lab.wait_for(lambda: lab.time == 1250)
    keys.press("Space")
    lab.wait_until_running()

    lab.field("beta").focus()
    keys.press("p")  # typing is no shortcut
    expect(lab.button("Pause")).to_be_visible()
    keys.press("Backspace")
    keys.press("Tab")
    keys.press("ArrowLeft")
    expect(lab.field("beta")).to_have_value("0.049")
    lab.page.get_by_role("tab", name="Live").press("ArrowRight")
    expect(lab.page.locator(".card-current_curve")).to_be_visible()


def test_presenter_and_dark_modes_reach_the_plots_and_are_remembered(visit):
    lab = visit()

    def theory_line():
        return lab.of_plot(
            "profile", "[plot.renderers[2].glyph].flatMap(g => [g.line_width.value, g.line_color.value])"
        )

    width, colour = theory_line()
    lab.click("Presenter", "Dark")
    lab.page.reload()
    lab.wait_until_running()
    assert theory_line()[0] > 1.5 * width
    assert theory_line()[1] != colour


def test_a_phone_needs_no_sideways_scrolling(visit):
    lab = visit(viewport={"width": 390, "height": 844}, is_mobile=True, has_touch=True)
    expect(lab.field("beta")).to_be_in_viewport()
    expect(lab.page.locator("#lattice")).to_be_in_viewport()
    for tab in TABS:
        lab.tab(tab)
        assert lab.page.evaluate("document.documentElement.scrollWidth") == 390, tab
