"""Crowds on loopback, a room, and then a thousand visitors who come and go.

python -m benchmarks.classroom [CASE …]
"""

import asyncio
import random
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import NamedTuple

import numpy as np
import psutil

from .client import Client, Follower
from .page import frames_per_second, open_page, slider_delays, stolen_time
from .rig import Server, chromium, server

STAY_SECONDS = 30
FOLLOWERS, FOLLOWERS_ARRIVE_IN = 200, 10


class Crowd(NamedTuple):
    """Once all have come, each moves a slider every 1.5 s on average. The first few may ask for more."""

    about: str
    visitors: int
    arrival_seconds: float
    with_browser: bool = False  # one more visitor, in Chromium
    greedy: bool = False
    fluctuations: bool = False


CROWDS = {
    "class": Crowd("30 visitors, one of them a browser", 29, 10, with_browser=True),
    "greedy": Crowd("30 visitors, five at full speed and three running maps", 30, 10, greedy=True),
    "fluctuations": Crowd("30 visitors who all open the Fluctuations tab within 3 s", 30, 10, fluctuations=True),
    "sixty": Crowd("60 visitors who arrive within 20 s", 60, 20),
    "hundred": Crowd("100 visitors who arrive within 20 s", 100, 20),
    "full": Crowd("120 visitors, who take every seat that two cores have", 120, 20),
}


class Visit(NamedTuple):
    seconds_to_open: float
    frames_per_second: float
    slider_delays: list[float]


async def _visitor(url: str, crowd: Crowd, number: int, all_here: asyncio.Barrier) -> Visit:
    chance = random.Random(number)
    await asyncio.sleep(crowd.arrival_seconds * number / crowd.visitors)
    came = time.monotonic()
    client = await Client().open(url + "?speed=inf" * (crowd.greedy and number < 5))
    opened = time.monotonic() - came
    await client.command("Shell", "open", kept=None, lesson=None)
    await asyncio.sleep(2)
    await client.command("Shell", "build_the_rest", urgent=False)  # as the page does
    if crowd.greedy and 5 <= number < 8:
        await client.open_tab("map", "MapPlot")
        await client.command("MapPlot", "region", x=[0, 0.15], y=[0, 0.15])
    await all_here.wait()

    async def open_fluctuations() -> None:
        await asyncio.sleep(chance.uniform(0, 3))
        await client.open_tab("fluctuations", "FluctuationPlot")

    opening = asyncio.create_task(open_fluctuations() if crowd.fluctuations else asyncio.sleep(0))
    watched_from, delays = time.monotonic(), []
    while time.monotonic() < watched_from + STAY_SECONDS:
        await asyncio.sleep(chance.uniform(0.5, 2.5))
        moved = time.monotonic()
        await client.type("beta", f"{chance.uniform(0.02, 0.07):.4f}")
        delays.append(time.monotonic() - moved)
    frames = sum(moment > watched_from for moment in client.frame_times) / (time.monotonic() - watched_from)
    await opening
    client.close()
    return Visit(opened, frames, delays)


def _visits(url: str, crowd: Crowd) -> list[Visit]:
    async def gather() -> list[Visit]:
        all_here = asyncio.Barrier(crowd.visitors)
        return await asyncio.gather(*(_visitor(url, crowd, number, all_here) for number in range(crowd.visitors)))

    return asyncio.run(gather())


def _processes(lab: Server) -> list[psutil.Process]:
    parent = psutil.Process(lab.process.pid)
    return [parent, *parent.children()]


def _megabytes(lab: Server) -> float:
    """Memory that processes share is counted once, where the system can tell."""
    memories = (process.memory_full_info() for process in _processes(lab))
    return sum(getattr(memory, "pss", memory.rss) for memory in memories) / 1e6


def _cpu_seconds(lab: Server) -> float:
    return float(sum(sum(process.cpu_times()[:2]) for process in _processes(lab)))


def _cores_used(lab: Server, seconds: float) -> float:
    before = _cpu_seconds(lab)
    time.sleep(seconds)
    return (_cpu_seconds(lab) - before) / seconds


def measure_crowd(lab: Server, crowd: Crowd) -> None:
    print(crowd.about)
    stolen_time()
    with ProcessPoolExecutor(1, get_context("spawn")) as elsewhere:
        visits = elsewhere.submit(_visits, lab.url, crowd)
        time.sleep(crowd.arrival_seconds + (5 if crowd.with_browser else 18))
        if crowd.with_browser:
            with chromium() as browser:
                page, loaded = open_page(browser, lab.url)
                frames = frames_per_second(page, 8)
                print(f"  browser: wall after {loaded:.1f} s, {frames:.1f} frames/s, slider {slider_delays(page, 30)}")
        else:
            print(f"  server: {_cores_used(lab, 15):.2f} cores, {_megabytes(lab):.0f} MB")
        opened, frame_rates, delays = zip(*visits.result(), strict=True)
    print(f"  the slowest page opened in {max(opened):.1f} s; the slowest ran at {min(frame_rates):.1f} frames/s")
    print(f"  sliders: 95th percentile {1000 * np.percentile(np.concatenate(delays), 95):.0f} ms; {stolen_time()}")


async def _room(lab: Server) -> None:
    presenter, chance = await Client().open(lab.url), random.Random(0)
    link = f"{lab.url}join?code={await presenter.open_room(lab.url)}"

    async def join(number: int) -> tuple[Client, float]:
        await asyncio.sleep(FOLLOWERS_ARRIVE_IN * number / FOLLOWERS)
        came = time.monotonic()
        return await Follower().open(link), time.monotonic() - came

    followers, opened = zip(*await asyncio.gather(*map(join, range(FOLLOWERS))), strict=True)
    cores = asyncio.create_task(asyncio.to_thread(_cores_used, lab, STAY_SECONDS))
    began, bytes_before, delays = time.monotonic(), followers[0].bytes_received, []
    while not cores.done():
        await asyncio.sleep(chance.uniform(0.5, 2.5))
        moved = time.monotonic()
        await presenter.type("beta", f"{chance.uniform(0.02, 0.07):.4f}")
        delays.append(time.monotonic() - moved)
    seconds = time.monotonic() - began
    slowest = min(sum(moment > began for moment in each.frame_times) for each in followers) / seconds
    traffic = (followers[0].bytes_received - bytes_before) / seconds / 1e3
    print(f"  server: {cores.result():.2f} cores, {_megabytes(lab):.0f} MB; each follower gets {traffic:.0f} kB/s")
    print(f"  the slowest joined in {max(opened):.1f} s; the slowest ran at {slowest:.1f} frames/s")
    print(f"  the presenter's slider: 95th percentile {1000 * np.percentile(delays, 95):.0f} ms; {stolen_time()}")
    for client in (presenter, *followers):
        client.close()


def measure_room(lab: Server) -> None:
    print(f"{FOLLOWERS} followers of one room, who arrive within {FOLLOWERS_ARRIVE_IN} s")
    stolen_time()
    asyncio.run(_room(lab))


async def _costs(lab: Server) -> None:
    clients: list[Client] = []

    def frames() -> int:
        return sum(len(client.frame_times) for client in clients)

    async def hide(client: Client, hidden: bool) -> None:
        client.hidden = hidden
        await client.list_views()

    for number in range(26):
        if number == 1:  # the first visitor fills caches
            began = _cpu_seconds(lab)
        clients.append(client := await Client().open(lab.url))
        await client.command("Shell", "open", kept=None, lesson=None)
        await hide(client, True)
    print(f"  a new visitor: {1000 * (_cpu_seconds(lab) - began) / 25:.0f} ms, {client.bytes_received / 1e3:.0f} kB")
    for client in clients:
        await hide(client, False)
    await asyncio.sleep(3)
    began, before = _cpu_seconds(lab), frames()
    await asyncio.sleep(10)
    print(f"  a frame in a throng: {1000 * (_cpu_seconds(lab) - began) / (frames() - before):.1f} ms")
    for client in clients[1:]:
        await hide(client, True)
    await clients[0].command("Shell", "act", action="play")
    began = _cpu_seconds(lab)
    for move in range(200):
        await clients[0].type("beta", f"{0.02 + move * 2e-4:.4f}")
    print(f"  a move of a slider, in a pause: {1000 * (_cpu_seconds(lab) - began) / 200:.1f} ms")


def measure_costs(lab: Server) -> None:
    print("The server's CPU time")
    asyncio.run(_costs(lab))


async def _come_and_go(url: str, count: int) -> None:
    async def visit(number: int) -> None:
        client = await Client().open(url)
        if number == 0:
            await client.open_tab("fluctuations", "FluctuationPlot")
        await asyncio.sleep(0.5)
        client.close()

    for _ in range(count // 10):
        await asyncio.gather(*map(visit, range(10)))


async def _idle_visitors(lab: Server, hidden: bool) -> float:
    clients = [await Client().open(lab.url) for _ in range(30)]
    for client in clients:
        client.hidden = client.sends_receipts = hidden
        await client.list_views()
    await asyncio.sleep(2)
    cores = await asyncio.to_thread(_cores_used, lab, 4)
    for client in clients:
        client.close()
    return cores


def measure_memory(lab: Server) -> None:
    for hidden, label in ((True, "hidden"), (False, "stalled")):
        print(f"30 {label} pages: {asyncio.run(_idle_visitors(lab, hidden)):.3f} cores")
    for total in (250, 500, 750, 1000):
        asyncio.run(_come_and_go(lab.url, 250))
        time.sleep(5)
        print(f"after {total} visits: {_megabytes(lab):.0f} MB, {_cores_used(lab, 2):.3f} cores")


def main() -> None:
    others = {"room": measure_room, "costs": measure_costs, "memory": measure_memory}
    for case in sys.argv[1:] or [*CROWDS, *others]:
        with server(*(("--processes", "1") if case == "costs" else ())) as lab:
            others[case](lab) if case in others else measure_crowd(lab, CROWDS[case])


if __name__ == "__main__":
    main()
