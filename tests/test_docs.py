"""The manual must be true: its commands and programs run, and its links lead somewhere.

A page's blocks run from top to bottom in one empty folder. What cannot run is marked `text`.
"""

import os
import re
import shlex
import sys

import click
import pytest

from mwis.cli.main import mwis
from tests.cli.invoke import invoke
from tests.cli.processes import BIN, ROOT, call

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These install or measure; the install tests and CI itself cover them.
SET_UP = ("make", "pip ", "git ", "cd ", ". ", "python -m benchmarks", "python3 -m venv")
SHELL_SYNTAX = re.compile(r"[|<>$*;&]| -( |$)")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


def commands(block):
    if "<<" in block:
        return [block]
    lines = (line.strip() for line in block.replace("\\\n", " ").splitlines())
    return [line for line in lines if line and not line.startswith(("#", *SET_UP))]


def perform(command):
    """A plain `mwis` command runs in this process, which has its code loaded already."""
    if command.startswith("mwis ") and not SHELL_SYNTAX.search(command):
        return invoke(*shlex.split(command, comments=True)[1:])
    return call("bash", "-e", "-o", "pipefail", "-c", command)


@pytest.mark.parametrize("page", pages_with("sh"))
def test_commands_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(BIN), prepend=os.pathsep)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for block in blocks(page, "sh"):
        for command in commands(block):
            done = perform(command)
            assert done.status == 0, f"{command}\n{done.stderr}"


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_programs_run(page, tmp_path):
    program = "\n".join(blocks(ROOT / page, "python"))
    done = call(sys.executable, "-c", program, cwd=tmp_path)
    assert (done.status, done.stderr) == (0, "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("name", ["run", "validate", "reduce", "lift"])
def test_every_flag_is_documented(name):
    manual = "".join(page.read_text() for page in PAGES)
    options = [p for p in mwis.get_command(None, name).params if isinstance(p, click.Option)]
    assert [option.opts[-1] for option in options if option.opts[-1] not in manual] == []
