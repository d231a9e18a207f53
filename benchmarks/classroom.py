"""Thirty visitors on loopback, one of them a real browser; then 200 who come and go.

python -m benchmarks.classroom
"""

import asyncio
import random
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import psutil

from .page import frames_per_second, open_page, slider_delays, stolen_time
from .rig import Client, chromium, server

CLIENTS, ARRIVAL_SECONDS, STAY_SECONDS = 29, 10, 30


async def _pupil(url: str, number: int, began: float, greedy: bool) -> tuple[float, float, list[float]]:
    """Seconds until the page ran, frames per second, and the delay of each slider move."""
    chance = random.Random(number)
    await asyncio.sleep(ARRIVAL_SECONDS * number / CLIENTS)
    client = await Client().open(url)
    while "time" not in client.texts:
        await asyncio.sleep(0.01)
    running = time.monotonic() - began
    if greedy and number < 5:
        await client.command("speed", value="21")
    elif greedy and number < 8:
        await client.command("start", name="map")
    await asyncio.sleep(began + ARRIVAL_SECONDS + 1 - time.monotonic())

    watched_from, delays = time.monotonic(), []
    while time.monotonic() < watched_from + STAY_SECONDS:
        await asyncio.sleep(chance.uniform(0.5, 2.5))
        moved = time.monotonic()
        await client.command("set", name="beta", value=round(chance.uniform(0.02, 0.07), 4))
        delays.append(time.monotonic() - moved)
    frames = sum(moment > watched_from for moment in client.frame_times) / (time.monotonic() - watched_from)
    client.close()
    return running, frames, delays


def _class_of_clients(url: str, greedy: bool) -> list[tuple[float, float, list[float]]]:
    async def gather() -> list[tuple[float, float, list[float]]]:
        began = time.monotonic()
        return await asyncio.gather(*(_pupil(url, number, began, greedy) for number in range(CLIENTS)))

    return asyncio.run(gather())


async def _come_and_go(url: str, count: int) -> None:
    async def visit() -> None:
        client = await Client().open(url)
        await client.command("watch", views=["profile", "kymograph", "spectrum", "cut_density"], hidden=False)
        await asyncio.sleep(1)
        client.close()

    for _ in range(count // 10):
        await asyncio.gather(*(visit() for _ in range(10)))


async def _idle_visitors(url: str, process: psutil.Process, hidden: bool) -> float:
    clients = [await Client().open(url) for _ in range(30)]
    for client in clients:
        client.acknowledges = hidden
        await client.command("watch", views=["profile"], hidden=hidden)
    await asyncio.sleep(1)
    load = await asyncio.to_thread(process.cpu_percent, 4)
    for client in clients:
        client.close()
    return float(load)


def main() -> None:
    with server() as lab, ProcessPoolExecutor(1, get_context("spawn")) as elsewhere:
        process = psutil.Process(lab.process.pid)
        for greedy in (False, True):
            print("30 visitors" + ", five at full speed and three running maps" * greedy)
            with chromium() as browser:
                stolen_time()
                clients = elsewhere.submit(_class_of_clients, lab.url, greedy)
                time.sleep(ARRIVAL_SECONDS)
                page, loaded = open_page(browser, lab.url)
                process.cpu_percent()
                print(
                    f"  browser: wall after {loaded:.1f} s, {frames_per_second(page, 8):.1f} frames/s, "
                    f"slider {slider_delays(page)}"
                )
                print(f"  server: {process.cpu_percent():.0f}% of a core, {process.memory_info().rss / 1e6:.0f} MB")
                running, frames, delays = zip(*clients.result(), strict=True)
            print(
                f"  clients: all running {max(running):.1f} s after the first came, "
                f"the slowest at {min(frames):.1f} frames/s"
            )
            print(f"  clients' sliders: 95th percentile {1000 * np.percentile(np.concatenate(delays), 95):.0f} ms")
            print(f"  {stolen_time()}")

        for hidden, label in ((True, "hidden"), (False, "stalled")):
            print(f"30 {label} pages: {asyncio.run(_idle_visitors(lab.url, process, hidden)):.1f}% of a core")
        for total in (100, 200, 300):
            asyncio.run(_come_and_go(lab.url, 100))
            time.sleep(20)
            memory = process.memory_info().rss / 1e6
            print(f"after {total} more have come and gone: {process.cpu_percent(3):.1f}% of a core, {memory:.0f} MB")


if __name__ == "__main__":
    main()
