"""A program written against a release keeps working. The release itself wrote the list in data/: never edit it."""

from pathlib import Path

from sim.kinds.table import KINDS, kind_named
from tests.support import surface

RELEASED = set((Path(__file__).with_name("data") / "surface-0.1.0.txt").read_text(encoding="utf-8").splitlines())


def test_every_released_name_signature_flag_and_key_is_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    keys = [key for name in KINDS for key in surface.scenario_keys(kind_named(name).scenario, "key ")]
    present = {*surface.python_names(), *surface.flags(), *keys, *surface.json_keys(tmp_path)}
    assert len(RELEASED) > 1000
    assert not {line for line in RELEASED - present if not line.endswith(" is required)")}
    callables = {line.partition("(")[0] for line in RELEASED}
    assert not {
        line for line in present - RELEASED if line.endswith(" is required)") and line.partition("(")[0] in callables
    }
