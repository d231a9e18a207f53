"""A server on loopback, a real browser and a bare websocket client. The tests use them too."""

import asyncio
import json
import os
import re
import shutil
import socket
import struct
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
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import WebSocketClientConnection, websocket_connect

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
            process.kill()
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


class Client:
    """Speaks Bokeh's protocol and the page's channel, as the page does, without drawing anything."""

    socket: WebSocketClientConnection

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}
        self.notices: list[str] = []
        self.frame_times: list[float] = []
        self.acknowledges = True
        self._sent = self._seen = 0
        self._answers: dict[int, asyncio.Event] = {}

    async def open(self, url: str, origin: str | None = None) -> "Client":
        page = (await AsyncHTTPClient().fetch(url)).body.decode()
        token = re.findall(r'"token":\s*"([^"]+)"', page)[0]
        address = url.split("?")[0]
        headers = {"Origin": origin or "/".join(address.split("/")[:3])}
        request = HTTPRequest(address.replace("http", "ws", 1) + "ws", headers=headers)
        self.socket = await websocket_connect(request, subprotocols=["bokeh", token])
        await self._read()
        self._write("PULL-DOC-REQ", {})
        while "doc" not in (reply := (await self._read())[0]):
            pass
        self._channel = reply["doc"]["roots"][0]["id"]
        self._listener = asyncio.create_task(self._listen())
        await self.command("hello")
        return self

    async def command(self, do: str, **arguments: object) -> None:
        """Send a command, and wait for its answer."""
        answered = self._answers[self._sent + 1] = asyncio.Event()
        self._send({"do": do, "with": arguments})
        await asyncio.wait_for(answered.wait(), 30)

    def close(self) -> None:
        self._listener.cancel()
        self.socket.close()

    def send_raw(self, text: str) -> None:
        change = {"kind": "ModelChanged", "model": {"id": self._channel}, "attr": "up", "new": text}
        self._write("PATCH-DOC", {"events": [change]})

    def _send(self, message: dict[str, Any]) -> None:
        self._sent += 1
        self.send_raw(json.dumps({"number": self._sent, "seen": self._seen, **message}))

    def _write(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(self._sent), "msgtype": kind}, {}, content):
            self.socket.write_message(json.dumps(part))

    async def _read(self) -> tuple[dict[str, Any], list[Any]]:
        header, _, content = [json.loads(await self._part()) for _ in range(3)]
        return content, [await self._part() for _ in range(2 * header.get("num_buffers", 0))][1::2]

    async def _part(self) -> Any:
        if (part := await self.socket.read_message()) is None:
            raise ConnectionError("The server closed the websocket.")
        return part

    async def _listen(self) -> None:
        with suppress(ConnectionError):
            while True:
                for data in (await self._read())[1]:
                    for operation in json.loads(data[4 : 4 + struct.unpack_from("<I", data)[0]])[1]:
                        self._apply(*operation)

    def _apply(self, operation: str, name: str, argument: Any) -> None:
        if operation == "text":
            self.texts[name] = argument
        elif operation == "notice" and argument:
            self.notices.append(argument)
        elif operation == "answer" and argument in self._answers:
            self._answers.pop(argument).set()
        elif operation == "frame":
            self.frame_times.append(time.monotonic())
            if self.acknowledges and argument:
                self._seen = argument
                self._send({})


if __name__ == "__main__":  # `make test` uses this to find a browser, or to fetch one
    if not installed_chromium():
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
