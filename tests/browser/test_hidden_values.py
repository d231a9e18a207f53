"""All that the server sends during a lesson is recorded, and searched for the lesson's values and their theory."""

import base64
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.rig import server
from tasep_core import Parameters, mean_field
from tests.browser.driver import numbers, rows_of

# In the high-density phase, where theory has no round number that a measurement could equal by chance.
# The secrets lie above 1, where none of the thousands of measured densities can.
TRUE = Parameters(alpha0=3.187337, beta=0.0611913, N=70_123_457, V0=7.621379, L=200)
SECRETS = {name: getattr(TRUE, name) for name in ("alpha0", "N", "V0")}
THEORY = {name: getattr(mean_field(TRUE), name) for name in ("density", "fuel_level", "current")}
LESSON = f"""version = 1
title = "Measure it"
explanation = "Not before it is asked for."
settings = {{ alpha0 = {TRUE.alpha0}, beta = {TRUE.beta}, N = {TRUE.N}, V0 = {TRUE.V0}, L = 200 }}
speed = 2000
numbers = ["current"]
show = ["lattice", "profile", "fuel_level"]
HIDE
[[scene]]
button = "Go"
"""


@pytest.fixture(scope="module")
def school(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lessons")
    (folder / "secret.toml").write_text(LESSON.replace("HIDE", f"hide = {list(SECRETS)}"))
    (folder / "open.toml").write_text(LESSON.replace("HIDE", ""))
    with server("--processes", "1", "--lessons", str(folder)) as running:
        yield running
        assert "Traceback" not in running.log.read_text()


def traffic_of_a_curious_student(lab, url):
    """Every response and websocket message, downloads included, while all that the page offers is tried."""
    page, received, responses = lab.page, [], []
    page.on("response", lambda response: "/static/" in response.url or responses.append(response))
    page.on("websocket", lambda socket: socket.on("framereceived", lambda data: received.append(data)))
    page.goto(
        f"{url}&seed=1&overlays=sites,transient,wall,fuel&plots=entry_rate,current,density&tab=theory&start=steady"
    )
    lab.tab("Live")
    lab.wait_until_running()
    lab.type("b", "-1")
    for title in ("Density", "Current", "Kymograph", "Fuel level", "Density profile"):
        card = lab.card(title)
        expect(card.locator("#caption")).to_contain_text("seed")
    lab.click("Pin")
    files = [lab.save_plot("Density profile", kind) for kind in ("Its data (CSV)", "Figure (SVG)")]
    files += [lab.download("Download", f"{name} (CSV)") for name in ("Profile", "Time series", "Table")]
    lab.click("Download", "Settings (JSON)", "Share")
    expect(page.get_by_role("dialog").get_by_role("textbox").first).to_have_value(re.compile("lesson="))
    page.keyboard.press("Escape")
    lab.tab("Learn")
    expect(page.get_by_role("heading", name="Glossary")).to_be_visible()
    lab.tab("Live")
    received += [response.body() for response in responses if response.url.startswith("http")]
    return [data.encode() if isinstance(data, str) else data for data in received], files


def found_in(traffic, values):
    """The names of the values that were sent: as text to five digits or more, or as a 32-bit float, even in base 64."""
    traffic = traffic + [
        base64.b64decode(text) for data in traffic for text in re.findall(rb'"data":"([\w+/=]+)"', data)
    ]
    whole = b"\n".join(traffic)
    texts = re.findall(rb"\d+\.\d{5,}|\d{1,3}(?:,\d{3})+|\d{5,}", whole)
    written = np.array([float(text.replace(b",", b"")) for text in texts])
    return {
        name
        for name, value in values.items()
        if np.isclose(written, value, rtol=1e-7 if name in THEORY else 2e-5, atol=0).any()
        or np.float32(value).tobytes() * (2 if name in THEORY else 1) in whole
    }


def test_the_search_finds_the_values_of_a_lesson_that_hides_nothing(visit, school):
    traffic, _ = traffic_of_a_curious_student(visit("healthz", school.url, wait=False), f"{school.url}?lesson=open")
    assert found_in(traffic, SECRETS | THEORY) == {*SECRETS, *THEORY}


def test_a_hidden_value_and_its_theory_never_reach_the_browser(visit, school):
    lab = visit("healthz", school.url, wait=False)
    traffic, files = traffic_of_a_curious_student(lab, f"{school.url}?lesson=secret")
    assert found_in(traffic, SECRETS | THEORY) == set()
    assert not any(b"Not before" in data for data in traffic)
    assert {row["source"] for row in rows_of(files[0])} == {"simulation"}
    assert not re.search("alpha0|N=|V0", lab.page.url)
    expect(lab.readout("phase")).to_have_text("α₀, N and V₀ are hidden")
    expect(lab.readout("density-theory")).to_have_text("")
    expect(lab.page.get_by_role("tab")).to_have_text(["Live", "Learn"])
    expect(lab.page.locator("#notice")).to_contain_text("its settings cannot be saved")
    assert len(lab.drawn("profile", "mean_field")) == 0

    # Yet it can be measured: on a dry tank refuelling runs within 2% of V₀, and each particle takes L − 1 hops.
    lab.page.get_by_label("Speed", exact=True).press("End")  # at the lesson's speed, settling can take minutes
    expect(lab.page.locator(".number-current")).to_contain_text("Settled", timeout=120_000)
    (current,) = numbers(rows_of(lab.download("Download", "Table (CSV)"), quantity="current"), "mean")
    assert current * (TRUE.L - 1) == pytest.approx(TRUE.V0, rel=0.03)

    lab.click("Close")
    expect(lab.field("V0")).to_have_value("20")


def test_an_embedded_lesson_hides_it_too(visit, school):
    lab, traffic = visit("healthz", school.url, wait=False), []
    lab.page.on("websocket", lambda socket: socket.on("framereceived", lambda data: traffic.append(data)))
    lab.page.goto(f"{school.url}?lesson=secret&embed=1&show=clock,profile,plane,table,entry_rate&controls=V0,beta")
    lab.wait_until_running()
    lab.wait_for(lambda: len(lab.drawn("profile", "recent")))
    expect(lab.page.get_by_role("figure")).to_have_count(1)
    expect(lab.field("V0")).to_be_hidden()
    assert found_in([data.encode() if isinstance(data, str) else data for data in traffic], SECRETS | THEORY) == set()
