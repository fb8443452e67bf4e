import signal

import pytest


@pytest.fixture
def file(tmp_path):
    """Makes a file of some text or bytes, by default with no telling extension."""

    def make(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    return make


def pytest_sessionstart():
    """Background jobs ignore Ctrl-C, and nohup a hang-up. Commands would inherit that."""
    if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGHUP, signal.SIG_DFL)
