"""A scenario that starts from a file: when, from what, and against what the file also says."""

import math

import numpy as np
import pytest

from guidance import plan_transfer
from guidance.belt import NAVIGATION_AXES
from sim.flight.loop import simulate
from sim.orbits.frames import earth_fixed_axes
from tests.support.flights import mission
from tests.support.orbit_files import circle, ephemeris, ocm, opm, opm_burn, segment, stamp, tle, trajectory, xml

ROWS = circle(3600 * np.arange(13))
OPM = opm(ROWS[0, 1:])
AT_REST = opm(np.array([42164.17, 0, 0, 0, 0, 0]), frame="ITRF")
TO_THE_EQUATOR = {"type": "transfer", "delta_deg": None, "radius_km": 42164.17, "inclination_deg": 0}


def ocm_burn(after_s):
    rows = f"{after_s} 60 -25 0.001\n{after_s + 60} 60 -25 0.001\n"
    return f"MAN_START\nMAN_COMPOSITION = TIME_RELATIVE, MAN_DURA, DELTA_MASS, DV_Y\n{rows}MAN_STOP\n"


@pytest.fixture
def start_from(orbit_file):
    def start_from(text, after_s=None):
        epoch = None if after_s is None else stamp(after_s)
        return {"longitude_deg": None, "file": str(orbit_file(text)), "epoch": epoch}

    return start_from


@pytest.mark.parametrize("text", [tle(), OPM, ephemeris(segment(ROWS))], ids=["tle", "opm", "oem"])
def test_a_scenario_starts_from_the_state_that_orbit_shows(start_from, shown, text):
    start, expected = mission(orbit=start_from(text, 40000)).start, shown(text, 40000)
    assert (start.epoch_utc, start.r_km.tolist()) == ("2026-05-30T23:06:40.000000Z", expected["r_km"])


@pytest.mark.parametrize("law", ["station change", "estimate"])
def test_plan_says_what_it_starts_from(restation, scenario, start_from, law):
    estimate = {"maneuver": TO_THE_EQUATOR, "guidance": {"law": "tangential"}} if law == "estimate" else {}
    path = scenario(orbit=start_from(OPM + "MASS = 3000\n"), **estimate)
    out, data = restation("plan", path).out, restation("plan", path, "--json").json
    assert (data["object"], data["epoch_utc"]) == ("ÉTOILE 1", "2026-05-30T12:00:00.000000Z")
    for words in ("ÉTOILE 1", "2026-05-30T12:00:00 UTC", stamp(round(data["duration_s"])), *data["cautions"]):
        assert words in out
    assert "a mass of 3000 kg" in data["cautions"][0]


@pytest.mark.parametrize(
    ("text", "after_s", "expected"),
    [
        (OPM + "MASS = 1005 [kg]\n" + opm_burn(30 * 86400) + opm_burn(-86400) + opm_burn(60, 0), None, []),
        (OPM + "MASS = 0\n", None, []),
        (OPM + "MASS = 1200 [kg]\n", None, ["a mass of 1200 kg"]),
        (OPM + opm_burn(0), None, [f"a burn at {stamp(0)}"]),
        (
            xml(OPM + "MASS = 900\n" + opm_burn(600) + opm_burn(60)),
            None,
            ["900 kg", f"2 burns, the first at {stamp(60)}"],
        ),
        (ocm(trajectory(ROWS), "PHYS_START\nWET_MASS = 1050\nPHYS_STOP\n", ocm_burn(600)), None, ["1050 kg", "a burn"]),
        (ocm(trajectory(ROWS), "PHYS_START\nWET_MASS = 1050\nPHYS_STOP\n", ocm_burn(600)), 3600, []),
        (ephemeris(segment(ROWS[:3]), segment(ROWS[2:])), None, []),
        (ephemeris(segment(ROWS[:3]), segment(ROWS[2:] + np.eye(7)[5] * 1e-4)), None, [f"a burn at {stamp(7200)}"]),
        (ephemeris(segment(ROWS[:3]), segment(ROWS[2:] + np.eye(7)[5] * 1e-4)), 7200, []),
        (f"KITE\n{tle()}KITE [PM]\n{tle(epoch='26151.50000000')}", 0, [f"a burn at {stamp(86400)}"]),
        (tle(), 10 * 86400, ["propagated 10.00 days on"]),
    ],
    ids=range(12),
)
def test_what_the_file_also_says(start_from, text, after_s, expected):
    planned = mission(orbit=start_from(text, after_s))
    cautions = planned.cautions(planned.plan())
    assert len(cautions) == len(expected)
    assert all(words in caution for words, caution in zip(expected, cautions, strict=True))


def test_a_geostationary_satellite_is_already_on_the_equator(start_from):
    for orbit in (start_from(AT_REST), {"longitude_deg": 20}):
        planned = mission(orbit=orbit, maneuver=TO_THE_EQUATOR)
        assert (planned.plan().delta_v_m_s, planned.cautions(planned.plan())) == (0, [])


def test_zero_inclination_ends_on_the_equator_of_date(start_from):
    planned = mission(2.24, orbit=start_from(tle(inclination=1)), maneuver=TO_THE_EQUATOR)
    flight = simulate(planned, planned.plan())
    pole = np.cross(flight.trajectory[-1, 1:4], flight.trajectory[-1, 4:7])
    tilt_deg = math.degrees(math.acos(pole @ earth_fixed_axes(planned.start._epoch)[2] / np.linalg.norm(pole)))
    assert flight.has_arrived
    assert flight.summary["final_inclination_deg"] == pytest.approx(tilt_deg, abs=1e-5)
    assert tilt_deg < 0.02


def test_a_plan_that_counts_from_gcrf_says_so(start_from):
    nearly = mission(2.24, orbit=start_from(AT_REST), maneuver=TO_THE_EQUATOR | {"inclination_deg": 0.5})
    assert "GCRF's equator, which is 0.1" in nearly.cautions(nearly.plan())[-1]
    planned = mission(2.24, orbit=start_from(AT_REST), maneuver=TO_THE_EQUATOR)
    options = planned.transfer_options() | {"axes": NAVIGATION_AXES}
    stored = plan_transfer(planned.vehicle, planned.navigation, planned.target, **options)
    flight = simulate(planned, stored)
    assert all(planned.agreements(stored).values())
    assert (flight.has_arrived, "GCRF's equator" in flight.summary["cautions"][-1]) == (True, True)
