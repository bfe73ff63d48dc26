"""A damaged orbit file is refused with its line, or still gives the right state."""

import contextlib
import json
import random
import re

import numpy as np
import pytest

from sim import InputError
from sim.orbits.omm import ELEMENTS
from tests.support.orbit_files import (
    OMM,
    circle,
    ephemeris,
    ocm,
    omm,
    opm,
    opm_burn,
    segment,
    stamp,
    stk,
    table,
    tle,
    trajectory,
    xml,
)

ROWS = circle([0, 600, 1200])
FIXED_DECIMALS = re.sub(
    r"(?<== )(-?[\d.]+) \[.*", lambda found: f"{float(found[1]):.9f}", opm(ROWS[2, 1:], stamp(1200))
)
FILES = {
    "tle": f"KITE\n{tle()}",
    "csv": table(),
    "csv of elements": f"EPOCH,{','.join(ELEMENTS)}\n{stamp(0)},1.00270000,.0003000,0.0500,80.0000,30.0000,200.1234\n",
    "json": json.dumps([OMM]),
    "omm": omm(),
    "opm": FIXED_DECIMALS + opm_burn(9000),
    "oem": ephemeris(segment(ROWS[:2]), segment(ROWS[1:])),
    "ocm": ocm(trajectory(ROWS[:2]), trajectory(ROWS[1:]), extra=f"STOP_TIME = {stamp(1200)}\n"),
    "ocm.xml": xml(ocm(trajectory(ROWS))).replace("><", ">\n<"),
    "stk": stk(ROWS),
}


@pytest.mark.parametrize("kind", FILES)
def test_no_cut_gives_another_state(shown, kind):
    text, refused = FILES[kind], 0
    whole = shown(text, 1200)
    for length in range(1, len(text), 1 + len(text) // 400):
        try:
            cut = shown(text[:length], 1200)
        except InputError as error:
            refused += 1
            assert re.search(r"line \d|no orbit that can be|holds no state at", str(error))  # noqa: PT017
        else:
            assert (cut["r_km"], cut["v_km_s"]) == (whole["r_km"], whole["v_km_s"]), text[:length]
    assert refused > 100


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table() + table().splitlines()[1][:70], "line 3: has 8 of the header's 13 cells"),
        (table() + "ÉTOI", "line 3: has 1 of the header's 13 cells"),
        (table().replace(",0.05,", ","), "line 2: has 12 of the header's 13 cells"),
        (f"KITE\n{tle()}KITE\n{tle()[:20]}", "line 5: the file ends inside an element set"),
        (f"KITE\n{tle()}KI", "line 4: the file ends inside an element set"),
        ("".join(FILES["oem"].splitlines(True)[:13]), "line 13: the states end here, before the STOP_TIME of line 11"),
        (FILES["oem"][:-5], "line 25: the file ends inside the number"),
        (FIXED_DECIMALS[:-5], "line 15: the file ends inside the number"),
        (FILES["opm"].rpartition("MAN_DV_2")[0], "line 20: the message ends here, and MAN_DV_2 is missing"),
        (FILES["ocm"].rpartition("TRAJ_START")[0], "line 16: the message ends here, before the STOP_TIME of line 8"),
        (FILES["ocm"].rpartition("TRAJ_STOP")[0], "line 22: the message ends here, before TRAJ_STOP"),
        (ocm(trajectory(ROWS, f"USEABLE_STOP_TIME = {stamp(1800)}\n")), "line 16: .* USEABLE_STOP_TIME of line 12"),
        (stk(ROWS).rpartition("END")[0], "line 10: the file ends here, before END Ephemeris"),
        (stk(ROWS).replace("Points 3", "Points 4"), "line 4: .* but 3 states follow, to line 10"),
    ],
    ids=range(14),
)
def test_a_cut_is_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_cut_in_another_satellites_segment_is_seen(read):
    text = ephemeris(segment(ROWS), segment(ROWS, "KITE 2")).rpartition(stamp(1200))[0]
    with pytest.raises(InputError, match="line 26: the states end here"):
        read(text, "kite 1")


@pytest.mark.parametrize("kind", ["omm", "opm", "oem", "ocm"])
def test_a_cut_message_is_not_passed_over_for_an_older_one(read, kind):
    with pytest.raises(InputError, match=r"line \d+: the message ends here"):
        read(FILES[kind] + FILES[kind][:40], read(FILES[kind]).name)


def test_what_only_looks_cut_is_read(read):
    assert read(table() + "Exported on Monday").name == "ÉTOILE 1"
    assert read(f"KITE\n{tle()}1 set found").name == "KITE"
    assert read(opm(np.array([42164.0, 0.0, 0.0, 0.0, 3.07466, 0])).replace(" [km/s]", "").rstrip()).r_km[0] == 42164
    assert read(FILES["oem"].replace("12:20:00\n", "12:20:00.4\n")).name == "KITE 1"


@pytest.mark.parametrize("kind", FILES)
def test_no_damage_gives_a_traceback(shown, kind):
    draw, words = random.Random(kind), re.split(r"([\s,<>]+)", FILES[kind])
    junk = ["", "0", "-1", "1e999", "1e200", "nan", "\n", "=", "[", "9" * 400, "É", *words]
    for _ in range(150):
        damaged = list(words)
        for _ in range(draw.randint(1, 2)):
            damaged[draw.randrange(len(words))] = draw.choice(draw.choice([junk[:11], junk]))
        with contextlib.suppress(InputError):
            assert np.isfinite(shown("".join(damaged), 1200 if kind == "opm" else 700)["r_km"]).all()
