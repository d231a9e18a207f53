"""Where a server listens, whom it admits and how much of the machine it uses."""

import errno
import os
import re
import socket
import sys
from dataclasses import dataclass, field

from tasep_core.text.ranges import Range, quote

VISITORS_PER_CORE = 60  # each still gets three to five frames a second; see docs/performance.md
MOST_VISITORS_PER_PROCESS = 80  # one event loop sends at most 280 frames a second, and a run needs 3.4
_MOST_PROCESSES_UNASKED = 8
HOSTING_RANGES = {
    "port": Range("port", 0, 65_535, whole=True),
    "max_visitors": Range("max_visitors", 1, 10_000, whole=True),
    "processes": Range("processes", 1, 64, whole=True),
    "cores": Range("cores", 1, 1024, whole=True),
    "login_hours": Range("login_hours", 0.001, 9600),  # browsers keep a cookie for 400 days at most
}


@dataclass(frozen=True)
class Hosting:
    """The options of one server."""

    address: str = "127.0.0.1"
    port: int = 5006
    prefix: str = ""
    password: str | None = field(default=None, repr=False)
    origins: tuple[str, ...] = ()
    max_visitors: int = VISITORS_PER_CORE
    processes: int = 1
    cores: int = 1
    scheduler: str | None = None
    login_hours: float = 12

    def __post_init__(self) -> None:
        for name, allowed in HOSTING_RANGES.items():
            allowed.check(getattr(self, name))
        if self.processes > 1 and not hasattr(os, "fork"):
            raise ValueError(f"processes must be 1 on this system, which cannot fork; got {self.processes}.")
        path = self.prefix.strip().strip("/")
        if path and not all(re.fullmatch(r"(?!\.+$)[\w.~@-]+", part, re.ASCII) for part in path.split("/")):
            raise ValueError(
                f"prefix must be a path of letters, digits and . _ ~ @ -, such as /tasep; got {quote(self.prefix)}."
            )
        object.__setattr__(self, "prefix", f"/{path}" if path else "")

    def listen(self) -> list[socket.socket]:
        """Bind the port. Connections wait there until a server accepts them."""
        from tornado.netutil import bind_sockets

        try:
            return bind_sockets(self.port, self.address.strip("[]"), backlog=1024)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise ValueError(f"Port {self.port} is already in use. Choose another with --port.") from None
            raise ValueError(f"Cannot listen on {self.address}, port {self.port}: {error.strerror}.") from None
        except UnicodeError:
            raise ValueError(f"address must be a host name or an IP address; got {quote(self.address)}.") from None

    def page_address(self, sockets: list[socket.socket]) -> str:
        """The address that a browser on this machine opens."""
        host = self.address.strip("[]")
        host = "localhost" if host in ("0.0.0.0", "::", "") else f"[{host}]" if ":" in host else host
        return f"http://{host}:{sockets[0].getsockname()[1]}{self.prefix}/"


def default_visitors(cores: int, processes: int) -> int:
    """As many as the cores can compute for, and the processes can send frames to."""
    return min(VISITORS_PER_CORE * cores, MOST_VISITORS_PER_PROCESS * processes)


def default_processes(cores: int) -> int:
    """One per core on Linux. Windows cannot fork, and some of macOS's own libraries do not survive it."""
    return min(cores, _MOST_PROCESSES_UNASKED) if sys.platform == "linux" else 1
