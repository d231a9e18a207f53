"""Words and numbers on the page: the controls' values, the table, and the state of the studies."""

import math
from dataclasses import asdict
from typing import Any

from tasep_core import Estimate, Settings, mean_field
from tasep_core.theory.exact import is_plain

from ..controls import SPEEDS
from ..live.run import Frame
from ..palette import OVERLAYS, QUANTITIES
from ..presets import PRESETS
from ..session.desk import ON_REQUEST
from ..session.exports import caption
from ..studies.fluctuations import SERIES
from ..wording import parameter_line, phase_title, rounded, typed, what_limits_the_flow
from .view import View

_PRESET_NAMES = {parameters: name for name, parameters in PRESETS.items()}
_WIDEST_CELL = 17  # characters


class ControlValues(View):
    """What follows from the state alone, mean field included."""

    def inputs(self) -> tuple[Any, ...]:
        state = self.state
        choices = (
            state.running,
            state.speed,
            state.lattice,
            state.overlays,
            state.cut_along,
            state.map_quantity,
            state.map_side,
        )
        return state.settings, (choices, state.edits)

    def draw(self, settings: Settings, choices: object) -> None:
        p, state, channel = settings.parameters, self.state, self.channel
        for name, value in asdict(p).items():
            channel.value(name, typed(value))
        channel.value("seed", str(settings.seed))
        channel.text("seed", str(settings.seed))
        channel.value("start", settings.start)
        channel.value("preset", _PRESET_NAMES.get(p, ""))
        channel.value("running", state.running)
        channel.value("speed", SPEEDS.index(state.speed))
        channel.text("speed", "fastest" if math.isinf(state.speed) else f"{rounded(state.speed)}×")
        channel.value("lattices", [p.M, "mean" if state.lattice is None else str(state.lattice + 1)])
        channel.show("lattices", p.M > 1)
        for name in OVERLAYS:
            channel.value(f"overlay-{name}", name in state.overlays)
        channel.show("plain", is_plain(p))
        for name in ("cut_along", "map_quantity", "map_side"):
            channel.value(name, str(getattr(state, name)))
        channel.value("query", state.link.to_query())
        channel.text("caption", caption(settings))

        theory = mean_field(p)
        channel.value("phase", theory.phase)
        channel.text("phase", phase_title(theory))
        channel.text("sentence", what_limits_the_flow(p, theory))
        for name in QUANTITIES:
            value = getattr(theory, name)
            channel.text(f"{name}-theory", "no wall" if math.isnan(value) else f"{value:#.4g}" if value else "0")


class RunReadouts(View):
    def inputs(self) -> tuple[Any, ...]:
        return self.runner.frame, self.state.running

    def draw(self, frame: Frame | None, running: bool) -> None:
        if frame is None:
            return
        decimals = 2 if frame.window < 100 else 1 if frame.window < 1000 else 0
        self.channel.text(
            "time", f"t = {frame.time:,.{decimals}f} s" if frame.time < 1e13 else f"t = {frame.time:.3e} s"
        )
        achieved = self.runner.achieved_speed
        self.channel.text("achieved", f"running at {rounded(float(f'{achieved:.2g}'))}×" if running else "paused")
        report = frame.report
        for name in QUANTITIES:
            self.channel.text(f"{name}-measured", _measured(report.estimates[name]) if report else "…")
        if report is None:
            status = "Still settling: no average yet."
        else:
            status = f"{'Settled' if report.settled else 'Still settling'}: mean of the last {rounded(report.span)} s."
        self.channel.text("settling", status)


def _measured(estimate: Estimate) -> str:
    if math.isnan(estimate.mean):
        return "no wall"
    if len(text := str(estimate)) <= _WIDEST_CELL:
        return text
    mean_power, error_power = (int(f"{x:e}".partition("e")[2]) for x in (estimate.mean, estimate.error))
    digits = min(max(mean_power - error_power + 1, 2), 6)
    return f"{estimate.mean:#.{digits}g} ± {estimate.error:.0e}".replace("e-0", "e-")


class StudyReadouts(View):
    def inputs(self) -> tuple[Any, ...]:
        studies = [(id(s), s.running, s.progress, id(s.result)) for s in self.desk.studies.values()]
        tour = self.runner.tour
        return (self.state.parameters, self.state.cut_along, studies, self.desk.pinned, bool(tour and tour.active))

    def draw(self, *inputs: Any) -> None:
        desk, channel = self.desk, self.channel
        for kind in ON_REQUEST:
            study = desk.studies.get(kind)
            channel.show(f"{kind}-running", study and study.running)
            channel.value(f"{kind}-progress", round(study.progress, 3) if study else 0)
            channel.text(f"{kind}-problem", study.problem if study else "")
            channel.show(f"{kind}-stale", desk.result(kind) is not None and not desk.matches(kind))
        channel.show("touring", inputs[-1])
        channel.show("not-touring", not inputs[-1])

        result, pinned = desk.result("fluctuations"), desk.pinned
        channel.show("pinned", pinned)
        channel.show("fluctuations-ready", result)
        channel.text("pinned-about", parameter_line(pinned.parameters) if pinned else "")
        about = f"{result.count} of {SERIES} series: {parameter_line(result.parameters)}" if result else ""
        channel.text("fluctuations-about", about)
        channel.text("fluctuations-caption", caption(Settings(result.parameters, result.seed)) if result else "")

        download = desk.studies.get("download")
        if download and not download.running:
            del desk.studies["download"]
            if download.result:
                channel.call("download", *download.result)
            else:
                channel.notice(download.problem)
