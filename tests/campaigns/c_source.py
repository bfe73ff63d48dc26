"""The exported C, as a mission would take it: other compilers, static analysis, coverage and sanitisers."""

import collections
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from guidance.core.codes import Kind
from guidance.exporting.exporter import export
from tests.campaigns.two_body import in_parallel
from tests.support import flips
from tests.support.c_hosts import FLIGHTS, REPLAY, built_from_source, legs_of, replies_of
from tests.support.suite import goal

COMPILERS = ("gcc -O0", "gcc -O3", "clang -O2", "clang -O3 -march=native")
SANITISERS = "gcc -fsanitize=address,undefined,bounds-strict,float-cast-overflow -fno-sanitize-recover=all"
FLIPS = 10_000


def _gives_pythons_bytes(compiler):
    with tempfile.TemporaryDirectory() as name:
        export("host", list(Kind), folder := Path(name))
        program = built_from_source(compiler.split(), folder, *REPLAY)
        return all(replies_of([program], leg, folder) == leg.replies for flight in FLIGHTS for leg in legs_of(flight))


def other_compilers():
    """A warning fails the build."""
    verdicts = dict(zip(COMPILERS, in_parallel(_gives_pythons_bytes, COMPILERS), strict=True))
    print(f"  commands and snapshots are Python's: {verdicts}")
    return all(verdicts.values())


def static_analysis():
    with tempfile.TemporaryDirectory() as name:
        export("host", list(Kind), folder := Path(name))
        checks = ("--enable=warning,performance,portability,style", "--std=c99", "--template={severity} {id}")
        command = ["cppcheck", "--quiet", "-j2", *checks, "-URST_EXTERN", "-I.", "-Isrc", "src"]
        found = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr.splitlines()
    print(f"  cppcheck: {dict(collections.Counter(found).most_common())}")
    return all(finding.startswith("style") for finding in found)


def sanitisers():
    """The environment in which Python runs the core under them."""
    paths = (_output("gcc", f"-print-file-name=lib{name}.so").strip() for name in ("asan", "ubsan"))
    return {"RESTATION_CC": SANITISERS, "LD_PRELOAD": " ".join(paths), "ASAN_OPTIONS": "detect_leaks=0"}


def _output(*command, **options):
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


def sanitised_population():
    """The first finding ends its process, and so the run."""
    command = [sys.executable, "-m", "tests.campaigns", "population"]
    return subprocess.run(command, env=os.environ | sanitisers()).returncode == 0


def _flip(seed):
    names = list(FLIGHTS)
    return flips.outcome_of_a_flip(names[seed % len(names)], seed)


def flipped_bits():
    outcomes = collections.Counter(in_parallel(_flip, range(FLIPS)))
    print(f"  {outcomes.total():,} flips: {dict(outcomes)}")
    return min(outcomes[flips.NOTICED], outcomes[flips.HARMLESS]) > FLIPS / 4
