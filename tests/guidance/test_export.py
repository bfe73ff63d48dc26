"""What a mission takes away: the C source, its build, its known-answer test, and the unit for co-simulation."""

import platform
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from fmpy import extract, read_model_description
from fmpy.fmi1 import FMICallException
from fmpy.fmi2 import FMU2Slave
from fmpy.validation import validate_fmu
from scipy.integrate import solve_ivp

import guidance
from guidance import Mode, Reason, Vehicle, plan_station_change
from guidance.core.codes import Kind
from guidance.delivery.exporting.exporter import export
from tests.support.c_hosts import REPLAY, built_from_source, every_leg, hand_overs, replies_of
from tests.support.independent import EARTH_RATE_RAD_S, MU_KM3_S2

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")
needs_the_binary = pytest.mark.skipif(platform.machine() != "x86_64", reason="FMI 2 has binaries only for x86")
ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    export("host", list(Kind), folder := tmp_path_factory.mktemp("export"))
    return folder


@pytest.fixture(scope="module")
def transfers_only(tmp_path_factory):
    export("host", [Kind.TRANSFER], folder := tmp_path_factory.mktemp("transfers"))
    return folder


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True)


@needs_cc
def test_the_export_command(restation, tmp_path):
    figures = restation("export", "--target", "host", "--out", tmp_path, "--json").json
    assert f"uint64_t memory[{figures['ram_bytes'] // 8}];" in (tmp_path / "restation.h").read_text()
    text_bytes, *_ = run("size", "--totals", "librestation.a", cwd=tmp_path).stdout.splitlines()[-1].split()
    assert figures["flash_bytes"] == int(text_bytes)
    misspelt = restation("export", "--target", "cortex-m4", "--out", tmp_path)
    assert "did you mean cortex-m7" in misspelt.err.replace("'", "")
    everything = [word for kind in figures["maneuvers"] for word in ("--without", kind)]
    assert [restation("export", *each, "--out", tmp_path).code for each in (everything, ["--without", "x"])] == [2, 2]

    assert (tmp_path / "src/guidance/core/maneuvers/transfer").exists()
    assert restation("export", "--target", "host", "--out", tmp_path, "--without", "transfer").code == 0
    assert not (tmp_path / "src/guidance/core/maneuvers/transfer").exists()


def test_each_file_of_c_stands_where_its_python_does(folder):
    sources = [path.relative_to(folder / "src") for path in folder.glob("src/guidance/**/*.c")]
    assert len(sources) > 90
    assert [path for path in sources if not (ROOT / path.with_suffix(".py")).exists()] == []
    assert (folder / "LICENSE").read_text() == (ROOT / "LICENSE").read_text()
    assert f'#define RESTATION_VERSION "{guidance.__version__}"' in (folder / "restation.h").read_text()


@needs_cc
def test_the_source_has_no_warning_and_gives_pythons_commands_and_snapshots(folder, tmp_path):
    program = built_from_source(["cc", "-O0"], folder, *REPLAY)
    for flown in every_leg():
        assert replies_of([program], flown, tmp_path) == flown.replies
    assert {flown.replies[0] for flown in hand_overs()} > {Reason.NONE}


@needs_cc
@pytest.mark.skipif(not shutil.which("cmake"), reason="there is no CMake")
def test_cmake_builds_the_source_and_passes_the_known_answer_test(transfers_only, tmp_path):
    for command in (("cmake", transfers_only), ("cmake", "--build", "."), ("ctest", "--verbose")):
        done = run(*command, cwd=tmp_path)
        assert done.returncode == 0, done.stdout + done.stderr
    assert f"Restation {guidance.__version__} gives the known answers" in done.stdout


def has_fused_multiply_add():
    return platform.machine() != "x86_64" or " fma " in Path("/proc/cpuinfo").read_text()


def known_answer_test(flags, exported, scratch):
    if "native" in flags and not has_fused_multiply_add():
        pytest.skip("this processor has no fused multiply-add")
    (whole := scratch / "all.c").write_text("".join(f'#include "{c}"\n' for c in exported.glob("src/**/*.c")))
    paths = ("-I.", "-Isrc", whole, "test/known_answer.c", "-lm", "-o", scratch / "known_answer")
    assert run("cc", "-std=c99", *flags.split(), *paths, cwd=exported).returncode == 0
    return run("./known_answer", cwd=scratch)


@needs_cc
@pytest.mark.parametrize("flags", ["-O1 -ffast-math", "-O2 -march=native -ffp-contract=fast"])
def test_the_known_answer_test_fails_if_flags_change_the_arithmetic(flags, transfers_only, tmp_path):
    done = known_answer_test(flags, transfers_only, tmp_path)
    assert (done.returncode, done.stdout.partition(" differs")[0]) == (1, "FAILED: transfer")


@needs_cc
def test_a_vectoriser_fuses_nothing(transfers_only, tmp_path):
    assert known_answer_test("-O3 -march=native -ffp-contract=off", transfers_only, tmp_path).returncode == 0


def test_a_chosen_compiler_cannot_change_the_known_answers(restation, tmp_path, monkeypatch):
    monkeypatch.setenv("RESTATION_CC", "cc -ffast-math")
    refused = restation("export", "--out", tmp_path)
    assert (refused.code, "Unset it" in refused.err) == (2, True)


@needs_cc
def test_the_archive_passes_the_known_answer_test(folder, tmp_path):
    paths = ("-I.", "test/known_answer.c", "librestation.a", "-lm", "-o", tmp_path / "known_answer")
    assert run("cc", "-std=c99", "-Wall", "-Werror", *paths, cwd=folder).returncode == 0
    assert run("./known_answer", cwd=tmp_path).returncode == 0


class Unit:
    """The FMI unit in FMPy, with its variables by name."""

    def __init__(self, folder, unpacked, plan_file):
        description = read_model_description(str(folder / "restation.fmu"))
        self._references = {variable.name: variable.valueReference for variable in description.modelVariables}
        extract(str(folder / "restation.fmu"), str(unpacked))
        self.fmu = FMU2Slave(guid=description.guid, unzipDirectory=str(unpacked), modelIdentifier="restation")
        self.fmu.instantiate()
        self.fmu.setString(self.references("plan_file"), [str(plan_file)])
        self.fmu.setupExperiment(startTime=0.0)
        self.fmu.enterInitializationMode()

    def references(self, *names):
        return [self._references[name] for name in names]

    def give(self, time_s, state):
        names = (*(f"position_{axis}_km" for axis in "xyz"), *(f"velocity_{axis}_km_s" for axis in "xyz"))
        self.fmu.setReal(self.references("navigation_time_s", *names), [time_s, *state[:6]])

    def status(self):
        mode, reason = self.fmu.getInteger(self.references("mode", "reason"))
        return Mode(mode), Reason(reason)

    def command(self):
        (thrust,) = self.fmu.getBoolean(self.references("thrust"))
        names = ("duration_s", "direction_radial", "direction_transverse")
        return thrust, *self.fmu.getReal(self.references(*names))


def planar_rates(_, state, thrust_n, radial, transverse):
    position, velocity, mass_kg = state[:3], state[3:6], state[6]
    up = position / np.linalg.norm(position)
    push = 1e-3 * thrust_n / mass_kg * (radial * up + transverse * np.cross([0, 0, 1], up))
    return [*velocity, *(push - MU_KM3_S2 * up / (position @ position)), -thrust_n / 9806.65]


@pytest.fixture
def plan_file(tmp_path):
    (path := tmp_path / "move.plan").write_bytes(plan_station_change(Vehicle(1000, 2.24, 1000), 1).to_bytes())
    return path


@needs_the_binary
def test_the_unit_flies_a_weak_thruster_to_its_station_in_fmpy(folder, plan_file, tmp_path):
    assert validate_fmu(str(folder / "restation.fmu")) == []
    unit, time_s = Unit(folder, tmp_path / "unit", plan_file), 0.0
    radius_km = (MU_KM3_S2 / EARTH_RATE_RAD_S**2) ** (1 / 3)
    state = np.array([radius_km, 0, 0, 0, radius_km * EARTH_RATE_RAD_S, 0, 1000])
    unit.give(time_s, state)
    unit.fmu.exitInitializationMode()
    while unit.status()[0] is not Mode.ARRIVED and time_s < 50_000:
        thrust, duration_s, *direction = unit.command()
        unit.give(time_s, state)
        unit.fmu.doStep(time_s, duration_s)
        load = (0.97 * 2.24 if thrust else 0.0, *direction)
        state = solve_ivp(planar_rates, (0, duration_s), state, args=load, rtol=1e-11).y[:, -1]
        time_s += duration_s
    assert unit.status() == (Mode.ARRIVED, Reason.NONE)
    longitude_deg = np.degrees(np.arctan2(state[1], state[0]) - EARTH_RATE_RAD_S * time_s) % 360
    assert longitude_deg == pytest.approx(1, abs=0.002)
    assert np.linalg.norm(state[:3]) == pytest.approx(radius_km, abs=1)


@needs_the_binary
def test_the_unit_coasts_while_its_thruster_is_unavailable(folder, plan_file, tmp_path):
    unit = Unit(folder, tmp_path / "unit", plan_file)
    unit.give(0.0, [42164.1696, 0, 0, 0, 3.0746601, 0])
    unit.fmu.exitInitializationMode()
    assert unit.command()[0]
    unit.fmu.setBoolean(unit.references("thruster_available"), [False])
    unit.fmu.doStep(0.0, 1.0)
    assert (unit.command()[0], unit.status()) == (False, (Mode.COASTING, Reason.THRUSTER_UNAVAILABLE))


@needs_the_binary
@pytest.mark.parametrize(("step_s", "warnings"), [(60.0, 0), (300.0, 1)])
def test_the_unit_warns_once_of_a_step_that_is_too_long(step_s, warnings, folder, plan_file, tmp_path, capfd):
    unit = Unit(folder, tmp_path / "unit", plan_file)
    unit.fmu.exitInitializationMode()
    for step in range(30):
        unit.fmu.doStep(step * step_s, step_s)
    assert capfd.readouterr().out.count("over twice the plan's step_s") == warnings


@needs_the_binary
@pytest.mark.parametrize(("name", "cause"), [("missing", "cannot read"), ("move.plan", "no plan or snapshot")])
def test_the_unit_says_why_it_has_no_plan(name, cause, folder, plan_file, tmp_path, capfd):
    plan_file.write_bytes(plan_file.read_bytes()[:-1])
    with pytest.raises(FMICallException):
        Unit(folder, tmp_path / "unit", tmp_path / name).fmu.exitInitializationMode()
    assert re.search(f"(?=.*{cause})(?=.*{name})", capfd.readouterr().out)


@needs_cc
def test_the_units_own_sources_compile(folder, tmp_path):
    extract(str(folder / "restation.fmu"), str(tmp_path))
    done = run("cc", "-std=c99", "-Wall", "-Wextra", "-Werror", "-I.", "-c", "all.c", cwd=tmp_path / "sources")
    assert done.returncode == 0, done.stderr
