"""Downloads that take a while to make."""

from collections.abc import Callable
from typing import Any

from ..experiment.studies.study import Study
from .view import View


def save_when_made(view: View, file_name: str, make: Callable[[], bytes]) -> None:
    """Call `make` off the event loop, and have the view's browser save the result."""
    experiment, stream = view.component.experiment, view.component.stream

    def work(study: Study[Any]) -> None:
        try:
            content = study.compute(make)
        except ValueError as error:
            return stream.call_soon(lambda message=str(error): setattr(experiment, "notice", message))  # type: ignore[misc]
        stream.call_soon(lambda: view.call("save", file_name, content))

    experiment.studies.run(f"download {file_name}", None, work)
