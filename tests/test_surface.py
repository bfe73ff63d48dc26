"""A program written against a release keeps working. Each release wrote its list in data/: never edit one."""

from pathlib import Path

from sim.kinds.table import KINDS, kind_named
from tests.support import surface

RELEASES = [Path(__file__).with_name("data") / f"surface-{commit}.txt" for commit in ("ca547a9", "399f0cc")]


def test_every_released_name_signature_flag_and_key_is_kept(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    keys = [key for name in KINDS for key in surface.scenario_keys(kind_named(name).scenario, "key ")]
    present = {*surface.python_names(), *surface.flags(), *keys, *surface.json_keys(tmp_path)}
    for release in RELEASES:
        released = set(release.read_text(encoding="utf-8").splitlines())
        assert len(released) > 1000
        assert not {line for line in released - present if not line.endswith(" is required)")}
        callables = {line.partition("(")[0] for line in released}
        newly_required = {line for line in present - released if line.endswith(" is required)")}
        assert not {line for line in newly_required if line.partition("(")[0] in callables}
