"""Position and velocity in the filter: how they move, how navigation measures them, and what they say of arrival."""

import math

from guidance.core.algebra import length
from guidance.core.elementary import norm2, sqrt
from guidance.core.executive.fixes import GATE_SIGMAS, Fix
from guidance.core.executive.kalman import (
    NUDGE,
    THRUST_ROUGHNESS,
    UNSTEADY_THRUST_ERROR,
    carry_covariance,
    unmodelled_speed,
)
from guidance.core.executive.propulsion import engine_of, felt, nominal_acceleration, propellant_for, spend, world_time
from guidance.core.memory import GAIN_ACROSS, GAIN_ALONG, read3, write3
from guidance.core.orbit.frames import Triple, combined, cross3, into_axes, norm3, scaled3
from guidance.core.records import Floats
from guidance.core.transfer.equinoctial import Five, is_possible, orbit_from, state_from
from guidance.core.transfer.goal import miss_of, worst_share
from guidance.core.transfer.memory import ESTIMATED, STATES, TransferEstimate, TransferMemory, TransferWorkspace
from guidance.core.transfer.motion import glide, mean_orbit
from guidance.core.transfer.path import Path

STEP = 0.04  # radians, on a circle
MAX_PIECES = 512
GAIN_WANDER_WITH_MASS = 0.003  # one sigma for each e-fold of the mass: a wrong Isp or mass shows as a drifting thrust


def halves(state: Floats) -> tuple[Triple, Triple]:
    return (state[0], state[1], state[2]), (state[3], state[4], state[5])


def _store(state: Floats, position: Triple, velocity: Triple) -> None:
    state[0], state[1], state[2] = position
    state[3], state[4], state[5] = velocity


def path_at(memory: TransferMemory, time_s: float) -> Path:
    """The estimate, which holds at this time."""
    position, velocity = halves(memory.estimate.state)
    solution = memory.solution
    return Path(
        orbit_from(position, velocity), world_time(memory.mission, time_s), solution.perigee_turn, solution.node_turn
    )


def felt_in_space(estimate: TransferEstimate, commanded: Triple) -> Triple:
    """A pointing error turns the thrust about the normal."""
    radial, transverse = felt(estimate, commanded[0], commanded[1])
    return radial, transverse, commanded[2] * norm2(estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS])


def commanded_acceleration(memory: TransferMemory, burn_s: float) -> Triple:
    output = memory.output
    return scaled3((output.radial, output.transverse, output.normal), nominal_acceleration(memory, burn_s))


def predict(memory: TransferMemory, work: TransferWorkspace, elapsed_s: float, burn_s: float) -> None:
    """Carry the estimate over a cycle in which the command in force was delivered for `burn_s`."""
    estimate, commanded = memory.estimate, commanded_acceleration(memory, burn_s)
    time_s, coast_s = memory.status.time_s - elapsed_s, elapsed_s - burn_s
    for part in range(2):  # a partial burn came last if the thruster is firing now, and first if not
        is_burn = (part == 1) == memory.thruster.firing
        duration_s = burn_s if is_burn else coast_s
        if duration_s > 0.0:
            _advance(memory, work, scaled3(commanded, 1.0 * is_burn), time_s, duration_s * memory.mission.rate_rad_s)
            time_s += duration_s
    if burn_s > 0.0 and coast_s > 0.01 * elapsed_s:
        error = UNSTEADY_THRUST_ERROR * norm3(commanded) * burn_s * memory.mission.rate_rad_s
        for k in range(STATES):
            spread = error * (min(elapsed_s * memory.mission.rate_rad_s, 1.0) if k < 3 else 1.0)
            estimate.covariance[k, k] += spread * spread
    lightening = propellant_for(memory, burn_s) / estimate.mass_kg
    estimate.covariance[GAIN_ALONG, GAIN_ALONG] += GAIN_WANDER_WITH_MASS * GAIN_WANDER_WITH_MASS * lightening
    write3(estimate.recent_acceleration, felt_in_space(estimate, scaled3(commanded, burn_s / elapsed_s)))
    spend(memory, burn_s)


def _advance(
    memory: TransferMemory, work: TransferWorkspace, commanded: Triple, time_s: float, duration: float
) -> None:
    mission, estimate = memory.mission, memory.estimate
    start = path_at(memory, time_s)
    end = glide(mission, start, duration, felt_in_space(estimate, commanded), estimate.mass_kg, STEP)
    if not is_possible(end.orbit):  # only after days unseen; navigation will be taken as a shift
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
    position, velocity = state_from(end.orbit)
    _store(estimate.state, position, velocity)
    memory.solution.perigee_turn, memory.solution.node_turn = end.perigee_turn, end.node_turn

    carry_covariance(estimate, work, duration)
    r = norm3(position)
    unmodelled, roughness = unmodelled_speed(mission) / (r * r), THRUST_ROUGHNESS * norm3(commanded)
    for k in range(3, STATES):
        estimate.covariance[k, k] += (roughness * roughness + unmodelled * unmodelled) * duration * r * sqrt(r)


def _roughly(estimate: TransferEstimate, commanded: Triple, duration: float) -> tuple[float, ...]:
    """A two-body leapfrog, which is good enough for derivatives."""
    (position, velocity), (radial, transverse, normal) = halves(estimate.state), felt_in_space(estimate, commanded)
    for _ in range(MAX_PIECES):
        r = norm3(position)
        h = min(2.0 * STEP * r * sqrt(r), duration)
        position = combined(1.0, position, 0.5 * h, velocity)
        r, momentum = norm3(position), cross3(position, velocity)
        up, pole = scaled3(position, 1.0 / r), scaled3(momentum, 1.0 / norm3(momentum))
        pull = combined(1.0, combined(radial - 1.0 / (r * r), up, transverse, cross3(pole, up)), normal, pole)
        velocity = combined(1.0, velocity, h, pull)
        position, duration = combined(1.0, position, 0.5 * h, velocity), duration - h
        if not duration > 0.0:
            break
    return (position[0], position[1], position[2], velocity[0], velocity[1], velocity[2])


def measure(memory: TransferMemory, work: TransferWorkspace, fix: Fix) -> tuple[bool, bool]:
    """Leave the fix in the workspace as a state now. Is it plausible? Its plane needs no test of its own."""
    mission, estimate = memory.mission, memory.estimate
    position = into_axes(mission.axes, fix.position_km, 1.0 / mission.radius_km)
    velocity = into_axes(mission.axes, fix.velocity_km_s, 1.0 / (mission.radius_km * mission.rate_rad_s))
    path = Path(orbit_from(position, velocity), world_time(mission, fix.time_s), 0.0, 0.0)
    latency = (memory.status.time_s - fix.time_s) * mission.rate_rad_s
    if latency > 0.0 and is_possible(path.orbit):
        path = glide(mission, path, latency, read3(estimate.recent_acceleration), estimate.mass_kg, STEP)
        position, velocity = state_from(path.orbit)
    _store(work.measured, position, velocity)
    return is_possible(path.orbit), True


def could_follow(memory: TransferMemory, work: TransferWorkspace, interval_s: float) -> bool:
    """Whether one orbit could have given both this outlier and the one before."""
    (position, _), (off, speed_off), (moved, sped) = halves(work.measured), halves(work.residual), halves(work.change)
    r, noise = norm3(position), GATE_SIGMAS * sqrt(length(memory.screen.noise_variance))
    interval = min(interval_s * memory.mission.rate_rad_s, 0.1 * r * sqrt(r))
    pull_off = (
        4.0 * norm3(off) / (r * r * r) + 2.0 * engine_of(memory.mission, 1.0, memory.estimate.mass_kg).acceleration
    )
    speeding = interval * pull_off
    return norm3(sped) <= speeding + noise and norm3(moved) <= interval * (2.0 * norm3(speed_off) + speeding) + noise


def adopt_plane(memory: TransferMemory, work: TransferWorkspace) -> None:
    """The state holds the plane."""


def is_too_low(memory: TransferMemory) -> bool:
    position, _ = halves(memory.estimate.state)
    return norm3(position) - 1.0 < memory.mission.floor_dr


def present_miss(memory: TransferMemory) -> Five:
    return miss_of(memory, mean_orbit(memory.mission, path_at(memory, memory.status.time_s), memory.estimate.mass_kg))


def is_within(memory: TransferMemory, share: float) -> bool:
    return worst_share(present_miss(memory)) <= share


def errors(memory: TransferMemory) -> tuple[float, float, float]:
    size, shape_x, shape_y, _, _ = present_miss(memory)
    energy = size * memory.mission.tolerance_da
    return math.nan, energy / (1.0 - energy), norm2(shape_x, shape_y) * memory.mission.tolerance_eccentricity
