"""The transfer's equations, against figures from outside and against Cartesian ones."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from guidance import Navigation, Settings, Sky, Target, Vehicle
from guidance.belt import NAVIGATION_AXES
from guidance.core.actuator.no_thrust import Span
from guidance.core.astro.ephemeris import sun_at
from guidance.core.astro.equinoctial import Orbit, normal_of, orbit_from, rates, state_from
from guidance.core.astro.forces import precession
from guidance.core.astro.frames import equinoctial_axes, rtn_axes
from guidance.core.astro.shadow import shadow_arc
from guidance.core.maneuvers.transfer.averaged import averaged_rates
from guidance.core.maneuvers.transfer.memory import Transfer
from guidance.core.mission import Mission
from guidance.core.records import allocate
from guidance.planning.transfer import transfer_request
from guidance.planning.transfer.aim import Aim
from guidance.planning.transfer.hybrid import Control, adjoint_control
from tests.support.transfer_reference import MATRICES, TANGENTIAL_RATES
from tests.support.transfers import EARTH_MU


def papers_rates(orbit, rate):
    """Of (a, h, k, p, q)."""
    roundness = 1 - orbit.f**2 - orbit.g**2
    a_rate = rate.p / roundness + 2 * orbit.p * (orbit.f * rate.f + orbit.g * rate.g) / roundness**2
    return np.array([a_rate, rate.g, rate.f, rate.k, rate.h])


@pytest.mark.parametrize(("elements", "matrix"), MATRICES)
def test_the_matrix(elements, matrix):
    a_km, h, k, p, q, eccentric_longitude = elements
    e, perigee = math.hypot(h, k), math.atan2(h, k)
    anomaly = 2 * math.atan(math.sqrt((1 + e) / (1 - e)) * math.tan((eccentric_longitude - perigee) / 2))
    orbit = Orbit(a_km * (1 - e * e), k, h, q, p, perigee + anomaly)
    c, s = math.cos(orbit.longitude), math.sin(orbit.longitude)
    columns = [papers_rates(orbit, rates(orbit, c, s, axis)) for axis in ((c, -s, 0), (s, c, 0), (0, 0, 1))]
    for found, row in zip(np.transpose(columns) / math.sqrt(EARTH_MU), matrix, strict=True):
        assert found == pytest.approx(row, abs=1e-8 * np.linalg.norm(row))


def test_the_averaged_rates():
    orbit = Orbit(0.99, 0.08, 0.06, 0, 0, 0)
    costates_of_the_axis = (1, 0.08 / 0.99, 0.06 / 0.99, 0, 0)  # their primer is along the velocity
    transfer = Transfer(allocate(Mission), *[None] * 6)
    rate, period, *_ = averaged_rates(transfer, orbit, costates_of_the_axis, 1.0, Span(0.3, 0.3 + math.tau), 64)
    assert papers_rates(orbit, rate) == pytest.approx([*TANGENTIAL_RATES, 0, 0], abs=1e-9)
    assert period == pytest.approx(math.tau)


def test_thrust_along_a_fixed_axis_averages_to_three_halves():
    circle, angles = Orbit(1, 0, 0, 0, 0, 0), np.linspace(0, math.tau, 8, endpoint=False)
    h_rates = [rates(circle, c, s, (c, -s, 0)).g for c, s in zip(np.cos(angles), np.sin(angles), strict=True)]
    assert np.mean(h_rates) == pytest.approx(-1.5)


def random_orbit(seed, most_eccentricity=0.8):
    draw = np.random.default_rng(seed)
    e, tilt, (perigee, node, longitude) = draw.uniform(0, most_eccentricity), draw.uniform(0, 3), draw.uniform(-3, 3, 3)
    shape, plane = e * np.exp(1j * perigee), tilt * np.exp(1j * node)
    return Orbit(draw.uniform(1, 4) * (1 + e), shape.real, shape.imag, plane.real, plane.imag, longitude)


@pytest.mark.parametrize("seed", range(8))
def test_gausss_equations_follow_a_cartesian_flight(seed):
    orbit, thrust = random_orbit(seed), np.random.default_rng(seed).normal(0, 0.01, 3)

    def cartesian(_, state):
        r, v = state[:3], state[3:]
        up, pole = r / np.linalg.norm(r), np.cross(r, v) / np.linalg.norm(np.cross(r, v))
        return [*v, *(thrust @ [up, np.cross(pole, up), pole] - up / (r @ r))]

    def elements(_, state):
        return rates(Orbit(*state), math.cos(state[5]), math.sin(state[5]), tuple(thrust))

    there, here = (
        solve_ivp(f, (0, 3), y, rtol=1e-11, atol=1e-12).y[:, -1]
        for f, y in ((cartesian, np.ravel(state_from(orbit))), (elements, orbit))
    )
    assert np.ravel(state_from(Orbit(*here))) == pytest.approx(there, abs=1e-8)
    assert orbit_from(*state_from(orbit)) == pytest.approx(orbit)


def mission_at(radius_km):
    start = Navigation(0, (radius_km, 0, 0), (0, math.sqrt(EARTH_MU / radius_km), 0))
    sky = Sky(julian_date_tt=2461119.5, eclipse=True)
    request = transfer_request(
        Vehicle(1, 1, 1000), start, Aim(Target(eccentricity=0)), "earth", NAVIGATION_AXES, sky, (), None
    )
    return request._memory(Settings()).mission


def test_j2_turns_a_sun_synchronous_node_once_a_year():
    mission = mission_at(7078.137)
    _, node_rate = precession(mission, Orbit(1, 0, 0, math.tan(math.radians(98.188 / 2)), 0, 0))
    assert math.degrees(node_rate * mission.rate_rad_s) * 86400 == pytest.approx(360 / 365.2422, rel=1e-3)
    molniya = Orbit(1, 0.7, 0, math.tan(math.radians(63.435 / 2)), 0, 0)
    assert np.subtract(*precession(mission, molniya)) == pytest.approx(0, abs=1e-8)


def test_the_shadow_covers_the_penumbra_and_little_more():
    mission, longitudes, shadows = mission_at(6600), np.linspace(0, math.tau, 3000, endpoint=False), 0
    sun_km = np.array(sun_at(mission, 0)) * 6600
    for seed in range(60):
        orbit = random_orbit(seed, 0.9)
        f_axis, g_axis = equinoctial_axes(normal_of(orbit))
        r_km = 6600 * orbit.p / (1 + orbit.f * np.cos(longitudes) + orbit.g * np.sin(longitudes))
        up = np.outer(np.cos(longitudes), f_axis) + np.outer(np.sin(longitudes), g_axis)
        to_sun = sun_km - r_km[:, None] * up
        distance_km = np.linalg.norm(to_sun, axis=1)
        clearance = (
            np.arccos(-np.sum(up * to_sun, axis=1) / distance_km) - np.arcsin(6378.137 / r_km) - 695700 / distance_km
        )
        entry, leaving = shadow_arc(mission, orbit, 0)
        is_inside = (longitudes - entry) % math.tau < leaving - entry
        assert is_inside[clearance < 0].all()
        assert (clearance[is_inside] < 0.008).all()
        shadows += is_inside.any()
    assert 10 < shadows < 50


def test_the_adjoint_control_transformation_gives_those_angles_and_rates():
    orbit, control, step = random_orbit(3), Control(0.7, -0.4, 0.2, 0.05, -0.1), 1e-6
    primer, primer_rate = adjoint_control(orbit, control)
    later = orbit._replace(
        longitude=orbit.longitude
        + step * rates(orbit, math.cos(orbit.longitude), math.sin(orbit.longitude), (0, 0, 0)).longitude
    )
    radial, transverse, normal = moved = np.array([*rtn_axes(normal_of(later), later.longitude), normal_of(later)]) @ (
        primer + step * primer_rate
    )
    found = (
        math.atan2(radial, transverse),
        math.atan2(normal, math.hypot(radial, transverse)),
        math.log(np.linalg.norm(moved)),
    )
    assert np.subtract(found, (0.7, -0.4, 0)) / step == pytest.approx((0.2, 0.05, -0.1), abs=1e-5)
