"""Screen each navigation state: take it in, explain it by a disturbance, reject it, or accept that the orbit moved."""

import math

from guidance.constants import DAY_S
from guidance.core.astro.engine import engine_of
from guidance.core.astro.equinoctial import is_possible
from guidance.core.codes import EventKind, Reason
from guidance.core.events import log
from guidance.core.math.algebra import copy_into, fill, length
from guidance.core.math.elementary import exp, sqrt
from guidance.core.math.vectors import dot3, read3, write3
from guidance.core.memory import GAIN_ACROSS, GAIN_ALONG, STATES, Memory, Mission
from guidance.core.navigation.belief import note_surprise, orbit_in
from guidance.core.navigation.deviation import LEAD, P, orbit_of_vector, write_vector
from guidance.core.navigation.estimator import estimated_orbit, flown_back
from guidance.core.navigation.fixes import (
    GATE_SIGMAS,
    LONGEST_LEAD_S,
    SAME_TIME_S,
    SPARSE_S,
    Fix,
    is_finite,
    is_overdue,
    latest_age_s,
    overdue_age_s,
    sparse_s,
    stale_age_s,
    variance_of,
    write_fix,
)
from guidance.core.navigation.frequent_noise import (
    age_lasting_errors,
    blame_the_orbit,
    learn_frequent_noise,
    note_residual,
    unexplained_step,
)
from guidance.core.navigation.kalman import RESTART_GAIN_SIGMA, correct, misfit, start_from_state, unrest_to_explain
from guidance.core.navigation.measurement import measure, read_covariance, weigh_frequent_state, weigh_ground_solution
from guidance.core.navigation.track import catch_up, earliest_s, move_anchor, reach_back

SHIFT_CONFIRMATIONS, GROUND_CONFIRMATIONS = 10, 2  # outliers in a row that agree with each other are no outliers
AGREEMENT = 0.3  # of their size
# Chi-squares of six degrees of freedom. Frequent states would meet the lower one by chance several times a day.
SURPRISING_GROUND, SURPRISING, OUTLYING = 22.0, 45.0, 100.0
TREND_FADING, STRAIN_FADING = 0.8, 0.9
LASTING_STRAIN = 2.5  # disturbances that keep coming are the thruster's
# Changes of speed in km/s: the least and the largest unannounced one, and the largest that is expected to recur.
SLIGHTEST_KM_S, LARGEST_KM_S, RECURRING_KM_S = 1e-6, 5e-5, 1.5e-5
UNREST_LEARNING, UNREST_FADING = 0.3, 0.8
OUTGROWN = 18.0  # a chi-square of three degrees of freedom
RECURRENCE_S, RECURRING_EVERY_S = 10 * DAY_S, 3 * DAY_S  # for how long, and how often, a disturbance is expected again
CONTINUATION_M = 2.0  # a propagator's states follow from each other more closely than this


def take_in(memory: Memory, fix: Fix) -> None:
    screen = memory.screen
    if fix.present and fix.time_s != screen.offered_time_s:
        rejection = _judge(memory, fix)
    elif is_overdue(memory) and screen.rejection == Reason.NONE:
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
    mission, screen, work = memory.mission, memory.screen, memory.filter_work
    age_s, interval_s, is_first = (
        memory.status.time_s - fix.time_s,
        fix.time_s - screen.offered_time_s,
        screen.noise.samples == 0,
    )
    if not is_finite(fix):
        return Reason.NAVIGATION_NOT_FINITE
    if interval_s < 0.0 or age_s < -LONGEST_LEAD_S:
        return Reason.NAVIGATION_OUT_OF_ORDER
    if age_s > latest_age_s(mission) or (fix.time_s < earliest_s(memory) - SAME_TIME_S and not is_first):
        return Reason.NAVIGATION_STALE
    (x, y, z), (former_x, former_y, former_z) = fix.position_km, read3(screen.offered_position_km)
    is_frozen = x == former_x and y == former_y and z == former_z
    screen.offered_time_s = fix.time_s
    write3(screen.offered_position_km, fix.position_km)
    if is_frozen:
        return Reason.NAVIGATION_FROZEN
    if fix.has_covariance and not read_covariance(mission, memory.exchange_work, work):
        return Reason.NAVIGATION_BAD_COVARIANCE
    write_fix(work.measured, mission, fix)
    if not is_possible(orbit_of_vector(work.measured)):
        screen.agreeing_outliers = 0
        return Reason.NAVIGATION_OUTLIER
    if age_s < -SAME_TIME_S:
        write_vector(work.measured, flown_back(memory, orbit_of_vector(work.measured), -age_s))
        fix, age_s = Fix(True, memory.status.time_s, fix.position_km, fix.velocity_km_s, fix.has_covariance), 0.0

    spacing_s = 0.0 if is_first and age_s <= stale_age_s(mission) else interval_s
    is_ground = mission.source.period_s >= SPARSE_S or max(age_s, spacing_s) > sparse_s(mission)
    if is_ground and _continues(memory, interval_s, age_s):
        return Reason.NONE
    if fix.time_s < earliest_s(memory):
        reach_back(memory, fix.time_s)
    if not _is_believed(memory, fix, is_ground, interval_s):
        return Reason.NAVIGATION_OUTLIER
    screen.accepted_time_s, screen.overdue_age_s = fix.time_s, overdue_age_s(mission, spacing_s, age_s)
    return Reason.NONE


def _continues(memory: Memory, interval_s: float, age_s: float) -> bool:
    """Whether a host that has ground solutions is only propagating the last. Such a state holds no news."""
    mission, noise, now, measured = (
        memory.mission,
        memory.screen.noise,
        memory.estimate.now,
        memory.filter_work.measured,
    )
    if interval_s > stale_age_s(mission) or age_s > SAME_TIME_S or is_overdue(memory):
        return False
    _, _, slipped = unexplained_step(noise, measured, now, interval_s * mission.rate_rad_s)
    note_residual(noise, measured, orbit_in(now))
    return dot3(slipped, slipped) < variance_of(mission, CONTINUATION_M) and memory.screen.rejection == Reason.NONE


def _is_believed(memory: Memory, fix: Fix, is_ground: bool, interval_s: float) -> bool:
    mission, estimate, screen, work = memory.mission, memory.estimate, memory.screen, memory.filter_work
    before, anchor, noise = estimated_orbit(estimate), estimate.track.anchor, screen.noise
    blur, is_lasting = move_anchor(memory, fix.time_s), fix.has_covariance and mission.source.correlation_s > 0.0
    if is_ground:
        measured = measure(mission, anchor, work, False)
        since_s = fix.time_s - screen.accepted_time_s if noise.samples > 0 else math.inf
        fit = weigh_ground_solution(mission, noise, anchor, work, fix.has_covariance, since_s, blur)
    else:
        aged_s = interval_s if noise.samples > 0 or is_lasting else 0.0
        anchor.unrest *= exp(-interval_s / RECURRENCE_S)
        if age_lasting_errors(mission, noise, anchor, work.given[: STATES * is_lasting], aged_s) > OUTGROWN:
            speed = blame_the_orbit(noise, anchor, work)
            _note_disturbance(memory, min(speed, _speed(mission, LARGEST_KM_S)), False)
            screen.strain += 1.0
        measured = measure(mission, anchor, work, True)
        fit = weigh_frequent_state(
            mission, noise, anchor, work, fix.has_covariance and not is_lasting, interval_s, blur
        )
        if noise.samples > 0 and (fit <= OUTLYING) == (screen.agreeing_outliers == 0):
            learn_frequent_noise(mission, noise, work.measured, anchor, interval_s)

    unrest = _unrest(memory, fit, is_ground)
    is_outlier = fit > OUTLYING and unrest == 0.0
    if is_outlier and not _confirms_shift(memory, is_ground, interval_s):
        note_residual(noise, work.measured, orbit_in(anchor))
        return False
    screen.strain = screen.strain * (0.0 if is_ground else STRAIN_FADING) + (is_outlier or unrest > 0.0)
    if is_outlier:
        start_from_state(mission, anchor, work, measured)
        memory.solution.is_current = memory.solution.is_complete = False
        log(memory, EventKind.NAVIGATION_SHIFT_ACCEPTED, 0, 0.0)
    else:
        _take(memory, unrest, is_ground)
    note_residual(noise, work.measured, orbit_in(anchor))
    noise.samples, screen.agreeing_outliers = max(noise.samples, 2), 0
    catch_up(memory, is_outlier)
    note_surprise(estimate, before, estimated_orbit(estimate), 1.0)
    return True


def _speed(mission: Mission, speed_km_s: float) -> float:
    return speed_km_s / (mission.radius_km * mission.rate_rad_s)


def _unrest(memory: Memory, fit: float, is_ground: bool) -> float:
    """The disturbance that it takes to explain a surprising state, or a run of residuals to one side; else 0."""
    mission, screen, work, anchor = memory.mission, memory.screen, memory.filter_work, memory.estimate.track.anchor
    if not anchor.elapsed > 0.0:
        return 0.0
    largest = _speed(mission, LARGEST_KM_S)
    if fit > (SURPRISING_GROUND if is_ground else SURPRISING):
        most = largest + anchor.delta_v * is_ground
        return unrest_to_explain(anchor, work, not is_ground, _speed(mission, SLIGHTEST_KM_S), most)
    for k in range(STATES):
        screen.trend[k] += (1.0 - TREND_FADING) * (work.whitened[k] * (not is_ground) - screen.trend[k])
    trend = length(screen.trend)
    if trend * trend * (1.0 + TREND_FADING) / (1.0 - TREND_FADING) < SURPRISING:
        return 0.0
    speed = min(trend * sqrt(length(screen.noise.white[3:])) * (1.0 + screen.strain), largest)
    return speed * speed / anchor.elapsed


def _take(memory: Memory, unrest: float, is_ground: bool) -> None:
    mission, screen, work, anchor = memory.mission, memory.screen, memory.filter_work, memory.estimate.track.anchor
    speed, delta_v, recurring = sqrt(unrest * anchor.elapsed), anchor.delta_v, _speed(mission, RECURRING_KM_S)
    misfit(anchor, work, not is_ground, unrest)
    correct(mission, anchor, work, unrest)
    if is_ground:
        anchor.unrest = (
            anchor.unrest + UNREST_LEARNING * unrest if 0.0 < speed <= recurring else anchor.unrest * UNREST_FADING
        )
    if unrest == 0.0:
        return
    fill(screen.trend, 0.0)
    if screen.strain <= 1.0 + STRAIN_FADING / 2.0:
        _note_disturbance(memory, speed, is_ground)
    if delta_v > 0.0 and (speed > recurring if is_ground else screen.strain > LASTING_STRAIN):
        doubt = min(speed / delta_v, RESTART_GAIN_SIGMA)
        for k in (GAIN_ALONG, GAIN_ACROSS):
            anchor.covariance[k, k] += doubt * doubt


def _note_disturbance(memory: Memory, speed: float, is_ground: bool) -> None:
    """Frequent states that have shown one are allowed a little of the same from then on."""
    mission, anchor = memory.mission, memory.estimate.track.anchor
    log(memory, EventKind.DISTURBANCE_FOUND, 0, 1e3 * speed * mission.radius_km * mission.rate_rad_s)
    if not is_ground and speed <= _speed(mission, RECURRING_KM_S):
        anchor.unrest = max(anchor.unrest, speed * speed / (RECURRING_EVERY_S * mission.rate_rad_s))


def _confirms_shift(memory: Memory, is_ground: bool, interval_s: float) -> bool:
    """Count the outliers in a row that one orbit could have given."""
    mission, screen, deviation = memory.mission, memory.screen, memory.filter_work.deviation
    orbit, interval = orbit_in(memory.estimate.track.anchor), interval_s * mission.rate_rad_s
    deviation[P] /= orbit.p
    size, lead = length(deviation[:LEAD]), deviation[LEAD]
    for k in range(STATES):
        screen.deviation[k] -= deviation[k]
    thrust = 0.0 if is_ground else engine_of(mission, 1.0, memory.estimate.mass_kg).acceleration * sqrt(orbit.p)
    noise = 4.0 * GATE_SIGMAS * sqrt(length(screen.noise.ground) if is_ground else length(screen.noise.white))
    agrees = length(screen.deviation[:LEAD]) <= AGREEMENT * size + 4.0 * thrust * min(interval, 0.1) + noise
    agrees = agrees and abs(screen.deviation[LEAD]) <= AGREEMENT * abs(lead) + 4.0 * size * interval + noise
    screen.agreeing_outliers = screen.agreeing_outliers + 1 if agrees else 1
    copy_into(screen.deviation, deviation)
    return screen.agreeing_outliers >= (GROUND_CONFIRMATIONS if is_ground else SHIFT_CONFIRMATIONS)
