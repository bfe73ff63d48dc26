"""Carry a version-1 snapshot's fields over to their names in version 2. Those not named here keep their names."""

import math

import numpy as np

from guidance.core.astro.equinoctial import at_longitude, state_from
from guidance.core.astro.frames import rtn_axes
from guidance.core.astro.planar import in_space
from guidance.core.codes import Kind, Law
from guidance.core.memory import Memory
from guidance.core.navigation.deviation import orbit_of_vector, write_jacobian
from guidance.core.navigation.fixes import noise_unit_km
from guidance.core.navigation.startup import start_filters
from guidance.core.navigation.state import GAIN_ACROSS, GAIN_ALONG, STATES
from guidance.core.records import copy_record
from guidance.formats import version_1
from guidance.formats.layouts import Fields
from guidance.settings import PLANE_TOLERANCE_DEG, Settings

_MOVED = {
    "mission.limits": "mission.start_delay_s mission.min_on_s mission.min_off_s mission.surroundings.max_slew_rad_s "
    "mission.surroundings.window_count mission.surroundings.windows_s",
    "mission.environment": "mission.surroundings.has_forces mission.surroundings.epoch_days "
    "mission.surroundings.pressure_area_m2 mission.surroundings.drag_area_m2",
    "station": "mission.target_longitude mission.final_da mission.allowed_s mission.grace_s "
    "mission.surroundings.final_eccentricity mission.surroundings.final_perigee "
    "mission.surroundings.perigee_faces_sun",
    "profile": "mission.law solution.orbit solution.costates solution.acceleration solution.flow "
    "solution.to_reversal_s",
    "profile.coasts": "solution.coasts.count solution.coasts.edges",
    "steering": "solution.table solution.progress solution.perigee_turn solution.node_turn solution.is_averaged",
}
_RENAMED = {old: f"{record}.{old.rpartition('.')[2]}" for record, names in _MOVED.items() for old in names.split()} | {
    "mission.surroundings.has_eclipse": "mission.limits.avoids_eclipse",
    "mission.surroundings.has_twin": "mission.environment.has_reference",
    "mission.tolerance_longitude": "mission.tolerance_angle",
    "goal.tolerance_plane": "mission.tolerance_angle",
    "status.mode": "status.submode",
    "screen.noise_samples": "screen.noise.samples",
}


def from_version_1(old: Fields) -> Fields:
    new = {_RENAMED.get(name, name): value for name, value in old.items()}
    new |= {
        "mission.max_stall_s": Settings.max_stall_s,
        "clock.stamp_s": old["status.time_s"],
        "clock.hold_s": old["output.duration_s"],
        "output.direction": (old["output.radial"], old["output.transverse"], old.get("output.normal", 0.0)),
    }
    if old["mission.law"] == version_1.TRANSFER_LAW:
        return new | {"mission.kind": Kind.TRANSFER, "mission.noise_unit_km": noise_unit_km(old["mission.radius_km"])}
    if Law(old["mission.law"]) is Law.TANGENTIAL:
        new |= {"mission.resolve_period_s": 0.0, "solution.ignores_no_thrust": True}
    with np.errstate(all="ignore"):
        return (
            new
            | _in_space(old)
            | {"mission.kind": Kind.STATION_CHANGE, "mission.noise_unit_km": old["mission.radius_km"]}
            | {"station.tolerance_plane": math.radians(PLANE_TOLERANCE_DEG)}
        )


def start_filter(memory: Memory, fields: Fields) -> None:
    """Version 1 filtered position, velocity and the thrust. What it did not estimate starts afresh."""
    mission, navigator = memory.mission, memory.navigator
    now, state, gains = navigator.estimate, np.array(fields["estimate.state"]), slice(GAIN_ALONG, GAIN_ACROSS + 1)
    copy_record(mission.tolerances, memory.tolerances)
    copy_record(mission.areas, navigator.areas)
    with np.errstate(all="ignore"):
        orbit, slopes = orbit_of_vector(state), np.eye(len(state))
        write_jacobian(slopes, state)
        start_filters(mission, navigator, at_longitude(orbit, fields.get("estimate.true_longitude", orbit.longitude)))
        now.covariance[: len(state), : len(state)] = slopes @ np.array(fields["estimate.covariance"]) @ slopes.T
    now.state[gains], navigator.screen.noise.white = state[gains], np.array(fields["screen.noise_variance"])
    now.time_s = navigator.reference.estimate.time_s = navigator.clock.time_s
    navigator.reference.estimate.state[:STATES] = fields.get("estimate.reference", orbit)


def _in_space(old: Fields) -> Fields:
    """A station change's filter held (dr, u, dv, longitude) and the thrust, and took the plane from navigation."""
    time = (old["status.time_s"] - old["mission.epoch_s"]) * old["mission.rate_rad_s"]
    planar, normal = np.array(old["estimate.state"]), tuple(np.array(old["estimate.normal"]))
    orbit = in_space(tuple(planar[:4]), normal, time)
    up, ahead = np.array(rtn_axes(normal, orbit.longitude))
    position, velocity = state_from(orbit)
    slopes = np.zeros((STATES + 2, len(planar)))
    slopes[:3, 0], slopes[3:6, 1], slopes[3:6, 2] = up, up, ahead
    slopes[:3, 3], slopes[3:6, 3], slopes[6:, 4:] = np.cross(normal, position), np.cross(normal, velocity), np.eye(2)
    of_dr, of_u, of_dv, of_longitude = old["screen.noise_variance"]
    noise_variance = np.repeat([0.5 * (of_dr + of_longitude), 0.5 * (of_u + of_dv)], 3)
    covariance = slopes @ np.array(old["estimate.covariance"]) @ slopes.T
    covariance[:STATES, :STATES] += np.kron(np.eye(2), np.outer(normal, normal)) * noise_variance.max()
    return {
        "estimate.state": (*position, *velocity, *planar[4:]),
        "estimate.covariance": covariance,
        "estimate.true_longitude": orbit.longitude,
        "estimate.reference": in_space(
            tuple(np.array(old["estimate.twin"])), tuple(np.array(old["estimate.twin_normal"])), time
        ),
        "screen.noise_variance": noise_variance,
    }
