import itertools
import math

import numpy as np
import pytest
from erfa import ufunc as erfa
from scipy.special import lpmv

from guidance import Settings
from guidance.constants import GRAVITY_FIELD
from guidance.core.astro import ephemeris, forces
from sim.orbits.frames import earth_fixed_axes
from sim.truth import forces as true_forces
from sim.truth.almanac import MOON, SUN, body_at
from sim.truth.satellite import Satellite
from tests.support.flights import NOISE, burns, fault, fly, mission
from tests.support.independent import MU_KM3_S2

FULL, SHADOWED = {"forces": "full"}, {"forces": "full", "eclipse": True}
ERRORS = NOISE | {"thrust_scale": 0.98, "pointing_bias_deg": 0.5}
LOW = {"thrust_n": 0.15296, "spacecraft": {"mass_kg": 500}}


def low_orbit(inclination_deg, altitude_km=800):
    return {"longitude_deg": None, "altitude_km": altitude_km, "inclination_deg": inclination_deg}


def potential(position_km):
    r = np.linalg.norm(position_km)
    longitude, total = math.atan2(position_km[1], position_km[0]), 0
    for n, m, c, s in GRAVITY_FIELD:
        norm = (-1) ** m * math.sqrt((2 - (m == 0)) * (2 * n + 1) * math.factorial(n - m) / math.factorial(n + m))
        total += (
            (6378.13646 / r) ** n
            * norm
            * lpmv(m, n, position_km[2] / r)
            * (c * math.cos(m * longitude) + s * math.sin(m * longitude))
        )
    return MU_KM3_S2 / r * total


@pytest.mark.parametrize("position_km", [(5000, -3000, 4000), (-100, 300, -7000), (30000, 29000, 100)])
def test_the_field_is_the_gradient_of_scipys_harmonics(position_km):
    gradient = [
        (potential(position_km + 0.05 * axis) - potential(position_km - 0.05 * axis)) / 0.1 for axis in np.eye(3)
    ]
    found = true_forces._geopotential(true_forces.room_for_harmonics(), position_km)
    assert np.linalg.norm(np.subtract(found, gradient)) < 1e-8 * np.linalg.norm(gradient)


def test_the_almanac_is_erfas_between_its_rows():
    given = mission(environment=FULL)
    table, tt = given.world().table(1e6), given.start._epoch.tt(777_777.0)
    assert body_at(table, MOON, 777_777.0) == pytest.approx(erfa.moon98(*tt)["p"] * 149_597_870.7, abs=0.05)
    assert body_at(table, SUN, 777_777.0) == pytest.approx(-erfa.epv00(*tt)[0]["p"] * 149_597_870.7, abs=1)


@pytest.mark.parametrize("epoch", ["1985-07-01T00:00:00", "2026-03-20T00:00:00", "2071-11-11T11:00:00"])
@pytest.mark.parametrize(("radius_km", "share"), [(6778, 1e-6), (42164, 0.01)])
def test_the_onboard_forces_follow_the_true_ones(epoch, radius_km, share):
    given = mission(orbit={"epoch": epoch}, environment=FULL)
    onboard, axes = given.plan()._memory(Settings()).mission, np.array(given.earth.axes)
    up, ahead, time_s = np.array([0.6, 0.48, 0.64]), np.array([0.8, -0.36, -0.48]), 5000.0
    speed_km_s, unit_km, rate = math.sqrt(MU_KM3_S2 / radius_km), given.earth.radius_km, given.earth.rate_rad_s
    true = true_forces.perturbing_acceleration(
        given.world().forces(time_s), time_s, radius_km * up @ axes, speed_km_s * ahead @ axes, 1000
    )
    bodies = ephemeris.bodies_at(onboard, time_s * rate)
    light = forces.perturbation(
        onboard,
        bodies,
        time_s * rate,
        radius_km / unit_km,
        up,
        speed_km_s / (unit_km * rate) * ahead,
        forces.spacecraft_of(onboard.areas, 1000),
    )
    assert np.linalg.norm(np.multiply(light, unit_km * rate**2) @ axes - true) < share * np.linalg.norm(true)


@pytest.mark.parametrize(("longitude_deg", "deg_day2"), [(30, 0.00175), (120, -0.0020), (75, 0)])
def test_stations_are_pulled_towards_75_east(longitude_deg, deg_day2):
    """The well-known longitude accelerations of the geostationary belt."""
    given = mission(orbit={"longitude_deg": longitude_deg}, environment=FULL)
    days = np.arange(0, 55, 0.25)
    states = given.world().coast(given.nominal_state, 0.0, days * 86400)
    fixed = np.array(
        [earth_fixed_axes(given.start._epoch, 0, d * 86400) @ s[:3] for d, s in zip(days, states, strict=True)]
    )
    assert 2 * np.polyfit(days, np.degrees(np.arctan2(fixed[:, 1], fixed[:, 0])), 2)[0] == pytest.approx(
        deg_day2, abs=1e-4
    )


def test_drag_lowers_a_low_orbit_at_the_textbook_rate():
    def mean_radius_km(drag_coefficient):
        given = mission(orbit=low_orbit(90, 400), spacecraft={"drag_coefficient": drag_coefficient}, environment=FULL)
        radii_km = np.linalg.norm(
            given.world().coast(given.nominal_state, 0.0, 86400 + np.linspace(-2770, 2770, 99))[:, :3], axis=1
        )
        return radii_km.mean()

    density_kg_m3 = 3.725e-12 * math.exp((6778.137 - mean_radius_km(0)) / 53.3)
    assert mean_radius_km(0) - mean_radius_km(2.2) == pytest.approx(
        density_kg_m3 * 0.044 * math.sqrt(MU_KM3_S2 * 6778e9 * 1e3) * 86.4, rel=0.1
    )


def is_in_shadow(flight):
    """Of each row of the trajectory: within the cylinder behind the Earth."""
    sun = -erfa.epv00(*flight.mission.start._epoch.tt(flight.trajectory[:, 0]))[0]["p"]
    sun /= np.linalg.norm(sun, axis=1)[:, None]
    position_km = flight.trajectory[:, 1:4]
    return (np.sum(position_km * sun, axis=1) < 0) & (np.linalg.norm(np.cross(position_km, sun), axis=1) < 6378.137)


def assert_no_thrust_in_shadow(flight):
    dark = is_in_shadow(flight)
    assert dark.any()
    assert not flight.thrust[dark[:-1] | dark[1:], 2].any()


@pytest.mark.parametrize("delta_deg", [15, -15])
def test_it_arrives_at_an_equinox_with_a_slew_limit(delta_deg):
    flight = fly(0.224, delta_deg, environment=SHADOWED, spacecraft={"max_slew_deg_s": 0.1}, errors=ERRORS)
    summary = flight.summary
    assert flight.has_arrived
    assert max(map(abs, summary["daily_longitude_errors_deg"])) < 0.003
    assert summary["propellant_kg"] <= 1.05 * mission(0.224, delta_deg).plan().propellant_kg
    assert summary["ignitions"] == summary["planned_ignitions"] == 4
    assert_no_thrust_in_shadow(flight)


def test_the_plan_foresees_the_flight():
    summary = fly(environment=SHADOWED, no_thrust=[{"at_s": 40000, "duration_s": 30000}]).summary
    assert summary["duration_s"] == pytest.approx(summary["planned_duration_s"], rel=1e-4)
    assert summary["propellant_kg"] == pytest.approx(summary["planned_propellant_kg"], rel=1e-4)


def test_a_two_body_arrival_does_not_hold_in_the_real_sky():
    """So the judge can fail."""
    ideal = mission(delta_deg=0, environment=FULL)
    miss = ideal.judge(mission(delta_deg=0).plan(), ideal.world(), np.array([0, *ideal.nominal_state]))
    assert abs(miss.semi_major_axis_km) > 0.15
    assert abs(miss.extras["daily_longitude_errors_deg"][-1]) > 0.005


@pytest.mark.parametrize("epoch", ["2026-03-20T00:00:00", "2026-04-12T00:00:00"])
def test_half_the_step_changes_nothing_at_shadows(epoch):
    coarse, fine = (
        fly(orbit={"epoch": epoch}, environment=SHADOWED, guidance={"step_s": step_s}).summary for step_s in (600, 300)
    )
    assert (coarse["status"], coarse["ignitions"]) == ("arrived", fine["ignitions"])
    assert coarse["duration_s"] == pytest.approx(fine["duration_s"], rel=2e-4)


def test_the_truth_cuts_thrust_for_a_graze_shorter_than_a_step():
    def dark_s(day, step_s):
        given = mission(orbit={"epoch": f"2026-04-{day}T00:00:00"}, environment={"eclipse": True})
        figures = {
            "mass_kg": 1e3,
            "dry_mass_kg": 0,
            "exhaust_speed_m_s": 1e4,
            "thrust_scale": 1,
            "pointing_bias_deg": 0,
        }
        satellite = Satellite(given.world(), given.start.r_km, given.start.v_km_s, **figures)
        for until_s in range(step_s, 86401, step_s):
            satellite.fly(float(until_s), 1e-6, (0.0, 1.0, 0.0))
        rows = np.reshape(satellite.thrust, (-1, 6))
        return rows[rows[:, 2] == 0, 1].sum()

    assert 0 < dark_s(12, 3600) < 1800
    assert dark_s(12, 3600) == pytest.approx(dark_s(12, 30), abs=2)
    assert dark_s(14, 3600) == 0


@pytest.mark.parametrize(("thrust_n", "delta_deg"), [(2.24, 1.8457), (2.24, 0.01), (0.224, 10), (2.24, 103.316)])
def test_the_direction_never_turns_faster_than_the_limit(thrust_n, delta_deg):
    flight = fly(
        thrust_n,
        delta_deg,
        spacecraft={"max_slew_deg_s": 0.1},
        errors=ERRORS,
        faults=[fault("thruster-outage", 2000, 500)],
    )
    time_s, _, _, radial, transverse, _ = flight.thrust.T
    is_cycle = np.diff(time_s, prepend=-1, append=np.inf)[:-1] > 0
    turns_deg = np.degrees(abs(np.diff(np.unwrap(np.arctan2(radial, transverse)[is_cycle]))))
    assert flight.has_arrived
    assert (turns_deg / np.maximum(np.diff(time_s), 60 * (time_s[:-1] == 2000))).max() <= 0.1


def test_windows_are_kept():
    windows = [{"at_s": 0, "duration_s": 5000}, {"start": "2026-03-21T18:00:00Z", "end": "2026-03-22T18:00:00Z"}]
    flight = fly(no_thrust=windows, errors=ERRORS)
    assert flight.has_arrived
    assert list(itertools.chain(*burns(flight)))[:3] == pytest.approx([5000, 151200, 237600], abs=0.01)


@pytest.mark.parametrize("forces", ["two-body", "full"])
def test_the_perigee_faces_the_sun_and_the_drift_is_as_asked(forces):
    flight = fly(maneuver={"eccentricity": 4e-4, "drift_deg_day": -0.5}, environment={"forces": forces}, errors=ERRORS)
    end_s, *state = flight.trajectory[-1]
    states = flight.mission.world().coast(state, end_s, end_s + np.linspace(0, 86284, 97))
    r, v = states[:, :3], states[:, 3:6]
    e_vector = np.mean(np.cross(v, np.cross(r, v)) / MU_KM3_S2 - r / np.linalg.norm(r, axis=1)[:, None], axis=0)
    sun = -erfa.epv00(*flight.mission.start._epoch.tt(end_s))[0]["p"]
    gained_deg = math.degrees(math.atan2(np.cross(r[0], r[-1])[2], r[0] @ r[-1]) + math.tau - 7.292115e-5 * 86284)
    assert flight.has_arrived
    assert e_vector == pytest.approx(4e-4 * sun / np.linalg.norm(sun), abs=3e-5)
    assert gained_deg == pytest.approx(-0.5, abs=0.01)


@pytest.mark.parametrize(("delta_deg", "inclination_deg"), [(180, 98.6), (-180, 53)])
def test_phasing_in_low_orbit_with_eclipses(delta_deg, inclination_deg):
    flight = fly(**LOW, delta_deg=delta_deg, orbit=low_orbit(inclination_deg), environment=SHADOWED, errors=ERRORS)
    summary = flight.summary
    assert flight.has_arrived
    assert abs(summary["longitude_error_deg"]) <= 0.05
    assert abs(summary["semi_major_axis_error_km"]) <= 0.1
    # The node's rate goes as a^-3.5 and the phase's as a^-1.5.
    node_per_phase = 7 / 3 * -1.5 * 1.0826e-3 * (6378.137 / 7178.137) ** 2 * math.cos(math.radians(inclination_deg))
    assert summary["node_shift_deg"] == pytest.approx(node_per_phase * delta_deg, rel=0.04)
    assert_no_thrust_in_shadow(flight)


@pytest.mark.parametrize("scale", [0.97, 1.03])
@pytest.mark.parametrize(
    ("delta_deg", "days", "environment"), [(10, 5, {}), (10, 2.46, {}), (2, 10, {}), (-30, 15, SHADOWED)], ids=str
)
def test_a_date_is_kept_with_the_thrust_off(delta_deg, days, environment, scale):
    summary = fly(
        0.224,
        delta_deg,
        maneuver={"duration_days": days},
        environment=environment,
        errors=NOISE | {"thrust_scale": scale},
    ).summary
    assert summary["status"] == "arrived"
    assert summary["duration_s"] <= 1.01 * days * 86400
    assert summary["propellant_kg"] <= 1.05 * summary["planned_propellant_kg"]
    assert summary["ignitions"] <= summary["planned_ignitions"] + 2


@pytest.mark.parametrize("kind", ["thruster-outage", "navigation-dropout", "navigation-outlier", "reboot"])
@pytest.mark.parametrize("at_s", [10_000, 200_000, 360_000])
def test_a_dated_flight_survives_faults(kind, at_s):
    assert fly(
        maneuver={"duration_days": 5}, environment=SHADOWED, errors=ERRORS, faults=[fault(kind, at_s, 30_000)]
    ).has_arrived


def test_a_distant_date_with_burns_of_minutes():
    """One of its cold re-solves fails for the date, and offers the fastest move at 49 times the propellant."""
    flight = fly(0.224, -10, maneuver={"duration_days": 60}, environment={"forces": "full"})
    assert flight.has_arrived
    drift_m_s = 3074.66 * (10 / 360.986 / 60) / 3
    assert flight.summary["delta_v_m_s"] == pytest.approx(2 * drift_m_s, rel=0.1)
