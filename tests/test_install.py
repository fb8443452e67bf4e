"""Installs as users make them. Those that download run only with MWIS_TEST_INSTALL=1."""

import os
import platform
import shutil
import sys
import zipfile

import pytest

from mwis.jit.wheel import SHIPS_CODE
from tests.cli.processes import ROOT, call

pytestmark = pytest.mark.skipif(
    not os.environ.get("MWIS_TEST_INSTALL"), reason="MWIS_TEST_INSTALL is not set"
)

NOT_SOURCE = shutil.ignore_patterns(
    ".*", "build", "dist", "*.egg-info", "__pycache__", "libentries.*"
)


def succeed(*command, **more):
    done = call(*command, **more)
    assert done.status == 0, done.stderr
    return done


def install_and_run_the_main_job(requirement, folder):
    succeed(sys.executable, "-m", "venv", "--without-pip", folder / "env")
    python, mwis = folder / "env/bin/python", folder / "env/bin/mwis"
    succeed(sys.executable, "-m", "pip", "--python", python, "install", "--no-compile", requirement)
    (package,) = folder.glob("env/lib/*/site-packages/mwis")
    installed = set(package.rglob("*"))

    cache = folder / "cache"
    away = {"cwd": folder, "env": {"PATH": os.defpath, "PYTHONPATH": "", "MWIS_CACHE_DIR": cache}}
    job = ["run", "world-cities", "--algo", "rnpa", "-n", 2, "-o", "set", "--json"]
    found = succeed(mwis, *job, **away).json
    checked = succeed(mwis, "validate", "world-cities", "set", "--json", **away).json
    assert (found["ranks"], checked["maximal"], checked["weight"]) == (2, True, found["weight"])
    assert cache.exists() != SHIPS_CODE
    # A read-only install can do without bytecode, and nothing else is written there.
    written = set(package.rglob("*")) - installed
    assert all(path.suffix == ".pyc" or path.name == "__pycache__" for path in written)


def test_from_a_wheel(tmp_path):
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=NOT_SOURCE)
    folders = ("mwis", "cli", "baselines", "datasets")
    files = [path for folder in folders for path in (source / folder).rglob("*.*")]
    succeed(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
    (wheel,) = tmp_path.glob("*.whl")
    assert wheel.name.endswith(f"_{platform.machine()}.whl" if SHIPS_CODE else "-any.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    assert {name.split("/")[0] for name in names if ".dist-info/" not in name} == {"mwis"}
    for path in files:
        inside = path.relative_to(source).as_posix().removeprefix("mwis/")
        assert f"mwis/{inside}" in names
    install_and_run_the_main_job(wheel, tmp_path)


def test_from_a_git_url(tmp_path):
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        pytest.skip("this is no git checkout")
    install_and_run_the_main_job(f"git+{ROOT.as_uri()}", tmp_path)
