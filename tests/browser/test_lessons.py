"""The tour and the lessons, as a student and a lecturer use them."""

import math
import re

from playwright.sync_api import expect

from tasep_app.page.lessons.library import built_in
from tasep_core import Parameters, mean_field
from tests.browser.test_access import violations
from tests.support import ROOT

SAMPLE = (ROOT / "tests/formats/lesson-1.toml").read_bytes()
SELECTORS = {"lattice": "#lattice", "speeds": "canvas#speeds", "tracks": ".columns", "fuels": ".bars"}
# The middle of the pixels of the marked particle's colour, in sites from 1; a site's width is kept free at each end.
MARKED_SITE = """(canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height), columns = []
    for (let i = 0; i < data.length; i += 4) if (data[i] > 215 && data[i + 1] < 45 && data[i + 3] > 250) columns.push((i / 4) % canvas.width)
    return Math.round(10 * (14 * columns.reduce((a, b) => a + b, 0) / columns.length / canvas.width - 0.5)) / 10
}"""  # noqa: E501


def test_the_tour_steps_a_marked_particle_and_speeds_up_into_the_full_picture(visit):
    lab = visit("?seed=6")  # two of its events are under 0.01 s apart, and the clock must still tell them apart
    expect(lab.page.get_by_text("traffic in one lane")).to_be_in_viewport(ratio=1)
    expect(lab.readout("settling")).to_be_in_viewport(ratio=1)
    lab.click("Take the one-minute tour")
    event, canvas, site = lab.page.locator(".event"), lab.page.locator("#lattice"), 0
    expect(event).to_have_text("Press Step for the next event.")
    while site < 3:
        before = lab.page.locator(".readout-time").text_content()
        lab.click("Step")
        lab.wait_for(lambda before=before: lab.page.locator(".readout-time").text_content() != before)
        expect(event).to_have_text(re.compile("hopped|entered|refuelled"))
        site += (f"from site {site} to" if site else "entered") in event.inner_text()
        lab.wait_for(lambda site=site: canvas.evaluate(MARKED_SITE) == site)
        lab.page.wait_for_timeout(50)
    lab.click("The full picture")
    expect(lab.page.locator(".speed")).to_contain_text("5,000×")
    lab.click("Finish the tour")
    expect(lab.field("beta")).to_have_value("0.05")
    expect(lab.page.locator(".plot-plane")).to_be_in_viewport()
    expect(lab.button("Take the one-minute tour")).to_be_hidden()


def test_the_offer_stays_dismissed_and_terms_explain_themselves(visit):
    lab = visit("?L=10", has_touch=True)
    expect(lab.page.get_by_text("is for long lattices")).to_be_in_viewport()
    lab.page.get_by_role("button", name="No thanks").click()
    lab.page.goto(lab.page.url.partition("?")[0])
    lab.wait_until_running()
    expect(lab.page.get_by_text("traffic in one lane")).to_be_visible()
    expect(lab.button("Take the one-minute tour")).to_be_hidden()
    tip = lab.page.get_by_role("tooltip")
    lab.readout("phase").get_by_text("SP").tap()
    expect(tip).to_contain_text("Entry and exit balance")
    lab.page.get_by_role("table").get_by_text("Mean field").tap()
    expect(tip).to_contain_text("treats neighbouring sites as independent")
    lab.place("plane", 0, 0)
    names = lab.of_plot("plane", "plot.renderers.find((r) => r.name === 'glyph names').data_source.data.text")
    x, y = (lab.drawn("plane", "names", axis)[names.index("MC")] for axis in "xy")
    lab.page.mouse.move(*lab.place("plane", x, y))
    expect(tip).to_contain_text("Maximal current (MC)")
    lab.page.mouse.move(5, 5)
    expect(tip).to_be_hidden()


def test_a_lesson_sets_itself_up_asks_explains_and_survives_a_reload(visit):
    lab = visit()
    lab.tab("Learn")
    lab.click("Running out of fuel")
    expect(lab.field("alpha0")).to_have_value("0.02")
    expect(lab.page.locator(".plot-profile")).to_be_in_viewport(ratio=1)
    expect(lab.button("Entry at 0.06")).to_be_hidden()
    lab.page.get_by_label("It triples").check()
    lab.click("Entry at 0.06")
    expect(lab.readout("phase")).to_have_text("Low density (LD), fuel-limited")
    expect(lab.page.locator(".number-current")).to_contain_text(re.compile(r"0\.0(39|40)\d* ±"))
    theory = mean_field(Parameters(0.06, 1, math.inf, 20)).current
    expect(lab.page.locator(".number-current")).to_contain_text(f"Mean field: {theory:.3g}")
    expect(lab.page.get_by_text("nearly full")).to_be_hidden()
    lab.click("Explain")
    expect(lab.page.get_by_text("The answer is “It only doubles”")).to_be_in_viewport()
    assert violations(lab) == []
    lab.click("Presenter")
    expect(lab.field("alpha0")).to_be_hidden()
    lab.click("Show the sliders")
    lab.type("beta", "0.9")
    lab.wait_for(lambda: "beta=0.9" in lab.page.url)
    lab.page.reload()
    expect(lab.button("Entry at 0.06")).to_have_attribute("aria-pressed", "true")
    expect(lab.page.get_by_text("three times as often")).to_be_visible()
    expect(lab.field("beta")).to_have_value("0.9")
    lab.click("Close")
    expect(lab.button("Running out of fuel")).to_be_visible()
    lab.wait_for(lambda: "lesson" not in lab.page.url)


def test_every_scene_fits_a_projector(visit):
    lab = visit("?presenter=1&tab=learn")
    for lesson in built_in().values():
        lab.tab("Learn")
        lab.click(lesson.title)
        expect(lab.page.locator("#lesson").get_by_role("heading")).to_have_text(lesson.title)
        check_scenes_fit(lab, lesson)


def check_scenes_fit(lab, lesson):
    if lesson.choices:
        lab.page.locator("#lesson").get_by_role("radio").first.check()
    for number, scene in enumerate(lesson.scenes, 1):
        lab.click(scene.button)
        expect(lab.page.locator(f"[data-scene='{number}'].present")).to_be_in_viewport(ratio=1)
        assert scene.show
        parts = [SELECTORS.get(part, f".plot-{part}") for part in scene.show]
        for selector in (*parts, *(f".number-{quantity}" for quantity in scene.numbers)):
            part = lab.page.locator(selector).filter(visible=True).first
            expect(part, f"{scene.button}: {selector}").to_be_in_viewport(ratio=1)
            assert "plot" not in selector or part.bounding_box()["height"] > 130
        assert lab.page.locator("#lesson").evaluate("(panel) => panel.scrollHeight <= panel.clientHeight")
        assert lab.page.evaluate("scrollY") == 0
        assert lab.page.get_by_role("banner").bounding_box()["height"] < 70


def test_a_lecturer_loads_a_lesson_and_is_told_of_a_mistake(visit):
    lab = visit("?beta=0.07")
    # If a new menu changes before Bokeh has drawn it, Bokeh drops the rest of that update. The lesson changes this one.
    lab.page.get_by_text("Advanced").click()
    expect(lab.page.get_by_label("Start from")).to_be_visible()
    lab.load(SAMPLE.replace(b'"current"]', b'"curent"]'), "mine.toml")
    expect(lab.page.locator("#notice")).to_contain_text("mine.toml: show: it takes density")
    expect(lab.field("beta")).to_have_value("0.07")
    markup = "<img src=x onerror=alert(1)>"
    lab.load(re.sub(b"How fast|Fast entry|5 per|The tank", markup.encode(), SAMPLE), "mine.toml")
    expect(lab.page.get_by_role("heading", name=f"{markup} is refuelling?")).to_be_visible()
    expect(lab.field("beta")).to_be_hidden()
    lab.page.get_by_role("radio").first.check()
    lab.click(markup)
    lab.wait_for(lambda: "lesson=loaded&scene=2" in lab.page.url)
    lab.page.reload()
    expect(lab.page.get_by_text(f"{markup} is nearly dry")).to_be_visible()
    expect(lab.readout("phase")).to_have_text("V₀ is hidden")
    expect(lab.page.locator("#lesson img")).to_have_count(0)
    link = lab.page.url
    expect(visit(link[link.index("?") :]).page.locator("#notice")).to_contain_text("Press Load and choose that file")
