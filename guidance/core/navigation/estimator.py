"""The estimate between states: it flies on under the thrust that was delivered, and the impulses announced."""

from guidance.core.astro.equinoctial import (
    Orbit,
    at_longitude,
    is_possible,
    normal_of,
    orbit_from,
    radian_time,
    state_from,
    write_orbit,
)
from guidance.core.astro.propagation import NO_THRUST, STEP, propagate
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, F, G
from guidance.core.codes import Reason
from guidance.core.math.algebra import fill
from guidance.core.math.elementary import clamp, wrap
from guidance.core.math.vectors import ZERO, Triple, along, combined, cross3, norm3, read3, scaled3, write3
from guidance.core.memory import DRAG_AREA, PRESSURE_AREA, Estimate, Memory, canonical_time
from guidance.core.navigation.belief import fly_on, note_surprise, orbit_in, significant
from guidance.core.navigation.reference import adopt_reference_areas, predict_reference, rewind_reference
from guidance.core.navigation.thrust import commanded_acceleration, estimated_thrust, spend
from guidance.core.navigation.track import begin_leg
from guidance.core.navigation.transition import Leg, add_kick

UNSTEADY_THRUST_ERROR = 0.05  # of the delta-v, in a cycle in which the thruster started or stopped
LONGEST_PART, MAX_PARTS = 1.0, 64  # radians, on a circle, of a long wait between calls
FASTEST_IMPULSE_M_S = 100.0


def estimated_orbit(estimate: Estimate) -> Orbit:
    return orbit_in(estimate.now)


def orbit_after(memory: Memory, coast_s: float, burn_s: float) -> Orbit:
    """The estimate after a coast, and then a burn under the command in force."""
    mission, estimate, rate = memory.mission, memory.estimate, memory.mission.rate_rad_s
    now, thrust = (
        canonical_time(mission, memory.status.time_s),
        estimated_thrust(estimate, commanded_acceleration(memory, burn_s)),
    )
    orbit = propagate(mission, estimated_orbit(estimate), now, coast_s * rate, NO_THRUST, estimate.mass_kg, STEP)
    return propagate(mission, orbit, now + coast_s * rate, burn_s * rate, thrust, estimate.mass_kg, STEP)


def flown_back(memory: Memory, orbit: Orbit, lead_s: float) -> Orbit:
    """The orbit at this cycle's time, given that of `lead_s` later. The thruster is taken to go on as it is."""
    mission, estimate = memory.mission, memory.estimate
    thrust = estimated_thrust(estimate, commanded_acceleration(memory, 0.0)) if memory.thruster.firing else NO_THRUST
    later = canonical_time(mission, memory.status.time_s + lead_s)
    return propagate(mission, orbit, later, -lead_s * mission.rate_rad_s, thrust, estimate.mass_kg, STEP)


def rewind(memory: Memory, time_s: float) -> None:
    """Take the estimate back to an earlier time. It goes in parts, as it came, since one propagation has a cap."""
    mission, estimate, now = memory.mission, memory.estimate, memory.estimate.now
    rewind_reference(memory, time_s)
    time, end = canonical_time(mission, memory.status.time_s), canonical_time(mission, time_s)
    parts = _parts_of(estimate, time - end)
    span = (end - time) / parts
    for part in range(parts):
        orbit = propagate(mission, orbit_in(now), time + part * span, span, NO_THRUST, estimate.mass_kg, STEP)
        write_orbit(now.state, orbit)
    now.time_s, estimate.track.count = time_s, 0


def _parts_of(estimate: Estimate, duration: float) -> int:
    return 1 + int(clamp(duration / (LONGEST_PART * radian_time(estimated_orbit(estimate))), 0.0, MAX_PARTS - 1.0))


def announce_impulse(memory: Memory, delta_v_m_s: Triple, sigma_m_s: float) -> Reason:
    """It acts at the start of the coming cycle."""
    estimate, speed_m_s = memory.estimate, 1e3 * memory.mission.radius_km * memory.mission.rate_rad_s
    if not (norm3(delta_v_m_s) <= FASTEST_IMPULSE_M_S and 0.0 <= sigma_m_s <= FASTEST_IMPULSE_M_S):
        return Reason.BAD_VALUE
    write3(estimate.impulse, combined(1.0, read3(estimate.impulse), 1.0 / speed_m_s, delta_v_m_s))
    sigma = max(sigma_m_s, 1e-3 * norm3(delta_v_m_s)) / speed_m_s
    estimate.impulse_variance += sigma * sigma
    return Reason.NONE


def predict(memory: Memory, elapsed_s: float, burn_s: float) -> None:
    """Carry the estimate over a cycle in which the command in force was delivered for `burn_s`."""
    estimate, commanded, rate = memory.estimate, commanded_acceleration(memory, burn_s), memory.mission.rate_rad_s
    coast_s, kick_variance = elapsed_s - burn_s, _take_impulse(memory)
    if burn_s > 0.0 and coast_s > 0.01 * elapsed_s:
        error = UNSTEADY_THRUST_ERROR * norm3(commanded) * burn_s * rate
        kick_variance += error * error
    estimate.surprise[MEAN_LONGITUDE] -= 1.5 * estimate.surprise[AXIS] * elapsed_s * rate
    for part in range(2):  # a partial burn came last if the thruster is firing now, and first if not
        is_burn = (part == 1) == memory.thruster.firing
        duration = (burn_s if is_burn else coast_s) * rate
        if duration > 0.0:
            _advance(memory, scaled3(commanded, 1.0 * is_burn), duration, kick_variance)
            kick_variance = 0.0
    estimate.now.time_s = memory.status.time_s
    spend(memory, burn_s)
    predict_reference(memory)


def _take_impulse(memory: Memory) -> float:
    """Returns its variance."""
    estimate, before, variance = memory.estimate, estimated_orbit(memory.estimate), memory.estimate.impulse_variance
    if variance > 0.0:
        (position, velocity), (radial, transverse, normal), pole = (
            state_from(before),
            read3(estimate.impulse),
            normal_of(before),
        )
        up = along(position, 1.0)
        change = combined(1.0, combined(radial, up, transverse, cross3(pole, up)), normal, pole)
        after = orbit_from(position, combined(1.0, velocity, 1.0, change))
        if is_possible(after):
            write_orbit(
                estimate.now.state, at_longitude(after, before.longitude + wrap(after.longitude - before.longitude))
            )
            note_surprise(estimate, before, estimated_orbit(estimate), 1.0)
        write3(estimate.impulse, ZERO)
        estimate.impulse_variance = 0.0
    return variance


def _advance(memory: Memory, commanded: Triple, duration: float, kick_variance: float) -> None:
    mission, estimate, now, work = memory.mission, memory.estimate, memory.estimate.now, memory.filter_work
    parts = _parts_of(estimate, duration)
    for part in range(parts):
        begin_leg(memory, commanded, kick_variance * (part == 0))
        add_kick(now, work, orbit_in(now), kick_variance * (part == 0))
        # Carried as a correction, the areas that the solution did not expect show what they do to the orbit.
        fill(work.correction, 0.0)
        work.correction[DRAG_AREA] = now.state[DRAG_AREA] - mission.environment.drag_area_m2
        work.correction[PRESSURE_AREA] = now.state[PRESSURE_AREA] - mission.environment.pressure_area_m2
        fly_on(mission, now, work, Leg(duration / parts, commanded, estimate.mass_kg))
        for k in (AXIS, F, G):
            estimate.surprise[k] += work.correction[k]


def adopt_areas(memory: Memory) -> None:
    """Let the next solution expect the drag and the solar pressure that navigation has shown."""
    environment, now, given_m2 = memory.mission.environment, memory.estimate.now, memory.mission.given_areas_m2
    drag, pressure = DRAG_AREA, PRESSURE_AREA
    environment.drag_area_m2 = given_m2[0] + significant(now.state[drag] - given_m2[0], now.covariance[drag, drag])
    environment.pressure_area_m2 = given_m2[1] + significant(
        now.state[pressure] - given_m2[1], now.covariance[pressure, pressure]
    )
    adopt_reference_areas(memory)
