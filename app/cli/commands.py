"""What each command does. Results go to standard output, and all else to standard error."""

import gc
import json
import math
import sys
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

from numba.core import event

import tasep_core
from tasep_core import __version__, mean_field, measure
from tasep_core.parameters import BURN_IN, DURATION, RANGES
from tasep_core.progress import progress_bar
from tasep_core.ranges import Range
from tasep_core.settings import parameters_as_json
from tasep_core.summary import QUANTITIES
from tasep_core.sweeps.backends import WORKERS

from ..experiment.wording import phase_title, what_limits_the_flow
from ..plots.numbers import parameter_line
from .arguments import parse, settings_of, values_of
from .serve import serve_command

_JSON_VERSION = 1


def run_command(arguments: list[str]) -> None:
    options = parse(arguments)
    if options.command != "serve":  # which has more to import first
        gc.enable()
    event.register("numba:compile", _CompileNotice())
    {"serve": _serve, "theory": _theory, "run": _run, "sweep": _sweep, "reproduce": _reproduce}[options.command](
        options
    )


class _CompileNotice(event.Listener):
    """numba reports a compilation only when its cache has missed."""

    said = False

    def on_start(self, compilation: event.Event) -> None:
        if not self.said:
            self.said = True
            print("Compiling the kernels. This happens once; later starts are quick.", file=sys.stderr)

    def on_end(self, compilation: event.Event) -> None:
        """Nothing to add."""


def _theory(options: Namespace) -> None:
    p = settings_of(options).parameters
    state = mean_field(p)
    if options.json:
        return _print_json(asdict(state) | {"parameters": parameters_as_json(p)})
    print(f"{parameter_line(p)}\n{phase_title(p, state)}. {what_limits_the_flow(p, state)}\n")
    for name, unit in [*((name, unit) for name, (_, unit) in QUANTITIES.items()), ("alpha_star", "1/s")]:
        value = getattr(state, name)
        print(f"{name:15}{'no wall' if math.isnan(value) else f'{value:.8g}'}{' 1/s' * (unit == '1/s')}")


def _run(options: Namespace) -> None:
    settings = settings_of(options)
    p, times = settings.parameters, (DURATION.parse(options.duration), BURN_IN.parse(options.burn_in))
    with progress_bar("run") as progress:
        result = measure(p, *times, settings.seed, start=settings.start or "empty", progress=progress)
    if options.json:
        return _print_json(asdict(result) | {"parameters": parameters_as_json(p), "profile": result.profile.tolist()})
    theory = mean_field(p)
    print(f"{parameter_line(p)}\n{result.duration:g} s after a burn-in of {result.burn_in:g} s, seed {result.seed}\n")
    print(f"{'':21}{'run ± error':26}mean field ({theory.phase})")
    for name, (_, unit) in QUANTITIES.items():
        label, expected = name + " (1/s)" * (unit == "1/s"), getattr(theory, name)
        print(f"{label:21}{getattr(result, name)!s:26}{'none' if math.isnan(expected) else f'{expected:.6g}'}")
    print(f"\n{result.verdict}")


def _sweep(options: Namespace) -> None:
    settings = settings_of(options)
    varied: dict[str, Any] = {name: values_of(name, words) for name in RANGES if (words := getattr(options, name))}
    result = tasep_core.sweep(
        settings.parameters,
        duration=DURATION.parse(options.duration),
        burn_in=BURN_IN.parse(options.burn_in),
        seed=settings.seed,
        start=settings.start or "empty",
        out=options.out,
        overwrite=options.overwrite,
        workers=_workers(options),
        scheduler=options.scheduler,
        **varied,
    )
    unsettled = int((~result["settled"]).sum())
    print(f"{options.out} holds {result['settled'].size} cells, with seed {result.attrs['seed']}.")
    if unsettled:
        print(f"{unsettled} have not settled (see `settled`): raise --duration and --burn-in.", file=sys.stderr)


def _reproduce(options: Namespace) -> None:
    figure = Range("FIGURE", 1, 13, whole=True)
    numbers = sorted({int(figure.parse(word.lower().lstrip("figure.-_ "))) for word in options.figures})
    seed, workers = settings_of(options).seed, _workers(options)
    from ..paper.reproduce import reproduce

    report = reproduce(numbers, Path(options.out).expanduser(), options.quick, seed, workers, options.overwrite)
    print(f"The report is {report}")


def _serve(options: Namespace) -> None:
    serve_command(options, settings_of(options))


def _workers(options: Namespace) -> int | None:
    return None if options.workers is None else int(WORKERS.parse(options.workers))


def _print_json(content: dict[str, Any]) -> None:
    def strict(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: strict(item) for key, item in value.items()}
        return None if isinstance(value, float) and not math.isfinite(value) else value

    print(
        json.dumps(
            strict(content) | {"tasep_lab_version": __version__, "format_version": _JSON_VERSION}, allow_nan=False
        )
    )
