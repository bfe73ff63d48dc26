"""The manual's examples run, and its tables say what the code does."""

import dataclasses
import re
import runpy
import shlex
import shutil
import struct
import subprocess
from decimal import Decimal
from enum import IntEnum
from pathlib import Path
from types import SimpleNamespace
from typing import get_args

import pytest

from guidance.core import codes
from guidance.core.executive.modes import TRANSITIONS
from guidance.core.maneuvers.station_change.resolve import MAX_EVALUATIONS
from guidance.core.maneuvers.station_keeping.resolve import KEEPING_EVALUATIONS
from guidance.core.maneuvers.transfer import resolve
from guidance.core.scheduling.dated.dates import SCHEDULE_EVALUATIONS
from guidance.formats import plans
from guidance.formats.envelope import PLAN
from guidance.formats.layouts import parsed
from guidance.formats.snapshots import snapshot_layout
from hil.conformance.requirements import REQUIREMENTS
from hil.protocol import messages
from sim.kinds.rendezvous import keys as rendezvous_schema
from sim.kinds.station_change.keys import StationScenario
from sim.kinds.station_keeping.keys import KeepingScenario
from sim.kinds.transfer.keys import TransferScenario
from sim.scenario import schema
from sim.thrusters import MODELS
from tests.support.wire import emulator

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
NUMBER = re.compile(r"[-+]?\d+(?:\.\d+)?(?:e[-+]\d+)?")
NOISY = re.compile(r"(?<=error  ) +\S+|\d+(?= approved)|(?<=T\d\d):\d\d:\d\d")


def page(name):
    return PAGES[name].read_text(encoding="utf-8")


def assert_alike(shown, printed):
    """The words are the same, and each number is within 2 % or its last digit, but for those that noise decides."""
    stale = f"The page is out of date. The example now prints:\n{printed}"
    shown, printed = (" ".join(NOISY.sub("", text).split()) for text in (shown, printed))
    assert NUMBER.sub("#", shown) == NUMBER.sub("#", printed), stale
    for old, new in zip(NUMBER.findall(shown), NUMBER.findall(printed), strict=True):
        last_digit = 1.5 * 10.0 ** Decimal(old).as_tuple().exponent if "." in old else 0.0
        assert float(new) == pytest.approx(float(old), rel=0.02, abs=max(last_digit, 1e-6)), stale


def in_a_shell(line):
    """For the C compiler, CMake, and what they made."""
    if missing := [tool for tool in ("cc", "cmake") if not shutil.which(tool)]:
        pytest.skip(f"there is no {missing[0]}")
    done = subprocess.run(line, shell=True, capture_output=True, text=True)
    return SimpleNamespace(code=done.returncode, out=done.stdout, err=done.stderr)


@pytest.mark.parametrize("name", [name for name in PAGES if re.search("```(sh|python|toml)", page(name))])
def test_the_examples_run(name, restation, restation_hil, tmp_path, monkeypatch, capsys):
    """A block labelled `output` is what the example before it prints. One with any other label is saved as a file."""
    monkeypatch.chdir(tmp_path)
    printed = ""
    for language, file, text in BLOCK.findall(page(name)):
        if file == "output":
            assert_alike(text, printed.replace(str(tmp_path.resolve()), "..."))
        elif file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "toml":
            Path("example.toml").write_text(text, encoding="utf-8")
            assert restation("plan", "example.toml").code == 0
        elif language == "python":
            exec(compile(text, name, "exec"), {})
            printed = capsys.readouterr().out
        for line in text.splitlines() if language == "sh" else ():
            command, _, redirected = line.partition(" > ")
            program, *arguments = shlex.split(command, comments=True)
            ours = {"restation": restation, "restation-hil": restation_hil}.get(program)
            run = ours(*arguments) if ours else in_a_shell(command)
            assert run.code == 0, f"{line}\n{run.err}"
            printed = run.out
            if redirected:
                Path(shlex.split(redirected, comments=True)[0]).write_text(run.out, encoding="utf-8")


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for file, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page(name)):
        target = PAGES[name].parent / file
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_api_reference_is_current():
    generated = runpy.run_path(str(ROOT / "docs/site/api_reference.py"))["page"]()
    assert page("api.md") == generated, "A public signature or docstring has changed: run `make docs`"


@pytest.mark.parametrize("kind", [codes.Mode, codes.EventKind, codes.Reason, codes.ThrusterState])
def test_every_public_code_is_explained(kind):
    section = page("codes.md").partition(f"## {kind.__name__}\n")[2].partition("\n## ")[0]
    assert set(re.findall(r"^\| `(\w+)` \|", section, re.MULTILINE)) == set(kind.__members__)


def keys_of(root):
    """Of the tables in a scenario."""
    kinds = [kind for field in root.model_fields.values() for kind in (field.annotation, *get_args(field.annotation))]
    return {key for kind in kinds for key in getattr(kind, "model_fields", ())}


def test_every_rendezvous_key_is_described():
    keys = keys_of(rendezvous_schema.RendezvousScenario)
    assert len(keys) > 20
    shared = {*schema.Spacecraft.model_fields, *schema.Thruster.model_fields}
    assert not keys - shared - set(re.findall(r"`([\w-]+)", page("rendezvous.md")))


def test_every_scenario_key_fault_and_thruster_is_described():
    words = {
        *keys_of(StationScenario),
        *keys_of(TransferScenario),
        *keys_of(KeepingScenario),
        *MODELS,
        *get_args(schema.SimulatedFault),
        *get_args(schema.BenchFault),
    }
    assert {"raan_deg", "at_s", "baud"} <= words
    assert not words - set(re.findall(r"`([\w-]+)", page("scenario.md")))


def test_the_stored_fields_are_as_described():
    """Each layout's fields stand in order. One that several share is described once."""
    described = re.findall(r"`(\w+) ([fib]\d)(?:\[([\w,]+)\])?`", page("formats.md"))
    used = set()
    for layout in (*(plans.layout_of(kind, PLAN.version) for kind in codes.Kind), *map(snapshot_layout, codes.Kind)):
        place = -1
        for name, kind, shape in parsed(layout):
            place = described.index((name.rpartition(".")[2], kind.str[1:], ",".join(shape)), place + 1)
            used.add(described[place])
    assert used == set(described)


@pytest.mark.parametrize(("module", "name"), [(codes, "formats.md"), (messages, "protocol.md")])
def test_the_enumerations_are_as_described(module, name):
    for kind in vars(module).values():
        if isinstance(kind, type) and issubclass(kind, IntEnum) and len(kind):
            assert f"| {kind.__name__} | {', '.join(f'{code.value} {code.name}' for code in kind)} |" in page(name)


def test_the_modes_and_the_work_bound_are_as_described():
    rows = "".join(
        f"| {', '.join(mode.name for mode in modes)} | {on.name} | {to.name} |\n" for modes, on, to in TRANSITIONS
    )
    assert f"|---|\n{rows}\n" in page("embedding.md")
    caps = {
        "A re-solve of the fastest move": MAX_EVALUATIONS,
        "A re-solve of a burn schedule, which may follow a failed one of the fastest move": SCHEDULE_EVALUATIONS,
        "A re-solve of station keeping": KEEPING_EVALUATIONS,
        "A re-solve of a transfer that is not scheduled": resolve.MAX_EVALUATIONS,
    }
    assert [call for call, cap in caps.items() if f"| {call} | {cap:,} |" not in page("embedding.md")] == []


def test_the_messages_are_as_described():
    names = {"B": "u8", "?": "u8", "H": "u16", "I": "u32", "Q": "u64", "f": "f32", "d": "f64", "*": "bytes"}
    for (service, subtype), message in messages.Message.by_code.items():
        kinds = [
            names[kind] for count, kind in re.findall(r"(\d*)([^\d>])", message.layout) for _ in range(int(count or 1))
        ]
        data = ", ".join(f"{kind} {field.name}" for kind, field in zip(kinds, dataclasses.fields(message), strict=True))
        assert f"| {message.__name__} | {service},{subtype} | {data} |".replace("  ", " ") in page("protocol.md")
    assert struct.calcsize(messages.Design.layout) + 20 < 160


def test_the_protocols_vectors():
    (vectors,) = [text for _, name, text in BLOCK.findall(page("protocol.md")) if name == "vectors"]
    device, exchanges = emulator(), re.findall(r"^> ([^<]*)< ([^#]*)", vectors, re.MULTILINE)
    assert len(exchanges) == 7
    for sent, answer in exchanges:
        assert device.exchange(bytes.fromhex(sent), 0.0) == bytes.fromhex(answer)


def test_the_requirements_are_the_tested_ones():
    assert all(f"| {name} | {check.__doc__} |" in page("protocol.md") for name, check in REQUIREMENTS.items())
    tests = set(
        re.findall(r"def (test_\w+)", "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("tests/**/*.py")))
    )
    named = re.findall(r"^\| R\d+ \|.*`(\w+)` \|$", page("requirements.md"), re.MULTILINE)
    assert len(named) > 20
    assert not set(named) - tests
