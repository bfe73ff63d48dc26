"""Screen each navigation state before the estimator may have it, and learn how noisy navigation is."""

import math
from typing import NamedTuple

from guidance.core.algebra import Vector, moved, norm, scaled, times
from guidance.core.codes import EventKind, Reason
from guidance.core.elementary import clamp, norm2, sqrt, wrap
from guidance.core.executive.estimator import correct, engine_of, restart
from guidance.core.executive.events import log
from guidance.core.memory import Memory, Mission, read, write, write3
from guidance.core.orbit.frames import Triple, planar_state
from guidance.core.solving.integrator import SIGMA
from guidance.core.workspace import Workspace
from guidance.core.world.motion import Body, glide, is_plausible_body

GATE_SIGMAS = 8.0
SHIFT_CONFIRMATIONS = 10  # outliers in a row that agree with each other are no outliers
NOISE_MEMORY = 64  # samples
# One-sigma position noise in metres; the matching speed noise is that much per radian of the orbit.
QUIETEST_M, ASSUMED_M, NOISIEST_M = 3.0, 12.0, 2000.0
PLANE_GATE_RAD = 2e-4
RESTART_GAIN_SIGMA = 0.3  # whatever moved the state may have been the thruster


class Fix(NamedTuple):
    present: bool
    time_s: float
    position_km: Triple
    velocity_km_s: Triple


def variance_of(mission: Mission, sigma_m: float) -> float:
    sigma = 1e-3 * sigma_m / mission.radius_km
    return sigma * sigma


def stale_age_s(mission: Mission) -> float:
    return max(180.0, 3.0 * mission.step_s)


def navigation_age_s(memory: Memory) -> float:
    return memory.status.time_s - memory.screen.accepted_time_s


def is_fresh(memory: Memory) -> bool:
    """Whether the estimate rests on recent navigation, with nothing since that contradicts it."""
    return memory.screen.rejection == Reason.NONE and navigation_age_s(memory) <= stale_age_s(memory.mission)


def take_in(memory: Memory, work: Workspace, fix: Fix) -> None:
    screen = memory.screen
    is_news = fix.present and fix.time_s != screen.offered_time_s
    if is_news:
        rejection = _judge(memory, work, fix)
    elif navigation_age_s(memory) > stale_age_s(memory.mission) and screen.rejection == Reason.NONE:
        rejection = Reason.NAVIGATION_STALE if fix.present else Reason.NAVIGATION_MISSING
    else:
        return  # navigation may well be slower than the cycle
    if rejection != Reason.NONE:
        screen.rejected += 1
    if rejection != screen.rejection:  # one event a spell, so that a long fault cannot flood the ring
        kind = EventKind.NAVIGATION_RESTORED if rejection == Reason.NONE else EventKind.NAVIGATION_REJECTED
        log(memory, kind, rejection.value, 0.0)
        screen.rejection = rejection.value


def _judge(memory: Memory, work: Workspace, fix: Fix) -> Reason:
    screen, now_s = memory.screen, memory.status.time_s
    x, y, z = fix.position_km
    vx, vy, vz = fix.velocity_km_s
    if not math.isfinite(fix.time_s + x + y + z + vx + vy + vz):
        return Reason.NAVIGATION_NOT_FINITE
    if fix.time_s < screen.offered_time_s or fix.time_s > now_s + 1e-3:
        return Reason.NAVIGATION_OUT_OF_ORDER
    if now_s - fix.time_s > stale_age_s(memory.mission):
        return Reason.NAVIGATION_STALE
    interval_s = fix.time_s - screen.offered_time_s
    last = screen.offered_position_km
    is_frozen = x == last[0] and y == last[1] and z == last[2]
    screen.offered_time_s = fix.time_s
    last[0], last[1], last[2] = x, y, z
    if is_frozen:
        return Reason.NAVIGATION_FROZEN
    if not _is_believed(memory, work, fix, interval_s):
        return Reason.NAVIGATION_OUTLIER
    screen.accepted_time_s = fix.time_s
    return Reason.NONE


def _is_believed(memory: Memory, work: Workspace, fix: Fix, interval_s: float) -> bool:
    mission, estimate, screen = memory.mission, memory.estimate, memory.screen
    measured, normal = _measure(memory, fix)
    if not is_plausible_body(Body(measured, normal)):
        screen.agreeing_outliers = 0
        return False
    residual = moved(measured, -1.0, read(estimate.state))
    change = moved(residual, -1.0, read(screen.residual))
    if _passes_gate(memory, residual, normal):
        correct(estimate, work, measured, read(screen.noise_variance))
    else:
        agrees = _could_follow(memory, change, residual, min(interval_s * mission.rate_rad_s, 0.1))
        screen.agreeing_outliers = screen.agreeing_outliers + 1 if agrees else 1
        if screen.agreeing_outliers < SHIFT_CONFIRMATIONS:
            write(screen.residual, residual)
            _learn_noise(memory, change)
            return False
        restart(estimate, measured, scaled(read(screen.noise_variance), 4.0), RESTART_GAIN_SIGMA, RESTART_GAIN_SIGMA)
        memory.solution.is_current = False
        log(memory, EventKind.NAVIGATION_SHIFT_ACCEPTED, 0, 0.0)
    if screen.noise_samples > 0 and screen.agreeing_outliers == 0:
        _learn_noise(memory, change)
    screen.noise_samples = max(screen.noise_samples, 2)
    screen.agreeing_outliers = 0
    write(screen.residual, moved(measured, -1.0, read(estimate.state)))
    write3(estimate.normal, normal)
    return True


def _measure(memory: Memory, fix: Fix) -> tuple[Vector, Triple]:
    """The fix as an orbit now, on the same turn of longitude as the estimate."""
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
    return (dr, u, dv, estimate.state[SIGMA] + wrap(longitude - estimate.state[SIGMA])), normal


def _passes_gate(memory: Memory, residual: Vector, normal: Triple) -> bool:
    estimate, noise_variance = memory.estimate, memory.screen.noise_variance
    for k in range(4):
        if not residual[k] * residual[k] <= GATE_SIGMAS * GATE_SIGMAS * (estimate.covariance[k, k] + noise_variance[k]):
            return False
    tilt = norm2(normal[0] - estimate.normal[0], normal[1] - estimate.normal[1])
    return tilt <= PLANE_GATE_RAD + GATE_SIGMAS * sqrt(norm(read(noise_variance)))


def _could_follow(memory: Memory, change: Vector, residual: Vector, interval: float) -> bool:
    """Whether one orbit could have given both this outlier and the one before."""
    acceleration = engine_of(memory.mission, 1.0, memory.estimate.mass_kg).acceleration
    growth = interval * (4.0 * norm(residual) + 2.0 * acceleration)
    return norm(change) <= growth + GATE_SIGMAS * sqrt(norm(read(memory.screen.noise_variance)))


def _learn_noise(memory: Memory, change: Vector) -> None:
    """Successive residuals differ by two draws of the noise, whatever slow error the estimate has."""
    mission, screen = memory.mission, memory.screen
    sample = scaled(times(change, change), 0.5)
    noisiest = variance_of(mission, NOISIEST_M)
    if not norm(sample) < 10.0 * noisiest:
        return
    screen.noise_samples = min(screen.noise_samples + 1, NOISE_MEMORY)
    for k in range(4):
        variance = screen.noise_variance[k]
        variance += (min(sample[k], 25.0 * variance) - variance) / screen.noise_samples
        screen.noise_variance[k] = clamp(variance, variance_of(mission, QUIETEST_M), noisiest)
