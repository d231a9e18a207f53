"""Running the simulations that the figures need, and storing them until the report is written."""

import zlib
from concurrent.futures import as_completed
from typing import Any

import numpy as np

from tasep_core.checkpoints import Checkpoints
from tasep_core.simulation.recording import Progress
from tasep_core.sweeps.backends import Backend
from tasep_core.sweeps.dataset import to_dataset
from tasep_core.sweeps.running import run_job

from .needs import Arrays, Need, Series, cost


def gather(needs: dict[str, Need], seed: int, backend: Backend, checkpoints: Checkpoints, progress: Progress) -> dict[str, Any]:
    """A Dataset for each sweep, and the stacked arrays for each set of series."""
    costs = {name: cost(need) for name, need in needs.items()}
    results: dict[str, Any] = {}
    for name, need in needs.items():

        def report(share: float, name: str = name) -> None:
            progress((sum(costs[done] for done in results) + share * costs[name]) / sum(costs.values()))

        if isinstance(need, Series):
            seeds = np.random.default_rng([seed, zlib.crc32(name.encode())]).integers(2**63, size=need.count)
            results[name] = _run_series(need, seeds.tolist(), backend, checkpoints.section(name), report)
        else:
            results[name] = to_dataset(need, *run_job(need, backend, report, checkpoints.section(name)))
    return results


def _run_series(need: Series, seeds: list[int], backend: Backend, checkpoints: Checkpoints, report: Progress) -> Arrays:
    pieces = list(need.pieces())
    done = {piece: arrays for piece in pieces if (arrays := checkpoints.load(str(piece.start)))}
    running = {backend.executor.submit(need.run, seeds[p.start : p.stop]): p for p in pieces if p not in done}
    try:
        for future in as_completed(running):
            done[running[future]] = future.result()
            checkpoints.save(str(running[future].start), future.result())
            report(len(done) / len(pieces))
    finally:
        for future in running:
            future.cancel()
    return {name: np.concatenate([done[piece][name] for piece in pieces]) for name in done[pieces[0]]}
