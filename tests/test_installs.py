"""The wheel, away from the checkout."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy
import pytest

from guidance import Vehicle, plan_station_change

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def site(tmp_path):
    """A folder with the wheel installed in it, and none of its dependencies."""
    pip = (sys.executable, "-m", "pip", "--quiet")
    run(*pip, "wheel", "--no-deps", "--no-build-isolation", "--no-index", "--wheel-dir", tmp_path, ROOT)
    run(
        *pip,
        "install",
        "--no-deps",
        "--no-index",
        "--no-compile",
        "--target",
        tmp_path / "site",
        *tmp_path.glob("*.whl"),
    )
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
    assert "Compiling" in done.stderr
    assert (tmp_path / "run/report.html").exists()
    assert (site / "guidance/py.typed").exists()
    assert not list(tmp_path.glob("**/*.nbi"))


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
