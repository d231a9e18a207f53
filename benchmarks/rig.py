"""A server on loopback and a real browser. The tests use them too."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.request import ProxyHandler, build_opener

from playwright.sync_api import Browser, sync_playwright

COMMAND = [sys.executable, "-m", "tasep_app"]
fetch = build_opener(ProxyHandler({})).open


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


@dataclass
class Server:
    process: subprocess.Popen
    port: int
    log: Path

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/"

    def visitors(self) -> int:
        return int(json.load(fetch(self.url + "healthz"))["visitors"])


@contextmanager
def server(
    *flags: str, command: list[str] = COMMAND, health: str = "healthz", port: int = 0, **environment: Any
) -> Iterator[Server]:
    port = port or free_port()
    arguments = [*command, *(["--no-browser"] if command == COMMAND else []), "--port", str(port), *flags]
    with TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        process = subprocess.Popen(arguments, cwd=folder, stdout=log, stderr=log, env=os.environ | environment)
        running, deadline = Server(process, port, Path(log.name)), time.monotonic() + 240
        try:
            while not _answers(running.url + health):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{running.log.read_text()}")
                time.sleep(0.05)
            yield running
        finally:
            process.kill()  # its other processes then end by themselves
            process.wait()


def _answers(url: str) -> bool:
    with suppress(OSError), fetch(url):
        return True
    return False


def installed_chromium() -> str | None:
    names = (os.environ.get("CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def chromium(*flags: str) -> Iterator[Browser]:
    """The system's Chromium, or else Playwright's own."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=installed_chromium(), args=["--disable-gpu", *flags])


if __name__ == "__main__":  # `make test` uses this to find a browser, or to fetch one
    if not installed_chromium():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
