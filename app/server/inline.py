"""The dashboard inside a notebook."""

import asyncio
import html
import threading
from concurrent.futures import Future
from functools import cache

from tasep_core import Parameters, Settings

from .lab import Lab
from .limits import Limits
from .serving import Door, serve


class InlineDashboard:
    """Shows itself in a notebook. `address` opens the same page in a tab of its own."""

    def __init__(self, address: str) -> None:
        self.address = address

    def __repr__(self) -> str:
        return f"TASEP Lab at {self.address}"

    def _repr_html_(self) -> str:
        style = "width:100%;height:800px;border:0"
        return f'<iframe title="TASEP Lab" src="{html.escape(self.address)}" style="{style}"></iframe>'


def dashboard(parameters: Parameters | None = None, seed: int | None = None) -> InlineDashboard:
    """The dashboard, served on loopback from this process. The browser must run on the same machine."""
    return InlineDashboard(f"{_shared_server()}?{Settings(parameters or Parameters(), seed).to_query()}")


@cache
def _shared_server() -> str:
    address: Future[str] = Future()

    async def run() -> None:
        try:
            await serve(Lab(Limits(), Settings()), Door(port=0), address.set_result, asyncio.Event())
        except Exception as error:
            address.set_exception(error)

    threading.Thread(target=asyncio.run, args=(run(),), name="dashboard", daemon=True).start()
    return address.result()
