"""Which rows of a file are satellites, and which of them are the same one."""

import json

import pytest

from sim import InputError
from tests.support.orbit_files import OMM, circle, ephemeris, ocm, omm, segment, stamp, table, tle, trajectory, xml

HERE, THERE = circle([0, 600]), circle([0, 600], phase_rad=2)


def records(*changes):
    return table(**changes[0]) + "".join(table(**change).partition("\n")[2] for change in changes[1:])


def in_every_notation(*sets):
    """Each set is a name, a catalogue number, a launch, and days after noon."""
    rows = [
        {
            "OBJECT_NAME": name,
            "NORAD_CAT_ID": number,
            "OBJECT_ID": launch and f"20{launch[:2]}-{launch[2:]}",
            "EPOCH": stamp(86400 * days),
            "MEAN_ANOMALY": 200.0 + 10 * place,
        }
        for place, (name, number, launch, days) in enumerate(sets)
    ]
    kvn = ""
    for row in rows:
        lines = (line.partition(" = ") for line in omm().splitlines())
        kvn += "".join(f"{key}{sign}{row.get(key, value)}\n" for key, sign, value in lines)
    lines = "".join(
        f"{name}\n{tle(number, f'26{150.5 + days:.8f}', anomaly=200.0 + 10 * place, launch=launch)}"
        for place, (name, number, launch, days) in enumerate(sets)
    )
    return lines, records(*rows), json.dumps([OMM | row for row in rows]), kvn


@pytest.mark.parametrize(
    ("number", "launches"),
    [
        ("99999", ("26001A", "26001B")),
        ("99999", ("26001A", "26001A")),
        ("00000", ("", "")),
        ("12345", ("26001A", "26001B")),
        ("12345", ("", "")),
        ("12345", ("26999A", "26999A")),
    ],
)
def test_satellites_that_share_a_number_stay_apart(read, shown, number, launches):
    for text in in_every_notation(("KITE 1", number, launches[0], 0), ("KITE 2", number, launches[1], 1)):
        assert (shown(text)["objects_in_file"], shown(text)["object"]) == (2, "KITE 1")
        assert read(text, "kite 1").r_km == pytest.approx(read(tle()).r_km, abs=1e-6)
        assert read(text, "kite 2").epoch_utc.startswith("2026-05-31")
        for wanted in (None, number):
            with pytest.raises(InputError, match=r"several satellites.*KITE 1 \(.*KITE 2 \("):
                read(text, wanted)


def test_nameless_sets_are_told_apart_by_designator_or_line(read):
    assert read(tle("99999") + tle("99999", launch="26001B", anomaly=9), "2026-001B").object_id == "2026-001B"
    bare = tle("99999", launch="") + tle("99999", "26151.00000000", launch="")
    with pytest.raises(InputError, match=r"99999 \(line 1\), 99999 \(line 3\)"):
        read(bare)
    assert read(bare, "line 1").epoch_utc.startswith("2026-05-30")


def test_a_catalogued_satellite_outlasts_a_change_of_name(shown):
    for text in in_every_notation(("KITE 1", "45678", "26001A", 2), ("OBJECT A", "45678", "", 0)):
        found = shown(text, wanted="object a")
        assert [found[key] for key in ("object", "objects_in_file", "entry", "entries")] == ["KITE 1", 1, 1, 2]


@pytest.mark.parametrize("number", ["45678", "99999"])
def test_of_predicted_sets_the_one_that_holds_is_taken_and_named(shown, number):
    sets = [(name, number, "26001A", days) for name, days in (("KITE", 0), ("KITE", 2), ("KITE [PM]", 5))]
    for text in in_every_notation(*sets):
        for days, entry in ((-1, 1), (1.9, 1), (2, 2), (4.9, 2), (5, 3), (6, 3)):
            found = shown(text, 86400 * days, "kite")
            assert (found["entry"], found["object"], found["cautions"]) == (entry, sets[entry - 1][0], [])
        (caution,) = shown(text)["cautions"]
        assert "3 entries" in caution
        assert "KITE [PM] at 2026-06-04T12:00:00" in caution


def test_the_terminal_says_which_entry_was_taken(restation, orbit_file):
    path = orbit_file(tle() + tle(epoch="26152.00000000") + tle(epoch="26151.00000000"))
    assert "2 of 3 for this satellite, at line 3" in restation("orbit", path).out


@pytest.mark.parametrize("designator", ["2026-001B", "2026-001A", "UNKNOWN"])
def test_satellites_in_one_oem_stay_apart(read, shown, designator):
    kvn = ephemeris(segment(HERE), segment(THERE, "KITE 2", designator), segment(circle([600, 1200])))
    for text in (kvn, xml(kvn)):
        assert read(text, "kite 2").r_km == pytest.approx(THERE[0, 1:4])
        assert shown(text, 300, "kite 1")["r_km"] == pytest.approx(circle([300])[0, 1:4])
        with pytest.raises(InputError, match="several satellites"):
            read(text)
        with pytest.raises(InputError, match="holds no state at"):
            shown(text, 900, "kite 2")


def test_satellites_in_several_ocms_stay_apart(read):
    text = ocm(trajectory(HERE)) + ocm(trajectory(THERE)).replace("KITE 1", "KITE 2")
    assert read(text, "kite 2").r_km == pytest.approx(THERE[0, 1:4])


@pytest.mark.parametrize(
    "row",
    [
        "Total,,,2.0,0.0006,0.1,160,60,400,198003,0,0,0",
        "Summe,,,2.0,0.0006,0.1,160,60,400,,0,0,0",
        "Max,,2026-05-30T12:00:00,1.0,0.0003,0.05,80,30,200,,0,0,0",
        "Total:,2",
        "text,-,UTC,rev/day,-,deg,deg,deg,deg,-,1/ER,rev/day^2,rev/day^3",
        ",,,[rev/day],,[deg],[deg],[deg],[deg]",
    ],
)
def test_a_row_of_totals_or_units_is_no_satellite(shown, row):
    titles, satellite = table(OBJECT_NAME="TOTAL").splitlines()
    record = dict(zip(OMM, row.split(","), strict=False))
    for text in (f"{titles}\n{row}\n{satellite}\n{row}\n", json.dumps([record, OMM | {"OBJECT_NAME": "TOTAL"}])):
        assert [shown(text)[key] for key in ("object", "objects_in_file", "entries")] == ["TOTAL", 1, 1]


def test_a_set_with_no_date_is_not_passed_over_for_an_older_one(read):
    with pytest.raises(InputError, match="line 3: EPOCH is missing"):
        read(records({}, {"EPOCH": ""}))
