import csv
import io
import re
from urllib.parse import urlsplit

import numpy as np
from playwright.sync_api import expect

expect.set_options(timeout=30_000)

# Each plot is a Bokeh document of its own, whose figure has the chart's name. The same chart may be on two tabs.
_PLOT = "(name) => window.Bokeh?.index.roots.find((view) => view.model.name === name && view.el.offsetParent)"


class Driver:
    """The page, as a visitor handles it."""

    def __init__(self, page, url):
        self.page, self.problems = page, []

        def check_host(request):
            if urlsplit(request.url).scheme != "blob" and urlsplit(request.url).netloc not in (
                "",
                urlsplit(url).netloc,
            ):
                self.problems.append(request.url)

        page.on("request", check_host)
        page.on("websocket", check_host)
        page.on("pageerror", lambda error: self.problems.append(f"{error.message}\n{(error.stack or '')[:2000]}"))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def click(self, *names):
        for name in names:
            self.button(name).click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()

    def field(self, name):
        return self.page.locator(f".control-{name} input[type=text]")

    def type(self, name, text):
        if not self.field(name).is_visible():
            self.page.get_by_text("Advanced").click()
        self.field(name).fill(text)
        self.field(name).press("Enter")

    def readout(self, name):
        return self.page.locator(f".readout-{name}")

    def card(self, title):
        """The first plot with this title that can be seen, scrolled into view."""
        heading = self.page.get_by_role("heading", name=title, exact=True)
        card = self.page.get_by_role("figure").filter(has=heading).first
        card.scroll_into_view_if_needed()
        return card

    @property
    def time(self):
        return float(re.sub(r"[^\d.]", "", self.readout("time").inner_text()) or "nan")

    def wait_for(self, condition):
        for _ in range(1200):
            if result := condition():
                return result
            self.page.wait_for_timeout(50)
        raise AssertionError("the condition never came true")

    def wait_until_running(self):
        self.wait_for(lambda: self.time > 0)
        began = self.time
        self.wait_for(lambda: self.time > began)

    def pause(self):
        self.click("Pause")
        self.wait_until_at_rest()

    def wait_until_at_rest(self):
        expect(self.page.locator("p.clock")).to_contain_text("paused")

    def run_from_the_start(self, steps):
        """Pause, reset and step, so that the run stands at a known time. Return that time."""
        self.pause()
        self.click("Reset")
        self.wait_for(lambda: self.time == 0)
        for _ in range(steps):
            before = self.time
            self.click("Step")
            self.wait_for(lambda before=before: self.time > before)
            self.wait_until_at_rest()
        return self.time

    def of_plot(self, name, expression):
        """A JavaScript expression in `plot`, Bokeh's figure, and its `view`; None until the plot is there."""
        return self.page.evaluate(
            f"() => {{ const view = ({_PLOT})('{name}'), plot = view?.model; return plot && ({expression}) }}"
        )

    def drawn(self, plot, layer, column="y"):
        """What a layer of a chart draws; empty while it draws nothing."""
        values = self.of_plot(
            plot,
            f"""plot.renderers.filter((r) => r.name === 'glyph {layer}' && r.visible)
                .flatMap((r) => [...r.data_source.data[r.glyph['{column}']?.field ?? '{column}']])""",
        )
        return np.array(values or [])

    def wait_until_drawn(self, plot, layer, expected, column="y"):
        """Values travel as 32-bit floats."""
        try:
            self.wait_for(
                lambda: (
                    len(found := self.drawn(plot, layer, column)) == len(expected)
                    and np.allclose(found, expected, rtol=1e-6, atol=1e-9, equal_nan=True)
                )
            )
        except AssertionError:
            raise AssertionError(f"{plot} draws {self.drawn(plot, layer, column)} as {layer}, not {expected}") from None

    def place(self, plot, x, y):
        """Where a point of a plot is on the screen."""
        self.wait_for(lambda: self.of_plot(plot, "view.has_finished() && plot.renderers.some((r) => r.visible)"))
        return self.of_plot(
            plot,
            f"""[view.el.getBoundingClientRect().left + view.frame.x_scale.compute({x}),
                view.el.getBoundingClientRect().top + view.frame.y_scale.compute({y})]""",
        )

    def zoom(self, plot, corner, opposite):
        """Drag a box. On a busy machine Bokeh may take the first try for a long press."""
        start, end = self.place(plot, *corner), self.place(plot, *opposite)

        def dragged():
            self.page.mouse.move(*start)
            self.page.mouse.down()
            self.page.mouse.move(*end, steps=3)
            self.page.mouse.up()
            return self.button("Zoom out").is_visible()

        self.wait_for(dragged)

    def download(self, *buttons):
        with self.page.expect_download(timeout=90_000) as download:
            self.click(*buttons)
        return download.value.path()

    def save_plot(self, title, what="Its data (CSV)"):
        self.card(title).get_by_role("button", name="Data and axis").click()
        return self.download(what)

    def load(self, content, name="s.json"):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("banner").get_by_role("button", name="Load", exact=True).click()
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def rows_of(path, **wanted):
    """A CSV file's rows with these values."""
    rows = csv.DictReader(io.StringIO(path.read_text("utf-8-sig")))
    return [row for row in rows if all(row[name] == value for name, value in wanted.items())]


def numbers(rows, name):
    return np.array([float(row[name] or "nan") for row in rows])
