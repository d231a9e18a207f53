"""A visitor's studies and their results."""

from collections.abc import Callable
from functools import partial
from typing import Any

from tasep_core.sweeps.backends import Backend
from tasep_core.theory.exact import is_plain

from ..axes import plane_limits
from ..studies.fluctuations import Fluctuations, measure_fluctuations
from ..studies.maps import simulate_cut, simulate_map, without
from ..studies.overlays import THEORIES, solve_cuts, solve_profiles
from ..studies.study import Study
from .state import State

ON_REQUEST = ("map", "cut", "fluctuations")


class Desk:
    """At most one study of each kind. A study's subject is the part of the state that it depends on."""

    def __init__(self, state: State, backend: Backend, on_news: Callable[[], None]) -> None:
        self._state, self._backend, self._on_news = state, backend, on_news
        self.studies: dict[str, Study[Any]] = {}
        self.pinned: Fluctuations | None = None
        self._subjects: dict[str, object] = {}

    def start(self, kind: str) -> None:
        state, names = self._state, self._overlay_names()
        work: dict[str, Callable[[Study[Any]], None]] = {
            "map": partial(simulate_map, state.settings, state.map_side),
            "cut": partial(simulate_cut, state.settings, state.cut_along),
            "fluctuations": partial(measure_fluctuations, state.settings),
            "profile overlays": partial(solve_profiles, state.parameters, names),
            "cut overlays": partial(solve_cuts, state.parameters, state.cut_along, names),
        }
        self.cancel(kind)
        self._subjects[kind] = self._subject(kind)
        self.studies[kind] = Study(work[kind], self._backend, self._on_news)

    def export(self, file_name: str, export: Callable[[Any], bytes], subject: object) -> None:
        """Make a file in the background, as the study "download"."""
        self.cancel("download")
        self.studies["download"] = Study(
            lambda study: study.publish((file_name, study.compute(export, subject))), self._backend, self._on_news
        )

    def cancel(self, kind: str) -> None:
        if kind in self.studies:
            self.studies[kind].cancel()

    def close(self) -> None:
        for study in self.studies.values():
            study.cancel()

    def result(self, kind: str) -> Any:
        """What the study has published so far, whether or not it still matches the state."""
        return self.studies[kind].result if kind in self.studies else None

    def matches(self, kind: str) -> bool:
        return self._subjects.get(kind) == self._subject(kind)

    def overlays(self, kind: str) -> Any:
        """The overlays for the present state; asking starts their computation."""
        if not self._overlay_names():
            self.cancel(kind)
            self._subjects.pop(kind, None)
            return None
        if not self.matches(kind):
            self.start(kind)
        return self.result(kind)

    def _overlay_names(self) -> list[str]:
        plain = is_plain(self._state.parameters)
        return [name for name in self._state.overlays if name in THEORIES and (plain or name != "exact")]

    def _subject(self, kind: str) -> object:
        p, along = self._state.parameters, self._state.cut_along
        match kind:
            case "map":
                return without(p, "alpha0", "beta")
            case "cut":
                return without(p, along), along
            case "profile overlays":
                return p, self._overlay_names()
            case "cut overlays":
                return without(p, along), along, plane_limits(p)[along], self._overlay_names()
        return p
