import pytest


@pytest.fixture
def file(tmp_path):
    """Makes a file of some text or bytes, by default with no telling extension."""

    def make(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    return make
