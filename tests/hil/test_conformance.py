"""`check`, over a line with a baud rate and an adapter's latency."""

import contextlib
import math

import pytest

from hil.cli import checking
from hil.conformance.probe import Leave, Probe
from hil.conformance.requirements import REQUIREMENTS
from hil.conformance.suite import check_controller
from hil.controller.designs import design_for
from hil.controller.emulator import Emulator
from hil.controller.power_unit import PowerUnit
from hil.link.client import Client
from hil.protocol.packets import THRUSTER_APID
from sim.scenario.schema import Thruster
from tests.support import broken
from tests.support.broken import BROKEN, UNREADABLE, UNUSUAL, judge_broken, verdicts
from tests.support.line import Line
from tests.support.wire import Board, emulator


def not_passed(found):
    return {verdict.id: verdict.verdict for verdict in found if verdict.verdict != "pass"}


@pytest.mark.parametrize("baud", [9600, 19200])
def test_the_emulator_passes_on_a_real_line(baud):
    assert not_passed(verdicts(emulator(), baud=baud)) == {}


def test_an_arcjet_passes():
    assert not_passed(verdicts(Emulator(design_for(Thruster(model="arcjet"))))) == {}


def test_a_board_that_keeps_its_own_time_passes():
    found = verdicts(emulator(Board, heating_s=3, ramp_s=2, min_on_s=12, min_off_s=6, max_slew_deg_s=15))
    assert {verdict.detail for verdict in found} == {"", "it needs the bench service"}
    assert len(found) - len(not_passed(found)) > 30


def test_nothing_fires_unless_allowed():
    said = []
    assert set(not_passed(verdicts(emulator(say=said.append), may_fire=False)).values()) == {"skipped"}
    assert not said


@pytest.mark.parametrize(("name", "words", "mistake"), BROKEN, ids=[f"{name} {words}" for name, words, _ in BROKEN])
def test_a_broken_controller_is_told_its_mistake(name, words, mistake):
    verdict = judge_broken(name, mistake)
    assert verdict.verdict == "fail"
    assert words in verdict.detail


def test_every_requirement_has_a_broken_controller():
    assert {name for name, *_ in BROKEN} == set(REQUIREMENTS)


@pytest.mark.parametrize(("words", "mistake"), UNREADABLE, ids=[words for words, _ in UNREADABLE])
def test_an_unreadable_reply_is_explained(words, mistake):
    complaint = broken.complaint_about(mistake)
    assert words in complaint
    assert ("TX and RX" in complaint) == ("TX and RX" in words)


@pytest.mark.parametrize(("name", "choice"), UNUSUAL, ids=[name for name, _ in UNUSUAL])
def test_what_version_1_leaves_free_gives_only_a_warning(name, choice):
    with choice:
        found = not_passed(verdicts(emulator(), baud=115200, is_strict=False))
    assert (found[name], set(found.values())) == ("warning", {"warning"})


@pytest.mark.parametrize("has_bench", [True, False])
@pytest.mark.parametrize(
    "values",
    [{"start_delay_s": 1e300}, {"min_on_s": math.nan}, {"max_slew_deg_s": 0}, {"max_slew_deg_s": 1e-9}],
    ids=str,
)
def test_absurd_limits_fail_at_once(values, has_bench):
    device = emulator(Emulator if has_bench else Board)
    with broken.describing(**values):
        found = not_passed(verdicts(device, ["C1", "C9", "C10", "C13", "C17"]))
    assert found == {"C1": "fail"} | dict.fromkeys(["C9", "C10", "C13", "C17"], "skipped")


def test_a_wait_of_hours_is_skipped():
    with broken.describing(start_delay_s=80000, max_slew_deg_s=0.002):
        assert all("--max-wait" in verdict.detail for verdict in verdicts(emulator(Board), ["C9", "C10"]))


def test_a_creeping_clock_ends_the_check():
    with broken.around(PowerUnit, "advance", lambda advance, unit, _: advance(unit, unit.time_s + 0.01)):
        assert "stopping short" in verdicts(emulator(), ["C9"])[0].detail


@pytest.mark.parametrize(("outage_s", "findings"), [(5, {"pass"}), (1e9, {"pass", "fail", "skipped"})])
def test_an_outage_is_ridden_out_and_a_dead_line_ends_the_check(outage_s, findings):
    with Line(emulator(), outages=[(6, outage_s)]) as line:
        probe = Probe(Client(line, THRUSTER_APID, line.baud), Leave(True))
        found = list(check_controller(probe, ["C2", "C10", "C11", "C12", "C13", "C14"]))
    assert {verdict.verdict for verdict in found} == findings
    assert line.now_s < 100


@pytest.fixture
def check(restation_hil, monkeypatch):
    def run(device, *arguments, mistake=None):
        with mistake or contextlib.nullcontext(), Line(device, 115200) as line:
            monkeypatch.setattr(checking, "SerialPort", lambda *_: line)
            return restation_hil("check", "--port", "line", *arguments)

    return run


def test_check_fires_a_named_port_only_when_told(check):
    said = []
    quiet = check(emulator(say=said.append), "--json")
    assert (quiet.code, quiet.json["failed"], said) == (0, 0, [])
    fired = check(emulator(), "--fire", "--json")
    assert (fired.code, fired.json["passed"]) == (0, len(REQUIREMENTS))


def test_each_verdict_is_shown_before_the_next_check(check, monkeypatch):
    monkeypatch.setitem(REQUIREMENTS, "C2", lambda _: print("the second begins"))
    assert [line[:8] for line in check(emulator()).out.splitlines()[:3]] == ["C1  PASS", "the seco", "C2  PASS"]


def test_strict_fails_on_a_warning(check):
    runs = [check(emulator(), "--json", *more, mistake=broken.forcing(0, 0x1F, 0)) for more in ([], ["--strict"])]
    assert [(run.code, run.json["warnings"], run.json["failed"]) for run in runs] == [(0, 1, 0), (1, 0, 1)]


def test_the_wire_log_is_kept_even_if_no_reply_can_be_read(check, restation_hil, tmp_path):
    run = check(emulator(), "--out", tmp_path, mistake=UNREADABLE[0][1])
    assert run.code == 2
    assert "byte order" in run.err
    decoded = restation_hil("decode", tmp_path / "wire.log", "--json").json
    assert {frame["message"] for frame in decoded["frames"]} == {"Hello", "(damaged frame)"}


def test_another_version_is_sent_no_command(check):
    device = emulator()
    run = check(device, "--fire", "--json", mistake=broken.describing(version=2))
    assert (run.code, run.json["failed"], run.json["passed"], device.responder.heard) == (1, 1, 0, 1)
