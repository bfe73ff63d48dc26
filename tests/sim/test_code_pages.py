"""A scenario that is not valid TOML is told the real cause."""

import pytest

from tests.support.flights import toml


@pytest.fixture
def complaint(restation, tmp_path):
    def complaint(lines, encoding):
        (tmp_path / "move.toml").write_bytes(f"# a move\n{lines}\n{toml()}".encode(encoding))
        run = restation("plan", tmp_path / "move.toml")
        assert run.code == 2
        return run.err

    return complaint


@pytest.mark.parametrize(
    ("name", "encoding"), [("ソラ 1", "shift_jis"), ("軌道表", "shift_jis"), ("成功號", "big5"), ("淺 2", "gbk")]
)
def test_a_name_in_another_code_page(complaint, name, encoding):
    said = complaint(f'name = "{name}"', encoding)
    assert "line 2 is in a code page" in said
    assert "Windows path" not in said


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_windows_path_is_blamed_only_on_its_own_line(complaint, encoding):
    assert "Windows path" in complaint('name = "C:\\Télé\\sat.tle"', encoding)
    assert "Windows path" not in complaint("# from C:\\Télé\nname = Télé", encoding)
