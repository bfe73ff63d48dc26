"""How near the true satellite comes to the geostationary belt. It shares no code with guidance's own view of that."""

import math
from typing import NamedTuple

import numpy as np

from guidance import Belt
from guidance.constants import GEO_RADIUS_KM
from guidance.plans.clearance import STATION_REACH_DEG
from sim.flight.means import wrapped
from sim.orbits.frames import Floats
from sim.truth.world import World

RING_KM = 75.0  # from the belt, which is the circle of the geostationary radius in the equator
PARTS = 32  # into which a step near the ring is divided, since a transfer orbit crosses the ring in minutes


class RingPass(NamedTuple):
    start_s: float
    end_s: float
    nearest_s: float
    distance_km: float
    longitude_deg: float
    """Where it is nearest."""


def least_clearance_km(belt: Belt, rows: Floats, start_deg: float, target_deg: float) -> float:
    """From the belt's radius, over the rows that are far from both longitudes. It is infinite if there are none."""
    x, y, _ = np.array(belt.axes) @ rows[:, 1:4].T
    longitudes = np.arctan2(y, x) - belt.rate_rad_s * rows[:, 0]
    from_start, from_target = (abs(wrapped(longitudes - math.radians(end))) for end in (start_deg, target_deg))
    is_between = np.minimum(from_start, from_target) > math.radians(STATION_REACH_DEG)
    heights_km = np.linalg.norm(rows[is_between, 1:4], axis=1) - GEO_RADIUS_KM
    return float(abs(heights_km).min(initial=math.inf))


def ring_passes(world: World, trajectory: Floats) -> list[RingPass]:
    """Each time that the satellite is within RING_KM of the belt."""
    times_s, r_km = _finer_near_the_ring(trajectory)
    if not len(times_s):
        return []
    x, y, z = world.earth_fixed(times_s, r_km).T
    distances_km, longitudes_deg = np.hypot(np.hypot(x, y) - GEO_RADIUS_KM, z), np.degrees(np.arctan2(y, x))
    edges = np.flatnonzero(np.diff((distances_km <= RING_KM).astype(int), prepend=0, append=0))
    passes = []
    for first, after in edges.reshape(-1, 2):
        nearest = first + np.argmin(distances_km[first:after])
        figures = (*times_s[[first, after - 1, nearest]], distances_km[nearest], longitudes_deg[nearest])
        passes.append(RingPass._make(map(float, figures)))
    return passes


def _finer_near_the_ring(trajectory: Floats) -> tuple[Floats, Floats]:
    """Times and positions by cubic interpolation, within the steps that may reach the belt's radius."""
    radii_km = np.linalg.norm(trajectory[:, 1:4], axis=1)
    lowest_km, highest_km = np.sort([radii_km[:-1], radii_km[1:]], axis=0)
    is_near = (lowest_km < GEO_RADIUS_KM + 2.0 * RING_KM) & (highest_km > GEO_RADIUS_KM - 2.0 * RING_KM)
    early, late = trajectory[:-1][is_near, None], trajectory[1:][is_near, None]
    s, step_s = np.linspace(0.0, 1.0, PARTS + 1)[:, None], late[..., :1] - early[..., :1]
    from_positions = early[..., 1:4] + s * s * (3.0 - 2.0 * s) * (late[..., 1:4] - early[..., 1:4])
    from_velocities = step_s * s * (1.0 - s) * ((1.0 - s) * early[..., 4:7] - s * late[..., 4:7])
    return (early[..., :1] + s * step_s).ravel(), (from_positions + from_velocities).reshape(-1, 3)
