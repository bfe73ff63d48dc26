"""CCSDS messages, and OMMs as JSON and CSV."""

import csv
import json
import math
import re
from datetime import datetime

import ccsds_ndm
import numpy as np
import pytest
from erfa import ufunc as erfa

from sim import InputError, read_orbit
from tests.support.independent import fly_thrust_table
from tests.support.orbit_files import SAVED_AS, tle

STATE = np.array([-21000.0, 36500.0, 120.0, -2.665, -1.533, 0.004])
NOON_TT = (2461191.0, 69.184 / 86400)  # 2026-05-30T12:00:00 UTC
OMM = {
    "OBJECT_NAME": "ÉTOILE 1",
    "OBJECT_ID": "2026-001A",
    "EPOCH": "2026-05-30T12:00:00.000000",
    "MEAN_MOTION": 1.0027,
    "ECCENTRICITY": 0.0003,
    "INCLINATION": 0.05,
    "RA_OF_ASC_NODE": 80.0,
    "ARG_OF_PERICENTER": 30.0,
    "MEAN_ANOMALY": 200.0,
    "NORAD_CAT_ID": 99001,
    "BSTAR": 0.0,
    "MEAN_MOTION_DOT": 0.0,
    "MEAN_MOTION_DDOT": 0.0,
}


def heading(kind, frame="GCRF", scale="UTC", start=""):
    return (
        f"CCSDS_{kind}_VERS = 2.0\nCREATION_DATE =\nORIGINATOR =\n{start}OBJECT_NAME = ÉTOILE 1\n"
        f"OBJECT_ID = 2026-001A\nCENTER_NAME = EARTH\nREF_FRAME = {frame}\nTIME_SYSTEM = {scale}\n"
    )


def opm(state=STATE, epoch="2026-05-30T12:00:00", **metadata):
    values = zip(("X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"), state.tolist(), ["km"] * 3 + ["km/s"] * 3, strict=True)
    return (
        heading("OPM", **metadata) + f"EPOCH = {epoch}\n" + "".join(f"{k} = {v!r} [{unit}]\n" for k, v, unit in values)
    )


def oem(minutes=(0, 1, 2)):
    rows = "".join(f"2026-05-30T12:0{minute}:00 {' '.join(map(str, STATE + minute))}\n" for minute in minutes)
    span = "START_TIME = 2026-05-30T12:00:00\nSTOP_TIME = 2026-05-30T12:02:00\nMETA_STOP\n"
    return heading("OEM", start="META_START\n") + span + rows


def omm():
    elements = "".join(f"{key} = {value}\n" for key, value in list(OMM.items())[2:])
    return heading("OMM", "TEME") + "MEAN_ELEMENT_THEORY = SGP4\n" + elements


def xml(kvn):
    filled = kvn.replace("DATE =", "DATE = 2026-01-01T00:00:00").replace("ORIGINATOR =", "ORIGINATOR = X")
    return ccsds_ndm.from_str(filled).to_str("xml")


def table(separator=",", **changes):
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*(OMM | changes).items(), strict=True))


@pytest.fixture
def read(tmp_path):
    def read(content, *wanted, **options):
        (tmp_path / "orbit").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_orbit(tmp_path / "orbit", *wanted, **options)

    return read


@pytest.mark.parametrize("saved_as", SAVED_AS)
@pytest.mark.parametrize("text", [opm(), oem(), xml(opm()), xml(oem())], ids=["opm", "oem", "opm.xml", "oem.xml"])
def test_state_vectors_as_people_save_them(read, text, saved_as):
    state = read(SAVED_AS[saved_as](text))
    assert ([*state.r_km, *state.v_km_s], state.name) == (STATE.tolist(), "ÉTOILE 1")
    assert state.epoch_utc == "2026-05-30T12:00:00.000000Z"


@pytest.mark.parametrize(
    "text",
    [
        omm(),
        omm().lower(),
        xml(omm()),
        json.dumps([OMM]),
        json.dumps({key.lower(): str(value) for key, value in OMM.items()}),
        table(),
        "sep=;\nMy satellites\n\n" + re.sub(r"(?<=\d)\.", ",", table(";")) + ";;;\n",
        table("\t", EPOCH="2026/05/30 12:00:00").lower(),
    ],
    ids=range(8),
)
def test_an_omm_in_any_notation_is_its_tle(read, text):
    expected = read(tle())
    for saved in SAVED_AS.values():
        assert read(saved(text), 99001).r_km == pytest.approx(expected.r_km, abs=1e-6)


def test_a_stray_byte_leaves_the_rest_of_a_name_alone(read):
    assert read(table().encode().replace(b"OILE", b"O\xcfLE")).name == "ÉTOÏLE 1"


def test_xml_in_the_code_page_that_it_declares(read):
    text = re.sub("(?i)utf-8", "windows-1251", xml(opm())).replace("ÉTOILE", "ЛУЧ")
    assert read(text.encode("cp1251")).name == "ЛУЧ 1"


def test_one_state_in_every_frame(read):
    """The rotations here take the equinox and sidereal time, where the product takes the intermediate origin."""
    _, _, _, _, _, _, _, of_date = erfa.pn06a(*NOON_TT)
    bias = erfa.bp00(*NOON_TT)[0]
    earth = erfa.rz(erfa.gst06a(2461191.0, 0.3 / 86400, *NOON_TT), of_date)
    frames = {
        "ICRF": np.eye(3),
        "EME2000": bias,
        "TOD": of_date,
        "TEME": erfa.rz(-erfa.gmst82(2461191.0, 0.3 / 86400), earth),
        "ITRF2014": earth,
    }
    for frame, axes in frames.items():
        r_km, v_km_s = STATE.reshape(2, 3) @ axes.T
        v_km_s -= np.cross([0, 0, 7.292115146706979e-5], r_km) * (axes is earth)
        state = read(opm(np.array([*r_km, *v_km_s]), frame=frame), ut1_utc_s=0.3)
        assert [*state.r_km, *(1e4 * state.v_km_s)] == pytest.approx(STATE * np.repeat([1, 1e4], 3), abs=1e-4)
        assert state.longitude_deg == pytest.approx(math.degrees(math.atan2(*(earth @ STATE[:3])[1::-1])), abs=1e-7)


@pytest.mark.parametrize(
    ("scale", "epoch"),
    [
        ("TAI", "2026-05-30T12:00:37"),
        ("GPS", "2026-05-30T12:00:18"),
        ("TT", "2026-05-30T12:01:09.184"),
        ("UTC", "2026-150T12:00:00Z"),
        ("utc", "2026-05-30 12:00:00.000z"),
    ],
)
def test_one_instant_in_every_scale_and_spelling(read, scale, epoch):
    assert read(opm(epoch=epoch, scale=scale)).epoch_utc == "2026-05-30T12:00:00.000000Z"


@pytest.mark.parametrize(
    ("local", "utc"),
    [("2016-12-31T20:00:00+02:00", "2016-12-31T18:00:00"), ("2017-01-01T00:59:60+01:00", "2016-12-31T23:59:60")],
)
def test_a_time_zone_on_a_leap_seconds_day(read, local, utc):
    assert read(table(EPOCH=local)).epoch_utc == f"{utc}.000000Z"


def test_a_leap_second(read):
    assert read(opm(epoch="2016-12-31T23:59:60.5"))._epoch - read(
        opm(epoch="2017-01-01T00:00:00")
    )._epoch == pytest.approx(-0.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (opm(frame="ZZRF"), "line 7: REF_FRAME = 'ZZRF' is not a known frame"),
        (opm(scale="MET"), "line 8: TIME_SYSTEM = 'MET'"),
        (opm().replace("EARTH", "MOON"), "line 6: CENTER_NAME = 'MOON'"),
        (opm(epoch="2026-05-30T12:00:00 or so"), "line 9"),
        (opm(epoch="2026-05-30T23:59:60"), "line 9: .* is no instant of UTC"),
        (opm(epoch="2026-02-30T00:00:00"), "line 9"),
        (opm(STATE * 1000), "Is it in km"),
        (opm().replace("[km]", "[m]", 1), "line 10: .*'m'"),
        (opm().replace("36500.0", "36500,0"), "line 11: Y = .* is not a number"),
        (opm() + "X = 1\n", "line 16: X stands twice"),
        (opm().partition("Y_DOT")[0], "line 13: the message ends here.*Y_DOT"),
        (oem()[:-30], "line 15"),
        (oem((0, 2, 1)), "line 15: .* comes after a later one"),
        (oem().replace("META_STOP\n", ""), "line 12"),
        (xml(opm())[:-40], "not well-formed XML.*line"),
        ('<!DOCTYPE x [<!ENTITY a "b">]><opm/>', "DOCTYPE"),
        (omm().replace("SGP4", "SGP4-XP"), "SGP4-XP"),
        (table(EPOCH="05/06/2026 12:00:00"), "line 2: EPOCH = '05/06/2026 12:00:00' is not a date"),
        (table(EPOCH="2026-05-30 12:00"), "to the second"),
        (table(MEAN_MOTION="1,0027"), "line 2: has more cells"),
        (table(ECCENTRICITY=3), "ECCENTRICITY must be a number from 0"),
        (json.dumps([OMM | {"MEAN_ANOMALY": None}]), "record 1: MEAN_ANOMALY is missing"),
        (json.dumps([OMM])[:-9], "not valid JSON"),
        ("// from the catalogue\n" + json.dumps([OMM]), "not valid JSON"),
        (omm() + omm().replace("99001", "99002"), "several satellites"),
    ],
    ids=range(25),
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_flights_messages_read_back(restation, scenario, tmp_path):
    name = "=cmd|' /C calc'!A0 [km]\nX = 0 é"
    summary = restation("simulate", scenario(2.24, 1, name=name), "--out", tmp_path, "--json").json
    rows = np.loadtxt(tmp_path / "trajectory.csv", delimiter=",", skiprows=1)
    start, end = read_orbit(tmp_path / "trajectory.oem"), read_orbit(tmp_path / "arrival.opm")
    assert (start.r_km.tolist(), end.r_km.tolist()) == (rows[0, 1:4].tolist(), rows[-1, 1:4].tolist())
    assert (end.epoch_utc, end.name) == (summary["arrival_utc"], "=cmd|' /C calc'!A0 (km) X = 0 e")
    assert end.longitude_deg == pytest.approx(-74, abs=0.002)


def test_the_burn_table_can_be_flown(restation, scenario, tmp_path):
    path = scenario(name="=1+1", maneuver={"duration_days": 5}, errors={"thrust_scale": 0.5})
    plan = restation("plan", path, "--products", tmp_path, "--json").json
    with (tmp_path / "burns.csv").open() as file:
        rows = list(csv.DictReader(file))
    start, thrust_rows, now_s = read_orbit(tmp_path / "predicted.oem"), [], 0
    for row in rows:
        begin_s = (datetime.fromisoformat(row["start_utc"]) - datetime.fromisoformat(start.epoch_utc)).total_seconds()
        thrust_rows += [[0, begin_s - now_s, 0, 0, 1, 0]] * (begin_s > now_s + 1e-3)
        thrust_rows.append(
            [0, *(float(row[key]) for key in ("duration_s", "thrust_n", "radial", "transverse", "normal"))]
        )
        now_s = begin_s + float(row["duration_s"])
    end = fly_thrust_table([*start.r_km, *start.v_km_s, 1000], thrust_rows, 1000)
    predicted = ccsds_ndm.from_file(str(tmp_path / "predicted.oem")).segments[0].data.state_vector_numpy[-1]
    assert math.dist(end[:3], predicted[:3]) < 0.2
    assert ({row["object"] for row in rows}, rows[-1]["burn"]) == ({"'=1+1"}, str(plan["ignitions"]))
