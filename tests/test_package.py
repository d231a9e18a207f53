import ast
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions

import pytest

from tests.support import ROOT


@pytest.mark.slow
def test_a_wheel_holds_every_file_of_both_packages_and_not_the_name_app(tmp_path):
    source = tmp_path / "source"
    for name in ("app", "tasep_core"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    expected = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    subprocess.run([sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, source], check=True)
    names = {name for name in zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist() if "dist-info" not in name}
    assert names == {"tasep_" + name if name.startswith("app/") else name for name in expected}


def test_all_that_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    needs = [*project["dependencies"], *project["optional-dependencies"]["cluster"]]
    assert all(">=" in need for need in needs)
    declared = {name for need in needs for name in re.findall(r"[a-z][\w-]*", need)}
    imported = set()
    for path in [*(ROOT / "app").rglob("*.py"), *(ROOT / "tasep_core").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import) or (isinstance(node, ast.ImportFrom) and not node.level):
                imported.add(getattr(node, "module", node.names[0].name).partition(".")[0])
    sources = packages_distributions()
    others = imported - sys.stdlib_module_names - {"tasep_core", "tasep_app"}
    assert {name.lower().replace("_", "-") for module in others for name in sources[module]} <= declared


def test_make_tries_again_after_a_venv_that_was_left_half_made(tmp_path):
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    failing = tmp_path / "python"  # like Debian's without python3-venv: it leaves an interpreter that has no pip
    failing.write_text(
        '#!/bin/sh\n[ "$2" = venv ] && mkdir -p .venv/bin && cp "$0" .venv/bin && echo >>tries\n[ "$1" = -c ]'
    )
    failing.chmod(0o755)
    for _ in range(2):
        assert subprocess.run(["make", "run", f"PYTHON={failing}"], cwd=tmp_path, capture_output=True).returncode
    assert (tmp_path / "tries").read_text() == "\n\n"
