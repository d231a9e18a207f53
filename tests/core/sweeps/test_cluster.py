import subprocess
import sys

import numpy as np
import pytest
from distributed import Client

from benchmarks.rig import free_port
from tasep_core import Parameters, sweep

GRID = {"alpha0": np.linspace(0.02, 0.15, 32), "beta": np.linspace(0.02, 0.15, 32), "duration": 1e5, "burn_in": 0}


@pytest.fixture
def cluster(tmp_path):
    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    processes = [dask("scheduler", "--port", str(port))]
    processes += [dask("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
    try:
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_result(cluster):
    address, (_, worker, _) = cluster
    killed_at = []

    def kill_a_worker(share):
        if share > 0 and not killed_at:
            worker.kill()
            killed_at.append(share)

    remote = sweep(Parameters(), **GRID, seed=1, scheduler=address, progress=kill_a_worker)
    assert killed_at[0] < 0.5
    assert remote.identical(sweep(Parameters(), **GRID, seed=1))


@pytest.mark.slow
def test_a_scheduler_that_goes_away_gets_a_clear_error(cluster):
    address, (scheduler, *_) = cluster
    with pytest.raises(ConnectionError, match="went away"):
        sweep(Parameters(), **GRID, scheduler=address, progress=lambda share: share > 0 and scheduler.kill())


def test_an_unreachable_scheduler_gets_a_clear_error():
    with pytest.raises(ConnectionError, match="No Dask scheduler answers at"):
        sweep(Parameters(), **GRID, scheduler=f"127.0.0.1:{free_port()}")
