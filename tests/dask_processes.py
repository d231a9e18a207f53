"""A real Dask scheduler and workers on loopback."""

import subprocess
import sys

from distributed import Client

from benchmarks.rig import free_port


class Processes:
    def __init__(self, folder):
        self.folder, self.started, port = folder, [], free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._dask("scheduler", "--port", str(port), package="raise ImportError")
        Client(self.address, timeout=60, set_as_default=False).close()

    def worker(self, threads=1, package=None):
        """With `package`, the worker finds that text in place of tasep_core."""
        return self._dask("worker", self.address, "--no-nanny", "--nthreads", str(threads), package=package)

    def _dask(self, *arguments, package):
        folder = self.folder / str(len(self.started))
        folder.mkdir()
        if package:
            (folder / "tasep_core.py").write_text(package)
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        self.started.append(subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL))
        return self.started[-1]
