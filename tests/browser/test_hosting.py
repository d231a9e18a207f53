import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from benchmarks.rig import free_port, server
from tests.support import ROOT, wait_until

NGINX = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")


@contextmanager
def nginx(folder, upstream_port):
    """A real nginx on loopback, with the configuration that the manual gives."""
    [location] = re.findall(r"```nginx\n(.*?)```", (ROOT / "docs/hosting.md").read_text("utf-8"), re.S)
    port, kinds = free_port(), ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (folder / "nginx.conf").write_text(
        f"""daemon off; master_process off; pid {folder}/pid; error_log stderr; events {{}}
        http {{ access_log off; {" ".join(f"{kind}_temp_path {folder};" for kind in kinds)}
        server {{ listen 127.0.0.1:{port}; {location.replace("5006", str(upstream_port))} }} }}"""
    )
    process = subprocess.Popen([NGINX, "-e", "stderr", "-c", folder / "nginx.conf"])
    try:
        wait_until((folder / "pid").exists)
        yield port
    finally:
        process.kill()
        process.wait()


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
    listener = await asyncio.start_server(forward, "127.0.0.1", int(sys.argv[1]))
    print(flush=True)
    await listener.serve_forever()

asyncio.run(main())
"""


def test_it_works_by_another_name_through_a_mapped_port_and_says_when_the_link_is_lost(visit, lab):
    port = free_port()
    with subprocess.Popen(
        [sys.executable, "-c", FORWARDER, str(port), str(lab.port)], stdout=subprocess.PIPE
    ) as mapping:
        try:
            mapping.stdout.readline()
            page = visit("?beta=0.03", url=f"http://lab.test:{port}/").page
        finally:
            mapping.kill()
    expect(page.locator("#lost")).to_contain_text("connection to the server was lost")
    assert "beta=0.03" in page.url


@pytest.mark.skipif(not NGINX, reason="needs nginx")
def test_a_shared_link_survives_the_login_behind_nginx_under_a_prefix(visit, tmp_path):
    with server("--prefix", "/tasep", "--password", "sésame ouvre") as inner, nginx(tmp_path, inner.port) as port:
        lab = visit("?beta=0.03&N=600", url=f"http://lab.test:{port}/tasep/", wait=False)
        for password in ("wrong", "sésame ouvre"):
            expect(lab.page.get_by_role("alert")).to_have_count(0 if password == "wrong" else 1)
            lab.page.get_by_label("password").fill(password)
            lab.click("Log in")
        lab.wait_until_running()
        assert [lab.field(name).input_value() for name in ("beta", "N")] == ["0.03", "600"]
        assert "Traceback" not in inner.log.read_text()


def test_panel_serve_works_from_a_checkout(visit):
    command = [sys.executable, "-m", "panel", "serve", str(ROOT / "app"), "--address", "127.0.0.1", "--liveness"]
    with server(command=command, health="liveness") as inner:
        lab = visit("?beta=0.03", url=f"http://localhost:{inner.port}/app")
        expect(lab.field("beta")).to_have_value("0.03")
