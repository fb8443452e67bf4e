import pytest

from mwis.errors import InputError
from mwis.running import registry

DOCUMENTED = (
    "auto exact rnpa rnps rga rgs ga gs htwis greedy luby-a luby-b luby-spmv "
    "fix fix-bucket fix-pq arw online-mis ker-mis"
)


@pytest.fixture
def plug_in(tmp_path, monkeypatch):
    (tmp_path / "theirs-1.dist-info").mkdir()
    (tmp_path / "theirs-1.dist-info/METADATA").write_text("Name: theirs\nVersion: 1\n")
    (tmp_path / "theirs-1.dist-info/entry_points.txt").write_text(
        "[mwis.algorithms]\none = theirs:ONE\nmany = theirs:MANY\nbroken = theirs:ABSENT\n"
    )
    (tmp_path / "theirs.py").write_text(
        "from mwis import Algorithm\n"
        "ONE = Algorithm('single', '', 'x:y')\n"
        "MANY = [Algorithm('rnpa', '', 'x:y'), Algorithm('needy', '', 'x:y', requires='absent')]\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    registry.algorithms.cache_clear()
    yield
    registry.algorithms.cache_clear()


def test_the_documented_algorithms_are_there_with_the_default_first():
    assert set(DOCUMENTED.split()) <= set(registry.algorithms())
    assert next(iter(registry.algorithms())) == registry.DEFAULT_ALGORITHM


def test_a_misspelt_name_gets_a_suggestion():
    with pytest.raises(InputError, match="did you mean luby-a"):
        registry.find("Luby_A")


def test_plug_ins_join_but_can_neither_break_nor_replace_others(plug_in):
    with pytest.warns(UserWarning) as caught:
        assert registry.find("single").function == "x:y"
    assert registry.find("rnpa").function.startswith("mwis.")
    broken, taken = (str(warning.message) for warning in caught)
    assert "theirs:ABSENT cannot be used" in broken
    assert "rnpa is taken" in taken
    with pytest.raises(InputError, match="pip install absent"):
        registry.find("needy")
