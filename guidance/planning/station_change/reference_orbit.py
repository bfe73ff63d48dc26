"""The belt of a reference orbit: a real satellite's, or that of a twin which does not manoeuvre."""

import dataclasses
import math

import numpy as np

from guidance.belt import Belt, planar
from guidance.constants import GRAVITY_RADIUS_KM, unnormalised_gravity
from guidance.core.astro.equinoctial import at_longitude, normal_of
from guidance.core.astro.planar import elements_of, in_space
from guidance.core.math.vectors import angle_between
from guidance.core.records import Floats
from guidance.messages import Navigation
from guidance.planning.limits import require_near_belt, require_near_circle
from guidance.planning.station_change.solving import mean_offsets
from guidance.plans.station_change import Plan, PlannedProfile
from guidance.sky import Arrival, Sky
from guidance.vehicle import Vehicle

MOST_PLANES_APART_DEG = 5.0


def reference_belt(vehicle: Vehicle, earth: Belt, start: Navigation, sky: Sky | None, real: Navigation | None) -> Belt:
    if real is not None:
        if not (sky and sky.forces and real.time_s == start.time_s):
            raise ValueError("a reference needs a sky with forces, and its state must be at the time of the start")
        start = real
    r_km = np.array(start.position_km, dtype=float)
    with np.errstate(all="ignore"):
        momentum = np.cross(r_km, start.velocity_km_s)
        up, pole = r_km / np.linalg.norm(r_km), momentum / np.linalg.norm(momentum)
    if not np.isfinite([up, pole]).all():
        require_near_circle((math.nan,) * 4)
    own_axes = np.array([up, np.cross(pole, up), pole])
    a_km = earth.radius_km * (1.0 + require_near_circle(planar(_belt(earth.radius_km, own_axes, start), start)[0]))
    if not (sky and sky.forces):
        # Longitude zero is the reference's mean position.
        angle = _mean_longitude(_belt(a_km, own_axes, start), start)
        c, s = math.cos(angle), math.sin(angle)
        return _belt(a_km, np.array([[c, s, 0.0], [-s, c, 0.0], [0.0, 0.0, 1.0]]) @ own_axes, start)

    # The two-body solver must keep step with the true anomaly over hundreds of revolutions, so the belt gets the
    # twin's rate from perigee to perigee: its mean rate of longitude, less the turning of the perigee under J2.
    belt = _belt(a_km, np.array(earth.axes), start)
    orbit, normal = planar(belt, start)
    require_near_belt(belt, orbit, normal[2], twin=True)
    coasting = Plan(
        vehicle=vehicle,
        belt=belt,
        law="optimal",
        twin=False,
        sky=sky,
        arrival=Arrival(),
        no_thrust_s=(),
        min_altitude_km=0.0,
        _profile=PlannedProfile(orbit, normal, 0.0),
    )
    da, _ = mean_offsets(coasting)
    j2, cos_inclination = -unnormalised_gravity()[2][0][0], normal[2]
    perigee_rate = 1.5 * j2 * (GRAVITY_RADIUS_KM / a_km) ** 2 * (2.5 * cos_inclination**2 - 0.5 - cos_inclination)
    return _belt(a_km * (1.0 + da) * (1.0 - perigee_rate) ** (-2.0 / 3.0), np.array(earth.axes), start)


def with_reference(request: Plan, state: Navigation) -> Plan:
    """The move is the shorter way round, to its place beside that satellite."""
    profile = request._profile
    own, its = in_space(profile.start, profile.normal, 0.0), in_space(*planar(request.belt, state), 0.0)
    apart_deg = math.degrees(angle_between(normal_of(own), normal_of(its)))
    if apart_deg > MOST_PLANES_APART_DEG:
        raise ValueError(
            f"the reference's plane is {apart_deg:.3g} deg from the satellite's; a phase between them means nothing "
            f"beyond {MOST_PLANES_APART_DEG:g} deg. Use a transfer to reach its plane first"
        )
    turns = round((own.longitude - its.longitude - profile.target_longitude) / math.tau)
    orbit = tuple(map(float, at_longitude(its, its.longitude + turns * math.tau)))
    return dataclasses.replace(
        request, _profile=dataclasses.replace(profile, has_real_reference=True, reference_orbit=orbit)
    )


def _mean_longitude(belt: Belt, state: Navigation) -> float:
    return float(elements_of(planar(belt, state)[0]).mean_longitude)


def _belt(radius_km: float, axes: Floats, start: Navigation) -> Belt:
    x, y, z = axes.tolist()
    return Belt(radius_km, (x, y, z), start.time_s)
