"""Where batches run: local threads, a caller's executor, or a Dask cluster."""

import logging
import os
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from ..ranges import Range, quote

WORKERS = Range("workers", 1, 4096, whole=True)
_CONNECT_SECONDS, _WORKER_SECONDS = 4, 15


class Backend(NamedTuple):
    """An executor, how many batches to keep under way on it, and for how long each works at a time."""

    executor: Executor
    batches_at_once: int
    seconds_per_call: float


def available_cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def open_backend(workers: int | None, executor: Executor | None, scheduler: str | None) -> Iterator[Backend]:
    """The back end that the arguments of `sweep` ask for."""
    count = available_cores() if workers is None else int(WORKERS.check(workers))
    if executor is not None and scheduler is not None:
        raise ValueError("Give an executor or a scheduler, not both.")
    if scheduler is not None:
        with _cluster(scheduler) as backend:
            yield backend
    elif executor is not None:
        yield Backend(executor, 2 * count, 1.0)
    else:
        with ThreadPoolExecutor(count, thread_name_prefix="sweep") as threads:
            yield Backend(threads, 2 * count, 0.2)


@contextmanager
def _cluster(address: str) -> Iterator[Backend]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError('A scheduler needs Dask: in the checkout, run pip install ".[cluster]".') from None
    if not isinstance(address, str) or not address.strip():  # Dask would start a cluster of its own
        raise ValueError(f"scheduler must be an address such as tcp://host:8786; got {quote(address)}.")
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # failures come back as exceptions
    try:
        client = Client(address.strip(), timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, KeyError) as error:
        raise ConnectionError(
            f"No Dask scheduler answers at {quote(address)}. Start one with `dask scheduler`, and give "
            "the address that it prints, such as tcp://host:8786."
        ) from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise ConnectionError(f"The scheduler has no workers. Start some: dask worker {address}") from None
        try:
            yield Backend(client.get_executor(pure=False), 2 * sum(client.nthreads().values()) + 2, 2.0)
        except CancelledError as error:
            raise ConnectionError(f"The scheduler at {address} went away.") from error
