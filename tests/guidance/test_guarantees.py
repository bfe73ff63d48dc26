"""The properties that make the core flight software."""

import hashlib
import math
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from guidance import Arrival, Guidance, Navigation, Reason, Settings, Sky, ThrusterReport, Vehicle, plan_station_change
from guidance.compiler import FLIGHT
from guidance.compiler.native.toolchain import host_compiler
from guidance.compiler.printing.program import program_of
from guidance.core.maneuvers.station_change import resolve
from guidance.formats.calls import pack_command
from tests.support.host import VEHICLE, Host

ROOT = Path(__file__).parents[2]


def python(code, **environment):
    run = subprocess.run(
        [sys.executable, "-c", code], env=os.environ | environment, cwd=ROOT, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.split()


def digest(delta_deg=0.2, interpreted=False):
    """Of every command of a noisy flight with a retarget, which takes the cold solver."""
    host, noise = Host(delta_deg, interpreted=interpreted, thrust_scale=0.97), np.random.default_rng(1)

    def noisy(state):
        return Navigation(state.time_s, noise.normal(state.position_km, 0.01), noise.normal(state.velocity_km_s, 1e-6))

    commands = host.cycles(40, noisy)
    assert host.guidance.retarget(delta_deg / 2) is Reason.NONE
    commands += host.finish(noisy)
    return hashlib.sha256(b"".join(map(pack_command, commands)) + host.guidance.snapshot()).hexdigest()


def test_commands_are_identical_compiled_and_interpreted():
    assert digest(interpreted=True) == digest() != digest(0.2000001)


def sky_plan(**changes):
    return plan_station_change(VEHICLE, sky=Sky(julian_date_tt=2461119.5, eclipse=True, area_m2=20), **changes)


def test_the_real_sky_is_identical_compiled_and_interpreted():
    plan = sky_plan(delta_deg=0.05, duration_days=0.2, arrival=Arrival(eccentricity=1e-5))

    def snapshot(interpreted):
        onboard = Guidance(plan, Settings(max_slew_deg_s=0.5), interpreted=interpreted)
        onboard.start()
        onboard.step(0, plan.belt.station(0))
        onboard.step(60, None)
        assert onboard.resolve() is Reason.NONE
        return onboard.snapshot()

    assert snapshot(interpreted=True) == snapshot(interpreted=False)


def test_commands_are_identical_across_processes():
    assert python("from tests.guidance.test_guarantees import digest; print(digest())", PYTHONHASHSEED="7") == [
        digest()
    ]


def test_objects_on_threads_do_not_affect_each_other():
    moves = [0.2, -0.5, 1.0, 2.0] * 2
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(digest, moves)) == [digest(move) for move in moves]


def test_the_compile_cache_notices_whatever_shapes_the_code(tmp_path):
    """The entry is in one module, and what it uses in others."""
    sources = {
        "entry.py": "from own.helper import scaled\ndef entry(x: float) -> float: return scaled(x) + 1e16 - 1e16\n",
        "helper.py": "from own.figures import SCALE\ndef scaled(x: float) -> float: return SCALE * x\n",
        "figures.py": "SCALE = 2.25\n",
    }
    (package := tmp_path / "own").mkdir()

    def result(**environment):
        for name, text in sources.items():
            if not (package / name).exists() or (package / name).read_text() != text:
                (package / name).write_text(text)
        code = "from guidance import compiler; from own.entry import entry; compiler.when_compiling(lambda: print(0))"
        places = {"PYTHONPATH": str(tmp_path), "RESTATION_CACHE_DIR": str(tmp_path / "cache")}
        return python(f"{code}; print(compiler.compiled(entry)(1.0))", **places, **environment)

    assert [result(), result()] == [["0", "2.0"], ["2.0"]]
    assert result(RESTATION_CC=shlex.join([*host_compiler(), "-O1"])) == ["0", "2.0"]
    sources["figures.py"] = "SCALE = 4.250\n"
    assert result() == ["0", "4.0"]
    for file in tmp_path.glob("cache/restation/own*"):
        file.write_bytes(file.read_bytes()[:-9] + bytes(9))
    assert result() == ["0", "4.0"]


def test_python_memory_does_not_grow_over_a_million_cycles():
    """By its objects and its resident size, in a process of its own. A pointer kept each cycle would add 8 MB."""
    program = """
import psutil, sys
from tests.support.host import Host, Vehicle
def sizes():
    return sys.getallocatedblocks(), psutil.Process().memory_info().rss
host = Host(30, Vehicle(1000, 0.0224, 1000), step_s=1)
host.cycles(2000), sizes()
before = sizes()
for _ in range(1_000_000):
    host.cycle()
print(host.command.thrust, *(now - then for now, then in zip(sizes(), before)))
"""
    thrust, objects, grown_bytes = python(program)
    assert (thrust, int(objects) < 200, int(grown_bytes) < 20_000) == ("True", True, True)


def test_nothing_compiles_after_construction():
    """Nor at it, once the code is on disk: the printer is not even imported."""
    Host()
    program = """
import sys, numpy as np
from guidance import *
onboard = Guidance(plan_station_change(Vehicle(1000, 2.24, 1000), 1))
onboard.start()
command = onboard.step(0, Navigation(0, np.float32([42164, 0, 0]), [0, 3.0747, 0]), ThrusterReport(2, 0))
onboard.resolve(), onboard.retarget(1), onboard.telemetry()
print(command.thrust, "guidance.compiler.printing.program" in sys.modules)
"""
    assert python(program) == ["True", "False"]


def test_import_loads_only_numpy():
    loaded = python("import sys; before = set(sys.modules); import guidance; print(*set(sys.modules) - before)")
    packages = {name.partition(".")[0] for name in loaded} - set(sys.stdlib_module_names)
    assert {name for name in packages if not name.startswith("_")} == {"guidance", "numpy"}


def test_flight_code_has_no_open_loops_heap_or_goto():
    """The printer refuses recursion and exceptions. It takes `while` and the C library's sine only for ground code."""
    files = program_of(FLIGHT.entries).files()
    code = re.sub(r"/\*.*?\*/", "", "".join(files.values()), flags=re.DOTALL)
    words = set(re.findall(r"(?<![.>\w])(\w+) ?\(", code))
    assert {"for", "sqrt"} <= words
    assert not words & {"while", "malloc", "calloc", "alloca", "sin", "cos", "asin", "atan2", "exp"}
    assert "goto" not in code


def test_a_hopeless_resolve_stays_within_its_budget():
    host = Host(0.01, Vehicle(1000, 5e-5, 1000))
    host.cycle()
    assert host.guidance.retarget(179) is Reason.NOT_CONVERGED  # more than 500 revolutions
    assert 100_000 < host.guidance.telemetry().most_evaluations <= resolve.MAX_EVALUATIONS


def test_an_exhausted_budget_ends_a_resolve(monkeypatch):
    monkeypatch.setattr(resolve, "COLD_EVALUATIONS", 700)
    monkeypatch.setattr("guidance.core.maneuvers.station_change.validator.VALIDATOR_EVALUATIONS", 0)
    monkeypatch.setattr(resolve, "VALIDATOR_EVALUATIONS", 0)
    host = Host(interpreted=True)
    assert host.guidance.retarget(5) is Reason.NOT_CONVERGED
    assert 600 < host.guidance.telemetry().most_evaluations <= 750


ZERO = (0, 0, 0)
anything = st.floats() | st.floats(-1e5, 1e5) | st.sampled_from([0.0, 1e-300, 42164.0, 3.07])
vectors = st.tuples(anything, anything, anything)
reports = st.none() | st.builds(ThrusterReport, st.integers(-1, 5), anything)


def cycles_after(waits):
    kinds = st.sampled_from(["none", "wild", "kicked", "belt"])
    return st.tuples(waits, kinds, vectors, vectors, reports, st.integers(1, 12))


cycles = cycles_after(st.floats(0, 100) | st.floats(0, 3e7) | anything)
orders = st.sampled_from(["start", "pause", "resume", "abort", "resolve"]) | anything


def survive(calls, interpreted, is_in_the_sky=False):
    host = Host(interpreted=interpreted)
    if is_in_the_sky:
        plan = sky_plan(delta_deg=1, duration_days=0.7, no_thrust_s=[(200, 900)])
        host.guidance = Guidance(plan, Settings(max_slew_deg_s=0.5, min_on_s=100, start_delay_s=30))
        host.guidance.start()
    for call in calls:
        if isinstance(call, str):
            getattr(host.guidance, call)()
            continue
        if isinstance(call, float):
            host.guidance.retarget(call)
            continue
        wait_s, kind, position_km, velocity_km_s, report, repeats = call
        for repeat in range(repeats):
            time_s = host.guidance.telemetry().time_s + wait_s
            kick = [0.0 if math.isinf(v) else math.fmod(v, 1.0) for v in velocity_km_s]
            angle = 7.292115e-5 * time_s if math.isfinite(time_s) else 0.0
            _, on_belt_km, along_km_s = host.plan.belt.station(math.degrees(angle % math.tau))
            navigation = {
                "none": None,
                "wild": Navigation(time_s, position_km, velocity_km_s),
                "kicked": Navigation(time_s, on_belt_km, np.add(along_km_s, kick)),
                "belt": Navigation(time_s, on_belt_km, along_km_s),
            }[kind]
            command = host.guidance.step(time_s, navigation, report)
            assert math.hypot(*command.local_direction) == pytest.approx(1, abs=1e-9)
            assert math.hypot(*command.inertial_direction) == pytest.approx(1, abs=1e-9)
            assert 0 < command.duration_s <= 60
            # In the sky a hopeless re-solve takes seconds, and its repeats show nothing more.
            if command.resolve_due and not interpreted and (repeat == repeats - 1 or not is_in_the_sky):
                host.guidance.resolve()
    assert host.guidance.telemetry().most_evaluations <= resolve.MAX_EVALUATIONS
    assert Guidance.restore(host.guidance.snapshot()).events() == host.guidance.events()


@settings(max_examples=300)
@given(st.lists(cycles | orders, max_size=12))
@example([(0.0, "none", ZERO, ZERO, None, 1), (545418.0, "wild", ZERO, ZERO, ThrusterReport(0, 1088539.0), 11)])
@example([(0.0, "none", ZERO, ZERO, None, 1), (604554.0, "wild", ZERO, ZERO, ThrusterReport(0, 1295982.0), 12)])
@example([(0.0, "none", ZERO, ZERO, None, 1), (4806513.0, "kicked", ZERO, ZERO, None, 2)])
def test_no_input_breaks_the_cycle(calls):
    survive(calls, interpreted=False)


@settings(max_examples=50)
@given(st.lists(cycles | orders, max_size=8))
def test_no_input_breaks_the_cycle_in_the_real_sky(calls):
    survive(calls, interpreted=False, is_in_the_sky=True)


@settings(max_examples=25)
@given(st.lists(cycles_after(st.floats(0, 2e4) | st.sampled_from([math.nan, math.inf, -1.0, 1e300])), max_size=4))
@example([(3e7, "belt", (0, 0, 0), (0, 0, 0), None, 1)])  # only once, since so long a wait takes seconds here
def test_no_input_breaks_the_interpreted_cycle(calls):
    survive(calls, interpreted=True)
