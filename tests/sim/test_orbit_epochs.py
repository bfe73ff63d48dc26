"""The state at a chosen time: interpolated in an ephemeris, or propagated."""

import math
import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from sgp4.api import Satrec

from sim import InputError
from tests.support.orbit_files import (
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

DAY_S = 86400
FORMATS = {
    "oem": lambda *parts: ephemeris(*map(segment, parts)),
    "oem, lagrange": lambda *parts: ephemeris(*(segment(rows, extra="INTERPOLATION = LAGRANGE\n") for rows in parts)),
    "oem, one segment": lambda *parts: ephemeris(segment(np.vstack(parts))),
    "oem.xml": lambda *parts: xml(ephemeris(*map(segment, parts))),
    "ocm": lambda *parts: ocm(*map(trajectory, parts)),
    "stk": lambda *parts: stk(np.vstack(parts)),
}


def oblate(first, times_s):
    """Rows of a coast about an Earth with J2 alone."""

    def rates(_, state):
        r, radius = state[:3], np.linalg.norm(state[:3])
        bulge = 1.5 * 1.08263e-3 * (6378.137 / radius) ** 2 * (np.array([1, 1, 3]) - 5 * (r[2] / radius) ** 2)
        return [*state[3:], *(-398600.4418 * r / radius**3 * (1 + bulge))]

    solution = solve_ivp(rates, (first[0], times_s[-1]), first[1:], "DOP853", times_s, rtol=1e-12, atol=1e-12)
    return np.column_stack([times_s, solution.y.T])


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize(("radius_km", "step_s"), [(42164, 600), (7000, 120)])
def test_interpolation_keeps_to_its_side_of_a_burn(shown, kind, radius_km, step_s):
    before = oblate(circle([0], radius_km)[0], step_s / 3 * np.arange(31))
    after = oblate(before[-1] + [0, 0, 0, 0, 0.002, 0, 0], step_s / 3 * np.arange(30, 61))
    text = FORMATS[kind](before[::3], after[::3])
    for time_s, *state in (before[1], before[14], before[-2], after[0], after[1], after[-2], after[-1]):
        found = shown(text, time_s)
        assert math.dist(found["r_km"], state[:3]) < 1e-4
        assert math.dist(found["v_km_s"], state[3:]) < 2e-6
        assert found["cautions"] == []


def test_earth_fixed_rows_are_interpolated(shown):
    at_rest = np.array([[600 * row, 42164 * math.cos(0.5), 42164 * math.sin(0.5), 0, 0, 0, 0] for row in range(9)])
    for text in (ephemeris(segment(at_rest, frame="ITRF")), stk(at_rest, keywords="")):
        assert shown(text, 2000)["longitude_deg"] == pytest.approx(math.degrees(0.5), abs=1e-7)


def test_rows_a_day_apart_still_give_an_orbit(shown):
    found = shown(ephemeris(segment(circle(DAY_S * np.arange(4)))), 1.4 * DAY_S)
    assert math.dist(found["r_km"], circle([1.4 * DAY_S])[0, 1:4]) < 1e-3


def test_sparse_rows_draw_a_caution_that_bounds_the_error(shown):
    rows = oblate(circle([0], 7000)[0], 900.0 * np.arange(13))
    found = shown(ephemeris(segment(rows[::4])), rows[5, 0])
    assert 0.1 < math.dist(found["r_km"], rows[5, 1:4]) < float(re.search(r"some (\S+) km", found["cautions"][0])[1])
    with pytest.raises(InputError, match="lines 13 and 14 are too far apart"):
        shown(ephemeris(segment(oblate(rows[0], np.array([0.0, DAY_S])))), 40000)


def test_a_burn_inside_a_segment_does_not_spoil_its_neighbours(shown):
    rows = oblate(circle([0])[0], 300.0 * np.arange(12))
    burnt = oblate(rows[-1] + [0, 0, 0, 0, 0.05, 0, 0], 300.0 * np.arange(11, 21))
    found = shown(FORMATS["oem, lagrange"](np.vstack([rows[::2], burnt[1::2]])), 2700)
    assert math.dist(found["r_km"], rows[9, 1:4]) < 1e-4
    assert "a burn lies among them" in found["cautions"][0]


@pytest.mark.parametrize("start_s", [1200, 1500])
def test_only_the_usable_span_is_used(shown, start_s):
    rows, span = (
        circle(600 * np.arange(8)),
        f"USEABLE_START_TIME = {stamp(start_s)}\nUSEABLE_STOP_TIME = {stamp(3000)}\n",
    )
    for text in (ephemeris(segment(rows, extra=span)), ocm(trajectory(rows, span))):
        assert shown(text)["r_km"] == pytest.approx(circle([start_s])[0, 1:4], abs=1e-6)
        for outside_s in (start_s - 1, 3001):
            with pytest.raises(InputError, match=f"usable from {stamp(start_s)}.* to {stamp(3000)}"):
                shown(text, outside_s)


def test_padding_does_not_choose_the_segment(shown):
    earlier, later = circle(600 * np.arange(6)), circle(600 * np.arange(1, 8), 42200)
    text = ephemeris(
        segment(earlier, extra=f"USEABLE_STOP_TIME = {stamp(1800)}\n"),
        segment(later, extra=f"USEABLE_START_TIME = {stamp(1800)}\n"),
    )
    sizes_km = [shown(text, time_s)["semi_major_axis_km"] for time_s in (1700, 1800, 1900)]
    assert sizes_km == pytest.approx([42164, 42200, 42200], abs=1e-3)


def test_a_gap_is_not_bridged(shown):
    with pytest.raises(InputError, match=f"a gap from {stamp(600)}.* to {stamp(1800)}"):
        shown(FORMATS["oem"](circle([0, 600]), circle([1800, 2400])), 1000)


def test_of_several_messages_the_one_that_covers_the_epoch_is_taken(shown):
    text = FORMATS["oem"](circle([0, 600, 1200, 1800])) + FORMATS["oem"](circle([600, 1200], 42200))
    assert [shown(text, time_s)["entry"] for time_s in (None, 300, 900, 1500)] == [2, 1, 2, 1]


def test_interpolation_across_a_leap_second(restation, orbit_file):
    text = ephemeris(segment(circle([0, 601])))
    text = text.replace(stamp(0), "2016-12-31T23:55:00").replace(stamp(601), "2017-01-01T00:05:00")
    for epoch, time_s in (("2016-12-31T23:59:60.5", 300.5), ("2017-01-01T00:01:00Z", 361)):
        found = restation("orbit", orbit_file(text), "--epoch", epoch, "--json").json
        assert found["r_km"] == pytest.approx(circle([time_s])[0, 1:4], abs=1e-6)


@pytest.mark.parametrize("days", [2, -2])
def test_an_element_set_is_propagated_with_its_drag(shown, days):
    lines = tle(revolutions=15.5, drag=" 50000-3")
    _, r_km, v_km_s = Satrec.twoline2rv(*lines.splitlines()).sgp4_tsince(1440 * days)
    kvn = omm().replace("1.0027", "15.5").replace("BSTAR = 0.0", "BSTAR = 0.0005 [1/ER]")
    for text in (lines, table(MEAN_MOTION=15.5, BSTAR=5e-4), kvn):
        found = shown(text, days * DAY_S)
        assert [math.hypot(*found["r_km"]), np.dot(found["r_km"], found["v_km_s"])] == pytest.approx(
            [math.hypot(*r_km), np.dot(r_km, v_km_s)], abs=1e-5
        )
        assert (found["r_km"], found["cautions"]) == (pytest.approx(shown(lines, days * DAY_S)["r_km"], abs=1e-4), [])


@pytest.mark.parametrize("days", [1, -1])
def test_a_state_vector_is_propagated_under_real_forces(shown, days):
    """Within what the Sun, the Moon and the higher harmonics add to J2 in a day. Two bodies are 1000 km off."""
    first = circle([0], 7500)[0]
    (expected,) = oblate(first, np.array([days * DAY_S], float))
    for text in (opm(first[1:]), ocm(trajectory(first[None]))):
        assert math.dist(shown(text, days * DAY_S)["r_km"], expected[1:4]) < 25


@pytest.mark.parametrize("text", [tle(), opm(circle([0])[0, 1:])], ids=["tle", "opm"])
def test_a_far_epoch_draws_a_caution_and_a_farther_one_is_refused(shown, text):
    assert shown(text, 2.9 * DAY_S)["cautions"] == []
    assert "propagated 4.00 days back" in shown(text, -4 * DAY_S)["cautions"][0]
    with pytest.raises(InputError, match="the limit is 366"):
        shown(text, 400 * DAY_S)


@pytest.mark.parametrize(
    ("burn_s", "epoch_s", "count"), [(600, 1200, 1), (-600, -1200, 1), (1800, 1200, 0), (-600, 600, 0)]
)
def test_a_burn_on_the_way_to_the_epoch_is_applied(shown, burn_s, epoch_s, count):
    with_burn, without = shown(opm() + opm_burn(burn_s), epoch_s), shown(opm(), epoch_s)
    assert ("through 1 of the file's burns" in with_burn["state_from"]) == bool(count)
    assert (with_burn["v_km_s"] != without["v_km_s"]) == bool(count)
    assert with_burn["cautions"] == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tle(revolutions=16.2, drag=" 50000-2"), "line 1: these elements are no orbit at"),
        (table(MEAN_MOTION=15.5, BSTAR=""), "line 2: .* BSTAR"),
        (opm(circle([0], 6530)[0, 1:]), "re-entered"),
        (opm(np.array([42164.0, 0, 0, 0, 5, 0])), "line 10: this state escapes"),
    ],
    ids=range(4),
)
def test_what_cannot_be_propagated(shown, text, message):
    with pytest.raises(InputError, match=message):
        shown(text, 200 * DAY_S)


def test_epochs_as_people_type_them(restation, orbit_file):
    path = orbit_file(tle())
    for epoch in ("2026-05-31", "2026-05-31 00:00", "2026-151T00:00:00", "2026-05-31T02:00:00+02:00"):
        assert restation("orbit", path, "--epoch", epoch, "--json").json["epoch_utc"] == "2026-05-31T00:00:00.000000Z"
    run = restation("orbit", path, "--epoch", "tomorrow")
    assert (run.code, "--epoch: 'tomorrow' is not a date" in run.err) == (2, True)
