"""Spoilt plans and snapshots, at full size."""

import collections
import tempfile
from pathlib import Path

from tests.support.c_hosts import FLIGHTS, SOURCES, built, fuzzed, legs_of, library_in

TRIES, RESOLVE_EVERY = 10_000, 200


def spoilt_files():
    """The fuzzer ends the run at the first access out of bounds, or refusal that changes the object."""
    seen = collections.Counter()
    with tempfile.TemporaryDirectory() as name:
        library_in(folder := Path(name), "host")
        program = built(["cc"], folder, SOURCES / "fuzz.c")
        for seed, flown in enumerate(flown for flight in FLIGHTS for flown in legs_of(flight)):
            seen.update(fuzzed(program, flown.start, TRIES, seed, RESOLVE_EVERY, folder))
    print(f"  {seen.total()} files: {', '.join(f'{count} {status.name}' for status, count in seen.items())}")
    return all(seen.values())
