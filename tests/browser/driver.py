import re
from urllib.parse import urlsplit

from playwright.sync_api import expect

expect.set_options(timeout=30_000)

_PLOT = "Bokeh.documents[0].get_model_by_name('{}')"


class Driver:
    """The page, as a visitor handles it."""

    def __init__(self, page, url):
        self.page, self.problems = page, []

        def check_host(request):
            if urlsplit(request.url).netloc not in ("", urlsplit(url).netloc):
                self.problems.append(request.url)

        page.on("request", check_host)
        page.on("websocket", check_host)
        page.on("pageerror", lambda error: self.problems.append(error.stack))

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

    @property
    def time(self):
        return float(re.sub(r"[^\d.]", "", self.readout("time").inner_text()) or "nan")

    def wait_for(self, condition):
        for _ in range(600):
            if condition():
                return
            self.page.wait_for_timeout(50)
        raise AssertionError("the condition never came true")

    def wait_until_running(self):
        self.wait_for(lambda: self.time > 0)
        began = self.time
        self.wait_for(lambda: self.time > began)

    def pause(self):
        self.click("Pause")
        expect(self.page.locator(".clock")).to_contain_text("paused")
        self.page.wait_for_timeout(200)

    def of_plot(self, name, expression):
        return self.page.evaluate(f"(() => {{ const plot = {_PLOT.format(name)}; return plot && ({expression}) }})()")

    def column(self, plot, renderer, name):
        return self.of_plot(plot, f"[...plot.renderers[{renderer}].data_source.data.{name}]") or []

    def place(self, plot, x, y):
        """Where a point of a plot is on the screen."""
        self.wait_for(lambda: self.of_plot(plot, "Bokeh.index.find_one(plot)?.has_finished()"))
        return self.of_plot(
            plot,
            f"""[Bokeh.index.find_one(plot)].flatMap((view) => [
                view.el.getBoundingClientRect().left + view.frame.x_scale.compute({x}),
                view.el.getBoundingClientRect().top + view.frame.y_scale.compute({y})])""",
        )

    def download(self, *buttons):
        with self.page.expect_download() as download:
            self.click(*buttons)
        return download.value.path()

    def load(self, content):
        self.page.set_input_files(
            "#settings-file", {"name": "s.json", "mimeType": "application/json", "buffer": content}
        )
