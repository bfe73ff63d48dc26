"""The state of a satellite whose mean elements are given."""

import dataclasses
import math

import numpy as np

from guidance.arguments import LATEST_EPOCH_S, checked_arguments
from guidance.belt import Axes, longitude_of
from guidance.constants import EARTH_MU_KM3_S2
from guidance.core.astro.equinoctial import Orbit, inverse_axis, state_from
from guidance.earth import belt_under
from guidance.errors import require_between
from guidance.low_orbit import LEAST_INCLINATION_DEG
from guidance.messages import Navigation
from guidance.planning.transfer import transfer_request
from guidance.planning.transfer.aim import Aim
from guidance.planning.transfer.scheduling import Request
from guidance.plans.target import Target
from guidance.sky import Sky, raan_at_local_time_deg
from guidance.vehicle import Vehicle

ITERATIONS = 3  # Each gains about three digits.
_ANY_VEHICLE = Vehicle(1000.0, 0.1, 1000.0)  # It only coasts, and with no drag.


@checked_arguments
def state_from_mean_elements(
    orbit: Target, sky: Sky, *, true_anomaly_deg: float = 0.0, time_s: float = 0.0
) -> Navigation:
    """The state in GCRF, at `time_s` on the flight's clock, whose means over a revolution are those of `orbit`.

    They are counted as a transfer's target is, from the equator of date. `orbit` needs a semi-major axis, and any other
    element that it leaves out is 0.
    """
    if orbit.semi_major_axis_km is None:
        raise ValueError("the orbit needs a semi_major_axis_km")
    require_between("true_anomaly_deg", true_anomaly_deg, -360.0, 360.0)
    require_between("time_s", time_s, -LATEST_EPOCH_S, LATEST_EPOCH_S)
    a_km, e, inclination_deg, raan_deg, argument_deg = (each or 0.0 for each in orbit._elements_near(0.0, 0.0, 0.0))
    if orbit._low_orbit_keys and inclination_deg < LEAST_INCLINATION_DEG:
        raise ValueError(f"{orbit._low_orbit_keys[0]} needs an inclination_deg of at least {LEAST_INCLINATION_DEG:g}")
    if orbit.ltan_hours is not None:
        raan_deg = raan_at_local_time_deg(sky, time_s, orbit.ltan_hours)

    axes = belt_under(sky, Navigation(time_s, (0.0, 0.0, 0.0), (0.0, 0.0, 0.0))).axes
    node = longitude_of(axes, 0.0) + math.radians(raan_deg)
    perigee, tilt = node + math.radians(argument_deg), math.tan(0.5 * math.radians(inclination_deg))
    wanted = np.array(
        [a_km, e * math.cos(perigee), e * math.sin(perigee), tilt * math.cos(node), tilt * math.sin(node)]
    )
    osculating, longitude = wanted, perigee + math.radians(true_anomaly_deg)
    for _ in range(ITERATIONS):
        state = _state_of(osculating.tolist(), longitude, axes, time_s)
        osculating = osculating + wanted - _means_of(state, axes, sky, a_km)
    return _state_of(osculating.tolist(), longitude, axes, time_s)


def _state_of(elements: list[float], longitude: float, axes: Axes, time_s: float) -> Navigation:
    a_km, f, g, h, k = elements
    position_km, velocity = np.array(state_from(Orbit(a_km * (1.0 - f * f - g * g), f, g, h, k, longitude))) @ axes
    return Navigation(time_s, tuple(position_km.tolist()), tuple((math.sqrt(EARTH_MU_KM3_S2) * velocity).tolist()))


def _means_of(state: Navigation, axes: Axes, sky: Sky, unit_km: float) -> list[float]:
    """The semi-major axis in km, and f, g, h and k, as the flight code averages them."""
    aim, airless = Aim(Target(semi_major_axis_km=unit_km)), dataclasses.replace(sky, area_m2=0.0)
    mean = Request(transfer_request(_ANY_VEHICLE, state, aim, "earth", axes, airless, (), None)).start
    return [unit_km / inverse_axis(mean), mean.f, mean.g, mean.h, mean.k]
