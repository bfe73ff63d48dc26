"""A Kalman filter for the orbit and for the thrust that is really felt: its size, and its offset from the command."""

from guidance.core.algebra import Vector
from guidance.core.elementary import clamp, norm2
from guidance.core.memory import (
    ESTIMATED,
    GAIN_ACROSS,
    GAIN_ALONG,
    Estimate,
    Memory,
    Mission,
    read,
    read3,
    write,
    write3,
)
from guidance.core.orbit.dynamics import Engine
from guidance.core.orbit.elements import Elements, is_plausible
from guidance.core.orbit.propagation import drift
from guidance.core.solving.integrator import DV, SIGMA, U
from guidance.core.workspace import Workspace
from guidance.core.world.arrival import miss_of
from guidance.core.world.motion import Body, glide, is_plausible_body

NUDGE = 1e-7

# Assumed one-sigma disturbances over one radian of the orbit.
GAIN_WANDER = 3e-5
THRUST_ROUGHNESS = 1e-4  # of the delta-v
UNMODELLED_SPEED, UNMODELLED_SPEED_IN_THE_SKY = 1e-8, 3e-7
UNSTEADY_THRUST_ERROR = 0.05  # of the delta-v, in a cycle in which the thruster started or stopped

WEAKEST_GAIN, STRONGEST_GAIN = 0.1, 10.0


def thrust_gain(estimate: Estimate) -> float:
    return clamp(norm2(estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]), WEAKEST_GAIN, STRONGEST_GAIN)


def engine_of(mission: Mission, gain: float, mass_kg: float) -> Engine:
    acceleration_m_s2 = gain * mission.thrust_n / mass_kg
    gravity_m_s2 = 1e3 * mission.radius_km * mission.rate_rad_s * mission.rate_rad_s
    return Engine(acceleration_m_s2 / gravity_m_s2, acceleration_m_s2 / mission.exhaust_speed_m_s / mission.rate_rad_s)


def world_time(mission: Mission, time_s: float) -> float:
    return (time_s - mission.epoch_s) * mission.rate_rad_s


def body_of(estimate: Estimate) -> Body:
    return Body(read(estimate.state), read3(estimate.normal))


def twin_of(estimate: Estimate) -> Body:
    return Body(read(estimate.twin), read3(estimate.twin_normal))


def present_miss(memory: Memory) -> Elements:
    mission, estimate = memory.mission, memory.estimate
    return miss_of(
        mission, body_of(estimate), twin_of(estimate), world_time(mission, memory.status.time_s), estimate.mass_kg
    )


def felt(estimate: Estimate, radial: float, transverse: float) -> tuple[float, float]:
    """The thrust that a commanded vector really gives."""
    along, across = estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]
    return along * radial + across * transverse, along * transverse - across * radial


def compensated(estimate: Estimate, radial: float, transverse: float) -> tuple[float, float]:
    """The unit command that is felt along the given unit vector."""
    along, across = estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS]
    gain = norm2(along, across)
    if not (along > 0.5 and abs(across) < 0.5 * along):  # too weak or too far off to be a mounting error
        return radial, transverse
    return (along * radial - across * transverse) / gain, (along * transverse + across * radial) / gain


def propellant_for(memory: Memory, burn_s: float) -> float:
    return thrust_gain(memory.estimate) * memory.mission.thrust_n * burn_s / memory.mission.exhaust_speed_m_s


def commanded_acceleration(memory: Memory, burn_s: float) -> tuple[float, float]:
    """The nominal acceleration of the command in force, at the middle of a burn."""
    mass_kg = memory.estimate.mass_kg - 0.5 * propellant_for(memory, burn_s)
    acceleration = engine_of(memory.mission, 1.0, mass_kg).acceleration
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
    estimate.mass_kg = max(estimate.mass_kg - propellant_for(memory, burn_s), 1e-3 * estimate.mass_kg)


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
            is_orbit = row < GAIN_ALONG
            work.transition[row, column] = (nudged[row] - end[row]) / NUDGE if is_orbit else 1.0 * (row == column)
    write(estimate.state, real.orbit)
    write3(estimate.normal, real.normal)

    for row in range(ESTIMATED):
        for column in range(ESTIMATED):
            total = 0.0
            for k in range(ESTIMATED):
                total += work.transition[row, k] * estimate.covariance[k, column]
            work.product[row, column] = total
    for row in range(ESTIMATED):
        for column in range(row + 1):
            total = 0.0
            for k in range(ESTIMATED):
                total += work.product[row, k] * work.transition[column, k]
            estimate.covariance[row, column] = estimate.covariance[column, row] = total

    unmodelled = UNMODELLED_SPEED_IN_THE_SKY if mission.surroundings.has_forces else UNMODELLED_SPEED
    roughness = THRUST_ROUGHNESS * norm2(radial, transverse)
    for k in (U, DV):
        estimate.covariance[k, k] += (roughness * roughness + unmodelled * unmodelled) * duration
    for k in (GAIN_ALONG, GAIN_ACROSS):
        estimate.covariance[k, k] += GAIN_WANDER * GAIN_WANDER * duration


def correct(estimate: Estimate, work: Workspace, measured: Vector, noise_variance: Vector) -> None:
    """Take in a measured orbit, one component at a time."""
    for k in range(4):
        innovation = measured[k] - estimate.state[k]
        variance = estimate.covariance[k, k] + noise_variance[k]
        for row in range(ESTIMATED):
            work.product[k, row] = estimate.covariance[row, k]
        for row in range(ESTIMATED):
            estimate.state[row] += work.product[k, row] * innovation / variance
            for column in range(ESTIMATED):
                estimate.covariance[row, column] -= work.product[k, row] * work.product[k, column] / variance


def restart(estimate: Estimate, orbit: Vector, variance: Vector, along_sigma: float, across_sigma: float) -> None:
    """Forget everything but the mass."""
    for row in range(ESTIMATED):
        for column in range(ESTIMATED):
            estimate.covariance[row, column] = 0.0
    for k in range(4):
        estimate.state[k], estimate.covariance[k, k] = orbit[k], variance[k]
    estimate.state[GAIN_ALONG], estimate.state[GAIN_ACROSS] = 1.0, 0.0
    estimate.covariance[GAIN_ALONG, GAIN_ALONG] = along_sigma * along_sigma
    estimate.covariance[GAIN_ACROSS, GAIN_ACROSS] = across_sigma * across_sigma
