import pytest

from hoare2.syntax import tables

GRAMMAR = 'start: "a" start | "b"'


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """Asks for the tables, and says whether lark had to build them."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    build, calls = tables._build, []
    monkeypatch.setattr(tables, "_build", lambda *given: calls.append(given) or build(*given))

    def ask(grammar=GRAMMAR):
        calls.clear()
        assert tables.tables(grammar, ("start",))[1] == build(grammar, ("start",))[1]
        return bool(calls)

    return ask


def test_tables_are_built_once_for_each_grammar(builds):
    assert [builds(), builds(), builds(GRAMMAR + ' | "c"')] == [True, False, True]


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-9], lambda data: data[:-1] + b"?"])
def test_a_damaged_cache_is_rebuilt(builds, tmp_path, damage):
    builds()
    [path] = (tmp_path / "hoare2").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert [builds(), builds()] == [True, False]


def test_a_cache_that_others_can_write_is_not_believed(builds, tmp_path):
    builds()
    [path] = (tmp_path / "hoare2").iterdir()
    path.chmod(0o666)
    assert builds()


def test_no_cache_is_needed(builds, tmp_path):
    (tmp_path / "hoare2").write_text("a file where the folder would be")
    assert [builds(), builds()] == [True, True]
