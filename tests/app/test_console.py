"""The command on consoles without Greek, and Ctrl-C while it compiles."""

import io
import os
import signal
import subprocess
import sys

import pytest

from tasep_app.cli import main


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "ascii"])
@pytest.mark.parametrize("line", ["theory --V0 inf", "run --L 5 --duration 1e4", "sweep --help", "theory --N 2,5×10⁻⁴"])
def test_what_the_console_cannot_show_is_spelled_out(monkeypatch, encoding, line):
    console = io.TextIOWrapper(io.BytesIO(), encoding, errors="backslashreplace", write_through=True)
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr(sys, "stderr", console)
    try:
        main(line.split())
    except SystemExit as end:
        assert end.code == 0
    text = console.buffer.getvalue().decode(encoding)
    assert "\\u" not in text
    assert "10^-4" in text if "⁻" in line else "T_bar" in text


@pytest.mark.slow
@pytest.mark.parametrize("line", ["run", "sweep --beta 0.01:0.1:128 --out cut.nc"])
def test_ctrl_c_during_the_first_compilation_stops_the_command(tmp_path, line):
    command = [sys.executable, "-m", "tasep_app", *line.split(), "--duration", "1e12"]
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    with subprocess.Popen(command, cwd=tmp_path, env=env, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stderr.readline().startswith("Compiling")
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
            assert process.stderr.read().startswith("tasep-lab: stopped.")
        finally:
            process.kill()
