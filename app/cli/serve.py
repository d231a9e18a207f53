"""The `serve` command and its flags."""

import argparse
import asyncio
import logging
import os
import signal
import threading
import webbrowser

from tasep_core import Settings, __version__
from tasep_core.ranges import Range

from ..server.limits import LIMIT_RANGES, Limits


def add_serving_flags(serve: argparse.ArgumentParser) -> None:
    group = serve.add_argument_group(
        "serving", "Each of these can be set in the environment too, as in TASEP_LAB_MAX_VISITORS."
    )
    for name, default, text in (
        ("port", 5006, "the port to listen on (%(default)s)"),
        ("address", "127.0.0.1", "the address to listen on; 0.0.0.0 opens it to the network (%(default)s)"),
        ("prefix", "", "a path to serve under, such as /tasep"),
        ("password", None, "a password that all visitors share"),
        ("allow-origin", "", "other HOST:PORT origins that may open the websocket, separated by commas"),
        ("max-visitors", Limits.max_visitors, "visitors at one time (%(default)s)"),
        ("max-sites", Limits.max_sites, "the largest L × M (%(default)s)"),
        ("max-map-side", Limits.max_map_side, "the most cells along a map's side (%(default)s)"),
    ):
        variable = "TASEP_LAB_" + name.upper().replace("-", "_")
        group.add_argument(f"--{name}", metavar="X", default=os.environ.get(variable) or default, help=text)
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")


def serve_command(options: argparse.Namespace, settings: Settings) -> None:
    limits = Limits(**{name: int(allowed.parse(getattr(options, name))) for name, allowed in LIMIT_RANGES.items()})
    port = int(Range("port", 0, 65_535, whole=True).parse(options.port))
    from ..server.lab import Lab
    from ..server.serving import Door, serve

    origins = tuple(options.allow_origin.replace(",", " ").split())
    lab, door = Lab(limits, settings), Door(options.address, port, options.prefix, options.password, origins)
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", level=logging.WARNING)
    logging.getLogger("tasep_app").setLevel(logging.INFO)
    logging.getLogger("tornado.access").addFilter(lambda record: not record.getMessage().startswith("503"))

    def announce(address: str) -> None:
        print(f"TASEP Lab {__version__} is at {address} (Ctrl-C stops it)", flush=True)
        if not options.no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    async def until_signalled() -> None:
        stop, loop = asyncio.Event(), asyncio.get_running_loop()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
        await serve(lab, door, announce, stop)

    asyncio.run(until_signalled())
    logging.getLogger("tasep_app").info("Stopped")
