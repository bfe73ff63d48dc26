"""The wheel, away from the checkout."""

import json
import os
import re
import subprocess
import sys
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


def test_the_wheel_carries_every_entry_for_its_own_sources_only(site, tmp_path):
    program = """
import sys
from guidance.compiler import entries_of
from guidance.shipping.ahead import batches, ground_units
print(len([entries_of(unit, False) for batch in batches() for unit in batch]), "numba" in sys.modules)
"""
    environment = {"PYTHONPATH": str(site), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    count, has_compiled = run(sys.executable, "-c", program, env=environment, cwd=tmp_path).stdout.split()
    assert (int(count) > 10, has_compiled) == (True, "False")

    edited = site / "guidance/planning/transfer/primer.py"
    edited.write_text(edited.read_text() + "# edited\n")
    program = """
from guidance import compiler
from guidance.planning.transfer.primer import integrate
compiler.when_compiling(lambda: exit(print("compiling")))
compiler.compiled(integrate)
"""
    assert run(sys.executable, "-c", program, env=environment, cwd=tmp_path).stdout == "compiling\n"


def test_without_its_tools_the_build_says_so_and_ships_the_source(tmp_path):
    (tmp_path / "llvmlite.py").write_text("raise ImportError('no LLVM here')")
    command = (sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path)
    done = run(*command, cwd=ROOT, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert re.search("no machine code.*no LLVM here", done.stdout + done.stderr)
    names = zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist()
    assert "guidance/onboard.py" in names
    assert not [name for name in names if "shipped" in name]


def test_the_core_runs_on_numpy_alone(site, tmp_path):
    for folder in Path(numpy.__file__).parents[1].glob("numpy*"):
        (site / folder.name).symlink_to(folder)
    program = """
import importlib.util
from guidance import *
assert not importlib.util.find_spec("numba") and not importlib.util.find_spec("scipy")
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
    assert not {"numba", "numpy", "scipy"} & set(run(sys.executable, "-c", program).stdout.split())
