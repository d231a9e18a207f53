"""The life of a server that has its process to itself: warm up, fork, serve, stop."""

import asyncio
import gc
import logging
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NoReturn, Protocol

import panel as pn
from bokeh.settings import settings as bokeh_settings
from tornado.ioloop import PeriodicCallback

from .application import PageSource, http_server, start_application
from .dispatching import Dispatcher
from .health import SECONDS_BETWEEN_REPORTS, SECONDS_UNTIL_STUCK
from .hosting import Hosting
from .lab import Lab
from .processes import STOP_SIGNALS, end_unless_called_again, exit_cleanly, run_in_processes
from .starting import answer_while
from .static_files import compress_libraries

_OPEN_FILES = 4096
log = logging.getLogger(__name__)


class Computing(Protocol):
    """What the server asks of a process's workers. `share` is the part of the cores that is theirs for now."""

    share: float

    def longest_call(self) -> float: ...

    def close(self) -> None: ...


def serve(
    hosting: Hosting,
    sockets: list[socket.socket],
    make_workers: Callable[[int, str | None], Computing],
    make_site: Callable[[Any], PageSource],
) -> NoReturn:
    """Serve until Ctrl-C or SIGTERM, and then end the process with code 0.

    Parameters
    ----------
    hosting, sockets
        The options, and the result of their `listen`.
    make_workers, make_site
        Called in each process: the first with the cores and the scheduler, the second with the first's result.

    Raises
    ------
    OSError
        If the site cannot be prepared.
    """
    for number in STOP_SIGNALS:
        signal.signal(number, exit_cleanly)
    _allow_many_connections()
    bokeh_settings.resources.set_value("server")
    bokeh_settings.perform_document_validation.set_value(False)
    logging.getLogger("panel").setLevel(pn.config.log_level)  # else each message makes records that nobody gets

    def warm_up() -> None:
        """Once, before forking: the processes share the result, and a replacement is ready at once."""
        workers, compressing = make_workers(hosting.cores, None), threading.Thread(target=compress_libraries)
        compressing.start()
        try:
            make_site(workers).prepare()
            compressing.join()
        finally:
            workers.close()

    asyncio.run(answer_while(warm_up, sockets, hosting.prefix))
    # Full collections then skip the libraries, and the event loop waits 1 ms for the GIL, not 5.
    gc.freeze()
    gc.set_threshold(20_000)  # a visitor's page is 8,000 objects that all stay
    gc.enable()
    sys.setswitchinterval(0.001)
    lab = Lab(hosting)
    dispatcher = Dispatcher(lab) if hosting.processes > 1 else None

    async def serve_visitors(process: int) -> None:
        lab.seats.leave_all(process)
        workers = make_workers(hosting.cores, hosting.scheduler)
        site = make_site(workers)
        site.prepare()
        guard = start_application(site, lab, process)
        if dispatcher is None:
            http_server(guard).add_sockets(sockets)
        else:
            dispatcher.start(process, guard, sockets)
        keep_in_touch(lab, process, workers)
        await _stop_signal()
        workers.close()

    log.info("Ready for %d visitors at a time", hosting.max_visitors)
    # Not asyncio.run, which would go on to wait for every visitor's tasks and threads.
    if dispatcher is None:
        asyncio.new_event_loop().run_until_complete(serve_visitors(0))
    else:
        run_in_processes(
            hosting.processes, lambda process: asyncio.new_event_loop().run_until_complete(serve_visitors(process))
        )
    exit_cleanly()


def keep_in_touch(lab: Lab, process: int, workers: Computing) -> None:
    """From now on, report this process's health, and give it a share of the cores that follows its visitors."""
    was_stuck = False

    def report() -> None:
        nonlocal was_stuck
        lab.health.report(process, workers.longest_call())
        is_stuck = process in lab.health.stuck()
        if is_stuck and not was_stuck:
            log.error("A computation in process %d has not returned for %d s", process, SECONDS_UNTIL_STUCK)
        if not is_stuck and lab.hosting.processes > 1:  # a single process has no parent to replace it
            end_unless_called_again(2 * SECONDS_UNTIL_STUCK)
        was_stuck, visitors = is_stuck, lab.seats.visitors()
        workers.share = max(visitors[process], 1) / (sum(visitors) + (visitors[process] == 0))

    report()
    PeriodicCallback(report, 1000 * SECONDS_BETWEEN_REPORTS).start()


def _allow_many_connections() -> None:
    """Each is an open file, of which macOS allows 256 unless it is asked for more."""
    if sys.platform != "win32":
        import resource

        allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= allowed < _OPEN_FILES:
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (_OPEN_FILES if most < 0 else min(_OPEN_FILES, most), most))


async def _stop_signal() -> None:
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    await stop.wait()
