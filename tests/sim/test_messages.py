"""CCSDS messages, and OMMs as JSON and CSV."""

import json
import math
import re

import numpy as np
import pytest
from erfa import ufunc as erfa

from sim import InputError
from tests.support.orbit_files import OMM, SAVED_AS, STATE, oem, omm, opm, table, tle, xml

NOON_TT = (2461191.0, 69.184 / 86400)  # 2026-05-30T12:00:00 UTC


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
        omm().replace("SGP4", "TLE"),
        omm().partition("MEAN_MOTION_DOT")[0],
        re.sub("<MEAN_MOTION_DOT.*</MEAN_MOTION_DDOT>", "", xml(omm())),
        xml(omm()),
        json.dumps([OMM]),
        json.dumps({key.lower(): str(value) for key, value in OMM.items()}),
        table(),
        "sep=;\nMy satellites\n\n" + re.sub(r"(?<=\d)\.", ",", table(";")) + ";;;\n",
        table("\t", EPOCH="2026/05/30 12:00:00").lower(),
    ],
    ids=range(11),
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
    _, _, _, _, _, mean_of_date, _, of_date = erfa.pn06a(*NOON_TT)
    bias = erfa.bp00(*NOON_TT)[0]
    earth = erfa.rz(erfa.gst06a(2461191.0, 0.3 / 86400, *NOON_TT), of_date)
    frames = {
        "ICRF": np.eye(3),
        "EME2000": bias,
        "MOD": mean_of_date,
        "TOD": of_date,
        "TEME": erfa.rz(-erfa.gmst82(2461191.0, 0.3 / 86400), earth),
        **dict.fromkeys(("ITRF2014", "TDR", "GRC"), earth),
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


def test_tdb_and_ut1(read):
    """TDB - TT is 1.657 ms times the sine of the Sun's mean anomaly, to 0.04 ms."""
    ahead_s = 1.657e-3 * math.sin(math.radians(357.53 + 0.98560028 * (2461191.0 - 2451545.0)))
    noon = read(opm())._epoch
    assert read(opm(epoch="2026-05-30T12:01:09.184", scale="TDB"))._epoch - noon == pytest.approx(-ahead_s, abs=4e-5)
    assert read(opm(epoch="2026-05-30T12:00:00.3", scale="UT1"), ut1_utc_s=0.3).epoch_utc == noon.iso()


@pytest.mark.parametrize(
    "text",
    [
        oem()
        + "COVARIANCE_START\n\nEPOCH = 2026-05-30T12:00:00\n"
        + "".join("1 " * n + "\n\n" for n in range(1, 7))
        + "COVARIANCE_STOP",
        oem().replace("META_STOP", "INTERPOLATION = LAGRANGE\nMETA_STOP"),
        oem().replace("T12:0", " 12:0"),
        "Dear colleague,\n\n" + opm(),
    ],
    ids=["blank lines in a covariance", "no degree", "a space in the date", "a covering note"],
)
def test_ordinary_forms(read, text):
    assert read(text).r_km.tolist() == STATE[:3].tolist()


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
        (oem().replace("META_STOP", "USABLE_START_TIME = 2026-05-30T12:01:00\nMETA_STOP"), "line 12: 'USABLE_START"),
        (oem().replace("120.0", "nan"), "line 13: .* not a number"),
        (oem().replace("121.0", "121,0"), "line 14: '121,0' is not a number"),
        (oem().replace("12:01:00", "12:61:00"), "line 14: .* is no instant"),
        (opm() + "and so on\n", "line 16: 'and so on' is malformed"),
        ("\n" + xml(opm()).replace("><", ">\n<").replace("GCRF", "ZZRF"), r"line 1\d: REF_FRAME = 'ZZRF'"),
        (xml(oem()).replace("<X>", '<X units="m">').replace('"km"', '"m"'), "X = .* is in 'm'"),
        (opm().replace("OPM", "CDM"), "line 1: .* kind 'CDM'"),
    ],
    ids=range(33),
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("#dV2026  5 30  0  0  0.00000000      96 ORBIT IGS20 FIT  XYZ\n## 2420 518400.0\n", "SP3"),
        ("*****\nTarget body name: Made up\n$$SOE\n2461191.0, A.D. 2026-May-30, 1, 2, 3\n$$EOE\n", "Horizons"),
        (json.dumps({"signature": {"source": "NASA/JPL Horizons API"}, "result": ""}), "Horizons"),
        ("created:2026-05-30 01:00:00 UTC\nephemeris_start:2026-05-30 00:00:42 UTC step_size:60\nUVW\n", "Starlink"),
        ("ECF Ephemeris for Intelsat XX-1 / 10.00 deg E\n2026/05/30 00:00:00.000 1 2 3\n", "Intelsat"),
        ("THE EPHEMERIS VALUES ARE:\n   LM0   LM1   LM2\n 10.01  0.002  0.0001\n", "Intelsat"),
    ],
    ids=range(6),
)
def test_other_formats_are_named_with_what_to_give_instead(read, text, name):
    with pytest.raises(InputError, match=f"{name}.* is not read.* OEM"):
        read(text)


def test_a_file_may_mention_another_format(read):
    note = "Ephemeris for Intelsat 99"
    assert read(f"COMMENT {note}\n{opm()}").name == "ÉTOILE 1"
    assert read(f"# {note}\nINTELSAT 99\n{tle()}").name == "INTELSAT 99"
