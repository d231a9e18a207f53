"""Running the simulations that the figures need, and storing them until the report is written."""

import zlib
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from threading import Event
from typing import Any

import numpy as np

from tasep_core.checkpoints import Checkpoints
from tasep_core.simulation.recording import Progress
from tasep_core.sweeps.backends import Backend
from tasep_core.sweeps.dataset import to_dataset
from tasep_core.sweeps.running import run_job

from .needs import Arrays, Need, Series, cost


def gather(
    needs: dict[str, Need], seed: int, backend: Backend, checkpoints: Checkpoints, progress: Progress
) -> dict[str, Any]:
    """A Dataset for each sweep, and the stacked arrays for each set of series."""
    costs = {name: cost(need) for name, need in needs.items()}
    shares, stopped = dict.fromkeys(needs, 0.0), Event()

    def run(name: str) -> Any:
        def report(share: float) -> None:
            shares[name] = share
            if stopped.is_set():
                raise CancelledError

        need, own = needs[name], checkpoints.section(name)
        if isinstance(need, Series):
            seeds = np.random.default_rng([seed, zlib.crc32(name.encode())]).integers(2**63, size=need.count)
            return _run_series(need, seeds.tolist(), backend, own, report)
        return to_dataset(need, *run_job(need, backend, report, own))

    # A sweep may be a single batch, so several needs go at once to keep every worker busy.
    with ThreadPoolExecutor(backend.batches_at_once) as drivers:
        try:
            futures = {name: drivers.submit(run, name) for name in sorted(needs, key=lambda name: -costs[name])}
            while (waited := wait(futures.values(), 0.5, FIRST_EXCEPTION)).not_done:
                for future in waited.done:
                    future.result()
                progress(sum(shares[name] * costs[name] for name in needs) / sum(costs.values()))
            progress(1.0)
            return {name: future.result() for name, future in futures.items()}
        finally:
            stopped.set()
            drivers.shutdown(cancel_futures=True)


def _run_series(need: Series, seeds: list[int], backend: Backend, checkpoints: Checkpoints, report: Progress) -> Arrays:
    def work(piece: range) -> Arrays:
        if not (arrays := checkpoints.load(str(piece.start))):
            arrays = need.run(seeds[piece.start : piece.stop])
            checkpoints.save(str(piece.start), arrays)
        return arrays

    pieces = list(need.pieces())
    done: list[Arrays] = []
    for first in range(0, len(pieces), at_once := max(backend.batches_at_once // 4, 1)):
        report(first / len(pieces))
        done += backend.executor.map(work, pieces[first : first + at_once])
    report(1.0)
    return {name: np.concatenate([arrays[name] for arrays in done]) for name in done[0]}
