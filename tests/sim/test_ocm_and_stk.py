"""CCSDS orbit comprehensive messages, and STK ephemerides."""

import re

import numpy as np
import pytest

from sim import InputError
from tests.support.orbit_files import SAVED_AS, circle, ocm, opm, stamp, stk, trajectory, xml

ROWS = circle([0, 600, 1200])
OCM, STK = ocm(trajectory(ROWS)), stk(ROWS)
ACCELERATED = np.column_stack([ROWS, np.full((3, 3), 1e-4)])
KEPLERIAN = "TRAJ_START\nTRAJ_TYPE = KEPLERIAN\n0 42164 0 5 0 0 57\nTRAJ_STOP\n"
FORMS = {
    "ocm": OCM,
    "ocm in xml": xml(OCM),
    "ocm in lower case": OCM.lower(),
    "ocm by its defaults": re.sub("(CENTER_NAME|TRAJ_REF_FRAME|TRAJ_TYPE|TIME_SYSTEM) = .*\n", "", OCM),
    "ocm with relative times": OCM.replace(f"\n{stamp(600)}", "\n600.0").replace(f"\n{stamp(0)}", "\n0"),
    "ocm with accelerations": ocm(trajectory(ACCELERATED)).replace("CARTPV", "CARTPVA"),
    "ocm with units": ocm(trajectory(ROWS, "TRAJ_UNITS = [km,km,km, km/s, km/s, km/s]\n")),
    "ocm with other blocks": ocm(KEPLERIAN, trajectory(ROWS), "COV_START\nCOV_TYPE = SIG3EIGVEC3\n0 1 2\nCOV_STOP\n"),
    "stk": STK,
    "stk in upper case": STK.upper(),
    "stk in kilometres": stk(ROWS, "DistanceUnit\tKilometers # not metres\nCoordinateSystem Inertial\n", 1.0),
    "stk from an earlier epoch": stk(ROWS + np.eye(7)[0] * 3600).replace(
        "30 May 2026 12:00:00.000", '"30 May 2026 11: 0: 0"'
    ),
    "stk with accelerations": stk(ACCELERATED).replace("PosVel", "PosVelAcc"),
    "stk with no count": re.sub("NumberOf.*\n", "", STK),
    "stk with a covariance": STK.replace(
        "END", "CovarianceFormat LowerTriangular\nCovarianceTimePos\n0 1 0 1 0 0 1\nEND"
    ),
    "stk with iso dates": re.sub(
        r"(?m)^\d\S+", lambda time: stamp(float(time[0])), stk(ROWS, "TimeFormat ISO-YMD\nCoordinateSystem ICRF\n")
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_as_people_save_it(shown, form):
    for saved in SAVED_AS.values():
        found = shown(saved(FORMS[form]))
        assert [*found["r_km"], *found["v_km_s"]] == pytest.approx(ROWS[0, 1:], abs=1e-9)
        assert found["epoch_utc"] == "2026-05-30T12:00:00.000000Z"
    assert shown(FORMS[form], 700)["r_km"] == pytest.approx(circle([700])[0, 1:4], abs=1e-6)


@pytest.mark.parametrize(
    ("system", "frame"),
    [
        ("", "ITRF"),
        ("Fixed", "ITRF"),
        ("J2000", "EME2000"),
        ("MeanOfDate", "MOD"),
        ("TrueOfDate", "TOD"),
        ("TEMEOfDate", "TEME"),
        ("TrueOfEpoch\nCoordinateSystemEpoch 1 Jan 2020 00:00:00", "TOD\nREF_FRAME_EPOCH = 2020-01-01T00:00:00"),
    ],
)
def test_frames_are_those_of_an_opm(read, system, frame):
    expected = read(opm(ROWS[0, 1:], frame=frame))
    for text in (
        stk(ROWS, system and f"CoordinateSystem {system}\n"),
        OCM.replace("GCRF", frame.replace("REF_FRAME", "TRAJ_FRAME")),
    ):
        assert [*read(text).r_km, *read(text).v_km_s] == pytest.approx([*expected.r_km, *expected.v_km_s], abs=1e-8)


def test_an_ocms_own_ut1_serves_unless_the_user_gives_one(read):
    text = ocm(trajectory(ROWS), extra="UT1MUTC_AT_TZERO = 0.4 [s]\n").replace("= UTC", "= UT1")
    assert (read(text).epoch_utc[11:], read(text).ut1_utc_s) == ("11:59:59.600000Z", 0.4)
    assert read(text, ut1_utc_s=-0.2).epoch_utc[11:] == "12:00:00.200000Z"


def test_nothing_is_interpolated_across_an_stk_boundary(shown):
    rows = circle(600 * np.arange(12))
    rows[6:, 1:4] += 1e-4 * (rows[6:, :1] - 3000)
    rows[6:, 4:] += 1e-4
    keywords = "CoordinateSystem ICRF\nBEGIN SegmentBoundaryTimes\n0\n3000\n6600\nEND SegmentBoundaryTimes\n"
    assert shown(stk(rows, keywords), 2700)["r_km"] == pytest.approx(circle([2700])[0, 1:4], abs=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ocm(KEPLERIAN), "line 10: TRAJ_TYPE = 'KEPLERIAN' is not supported: it must be CARTPV"),
        (OCM.replace("EARTH", "MOON"), "line 10: CENTER_NAME = 'MOON'"),
        (OCM.replace("TRAJ_REF_FRAME", "REF_FRAME"), "line 11: 'REF_FRAME' is no key"),
        (ocm(trajectory(ROWS, "TRAJ_UNITS = [m, m, m, m/s, m/s, m/s]\n")), "line 12: TRAJ_UNITS .* km and km/s"),
        (ocm(trajectory(ACCELERATED)), "line 13: .* is not a time and 6 numbers"),
        (ocm(), "line 8: .* before any trajectory"),
        (re.sub("EPOCH_TZERO.*\n", "", OCM), "EPOCH_TZERO is missing"),
        (stk(ROWS, "CoordinateSytem ICRF\n"), "line 6: .* did you mean CoordinateSystem"),
        (stk(ROWS, "CoordinateSystem B1950\n"), "line 6: CoordinateSystem = 'B1950' is not supported"),
        (stk(ROWS, "CoordinateSystem MeanOfEpoch\n"), "CoordinateSystemEpoch is missing"),
        (stk(ROWS, "CentralBody Mars\n"), "line 6: CentralBody = 'Mars'"),
        (stk(ROWS, "DistanceUnit Feet\n"), "line 6: DistanceUnit = 'Feet'"),
        (stk(ROWS, "TimeFormat JDate\n"), "line 6: TimeFormat = 'JDate'"),
        (stk(ROWS, unit_km=1.0), "line 8: .* is no Earth orbit"),
        (STK.replace("TimePosVel", "LLATimePos"), "line 7: 'EphemerisLLATimePos' is not read.* EphemerisTimePosVel"),
        (STK.replace("30 May", "31 Jun"), "line 5: ScenarioEpoch = "),
        (STK + STK, "line 12: a second ephemeris"),
    ],
    ids=range(17),
)
def test_refusals_name_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
