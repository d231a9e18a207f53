"""The server, as seen by bare websocket clients on loopback."""

import asyncio
import signal
import subprocess
import sys
from urllib.error import HTTPError

import pytest
from tornado.httpclient import HTTPClientError, HTTPRequest
from tornado.websocket import websocket_connect

from benchmarks.rig import COMMAND, Client, fetch, server
from tests.support import wait_until


@pytest.fixture(scope="module")
def lab():
    flags = ["--max-sites", "1000", "--max-map-side", "16", "--allow-origin", "https://friend.test"]
    with server(*flags, TASEP_LAB_MAX_VISITORS="3") as running:
        yield running


@pytest.fixture(autouse=True)
def seats_are_free(request):
    if "lab" in request.fixturenames:
        wait_until(lambda: request.getfixturevalue("lab").visitors() == 0)


def visit(url, story, count=1):
    async def run():
        clients = [await Client().open(url) for _ in range(count)]
        try:
            await story(*clients)
        finally:
            for client in clients:
                client.close()
            await asyncio.sleep(0.05)

    asyncio.run(run())


async def frames(client, count):
    async with asyncio.timeout(30):
        wanted = len(client.frame_times) + count
        while len(client.frame_times) < wanted:
            await asyncio.sleep(0.01)


def handshake(url, **headers):
    async def run():
        try:
            (await websocket_connect(HTTPRequest(url.replace("http", "ws") + "ws", headers=headers))).close()
        except HTTPClientError as error:
            return error.code
        return 101

    return asyncio.run(run())


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "lab.test:8080", "Origin": "http://LAB.test:8080"}, 101),
        ({"Host": "lab.test:443", "Origin": "https://lab.test"}, 101),
        ({"X-Forwarded-Host": "lab.test", "Origin": "https://lab.test"}, 101),
        ({"Origin": "https://friend.test"}, 101),
        ({"Origin": "https://stranger.test"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_only_the_pages_own_origin_gets_a_websocket(lab, headers, status):
    assert handshake(lab.url, **headers) == status


def test_a_full_lab_refuses_politely_until_a_seat_is_free(lab):
    async def story(first, *others):
        with pytest.raises(HTTPError) as refusal:
            fetch(lab.url)
        assert refusal.value.code == 503
        assert b"the lab is full" in refusal.value.read()
        first.close()
        await asyncio.to_thread(wait_until, lambda: lab.visitors() == 2)
        (await Client().open(lab.url)).close()

    visit(lab.url, story, 3)


def test_limits_hold_whatever_the_browser_sends(lab):
    async def story(client):
        await client.command("set", name="M", value="3")
        await client.command("map_side", value="32")
        await client.command("scene", lesson="sharing", number=1)
        await client.command("load", content="QUFB" * 30_000)
        assert "at most 1000 sites" in client.texts["problem-M"]
        for notice, expected in zip(client.notices, ("link", "map's side", "1000 sites", "64 KiB"), strict=True):
            assert expected in notice
        assert "L\xa0=\xa0500, M\xa0=\xa01" in client.texts["caption"]

    visit(lab.url + "?L=5000", story)


def test_malformed_messages_harm_no_one(lab):
    async def story(client):
        for text in ("{", "[]", '{"seen": 1e999}', '{"seen": 0, "number": 0, "do": 3}', "[" * 100_000):
            client.send_raw(text)
        await client.command("_adopt", settings=1)
        await client.command("no_such_command")
        await client.command("move", alpha0="x", beta=None)
        await client.command("overlay", name="other", value=True)
        await client.command("lattice", value="7")
        await frames(client, 5)

    visit(lab.url, story)
    assert "Traceback" not in lab.log.read_text()


def test_stalled_hidden_and_paused_pages_are_sent_nothing(lab):
    async def story(stalled, other, watching):
        stalled.acknowledges = False
        for command, arguments in (("watch", {"views": ["profile"], "hidden": True}), ("play", {"running": False})):
            await other.command(command, **arguments)
            await frames(watching, 10)
            counts = len(stalled.frame_times), len(other.frame_times)
            await frames(watching, 15)
            assert (len(stalled.frame_times), len(other.frame_times)) == counts
            await other.command("watch", views=["profile"], hidden=False)
            await frames(other, 3 * (command == "watch"))

    visit(lab.url, story, 3)


FAULTY = """
import sys
from tasep_app.cli import main
from tasep_app.live.run import LiveRun

healthy = LiveRun.next_frame
LiveRun.next_frame = lambda run, order: 1 / 0 if order.parameters.b == 13 else healthy(run, order)
main(["--no-browser", *sys.argv[1:]])
"""


def test_an_error_in_one_run_is_shown_there_and_touches_no_one_else():
    async def story(unlucky, other):
        await unlucky.command("set", name="b", value=13)
        await frames(other, 10)
        assert ["Something went wrong" in notice for notice in unlucky.notices] == [True]
        assert not other.notices
        await unlucky.command("set", name="b", value=50)
        await unlucky.command("play", running=True)
        await frames(unlucky, 5)

    with server(command=[sys.executable, "-c", FAULTY]) as lab:
        visit(lab.url, story, 2)
        assert "ZeroDivisionError" in lab.log.read_text()


def test_a_password_covers_the_websocket_and_sigterm_stops_cleanly():
    with server(TASEP_LAB_PASSWORD="open sesame") as lab:
        assert b'type="password"' in fetch(lab.url).read()
        assert handshake(lab.url) == 403
        lab.process.send_signal(signal.SIGTERM)
        assert lab.process.wait(30) == 0
        assert "open sesame" not in lab.log.read_text()


def test_sigterm_stops_a_busy_server_cleanly():
    with server() as lab:

        async def story(client):
            await client.command("speed", value="21")
            await client.command("start", name="map")
            await frames(client, 20)
            lab.process.send_signal(signal.SIGTERM)
            assert await asyncio.to_thread(lab.process.wait, 30) == 0

        visit(lab.url, story)
        assert lab.log.read_text().endswith("Stopped\n")
        assert "Traceback" not in lab.log.read_text()


def test_a_port_in_use_gets_a_clear_message(lab):
    second = subprocess.run([*COMMAND, "--no-browser", "--port", str(lab.port)], capture_output=True, text=True)
    assert second.returncode == 2
    assert second.stderr == f"tasep-lab: error: Port {lab.port} is already in use. Choose another with --port.\n"
