"""The exported C, as a mission would take it: other compilers, static analysis, coverage, sanitisers and radiation."""

import collections
import functools
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

from guidance import Guidance
from guidance.core.codes import Kind
from guidance.delivery.exporting.exporter import export
from tests.campaigns.two_body import in_parallel
from tests.population.recording import stretches_of, unruly
from tests.support import flips
from tests.support.c_hosts import (
    FLIGHTS,
    REPLAY,
    SOURCES,
    Leg,
    built_from_source,
    every_leg,
    fuzzed,
    leg,
    legs_of,
    recorded,
    replies_of,
    reports_of,
)
from tests.support.transfers import operators_transfer

RELEASED = Path(__file__).parents[1] / "guidance/data/version-2-flights"
COMPILERS = ("gcc -O0", "gcc -O3", "gcc -O3 -flto -march=native", "clang -O2", "clang -O3 -march=native")
SANITISERS = "gcc -fsanitize=address,undefined,bounds-strict,float-cast-overflow -fno-sanitize-recover=all"
REPLAYED_SEEDS, FLIPPED_SEEDS, FLIPS_A_FLIGHT = range(200), range(400), 30


def _output(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


def _exported(folder):
    folder.mkdir(exist_ok=True)
    export("host", list(Kind), folder)
    return folder


def _replay_member(programs, seed):
    """How many calls were made, and the programs whose replies were not Python's."""
    stretches = stretches_of(seed)
    stretches += [unruly(*stretch, seed) for stretch in stretches[:1]]
    legs = [leg(snapshot, snapshot, calls)[0] for snapshot, calls in stretches]
    with tempfile.TemporaryDirectory() as name:
        differing = {
            label
            for label, program in programs.items()
            if any(replies_of([program], flown, Path(name)) != flown.replies for flown in legs)
        }
    return sum(len(flown.calls) for flown in legs), differing


def _replay_population(programs):
    counts, differing = zip(*in_parallel(functools.partial(_replay_member, programs), REPLAYED_SEEDS), strict=True)
    differing = sorted(set().union(*differing))
    flights = sum(count > 0 for count in counts)
    print(f"  {sum(counts):,} calls of {flights} flights, built by {', '.join(programs)}; not Python's: {differing}")
    return not differing


def other_compilers():
    """A warning fails the build."""
    with tempfile.TemporaryDirectory() as name:
        programs = {
            compiler: built_from_source(compiler.split(), _exported(Path(name, str(number))), *REPLAY)
            for number, compiler in enumerate(COMPILERS)
        }
        return _replay_population(programs)


def static_analysis():
    with tempfile.TemporaryDirectory() as name:
        checks = ("--enable=warning,performance,portability,style", "--std=c99", "--template={severity} {id}")
        command = ["cppcheck", "--quiet", "-j2", *checks, "-URST_EXTERN", "-I.", "-Isrc", "src"]
        done = subprocess.run(command, cwd=_exported(Path(name)), capture_output=True, text=True, check=True)
    found = done.stderr.splitlines()
    print(f"  {_output('cppcheck', '--version').strip()}: {dict(collections.Counter(found).most_common())}")
    return all(finding.startswith("style") for finding in found)


def _beyond_the_population():
    """Hand-overs, the snapshots of the last release, and transfers to a station or to disposal."""
    yield from every_leg()
    for path in sorted(RELEASED.glob("*.snapshot")):
        yield Leg(path.read_bytes(), [], reports_of(Guidance.restore(path.read_bytes())))
    for seed in range(10):
        _, (snapshot, *calls) = recorded(operators_transfer(seed))
        yield leg(snapshot, snapshot, calls)[0]


def coverage():
    """Of the exported source, by the population's calls, some more flights, and spoilt files."""
    with tempfile.TemporaryDirectory() as name:
        folder, compiler = _exported(Path(name)), ["gcc", "-O0", "--coverage"]
        replayer = built_from_source(compiler, folder, *REPLAY)
        fuzzer = built_from_source(compiler, folder, SOURCES / "fuzz.c")
        is_identical = _replay_population({"gcc --coverage": replayer})
        for flown in _beyond_the_population():
            is_identical &= replies_of([replayer], flown, folder) == flown.replies
        for seed, flown in enumerate(flown for flight in FLIGHTS for flown in legs_of(flight)):
            fuzzed(fuzzer, flown.start, 2000, seed, 100, folder)
        reports = _output("gcov", "--json-format", "--stdout", "--branch-probabilities", *folder.glob("objects/*.o"))
    files = [file for report in reports.splitlines() for file in json.loads(report)["files"]]
    lines = [line for file in files if file["file"].endswith(".c") for line in file["lines"]]
    branches = [branch for line in lines for branch in line["branches"]]
    line_share, branch_share = (sum(each["count"] > 0 for each in all_) / len(all_) for all_ in (lines, branches))
    print(f"  {line_share:.1%} of {len(lines):,} lines, and {branch_share:.1%} of {len(branches):,} branches")
    return is_identical and line_share >= 0.97 and branch_share >= 0.89


def sanitised_population():
    """Python runs the core, the planners and the truth under them. The first finding ends the run."""
    paths = (_output("gcc", f"-print-file-name=lib{name}.so").strip() for name in ("asan", "ubsan"))
    sanitised = {"RESTATION_CC": SANITISERS, "LD_PRELOAD": " ".join(paths), "ASAN_OPTIONS": "detect_leaks=0"}
    command = [sys.executable, "-m", "tests.campaigns", "population"]
    return subprocess.run(command, env=os.environ | sanitised).returncode == 0


def _flips_in_member(seed):
    draw, stretches = random.Random(seed), stretches_of(seed)
    if not stretches:
        return []
    (stretch,) = draw.choices(stretches, [len(calls) for _, calls in stretches])
    assert all(flips.ignores_scratch(*stretch, number) for number in (0.9, math.nan)), f"{seed} reads scratch memory"
    return flips.outcomes_of_flips(*stretch, FLIPS_A_FLIGHT, draw)


def flipped_bits():
    flights = list(filter(None, in_parallel(_flips_in_member, FLIPPED_SEEDS)))
    outcomes = collections.Counter(outcome for flight in flights for outcome in flight)
    print(f"  {outcomes.total():,} flips in {len(flights)} flights: {dict(outcomes)}")
    return outcomes.total() >= 10_000 and min(outcomes[flips.NOTICED], outcomes[flips.HARMLESS]) > 2500


PARTS = (other_compilers, static_analysis, coverage, flipped_bits, sanitised_population)
