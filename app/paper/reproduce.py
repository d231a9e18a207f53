"""`tasep-lab reproduce`: from nothing to a report."""

import base64
import io
import json
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import matplotlib
from matplotlib.figure import Figure as Canvas

from tasep_core import __version__
from tasep_core.checkpoints import Checkpoints
from tasep_core.files import check_writable, write_atomically
from tasep_core.progress import progress_bar
from tasep_core.sweeps.backends import open_backend
from tasep_core.sweeps.storage import already_there

from . import cuts, planes, schematic, spectra, walls
from .figure import Claim, Drawing, Figure
from .gathering import gather
from .needs import Effort, Need, Series

FIGURES = dict(sorted((schematic.FIGURES | planes.FIGURES | cuts.FIGURES | spectra.FIGURES | walls.FIGURES).items()))
FORMAT_VERSION = 1

_SLIDE_INCHES, _DOTS_PER_INCH = (12.8, 7.2), 150  # 1920 × 1080, less any empty margin
_STYLE = {
    "font.size": 14,
    "axes.titlesize": 14,
    "legend.fontsize": 13,
    "lines.linewidth": 2.2,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


class Finished(NamedTuple):
    number: int
    figure: Figure
    statistics: str
    claims: list[Claim]
    files: dict[str, bytes]


def reproduce(
    numbers: list[int], folder: Path, quick: bool, seed: int | None, workers: int | None, overwrite: bool
) -> Path:
    """Compute these figures, or all, into `folder`, and return the report's path. The default seed is 1."""
    effort, numbers = Effort(quick, 1 if seed is None else seed), numbers or list(FIGURES)
    job = {"figures": numbers, **effort._asdict()}
    report, checkpoints = folder / "report.html", Checkpoints(folder / "report.partial")
    _claim_folder(folder, report, checkpoints, job, overwrite)

    needs = {number: FIGURES[number].needs(effort) for number in numbers}
    with open_backend(workers, None, None) as backend, progress_bar("simulating") as progress:
        everything = {name: need for own in needs.values() for name, need in own.items()}
        data = gather(everything, effort.seed, backend, checkpoints, progress)
    finished: list[Finished] = []
    with progress_bar("drawing") as progress:
        for number in numbers:
            progress(len(finished) / len(numbers))
            finished.append(_draw(number, data, needs[number], effort))
        progress(1.0)

    for figure in finished:
        for name, content in figure.files.items():
            write_atomically(folder / name, content)
    write_atomically(report, _page(finished, job).encode())
    checkpoints.remove()
    return report


def _claim_folder(folder: Path, report: Path, checkpoints: Checkpoints, job: dict[str, Any], overwrite: bool) -> None:
    """Fail before the work if its result could not be written, or would replace another."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ValueError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    check_writable(report)
    if not overwrite and report.exists() and _stamp(job).encode() not in report.read_bytes():
        raise already_there(report)
    if not overwrite and checkpoints.stored_job() not in (None, job):
        raise already_there(checkpoints.folder)
    checkpoints.begin(job)


def _stamp(job: dict[str, Any]) -> str:
    return json.dumps({"version": FORMAT_VERSION, "job": job})


def _draw(number: int, data: dict[str, Any], needs: dict[str, Need], effort: Effort) -> Finished:
    image, origin = (io.BytesIO(), {"seed": effort.seed, "quick": effort.quick, "tasep_lab_version": __version__})
    with matplotlib.rc_context(_STYLE):
        drawing = Drawing(Canvas(_SLIDE_INCHES, _DOTS_PER_INCH, layout="constrained"))
        FIGURES[number].draw(drawing, data)
        drawing.canvas.savefig(image, format="png", bbox_inches="tight", metadata={"Description": json.dumps(origin)})
    files = {f"figure-{number:02}.png": image.getvalue()}
    if (table := drawing.table) is not None:
        text = table.assign(**origin, format_version=FORMAT_VERSION).to_csv(index=False, lineterminator="\n")
        files[f"figure-{number:02}.csv"] = text.encode()
    return Finished(
        number, FIGURES[number], "; ".join(dict.fromkeys(map(_describe, needs.values()))), drawing.claims, files
    )


def _describe(need: Need) -> str:
    if isinstance(need, Series):
        return f"{need.count} series of {need.samples} samples, {need.interval:g} s apart"
    return f"{need.duration:.2g} s per point after {need.burn_in:.2g} s"


def _page(finished: list[Finished], job: dict[str, Any]) -> str:
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True)
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    return environment.get_template("report.html").render(
        figures=finished, stamp=_stamp(job), version=__version__, **{k: job[k] for k in ("quick", "seed")}
    )
