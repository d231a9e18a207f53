"""One visitor in Chromium at 1280 × 720: python -m benchmarks.page"""

from statistics import median
from time import perf_counter

import numpy as np
import psutil
from playwright.sync_api import Browser, Page

from .rig import chromium, server

# Frames count when Bokeh has painted the profile, not when they arrive.
_PAINTS = """async (seconds) => {
  const view = Bokeh.index.roots.find((view) => view.model.name === "profile")
  let paints = 0
  const count = () => paints++
  view.repainted.connect(count)
  await new Promise((done) => setTimeout(done, 1000 * seconds))
  view.repainted.disconnect(count)
  return paints / seconds
}"""
# From moving the slider until the phase plane has been painted anew.
_SLIDER = """async (slider, moves) => {
  const view = Bokeh.index.roots.find((view) => view.model.name === "plane")
  const delays = []
  for (let i = 0; i < moves; i++) {
    const began = performance.now()
    slider.value = 85 + (i * 7) % 30
    slider.dispatchEvent(new Event("input"))
    await new Promise((done) => view.repainted.connect(function once() { view.repainted.disconnect(once); done() }))
    delays.push(performance.now() - began)
    await new Promise((done) => setTimeout(done, 100 + 13 * (i % 5)))
  }
  return delays
}"""
_WALL_DRAWN = """() => {
  const view = window.Bokeh?.index.roots.find((view) => view.model.name === "profile")
  const line = view?.model.renderers.find((renderer) => renderer.name === "glyph recent")
  return line?.visible && line.data_source.data[line.glyph.y.field][480] > 0.5 && view.has_finished()
}"""


def open_page(browser: Browser, url: str) -> tuple[Page, float]:
    """A page with an empty cache, and the seconds until it showed the wall."""
    page = browser.new_context(viewport={"width": 1280, "height": 720}).new_page()
    began = perf_counter()
    page.goto(url)
    page.wait_for_function(_WALL_DRAWN)
    return page, perf_counter() - began


def frames_per_second(page: Page, seconds: float = 5) -> float:
    return float(page.evaluate(_PAINTS, seconds))


def slider_delays(page: Page, moves: int = 40) -> str:
    delays = page.locator(".control-beta input[type=range]").evaluate(_SLIDER, moves, timeout=0)
    return "median {:.0f} ms, 95th percentile {:.0f} ms".format(*np.percentile(delays, [50, 95]))


def stolen_time() -> str:
    """On a virtual machine, what the host withheld since the last call. Over a few percent, the timings suffer."""
    return f"{getattr(psutil.cpu_times_percent(), 'steal', 0):.0f}% of the CPU time was taken by the host"


def main() -> None:
    with server():
        pass  # fills the cache of kernels
    with chromium() as browser:
        stolen_time()
        starts = []
        for _ in range(5):
            began = perf_counter()
            with server() as lab:
                page = open_page(browser, lab.url)[0]
                starts.append(perf_counter() - began)
                page.close()
        print(f"from the command to the wall on screen: median {median(starts):.1f} s, at most {max(starts):.1f} s")
        with server() as lab:
            loads = []
            for _ in range(5):
                page, seconds = open_page(browser, lab.url)
                loads.append(seconds)
                page.close()
            print(f"from the address to the wall on screen: {median(loads):.1f} s")

            page = open_page(browser, lab.url)[0]
            print(f"frames per second: {frames_per_second(page):.1f}")
            print(f"slider to painted theory: {slider_delays(page)}")
            page.wait_for_timeout(25_000)
            print(f"frames per second with a full history: {frames_per_second(page):.1f}")
            for name in ("site equations", "wall theory"):
                page.get_by_label(name, exact=True).first.check()
            print(f"slider with two overlays: {slider_delays(page)}")
            page.close()

            page = open_page(browser, lab.url)[0]
            page.get_by_label("Speed", exact=True).press("End")
            print(
                f"frames per second at full speed: {frames_per_second(page):.1f}, "
                f"{page.inner_text('[data-text=achieved]')}"
            )
            page.close()

            page = open_page(browser, lab.url)[0]
            page.get_by_role("tab", name="Phase map").click()
            began = perf_counter()
            page.get_by_role("button", name="Simulate the map").click()
            page.get_by_text("per cell").wait_for()
            print(f"first 32 × 32 map: {perf_counter() - began:.1f} s")
            page.get_by_role("tab", name="Live").click()
            print(f"frames per second while it sharpens: {frames_per_second(page):.1f}")
    print(stolen_time())


if __name__ == "__main__":
    main()
