"""This checkout against the last release, 399f0cc, which `make bench` installs in .venv/release."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from guidance.core.codes import Order
from tests.benchmarks.board import GROUPS
from tests.benchmarks.timing import seconds
from tests.support.c_hosts import REPLAY, STEP_PROBE, Leg, board_replay, built, probes_in, records_in, replies_of
from tests.support.flights import as_toml
from tests.support.suite import goal

ROOT = Path(__file__).parents[2]
REPEATS = 9
MOST_RATIOS = (1.5, 1.3)  # of a step with its check, and of a re-solve


class Version(NamedTuple):
    python: Path
    source: Path

    def run(self, *arguments, **environment):
        options = {"cwd": self.source, "env": os.environ | {"PYTHONPATH": str(self.source)} | environment}
        return subprocess.run([self.python, *arguments], capture_output=True, text=True, check=True, **options).stdout

    def restation(self, *arguments):
        return json.loads(self.run("-m", "sim", *arguments, "--json"))


RELEASE = Version(ROOT / ".venv/release/bin/python", ROOT / ".venv/release/source")
VERSIONS = (Version(Path(sys.executable), ROOT), RELEASE)

# It prints the median seconds of a step and of a re-solve, in a replay of the log that it is given.
_TIMING_IN_PYTHON = """
import statistics, sys, time
from guidance import Guidance, replay
from guidance.core.codes import Order
steps, resolves, step, obeyed = [], [], Guidance.step, Guidance._obeyed
def timed(call, timings, *arguments):
    start = time.perf_counter()
    result = call(*arguments)
    timings.append(time.perf_counter() - start)
    return result
Guidance.step = lambda *given: timed(step, steps, *given)
Guidance._obeyed = lambda own, order: timed(obeyed, resolves if order.order == Order.RESOLVE else [], own, order)
assert all(cycle.is_identical for cycle in replay(open(sys.argv[1], "rb")))
print(statistics.median(steps), statistics.median(resolves))
"""


def _cold_build_s(version, is_for_a_wheel):
    with tempfile.TemporaryDirectory() as folder:
        caches = dict.fromkeys(("RESTATION_CACHE_DIR", "NUMBA_CACHE_DIR"), folder)
        shipped = [f"{folder}/shipped"] if is_for_a_wheel else []
        return seconds(lambda: version.run("-m", "guidance.delivery.shipping.ahead", *shipped, **caches))


def cold_build():
    """Of all that Python runs. A wheel's build now also compiles the library for every target."""
    ratios = []
    for is_for_a_wheel, label in ((False, "a checkout"), (True, "a wheel")):
        ours_s, released_s = (_cold_build_s(version, is_for_a_wheel) for version in VERSIONS)
        ratios.append(ours_s / released_s)
        print(f"  {label}: {ours_s:.1f} s against {released_s:.1f} s, or {ratios[-1]:.2f} times as long")
    goal(ratios[1] <= 0.25, "a wheel's build in a quarter of the time")
    return ratios[0] <= 0.25 and ratios[1] <= 0.8


def _flown(version, scenario, folder):
    """Its own flight of the scenario, as the log's path and as calls for a C host."""
    (folder / "scenario.toml").write_text(as_toml(scenario))
    shutil.rmtree(folder / "run", ignore_errors=True)
    version.restation("simulate", folder / "scenario.toml", "--out", folder / "run")
    snapshot, *calls = records_in((folder / "run/guidance.log").read_bytes())
    return folder / "run/guidance.log", Leg(snapshot, calls, b"")


def _medians(command, flown, folder):
    replies_of(command, flown, folder)
    costs, _ = probes_in(folder)
    return np.median(costs[STEP_PROBE]), np.median(costs[Order.RESOLVE])


class _Bench:
    """One version's libraries, each linked to the same C host."""

    def __init__(self, version, folder):
        self.version, self.folder = version, folder
        version.restation("export", "--target", "host", "--out", folder / "host")
        self.flash_bytes = version.restation("export", "--target", "cortex-m7", "--out", folder / "m7")["flash_bytes"]
        self.host, self.board = (
            [built(["cc", "-DTIMED"], folder / "host", *REPLAY)],
            board_replay(folder / "m7", "hard"),
        )

    def fly(self, scenario):
        self.log, self.flown = _flown(self.version, scenario, self.folder)

    def in_c(self):
        return _medians(self.host, self.flown, self.folder)

    def in_python(self):
        return tuple(map(float, self.version.run("-c", _TIMING_IN_PYTHON, self.log).split()))

    def on_the_board(self):
        return _medians(self.board, self.flown, self.folder)


def _ratios(benches, measure, repeats):
    """Of a step and of a re-solve. The two versions take turns, so that a busy moment slows both."""
    ours, released = np.min([[measure(bench) for bench in benches] for _ in range(repeats)], axis=0)
    return ours / released


def calls_against_the_release():
    """The median step and the median re-solve, in the first flight of each of the board's groups."""
    places = {"C": (_Bench.in_c, REPEATS), "Python": (_Bench.in_python, REPEATS), "M7": (_Bench.on_the_board, 1)}
    ratios = {place: [] for place in places}
    with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as released:
        benches = list(map(_Bench, VERSIONS, (Path(ours), Path(released))))
        for group, scenarios in GROUPS.items():
            for bench in benches:
                bench.fly(scenarios()[0])
            for place, (measure, repeats) in places.items():
                ratios[place].append(_ratios(benches, measure, repeats))
            print(f"  {group}: " + "; ".join(f"{place} {found[-1].round(2)}" for place, found in ratios.items()))
    worst = {place: np.max(found, axis=0) for place, found in ratios.items()}
    for place, found in ratios.items():
        median = np.median(found, axis=0)
        print(f"  {place}, a step and a re-solve: median {median.round(2)}, worst {worst[place].round(2)}")
    ours_bytes, released_bytes = (bench.flash_bytes for bench in benches)
    print(f"  flash on a Cortex-M7: {ours_bytes:,} bytes against {released_bytes:,}")
    goal((worst["M7"] <= MOST_RATIOS).all(), "the same ratios in instructions on a Cortex-M7")
    gates = {"C": MOST_RATIOS, "Python": MOST_RATIOS, "M7": (1.8, 1.5)}
    return ours_bytes < released_bytes and all((worst[place] <= gates[place]).all() for place in places)
