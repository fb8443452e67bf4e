import errno
import signal
import subprocess
import sys

import pytest

from mwis.errors import InputError, RunError
from mwis.system.files import atomic_write, check_writable, write_text


def test_a_file_is_replaced_through_its_link_and_keeps_its_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(0o640)
    link.symlink_to(target)
    write_text(link, "new")
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o640)
    assert link.is_symlink()
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space left"), RunError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_only_the_old_file(tmp_path, failure, raised):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(raised), atomic_write(path) as stream:
        stream.write(b"half")
        raise failure
    assert [(file, file.read_text()) for file in tmp_path.iterdir()] == [(path, "old")]


def test_a_kill_leaves_the_old_file(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")
    program = (
        "import os, sys; from mwis.system.files import atomic_write\n"
        "with atomic_write(sys.argv[1]) as stream:\n"
        "    stream.write(b'half'); stream.flush(); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", program, path]).returncode == -signal.SIGKILL
    assert path.read_text() == "old"


def test_unwritable_paths_are_refused_and_nothing_is_left(tmp_path):
    (tmp_path / "file").write_text("")
    for path, cause in (
        (tmp_path, "is a folder"),
        (f"{tmp_path}/new/", "is a folder"),
        (tmp_path / "missing" / "out", "folder does not exist"),
        (tmp_path / "file" / "out", "Not a directory"),
        (tmp_path / ("x" * 300), "too long"),
        ("", "empty"),
    ):
        with pytest.raises(InputError, match=cause):
            check_writable(path)
    check_writable(tmp_path / "out")
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
