"""What the browser can ask for. Nothing that it sends is trusted."""

import base64
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from tasep_core import Settings
from tasep_core.parameters import RANGES
from tasep_core.ranges import Range, quote
from tasep_core.settings import MAX_LINK_LENGTH, NAMES, read_settings

from ..controls import CONTROLS, SPEEDS
from ..lessons import LESSONS
from ..presets import PRESETS
from ..views import VIEWS
from ..views.view import Sources
from . import exports
from .desk import ON_REQUEST
from .tour import Tour


class Commands:
    """Each public method is a command; its arguments come as JSON. A ValueError is shown to the visitor."""

    def __init__(self, sources: Sources) -> None:
        self._state, self._runner, self._desk, self._channel = sources

    def set(self, name: str, value: Any) -> None:
        """A field or a slider. A bad value gets its message beside the control, which shows what holds."""
        _require(name, NAMES)
        self._channel.forget("value", name)
        self._state.edits += 1
        try:
            self._adopt(
                self._state.settings.updated({name: None if name == "seed" and not str(value).strip() else value})
            )
        except ValueError as error:
            symbol = CONTROLS[name].symbol if name in RANGES else name
            self._channel.text(f"problem-{name}", re.sub(f"^{name}", symbol, str(error)))

    def move(self, alpha0: float, beta: float) -> None:
        """A click in the α0–β plane."""
        self._adopt(self._state.settings.updated({"alpha0": float(f"{alpha0:.3g}"), "beta": float(f"{beta:.3g}")}))

    def preset(self, name: str) -> None:
        self._adopt(replace(self._state.settings, parameters=PRESETS[_require(name, PRESETS)]))

    def scene(self, lesson: str, number: int) -> None:
        scenes = LESSONS[_require(lesson, LESSONS)].scenes
        scene, state = scenes[_require(number, range(len(scenes)))], self._state
        self.tour(False)
        self._adopt(Settings(scene.parameters, state.settings.seed, scene.start or state.settings.start))
        state.param.update(speed=scene.speed, running=True, lattice=0, run_number=state.run_number + bool(scene.start))
        self.tour(scene.tour)

    def load(self, content: str) -> None:
        """A settings file, in base 64."""
        loaded, present = read_settings(base64.b64decode(content)), self._state.settings
        seed = present.seed if loaded.seed is None else loaded.seed
        self._adopt(Settings(loaded.parameters, seed, loaded.start or present.start))
        self.reset()
        self._channel.notice("")

    def play(self, running: bool) -> None:
        self._state.running, self._runner.step_wanted = running, False
        self._runner.resume()

    def step(self) -> None:
        self._state.running, self._runner.step_wanted = False, True

    def reset(self) -> None:
        self._state.run_number += 1
        self._runner.step_wanted = False

    def speed(self, value: str) -> None:
        self._state.speed = SPEEDS[int(Range("speed", 0, len(SPEEDS) - 1, whole=True).parse(value))]

    def lattice(self, value: str) -> None:
        chosen = None if value == "mean" else Range("lattice", 1, self._state.parameters.M, whole=True).parse(value)
        self._state.lattice = None if chosen is None else chosen - 1

    def close_up(self, value: float) -> None:
        self._state.close_up = Range("close_up", 0, 1).check(value)

    def overlay(self, name: str, value: bool) -> None:
        self._state.overlays = [other for other in self._state.overlays if other != name] + [name] * bool(value)

    def cut_along(self, value: str) -> None:
        self._state.cut_along = value

    def map_quantity(self, value: str) -> None:
        self._state.map_quantity = value

    def map_side(self, value: str) -> None:
        self._state.map_side = self._state.limits.check_map_side(value)

    def start(self, name: str) -> None:
        self._desk.start(_require(name, ON_REQUEST))

    def cancel(self, name: str) -> None:
        self._desk.cancel(_require(name, ON_REQUEST))

    def pin(self, on: bool) -> None:
        self._desk.pinned = self._desk.result("fluctuations") if on else None

    def tour(self, on: bool) -> None:
        if self._runner.tour:
            self._runner.tour.stop()
        if on:
            self._runner.tour = Tour(self._state)

    def watch(self, views: list[str], hidden: bool) -> None:
        """Which views are on the screen, and whether the whole page is out of sight."""
        self._state.visible = VIEWS.intersection(views)
        self._state.hidden = bool(hidden)
        if "spectrum" in self._state.visible and "fluctuations" not in self._desk.studies:
            self._desk.start("fluctuations")

    def share(self, address: str) -> None:
        link = f"{address[: MAX_LINK_LENGTH // 2]}?{self._state.link.to_query()}"
        self._channel.call("share", link, exports.qr_code(link))

    def download(self, name: str) -> None:
        exporters: dict[str, tuple[Callable[[Any], bytes], object]] = {
            "settings.json": (exports.settings_json, self._state.settings),
            "profile.csv": (exports.profile_csv, self._runner.frame),
            "time-series.csv": (exports.time_series_csv, self._runner.frame),
            "map.nc": (exports.map_netcdf, self._desk.result("map")),
            "map.csv": (exports.map_csv, self._desk.result("map")),
        }
        export, subject = exporters[_require(name, exporters)]
        if subject is None:
            raise ValueError("There is nothing to download yet.")
        self._desk.export(f"tasep-{name}", export, subject)

    def _adopt(self, settings: Settings) -> None:
        self._state.adopt(settings)
        for name in NAMES:
            self._channel.text(f"problem-{name}", "")


def _require(value: Any, allowed: Any) -> Any:
    if value not in allowed:
        raise ValueError(f"{quote(value)} is not one of the choices.")
    return value
