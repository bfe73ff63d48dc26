"""The wheel, away from the checkout."""

import json
import os
import re
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import numpy
import pytest

from guidance import Vehicle, plan_station_change

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


def metadata_of(wheel):
    """Its dependencies and the like, without the README."""
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (name for name in archive.namelist() if name.endswith("/METADATA"))
        return archive.read(name).decode().partition("\n\n")[0]


PIP = (sys.executable, "-m", "pip", "--quiet")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(*PIP, "wheel", "--no-deps", "--no-build-isolation", "--no-index", "--wheel-dir", folder, ROOT)
    return next(folder.glob("*.whl"))


@pytest.fixture
def site(wheel, tmp_path):
    """A folder with the wheel installed in it, and none of its dependencies."""
    run(*PIP, "install", "--no-deps", "--no-index", "--no-compile", "--target", tmp_path / "site", wheel)
    return tmp_path / "site"


def test_the_wheel_flies_from_a_read_only_install_with_no_home(site, tmp_path):
    # Permissions do not stop root; a file in the place of each cache folder stops anyone.
    for package in site.glob("**/__init__.py"):
        package.with_name("__pycache__").touch()
    environment = {"PYTHONPATH": str(site), "XDG_CACHE_HOME": os.devnull, "XDG_CONFIG_HOME": os.devnull}
    where = run(sys.executable, "-c", "import sim; print(sim.__file__)", env=environment, cwd=tmp_path).stdout
    done = run(
        sys.executable,
        site / "bin/restation",
        "simulate",
        "weak-thruster",
        "--out",
        "run",
        "--json",
        env=environment,
        cwd=tmp_path,
    )
    assert where.startswith(str(site))
    assert json.loads(done.stdout)["status"] == "arrived"
    assert "Compiling" not in done.stderr
    assert (tmp_path / "run/report.html").exists()
    assert (site / "guidance/py.typed").exists()


def test_the_wheel_is_for_one_platform_and_does_not_need_the_compiler(wheel):
    assert wheel.name.endswith(f"-py3-none-{sysconfig.get_platform().replace('-', '_').replace('.', '_')}.whl")
    assert "ziglang" not in metadata_of(wheel)


def test_the_wheel_exports_for_every_target_without_compiling(site, tmp_path):
    (site / "ziglang.py").touch()  # it hides the real one, and there is no PATH on which to find another compiler
    environment = {"PYTHONPATH": str(site), "PATH": str(tmp_path)}
    program = """
from pathlib import Path
from guidance.core.codes import Kind
from guidance.delivery.exporting.exporter import export
from guidance.delivery.exporting.targets import TARGETS
from guidance.compiler.native.toolchain import host_compiler
assert host_compiler() is None
for target in TARGETS:
    Path(target).mkdir()
    print(export(target, [Kind.STATION_CHANGE], Path(target)).stack_bytes)
"""
    stacks = run(sys.executable, "-c", program, env=environment, cwd=tmp_path).stdout.split()
    assert [2000 < int(stack_bytes) < 16_000 for stack_bytes in stacks] == [True] * 5
    assert (tmp_path / "leon3/LICENSE").read_text() == (ROOT / "LICENSE").read_text()


def test_the_wheel_carries_every_entry_for_its_own_sources_only(site, tmp_path):
    program = """
from guidance.compiler import entries_of, when_compiling
from guidance.delivery.shipping.ahead import units
when_compiling(lambda: exit("compiling"))
print(sum(len(entries_of(unit, False)) for unit in units()))
"""
    environment = {"PYTHONPATH": str(site), "RESTATION_CACHE_DIR": str(tmp_path / "cache")}
    assert int(run(sys.executable, "-c", program, env=environment, cwd=tmp_path).stdout) > 30

    edited = site / "guidance/planning/transfer/primer.py"
    edited.write_text(edited.read_text() + "# edited\n")
    program = """
from guidance import compiler
from guidance.planning.transfer.primer import integrate
compiler.when_compiling(lambda: exit(print("compiling")))
compiler.compiled(integrate)
"""
    assert run(sys.executable, "-c", program, env=environment, cwd=tmp_path).stdout == "compiling\n"


def test_without_a_compiler_the_build_says_so_and_ships_the_source(tmp_path):
    (tmp_path / "ziglang.py").touch()
    command = (sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path)
    done = run(*command, cwd=ROOT, env={"PYTHONPATH": str(tmp_path), "PATH": str(tmp_path)})
    assert re.search("no machine code.*pip install ziglang", done.stdout + done.stderr)
    (wheel,) = tmp_path.glob("*-none-any.whl")
    names = zipfile.ZipFile(wheel).namelist()
    assert "guidance/onboard.py" in names
    assert not [name for name in names if "shipped" in name]
    assert "Requires-Dist: ziglang" in metadata_of(wheel)


def test_a_checkout_compiles_on_a_machine_with_no_compiler_of_its_own(tmp_path):
    program = """
from guidance import compiler
from guidance.core.math.vectors import norm3
from guidance.compiler.native.units import Unit
compiler.when_compiling(lambda: print("compiling"))
print(compiler.entries_of(Unit(norm3.__module__, (norm3,)), False)[norm3]((3.0, 4.0, 12.0)))
"""
    environment = {"PATH": str(tmp_path), "RESTATION_CACHE_DIR": str(tmp_path)}
    assert run(sys.executable, "-c", program, env=environment, cwd=ROOT).stdout == "compiling\n13.0\n"


@pytest.mark.parametrize("command", ["restation", "restation-hil"])
@pytest.mark.parametrize("is_uninstalled", [False, True])
def test_the_commands_say_when_another_package_has_taken_the_name_guidance(command, is_uninstalled, site, tmp_path):
    (site / "guidance/__init__.py").write_text("__version__ = '0.3.1'\n")
    if is_uninstalled:
        (site / "guidance/__init__.py").unlink()
    libraries = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
    options = {"env": {"PYTHONPATH": libraries}, "cwd": tmp_path, "capture_output": True, "text": True}
    done = subprocess.run([sys.executable, "-S", site / "bin" / command, "--help"], **options)
    assert done.returncode == 2
    assert "pip uninstall guidance" in done.stderr


def test_the_core_runs_on_numpy_alone(site, tmp_path):
    for folder in Path(numpy.__file__).parents[1].glob("numpy*"):
        (site / folder.name).symlink_to(folder)
    program = """
import importlib.util
from guidance import *
assert not importlib.util.find_spec("ziglang") and not importlib.util.find_spec("scipy")
plan = plan_station_change(Vehicle(1000, 2.24, 1000), 1)
onboard = Guidance(plan)
onboard.start()
command = onboard.step(0, plan.belt.station(0))
print(command.thrust, onboard.resolve().name, plan.to_bytes().hex())
"""
    printed = run(sys.executable, "-S", "-c", program, env={"PYTHONPATH": str(site)}, cwd=tmp_path).stdout
    assert printed.split() == ["True", "NONE", plan_station_change(Vehicle(1000, 2.24, 1000), 1).to_bytes().hex()]


def test_help_loads_no_numerical_library():
    program = "import sys, sim.cli; sim.cli.app(['--help'], standalone_mode=False); print(*sys.modules)"
    assert not {"numpy", "scipy"} & set(run(sys.executable, "-c", program).stdout.split())
