"""Reading stays linear in a file's size."""

import json
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from sim import read_orbit
from tests.benchmarks.timing import seconds
from tests.support.orbit_files import OMM, circle, ephemeris, ocm, opm, segment, stamp, stk, table, tle, trajectory, xml


def _rows(count):
    return circle(60.0 * np.arange(count))


def _catalogue(count):
    return table() + "".join(table(NORAD_CAT_ID=n + 100_000).partition("\n")[2] for n in range(count))


# Each makes a file of about so many lines, with the satellite to take from it.
SHAPES = {
    "OEM": lambda count: (ephemeris(segment(_rows(count))), None),
    "OEM in XML": lambda count: (xml(ephemeris(segment(_rows(count // 4)))), None),
    "OEM of many segments": lambda count: (
        ephemeris(*(segment(circle([60 * n, 60 * n + 60])) for n in range(count // 10))),
        None,
    ),
    "OEM of many satellites": lambda count: (
        ephemeris(*(segment(_rows(2), f"KITE {n}") for n in range(count // 10))),
        "KITE 1",
    ),
    "OCM": lambda count: (ocm(trajectory(_rows(count))), None),
    "STK": lambda count: (stk(_rows(count)), None),
    "OPMs of one satellite": lambda count: ("".join(opm(epoch=stamp(n)) for n in range(count // 15)), None),
    "TLEs that share a number": lambda count: ("".join(f"K {n}\n{tle('99999')}" for n in range(count // 3)), "K 1"),
    "CSV": lambda count: (_catalogue(count // 2), 99001),
    "JSON of one satellite": lambda count: (json.dumps([OMM | {"EPOCH": stamp(n)} for n in range(count // 10)]), None),
}


def _read(path, wanted, times):
    for _ in range(times):
        read_orbit(path, wanted)


def reading_scaling():
    """Ten times the lines. Half as much again is allowed for the caches and the garbage collector."""
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "orbit")
        for name, shape in SHAPES.items():
            times_s = []
            for count, reads in ((20_000, 10), (200_000, 1)):  # timings of equal length are equally disturbed
                text, wanted = shape(count)
                path.write_text(text, encoding="utf-8")
                times_s.append(seconds(partial(_read, path, wanted, reads), 3) / reads)
            ratios.append(times_s[1] / times_s[0])
            print(f"  {name}: {ratios[-1]:.1f} times as long, at {path.stat().st_size / 1e6 / times_s[1]:.0f} MB/s")
    return max(ratios) <= 15
