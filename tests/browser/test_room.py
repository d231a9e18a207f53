"""A class in Chromium, on a server with two processes, a password and a prefix."""

import re

import numpy as np
from playwright.sync_api import expect

from benchmarks.rig import server
from tasep_app.plots.palette import QUANTITIES
from tests.browser.driver import numbers, rows_of

PHONE = {"viewport": {"width": 390, "height": 780}, "is_mobile": True, "has_touch": True}
NAME = "=1+1 <img src=x onerror=f()>"


def link(page, name):
    return page.page.get_by_role("link", name=name, exact=True)


def test_a_class_follows_predicts_and_measures_together(visit):
    with server("--processes", "2", "--password", "open", "--prefix", "lab") as lab:

        def arrive(address, **options):
            driver = visit(address, url=f"{lab.url}lab/", wait=False, **options)
            driver.page.get_by_label("password").fill("open")
            driver.click("Log in")
            return driver

        # The presenter opens a room. One student follows its link, one types the code, and one has a phone.
        presenter = arrive("?lesson=five&seed=1")
        presenter.wait_until_running()
        presenter.click("Room")
        dialog = presenter.page.get_by_role("dialog")
        expect(dialog.get_by_role("img", name="QR code")).to_be_visible()
        code = dialog.locator("p.code").inner_text()
        expect(dialog.get_by_label("Link to join")).to_have_value(f"{lab.url}lab/join?code={code}")
        dialog.get_by_role("button", name="Close").click()
        presenter.pause()
        laptop, typist, phone = arrive(f"join?code={code}"), arrive("join"), arrive(f"join?code={code}", **PHONE)
        typist.page.get_by_label("code").fill(code.lower().replace("-", " "))
        typist.click("Join")
        bar, followers = presenter.page.locator(".room-words"), (laptop, typist, phone)
        expect(bar).to_contain_text("3 following")
        assert lab.visitors() == 1

        # They see the presenter's run and sliders, and cannot steer.
        presenter.type("beta", "0.02")
        began = presenter.time
        presenter.click("Step")
        presenter.wait_for(lambda: presenter.time > began)
        presenter.wait_until_at_rest()
        for follower in followers:
            expect(follower.readout("time")).to_have_text(presenter.readout("time").inner_text())
            follower.wait_until_drawn("profile", "recent", presenter.drawn("profile", "recent"))
            expect(follower.field("beta")).to_have_value("0.02")
        laptop.field("beta").press_sequentially("5\n")
        laptop.page.get_by_role("tab", name="Theory").click(force=True)
        expect(laptop.page.get_by_text("The presenter steers this page")).to_be_visible()
        for page in (laptop, presenter):
            expect(page.field("beta")).to_have_value("0.02")
        assert phone.page.evaluate("document.documentElement.scrollWidth") <= 390

        # One prediction each, also from a page of one's own, and also after a lost connection.
        phone.page.get_by_label("Once").tap()
        phone.page.get_by_label("Four times").tap()
        laptop.page.get_by_label("Twice").check()
        link(typist, "Try it myself").click()
        expect(link(typist, "Follow")).to_be_visible()
        expect(typist.field("beta")).to_have_value("0.02")
        typist.page.get_by_label("Four times").check()
        expect(presenter.page.locator(".votes")).to_contain_text("3 of 3 have predicted")
        expect(bar).to_contain_text("2 following, 1 on their own")
        expect(typist.button("Explain")).to_have_count(0)
        with phone.page.expect_navigation():
            phone.page.evaluate("tasepLine.socket.close()")
        expect(phone.page.get_by_label("Four times")).to_be_checked()
        expect(laptop.page.get_by_label("Tally")).to_have_count(0)

        # The room outlives the presenter's reload.
        presenter.page.reload()
        presenter.click("Show the tally", "Explain")
        for page in (presenter, *followers):
            expect(page.page.get_by_label("Tally").locator("b")).to_have_text(["0", "1", "2"])
            expect(page.page.get_by_text("It takes both limits")).to_be_visible()
        expect(phone.page.get_by_text("You were right.")).to_be_visible()
        expect(phone.page.get_by_text("The answer is")).to_be_in_viewport()
        presenter.click("Call everyone back")
        expect(link(typist, "Try it myself")).to_be_visible()
        typist.page.close()

        # A measurement from the phone lands on everyone's plot, and in the file.
        presenter.click("Measure together", "Hand out points")
        link(phone, "Measure my point").tap()
        phone.page.get_by_label("Your name").fill(NAME)
        expect(phone.button("Send my measurement")).to_be_enabled(timeout=90_000)
        phone.pause()
        seen = phone.page.locator(".room-words").inner_text()
        phone.click("Send my measurement")
        expect(presenter.page.get_by_text("Measured: 1 of 40 points")).to_be_visible()
        [row] = rows_of(presenter.download("Points (CSV)"))
        beta, density, error = (numbers([row], name) for name in ("beta", "density", "density_error"))
        said = [float(x) for x in re.search(r"β = ([\d.]+)\. Density ([\d.]+)", seen).groups()]
        assert row["name"] == f"'{NAME}" and said[0] == beta[0] and abs(said[1] - density[0]) < error[0]
        for page in (presenter, laptop):
            page.wait_until_drawn("class", "simulated errors", density + error, "y1")
        presenter.page.mouse.move(*presenter.place("class", beta[0], density[0]))
        expect(presenter.page.get_by_text(NAME)).to_be_visible()
        link(phone, "Follow").tap()
        link(phone, "Measure my point").tap()
        expect(phone.page.get_by_label("Your name")).to_have_value(NAME)

        # The class's plot comes back from a reload as it was, and a new round tells who loses a point.
        presenter.page.get_by_label("mean-field theory").check()
        presenter.page.get_by_label("Show", exact=True).select_option(label=QUANTITIES["current"].label)
        for page in (presenter, laptop):
            page.wait_until_drawn("class", "simulated", numbers([row], "current"))
        theory = presenter.wait_for(lambda: presenter.drawn("class", "mean_field").tolist())
        with laptop.page.expect_navigation():
            presenter.page.reload()
        expect(presenter.page.get_by_label("mean-field theory")).to_be_checked()
        for page in (presenter, laptop):
            page.wait_until_drawn("class", "mean_field", theory)
        presenter.click("Hand out points")
        expect(phone.page.get_by_text("has taken back your point")).to_be_visible()
        phone.click("Measure my point")
        expect(phone.page.get_by_text("Your point: β")).to_be_visible()

        presenter.click("Room")
        with presenter.page.expect_download() as download:
            dialog.get_by_role("button", name="Tallies (CSV)").click()
        assert np.array_equal(numbers(rows_of(download.value.path()), "votes"), [0, 1, 2])
        presenter.button("End the room").dblclick(delay=150)
        presenter.click("End it, and drop its tallies and points")
        for page in (laptop, phone):
            expect(page.page.get_by_text("This room has ended.")).to_be_visible()
        assert "Traceback" not in lab.log.read_text()


def test_a_room_with_a_lesson_fits_a_projector(visit):
    presenter = visit("?lesson=five&presenter=1")
    presenter.click("Room")
    expect(presenter.page.locator("p.code")).to_be_visible()
    presenter.page.keyboard.press("Escape")
    for tab, title in (("Live", "Phase plane"), ("Phase map", "Simulated phase map"), ("Class", "Measured by the")):
        presenter.tab(tab)
        if tab == "Phase map":  # its results lengthen the form
            presenter.click("Simulate the map")
            expect(presenter.page.get_by_text("per cell")).to_be_visible()
        card = presenter.page.get_by_role("figure").filter(has=presenter.page.get_by_role("heading", name=title))
        expect(card).to_be_in_viewport(ratio=0.99)


def test_a_room_follows_a_whole_cell_but_does_not_measure_it(visit):
    presenter = visit("?tab=cell")
    presenter.click("Open the example cell")
    expect(presenter.readout("phase")).to_have_text("Example cell")
    presenter.click("Room")
    code = presenter.page.locator("p.code").inner_text()
    presenter.page.keyboard.press("Escape")
    follower = visit(f"join?code={code}")
    presenter.page.get_by_label("Search the genes").fill("LE-07")
    expect(presenter.page.get_by_text("1–1 of 1")).to_be_visible()
    presenter.click("example-07")
    expect(follower.card("Density profile")).to_contain_text("example-07")
    presenter.pause()
    presenter.card("Density profile")
    presenter.wait_for(
        lambda: (
            len(shown := presenter.drawn("profile", "recent"))
            and np.array_equal(shown, follower.drawn("profile", "recent"))
        )
    )
    sites = follower.drawn("profile", "recent", "x")
    assert np.array_equal(sites, np.arange(1, len(presenter.drawn("profile", "recent")) + 1))

    presenter.click("Measure together")
    expect(presenter.page.get_by_role("alert").filter(has_text="no cut or plane to hand out")).to_be_visible()
    link(follower, "Try it myself").click()
    expect(link(follower, "Follow")).to_be_visible()
    expect(follower.page.get_by_role("tab")).to_have_text(["Cell", "Learn"])
    follower.click("Play")
    expect(follower.card("Density profile")).to_contain_text("example-07")
