"""The planar orbit in the filter: how it moves, and how navigation measures it."""

from guidance.core.algebra import length
from guidance.core.elementary import norm2, sqrt, wrap
from guidance.core.executive.fixes import GATE_SIGMAS, Fix
from guidance.core.executive.kalman import (
    NUDGE,
    THRUST_ROUGHNESS,
    UNSTEADY_THRUST_ERROR,
    carry_covariance,
    unmodelled_speed,
)
from guidance.core.executive.propulsion import engine_of, felt, nominal_acceleration, spend, world_time
from guidance.core.memory import ESTIMATED, Estimate, Memory, Mission, read, read3, write, write3
from guidance.core.orbit.elements import Box, Elements, is_inside, is_plausible
from guidance.core.orbit.frames import planar_state
from guidance.core.orbit.propagation import drift
from guidance.core.solving.integrator import DR, DV, SIGMA, U
from guidance.core.workspace import Workspace
from guidance.core.world.arrival import miss_of
from guidance.core.world.motion import Body, glide, is_plausible_body

PLANE_GATE_RAD = 2e-4


def body_of(estimate: Estimate) -> Body:
    return Body(read(estimate.state), read3(estimate.normal))


def twin_of(estimate: Estimate) -> Body:
    return Body(read(estimate.twin), read3(estimate.twin_normal))


def present_miss(memory: Memory) -> Elements:
    mission, estimate = memory.mission, memory.estimate
    return miss_of(
        mission, body_of(estimate), twin_of(estimate), world_time(mission, memory.status.time_s), estimate.mass_kg
    )


def commanded_acceleration(memory: Memory, burn_s: float) -> tuple[float, float]:
    """The nominal acceleration of the command in force, at the middle of a burn."""
    acceleration = nominal_acceleration(memory, burn_s)
    return acceleration * memory.output.radial, acceleration * memory.output.transverse


def predict(memory: Memory, work: Workspace, elapsed_s: float, burn_s: float) -> None:
    """Carry the estimate over a cycle in which the command in force was delivered for `burn_s`."""
    estimate, rate = memory.estimate, memory.mission.rate_rad_s
    radial, transverse = commanded_acceleration(memory, burn_s)
    coast_s = elapsed_s - burn_s
    time = world_time(memory.mission, memory.status.time_s - elapsed_s)
    if memory.mission.surroundings.has_twin:
        twin = glide(
            memory.mission, twin_of(estimate), time, elapsed_s * rate, (0.0, 0.0), memory.mission.initial_mass_kg
        )
        write(estimate.twin, twin.orbit)
        write3(estimate.twin_normal, twin.normal)
    for part in range(2):  # a partial burn came last if the thruster is firing now, and first if not
        is_burn = (part == 1) == memory.thruster.firing
        duration = (burn_s if is_burn else coast_s) * rate
        if duration > 0.0:
            _advance(memory.mission, estimate, work, radial * is_burn, transverse * is_burn, time, duration)
            time += duration
    if burn_s > 0.0 and coast_s > 0.01 * elapsed_s:
        error = UNSTEADY_THRUST_ERROR * norm2(radial, transverse) * burn_s * rate
        for k in range(SIGMA + 1):
            spread = error if k in (U, DV) else error * min(elapsed_s * rate, 1.0)
            estimate.covariance[k, k] += spread * spread
    duty = burn_s / elapsed_s
    estimate.recent_acceleration[0], estimate.recent_acceleration[1] = felt(estimate, duty * radial, duty * transverse)
    spend(memory, burn_s)


def _advance(
    mission: Mission,
    estimate: Estimate,
    work: Workspace,
    radial: float,
    transverse: float,
    time: float,
    duration: float,
) -> None:
    start = read(estimate.state)
    felt_radial, felt_transverse = felt(estimate, radial, transverse)
    end = drift(start, felt_radial, felt_transverse, duration)
    real = Body(end, read3(estimate.normal))
    if mission.surroundings.has_forces:  # they move the state, and are too small to matter to its derivatives
        real = glide(mission, body_of(estimate), time, duration, (felt_radial, felt_transverse), estimate.mass_kg)
    if not (
        is_plausible(end) and is_plausible_body(real)
    ):  # only after days unseen; navigation will be taken as a shift
        return
    for column in range(ESTIMATED):
        kept = estimate.state[column]
        estimate.state[column] = kept + NUDGE
        nudged_radial, nudged_transverse = felt(estimate, radial, transverse)
        nudged = drift(read(estimate.state), nudged_radial, nudged_transverse, duration)
        estimate.state[column] = kept
        for row in range(ESTIMATED):
            is_orbit = row <= SIGMA
            work.transition[row, column] = (nudged[row] - end[row]) / NUDGE if is_orbit else 1.0 * (row == column)
    write(estimate.state, real.orbit)
    write3(estimate.normal, real.normal)

    carry_covariance(estimate, work, duration)
    unmodelled, roughness = unmodelled_speed(mission), THRUST_ROUGHNESS * norm2(radial, transverse)
    for k in (U, DV):
        estimate.covariance[k, k] += (roughness * roughness + unmodelled * unmodelled) * duration


def measure(memory: Memory, work: Workspace, fix: Fix) -> tuple[bool, bool]:
    """Leave the fix in the workspace as an orbit now. Is it plausible, and is it in the plane expected?"""
    mission, estimate = memory.mission, memory.estimate
    elapsed_s = fix.time_s - mission.epoch_s
    orbit, normal = planar_state(
        mission.axes, mission.radius_km, mission.rate_rad_s, elapsed_s, fix.position_km, fix.velocity_km_s
    )
    latency = (memory.status.time_s - fix.time_s) * mission.rate_rad_s
    if latency > 0.0:
        thrust = (estimate.recent_acceleration[0], estimate.recent_acceleration[1])
        orbit, normal = glide(
            mission, Body(orbit, normal), elapsed_s * mission.rate_rad_s, latency, thrust, estimate.mass_kg
        )
    dr, u, dv, longitude = orbit
    orbit = (dr, u, dv, estimate.state[SIGMA] + wrap(longitude - estimate.state[SIGMA]))
    write(work.measured, orbit)
    write3(work.measured_normal, normal)
    tilt = norm2(normal[0] - estimate.normal[0], normal[1] - estimate.normal[1])
    is_in_plane = tilt <= PLANE_GATE_RAD + GATE_SIGMAS * sqrt(length(memory.screen.noise_variance))
    return is_plausible_body(Body(orbit, normal)), is_in_plane


def could_follow(memory: Memory, work: Workspace, interval_s: float) -> bool:
    """Whether one orbit could have given both this outlier and the one before."""
    interval = min(interval_s * memory.mission.rate_rad_s, 0.1)
    acceleration = engine_of(memory.mission, 1.0, memory.estimate.mass_kg).acceleration
    growth = interval * (4.0 * length(work.residual) + 2.0 * acceleration)
    return length(work.change) <= growth + GATE_SIGMAS * sqrt(length(memory.screen.noise_variance))


def adopt_plane(memory: Memory, work: Workspace) -> None:
    write3(memory.estimate.normal, read3(work.measured_normal))


def is_too_low(memory: Memory) -> bool:
    return bool(memory.estimate.state[DR] < memory.mission.floor_dr)


def box_of(mission: Mission) -> Box:
    return Box(mission.tolerance_da, mission.tolerance_eccentricity, mission.tolerance_longitude)


def is_within(memory: Memory, share: float) -> bool:
    return is_inside(present_miss(memory), box_of(memory.mission), share)


def errors(memory: Memory) -> tuple[float, float, float]:
    da, e_cos, e_sin, mean_longitude = present_miss(memory)
    return mean_longitude, da, norm2(e_cos, e_sin)
