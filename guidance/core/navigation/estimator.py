"""Position and velocity in the filter: how they move, and how navigation measures them."""

from guidance.core.astro.engine import engine_of
from guidance.core.astro.equinoctial import (
    Orbit,
    at_longitude,
    is_possible,
    orbit_from,
    read_orbit,
    state_from,
    write_orbit,
)
from guidance.core.astro.frames import into_axes
from guidance.core.astro.propagation import NO_THRUST, STEP, propagate
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE
from guidance.core.math.algebra import length
from guidance.core.math.elementary import sqrt, wrap
from guidance.core.math.vectors import Triple, combined, cross3, norm3, read3, scaled3, write3
from guidance.core.memory import ESTIMATED, GAIN_ACROSS, GAIN_ALONG, STATES, Estimate, Memory, canonical_time
from guidance.core.navigation.fixes import GATE_SIGMAS, Fix
from guidance.core.navigation.kalman import carry_covariance
from guidance.core.navigation.thrust import commanded_acceleration, estimated_thrust, propellant_for, spend
from guidance.core.records import Floats

FILTER_STEP = 0.04  # radians, on a circle
MAX_PIECES = 512
NUDGE = 1e-7  # of each state, for the transition matrix

# Assumed one-sigma disturbances over one radian of the orbit.
THRUST_ROUGHNESS = 1e-4  # of the delta-v
UNMODELLED_SPEED, UNMODELLED_SPEED_UNDER_FORCES = 1e-8, 3e-7
UNSTEADY_THRUST_ERROR = 0.05  # of the delta-v, in a cycle in which the thruster started or stopped
GAIN_WANDER_AT_REST = 3e-4  # one sigma over a radian: a thruster that has rested for weeks must be learned again
GAIN_WANDER_WITH_MASS = 0.003  # one sigma for each e-fold of the mass: a wrong Isp or mass shows as a drifting thrust


def halves(state: Floats) -> tuple[Triple, Triple]:
    return (state[0], state[1], state[2]), (state[3], state[4], state[5])


def _store(state: Floats, position: Triple, velocity: Triple) -> None:
    state[0], state[1], state[2] = position
    state[3], state[4], state[5] = velocity


def estimated_orbit(estimate: Estimate) -> Orbit:
    position, velocity = halves(estimate.state)
    orbit = orbit_from(position, velocity)
    turns = estimate.true_longitude - orbit.longitude
    return at_longitude(orbit, orbit.longitude + (turns - wrap(turns)))


def set_orbit(estimate: Estimate, orbit: Orbit) -> None:
    position, velocity = state_from(orbit)
    _store(estimate.state, position, velocity)
    estimate.true_longitude = orbit.longitude


def orbit_after(memory: Memory, coast_s: float, burn_s: float) -> Orbit:
    """The estimate after a coast, and then a burn under the command in force."""
    mission, estimate, rate = memory.mission, memory.estimate, memory.mission.rate_rad_s
    now, thrust = (
        canonical_time(mission, memory.status.time_s),
        estimated_thrust(estimate, commanded_acceleration(memory, burn_s)),
    )
    orbit = propagate(mission, estimated_orbit(estimate), now, coast_s * rate, NO_THRUST, estimate.mass_kg, STEP)
    return propagate(mission, orbit, now + coast_s * rate, burn_s * rate, thrust, estimate.mass_kg, STEP)


def reference_after(memory: Memory, time_s: float, span_s: float) -> Orbit:
    """The reference orbit, which holds at `time_s`, that much later."""
    mission, orbit = memory.mission, read_orbit(memory.estimate.reference)
    span = span_s * mission.rate_rad_s if mission.environment.has_reference else 0.0
    return propagate(
        mission, orbit, canonical_time(mission, time_s), span, NO_THRUST, mission.initial_mass_kg, FILTER_STEP
    )


def _move_reference(memory: Memory, time_s: float, span_s: float) -> None:
    if memory.mission.environment.has_reference:
        write_orbit(memory.estimate.reference, reference_after(memory, time_s, span_s))


def rewind(memory: Memory, time_s: float) -> None:
    """Take the estimate back to an earlier time."""
    span_s = time_s - memory.status.time_s
    _move_reference(memory, memory.status.time_s, span_s)
    set_orbit(memory.estimate, orbit_after(memory, span_s, 0.0))


def predict(memory: Memory, elapsed_s: float, burn_s: float) -> None:
    """Carry the estimate over a cycle in which the command in force was delivered for `burn_s`."""
    estimate, commanded = memory.estimate, commanded_acceleration(memory, burn_s)
    time_s, coast_s = memory.status.time_s - elapsed_s, elapsed_s - burn_s
    _move_reference(memory, time_s, elapsed_s)
    estimate.surprise[MEAN_LONGITUDE] -= 1.5 * estimate.surprise[AXIS] * elapsed_s * memory.mission.rate_rad_s
    for part in range(2):  # a partial burn came last if the thruster is firing now, and first if not
        is_burn = (part == 1) == memory.thruster.firing
        duration_s = burn_s if is_burn else coast_s
        if duration_s > 0.0:
            _advance(memory, scaled3(commanded, 1.0 * is_burn), time_s, duration_s * memory.mission.rate_rad_s)
            time_s += duration_s
    if burn_s > 0.0 and coast_s > 0.01 * elapsed_s:
        error = UNSTEADY_THRUST_ERROR * norm3(commanded) * burn_s * memory.mission.rate_rad_s
        for k in range(STATES):
            spread = error * (min(elapsed_s * memory.mission.rate_rad_s, 1.0) if k < 3 else 1.0)
            estimate.covariance[k, k] += spread * spread
    lightening = propellant_for(memory, burn_s) / estimate.mass_kg
    estimate.covariance[GAIN_ALONG, GAIN_ALONG] += GAIN_WANDER_WITH_MASS * GAIN_WANDER_WITH_MASS * lightening
    for k in (GAIN_ALONG, GAIN_ACROSS):
        estimate.covariance[k, k] += (
            GAIN_WANDER_AT_REST * GAIN_WANDER_AT_REST * (elapsed_s - burn_s) * memory.mission.rate_rad_s
        )
    write3(estimate.recent_acceleration, estimated_thrust(estimate, scaled3(commanded, burn_s / elapsed_s)))
    spend(memory, burn_s)


def _advance(memory: Memory, commanded: Triple, time_s: float, duration: float) -> None:
    mission, estimate, work = memory.mission, memory.estimate, memory.filter_work
    time, thrust = canonical_time(mission, time_s), estimated_thrust(estimate, commanded)
    end = propagate(mission, estimated_orbit(estimate), time, duration, thrust, estimate.mass_kg, FILTER_STEP)
    if not is_possible(end):  # only after days unseen; navigation will be taken as a shift
        return
    roughly = _roughly(estimate, commanded, duration)
    for column in range(ESTIMATED):
        kept = estimate.state[column]
        estimate.state[column] = kept + NUDGE
        nudged = _roughly(estimate, commanded, duration)
        estimate.state[column] = kept
        for row in range(ESTIMATED):
            work.transition[row, column] = (
                (nudged[row] - roughly[row]) / NUDGE if row < STATES else 1.0 * (row == column)
            )
    set_orbit(estimate, end)

    carry_covariance(estimate, work, duration)
    r, roughness = norm3(read3(estimate.state)), THRUST_ROUGHNESS * norm3(commanded)
    unmodelled = (UNMODELLED_SPEED_UNDER_FORCES if mission.environment.has_forces else UNMODELLED_SPEED) / (r * r)
    for k in range(3, STATES):
        estimate.covariance[k, k] += (roughness * roughness + unmodelled * unmodelled) * duration * r * sqrt(r)


def _roughly(estimate: Estimate, commanded: Triple, duration: float) -> tuple[float, ...]:
    """A two-body leapfrog, which is good enough for derivatives."""
    (position, velocity), (radial, transverse, normal) = halves(estimate.state), estimated_thrust(estimate, commanded)
    for _ in range(MAX_PIECES):
        r = norm3(position)
        h = min(2.0 * FILTER_STEP * r * sqrt(r), duration)
        position = combined(1.0, position, 0.5 * h, velocity)
        r, momentum = norm3(position), cross3(position, velocity)
        up, pole = scaled3(position, 1.0 / r), scaled3(momentum, 1.0 / norm3(momentum))
        pull = combined(1.0, combined(radial - 1.0 / (r * r), up, transverse, cross3(pole, up)), normal, pole)
        velocity = combined(1.0, velocity, h, pull)
        position, duration = combined(1.0, position, 0.5 * h, velocity), duration - h
        if not duration > 0.0:
            break
    return (position[0], position[1], position[2], velocity[0], velocity[1], velocity[2])


def measure(memory: Memory, fix: Fix) -> bool:
    """Leave the fix in the workspace as a state now. False if it is no orbit."""
    mission, estimate = memory.mission, memory.estimate
    position = into_axes(mission.axes, fix.position_km, 1.0 / mission.radius_km)
    velocity = into_axes(mission.axes, fix.velocity_km_s, 1.0 / (mission.radius_km * mission.rate_rad_s))
    orbit, latency = orbit_from(position, velocity), (memory.status.time_s - fix.time_s) * mission.rate_rad_s
    if latency > 0.0 and is_possible(orbit):
        time, thrust = canonical_time(mission, fix.time_s), read3(estimate.recent_acceleration)
        orbit = propagate(mission, orbit, time, latency, thrust, estimate.mass_kg, FILTER_STEP)
        position, velocity = state_from(orbit)
    _store(memory.filter_work.measured, position, velocity)
    return is_possible(orbit)


def could_follow(memory: Memory, interval_s: float) -> bool:
    """Whether one orbit could have given both this outlier and the one before."""
    work = memory.filter_work
    (position, _), (off, speed_off), (moved, sped) = halves(work.measured), halves(work.residual), halves(work.change)
    r, noise = norm3(position), GATE_SIGMAS * sqrt(length(memory.screen.noise_variance))
    interval = min(interval_s * memory.mission.rate_rad_s, 0.1 * r * sqrt(r))
    pull_off = (
        4.0 * norm3(off) / (r * r * r) + 2.0 * engine_of(memory.mission, 1.0, memory.estimate.mass_kg).acceleration
    )
    speeding = interval * pull_off
    return norm3(sped) <= speeding + noise and norm3(moved) <= interval * (2.0 * norm3(speed_off) + speeding) + noise
