"""Screen each navigation state before the estimator may have it, and learn how noisy navigation is."""

from guidance.core.astro.slow_elements import Slow, slow_of
from guidance.core.codes import EventKind, Reason
from guidance.core.events import log
from guidance.core.math.algebra import length
from guidance.core.math.elementary import clamp
from guidance.core.memory import STATES, Estimate, Memory
from guidance.core.navigation.estimator import could_follow, estimated_orbit, measure
from guidance.core.navigation.fixes import (
    GATE_SIGMAS,
    NOISIEST_M,
    QUIETEST_M,
    Fix,
    is_finite,
    navigation_age_s,
    stale_age_s,
    variance_of,
)
from guidance.core.navigation.kalman import correct, restart

SHIFT_CONFIRMATIONS = 10  # outliers in a row that agree with each other are no outliers
NOISE_MEMORY = 64  # samples
RESTART_GAIN_SIGMA = 0.3  # whatever moved the state may have been the thruster


def take_in(memory: Memory, fix: Fix) -> None:
    screen = memory.screen
    is_news = fix.present and fix.time_s != screen.offered_time_s
    if is_news:
        rejection = _judge(memory, fix)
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


def _judge(memory: Memory, fix: Fix) -> Reason:
    screen, now_s = memory.screen, memory.status.time_s
    x, y, z = fix.position_km
    if not is_finite(fix):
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
    if not _is_believed(memory, fix, interval_s):
        return Reason.NAVIGATION_OUTLIER
    screen.accepted_time_s = fix.time_s
    return Reason.NONE


def _is_believed(memory: Memory, fix: Fix, interval_s: float) -> bool:
    estimate, screen, work, passes_gate = memory.estimate, memory.screen, memory.filter_work, True
    if not measure(memory, fix):
        screen.agreeing_outliers = 0
        return False
    for k in range(STATES):
        work.residual[k] = residual = work.measured[k] - estimate.state[k]
        work.change[k] = residual - screen.residual[k]
        variance = estimate.covariance[k, k] + screen.noise_variance[k]
        passes_gate = passes_gate and residual * residual <= GATE_SIGMAS * GATE_SIGMAS * variance
    before = estimated_orbit(estimate)
    if passes_gate:
        correct(estimate, work, screen.noise_variance)
    else:
        screen.agreeing_outliers = screen.agreeing_outliers + 1 if could_follow(memory, interval_s) else 1
        if screen.agreeing_outliers < SHIFT_CONFIRMATIONS:
            _note_residual(memory)
            _learn_noise(memory)
            return False
        restart(estimate, RESTART_GAIN_SIGMA, RESTART_GAIN_SIGMA)
        for k in range(STATES):
            estimate.state[k], estimate.covariance[k, k] = work.measured[k], 4.0 * screen.noise_variance[k]
        memory.solution.is_current = False
        log(memory, EventKind.NAVIGATION_SHIFT_ACCEPTED, 0, 0.0)
    if screen.noise_samples > 0 and screen.agreeing_outliers == 0:
        _learn_noise(memory)
    screen.noise_samples = max(screen.noise_samples, 2)
    screen.agreeing_outliers = 0
    _note_residual(memory)
    _note_surprise(estimate, slow_of(before), slow_of(estimated_orbit(estimate)))
    return True


def _note_surprise(estimate: Estimate, before: Slow, after: Slow) -> None:
    for k in range(STATES):
        estimate.surprise[k] += after[k] - before[k]


def _note_residual(memory: Memory) -> None:
    for k in range(STATES):
        memory.screen.residual[k] = memory.filter_work.measured[k] - memory.estimate.state[k]


def _learn_noise(memory: Memory) -> None:
    """Successive residuals differ by two draws of the noise, whatever slow error the estimate has."""
    mission, screen, work = memory.mission, memory.screen, memory.filter_work
    change, noisiest = length(work.change), variance_of(mission, NOISIEST_M)
    if not 0.5 * change * change < 10.0 * noisiest:
        return
    screen.noise_samples = min(screen.noise_samples + 1, NOISE_MEMORY)
    for k in range(STATES):
        variance, sample = screen.noise_variance[k], 0.5 * work.change[k] * work.change[k]
        variance += (min(sample, 25.0 * variance) - variance) / screen.noise_samples
        screen.noise_variance[k] = clamp(variance, variance_of(mission, QUIETEST_M), noisiest)
