"""The orbit and its plane under the onboard force model. Time is canonical, from the belt's epoch."""

from typing import NamedTuple

from guidance.core.algebra import Vector, moved
from guidance.core.elementary import sqrt
from guidance.core.memory import Mission
from guidance.core.orbit.dynamics import orbit_rates
from guidance.core.orbit.elements import is_plausible
from guidance.core.orbit.frames import Triple, combined, dot3, local_axes
from guidance.core.orbit.pointing import Pair
from guidance.core.orbit.propagation import drift, substeps_for
from guidance.core.world.ephemeris import Bodies, bodies_at
from guidance.core.world.forces import perturbation

NO_THRUST = ((0.0, 0.0), (0.0, 0.0), (0.0, 0.0))


class Body(NamedTuple):
    orbit: Vector  # its angle is the longitude
    normal: Triple


def is_plausible_body(body: Body) -> bool:
    """Longitude is undefined on a retrograde equatorial orbit."""
    return is_plausible(body.orbit) and body.normal[2] > -0.98


def glide(mission: Mission, body: Body, time: float, duration: float, thrust: Pair, mass_kg: float) -> Body:
    """The body after `duration` under a (radial, transverse) acceleration held in the local frame."""
    if not mission.surroundings.has_forces:
        radial, transverse = thrust
        return Body(drift(body.orbit, radial, transverse, duration), body.normal)
    substeps, h = substeps_for(duration)
    for k in range(substeps if duration > 0.0 else 0):
        body = stride(
            mission, bodies_at(mission, time + (k + 0.5) * h), body, time + k * h, h, (thrust, thrust, thrust), mass_kg
        )
    return body


def stride(
    mission: Mission,
    bodies: Bodies,
    body: Body,
    time: float,
    h: float,
    thrusts: tuple[Pair, Pair, Pair],
    mass_kg: float,
) -> Body:
    """One classical Runge-Kutta step, given the thrust at its start, middle and end. The Sun and Moon stand still."""
    first, middle, last = thrusts
    k1 = _rates(mission, bodies, body, time, first, mass_kg)
    k2 = _rates(mission, bodies, _moved(body, 0.5 * h, k1), time + 0.5 * h, middle, mass_kg)
    k3 = _rates(mission, bodies, _moved(body, 0.5 * h, k2), time + 0.5 * h, middle, mass_kg)
    k4 = _rates(mission, bodies, _moved(body, h, k3), time + h, last, mass_kg)
    orbit, normal = _moved(body, h / 6.0, _moved(_moved(_moved(k1, 2.0, k2), 2.0, k3), 1.0, k4))
    return Body(orbit, combined(1.0 / sqrt(dot3(normal, normal)), normal, 0.0, normal))


def _moved(body: Body, step: float, rates: Body) -> Body:
    return Body(moved(body.orbit, step, rates.orbit), combined(1.0, body.normal, step, rates.normal))


def _rates(mission: Mission, bodies: Bodies, body: Body, time: float, thrust: Pair, mass_kg: float) -> Body:
    radial, transverse = thrust
    if not mission.surroundings.has_forces:
        return Body(orbit_rates(body.orbit, radial, transverse), (0.0, 0.0, 0.0))
    dr, u, dv, longitude = body.orbit
    up, ahead = local_axes(body.normal, longitude + time)
    force = perturbation(mission, bodies, time, 1.0 + dr, up, combined(u, up, 1.0 + dv, ahead), mass_kg)
    dr_rate, u_rate, dv_rate, longitude_rate = orbit_rates(
        body.orbit, radial + dot3(force, up), transverse + dot3(force, ahead)
    )
    # Force out of the plane rolls it about the radius, and with it the axis that longitude is counted from.
    roll_rate = dot3(force, body.normal) / (1.0 + dv)
    longitude_rate += roll_rate * up[2] / (1.0 + body.normal[2])
    return Body((dr_rate, u_rate, dv_rate, longitude_rate), combined(-roll_rate, ahead, 0.0, ahead))
