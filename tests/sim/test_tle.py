import math

import pytest
from sgp4.api import Satrec
from sgp4.propagation import gstime

from sim.errors import InputError
from tests.support.orbit_files import SAVED_AS, tle

FLEET = f"ALPHA 1\n{tle()}0 ALPHA 12 (SPARE)\n{tle('99012', anomaly=100)}{tle('A0005', anomaly=50)}"


def test_the_longitude_is_sgp4s_own(read):
    satellite = Satrec.twoline2rv(*tle().splitlines())
    _, (x, y, _), _ = satellite.sgp4_tsince(0)
    expected_deg = math.degrees(math.atan2(y, x) - gstime(satellite.jdsatepoch + satellite.jdsatepochF))
    state = read(tle())
    assert state.longitude_deg == pytest.approx(math.remainder(expected_deg, 360), abs=1e-6)
    assert state.epoch_utc == "2026-05-30T12:00:00.000000Z"


def test_a_leap_second_does_not_stretch_a_tles_day(read):
    assert read(tle(epoch="16366.75000000")).epoch_utc == "2016-12-31T18:00:00.000000Z"


def test_the_state_is_precessed_to_gcrf(read):
    """Near the equator, right ascension of date leads GCRF's by 46.12 arcseconds a year, give or take nutation."""
    _, (x, y, _), _ = Satrec.twoline2rv(*tle().splitlines()).sgp4_tsince(0)
    r_km = read(tle()).r_km
    assert math.degrees(math.atan2(y, x) - math.atan2(r_km[1], r_km[0])) * 3600 == pytest.approx(46.12 * 26.41, abs=3)


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_a_tle_as_people_save_it(read, saved_as):
    state = read(SAVED_AS[saved_as](f"TÜRKSAT\n{tle()}"))
    assert (state.name, state.r_km.tolist()) == ("TÜRKSAT", read(tle()).r_km.tolist())


@pytest.mark.parametrize(
    ("wanted", "name"),
    [
        ("alpha 1", "ALPHA 1"),
        (99012, "ALPHA 12 (SPARE)"),
        ("spare", "ALPHA 12 (SPARE)"),
        (100005, "100005"),
        ("a0005", "100005"),
    ],
)
def test_choosing_an_object(read, wanted, name):
    assert read(FLEET, wanted).name == name


def test_of_one_objects_history_the_latest_is_used(read):
    assert read(tle() + tle(epoch="26152.00000000") + tle(epoch="26151.00000000")).epoch_utc.startswith("2026-06-01")


@pytest.mark.parametrize(
    ("text", "wanted", "message"),
    [
        (FLEET, None, r"several satellites.*ALPHA 1 \(99001\)"),
        (FLEET, "alpha", "several satellites"),
        (FLEET, "beta", "no object 'beta'"),
        (tle().replace("200.0000", "201.0000"), None, "line 2: its checksum"),
        (tle().replace("200.0000", "2OO.0000"), None, "line 2: .* does not fit"),
        (tle().replace("   ", " "), None, "line 1: .* does not fit"),
        (tle()[:70], None, "expected line 2"),
        (tle()[70:], None, "line 1: expected line 1"),
        (tle()[:70] + tle("99002")[70:], None, "catalogue number"),
        (tle(revolutions=19), None, "no orbit"),
        ("hello", None, "no orbit that can be recognised"),
    ],
    ids=range(11),
)
def test_bad_tles(read, text, wanted, message):
    with pytest.raises(InputError, match=message):
        read(text, wanted)


@pytest.mark.parametrize("delta_deg", [15, -15])
@pytest.mark.parametrize("elements", [{}, {"inclination": 13, "eccentricity": 0.004}, {"revolutions": 0.99}], ids=str)
def test_a_real_orbit_is_moved(restation, scenario, tmp_path, elements, delta_deg):
    (tmp_path / "sat.tle").write_text(tle(**elements))
    start = restation("orbit", tmp_path / "sat.tle", "--json").json
    run = restation("simulate", scenario(0.224, delta_deg, orbit={"longitude_deg": None, "file": "sat.tle"}), "--json")
    assert (run.code, run.json["status"]) == (0, "arrived")
    assert run.json["target_longitude_deg"] == pytest.approx(
        math.remainder(start["mean_longitude_deg"] + delta_deg, 360)
    )
