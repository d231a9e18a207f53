"""Real proxies on loopback, in front of a server."""

import os
import re
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager

from benchmarks.rig import free_port
from tests.support import ROOT, wait_until

FORWARDER = """
import asyncio, sys

async def pipe(reader, writer):
    while data := await reader.read(65536):
        writer.write(data)
    writer.close()

async def forward(reader, writer):
    inner_reader, inner_writer = await asyncio.open_connection("127.0.0.1", int(sys.argv[2]))
    await asyncio.gather(pipe(reader, inner_writer), pipe(inner_reader, writer), return_exceptions=True)

async def main():
    await (await asyncio.start_server(forward, "127.0.0.1", int(sys.argv[1]))).serve_forever()

asyncio.run(main())
"""


@contextmanager
def _listening(port, command, **options):
    def answers():
        assert process.poll() is None, f"{command[:3]} ended"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    process = subprocess.Popen(command, **options)
    try:
        wait_until(answers)
        yield port
    finally:
        process.kill()
        process.wait()


def mapped_port(upstream_port):
    """Another port that leads to the same server, as Docker and ssh make."""
    port = free_port()
    return _listening(port, [sys.executable, "-c", FORWARDER, str(port), str(upstream_port)])


def nginx(folder, upstream_port):
    """nginx with the configuration that the manual gives."""
    program = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
    assert program, "This test needs nginx."
    [location] = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/hosting.md").read_text("utf-8"), re.S)
    port, kinds = free_port(), ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        f"""daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}
        http {{ access_log off; {" ".join(f"{kind}_temp_path {folder};" for kind in kinds)}
        server {{ listen 127.0.0.1:{port}; {location.replace("5006", str(upstream_port))} }} }}"""
    )
    return _listening(port, [program, "-e", "stderr", "-c", folder / "nginx.conf"])


def jupyter(module, folder, token):
    """Jupyter under /user/ada/, as on a hub. There proxy/PORT leads to any port of this machine."""
    port = free_port()
    flags = f"--ip 127.0.0.1 --port {port} --allow-root --ServerApp.base_url=/user/ada/ --log-level ERROR --no-browser"
    if module == "jupyterlab":
        flags += " --expose-app-in-browser --LabApp.news_url=None --LabApp.extension_manager=readonly"
        flags += " --LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"
    folders = {f"JUPYTER_{name}_DIR": str(folder) for name in ("CONFIG", "DATA", "RUNTIME")}
    command = [sys.executable, "-m", module, *flags.split()]
    return _listening(port, command, cwd=folder, env=os.environ | folders | {"JUPYTER_TOKEN": token})
