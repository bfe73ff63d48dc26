"""Screen each navigation state, and pass a sound one to the measurement model for its source."""

from typing import NamedTuple

from guidance.core.astro.equinoctial import is_possible
from guidance.core.codes import Reason
from guidance.core.inputs import Fix
from guidance.core.math.vectors import dot3, read3, write3
from guidance.core.mission import Mission
from guidance.core.navigation.deviation import orbit_of_vector, write_vector
from guidance.core.navigation.estimate import accumulate_correction, estimated_orbit
from guidance.core.navigation.fixes import (
    LONGEST_LEAD_S,
    SAME_TIME_S,
    SPARSE_S,
    is_finite,
    is_overdue,
    latest_age_s,
    overdue_age_s,
    sparse_s,
    stale_age_s,
    variance_of,
    write_fix,
)
from guidance.core.navigation.frequent_noise import note_residual, residual_step
from guidance.core.navigation.frequent_states import update_from_frequent_state
from guidance.core.navigation.ground_solutions import update_from_ground_solution
from guidance.core.navigation.measurement import read_covariance
from guidance.core.navigation.prediction import Thrusting, propagated_back
from guidance.core.navigation.state import FilterWork, Navigator
from guidance.core.navigation.track import catch_up, earliest_s, move_anchor
from guidance.core.navigation.update import Observation, Outcome

CONTINUATION_M = 2.0  # A propagator's states follow from each other more closely than this.


class Findings(NamedTuple):
    """What navigation has found in a cycle."""

    rejection: Reason  # why a state was rejected or is missing, or NONE
    disturbance_m_s: float  # the size of an unannounced change of velocity, or 0
    has_jumped: bool  # Outliers in a row agreed, so the filter has started again from them.


def take_in(mission: Mission, navigator: Navigator, work: FilterWork, fix: Fix, thrusting: Thrusting) -> Findings:
    screen = navigator.screen
    if fix.present and fix.time_s != screen.offered_time_s:
        findings = _judge(mission, navigator, work, fix, thrusting)
    elif is_overdue(mission, navigator) and screen.rejection == Reason.NONE:
        findings = Findings(Reason.NAVIGATION_STALE if fix.present else Reason.NAVIGATION_MISSING, 0.0, False)
    else:
        return Findings(Reason.NONE, 0.0, False)  # Navigation may well be slower than the cycle.
    if findings.rejection != Reason.NONE:
        screen.rejected += 1
    screen.rejection = findings.rejection.value
    return findings


def _judge(mission: Mission, navigator: Navigator, work: FilterWork, fix: Fix, thrusting: Thrusting) -> Findings:
    screen, now_s = navigator.screen, navigator.clock.time_s
    epoch_s, age_s = fix.time_s, now_s - fix.time_s
    interval_s = fix.time_s - screen.offered_time_s
    is_first = screen.noise.samples == 0
    flaw = _read_state(mission, navigator, work, fix)
    if flaw != Reason.NONE:
        return Findings(flaw, 0.0, False)
    if age_s < -SAME_TIME_S:
        write_vector(
            work.measured, propagated_back(mission, navigator, thrusting, orbit_of_vector(work.measured), -age_s)
        )
        epoch_s, age_s = now_s, 0.0

    spacing_s = 0.0 if is_first and age_s <= stale_age_s(mission) else interval_s
    is_ground_solution = mission.source.period_s >= SPARSE_S or max(age_s, spacing_s) > sparse_s(mission)
    if is_ground_solution and _is_only_propagated(mission, navigator, work, interval_s, age_s):
        return Findings(Reason.NONE, 0.0, False)
    before = estimated_orbit(navigator.estimate)
    merge_error = move_anchor(mission, navigator, work, epoch_s)
    observation = Observation(epoch_s, interval_s, fix.has_covariance, merge_error, thrusting.is_assumed)
    if is_ground_solution:
        update = update_from_ground_solution(mission, navigator, work, observation)
    else:
        update = update_from_frequent_state(mission, navigator, work, observation)
    note_residual(screen.noise, work.measured, estimated_orbit(navigator.track.anchor))
    disturbance_m_s = 1e3 * update.disturbance * mission.radius_km * mission.rate_rad_s
    if update.outcome == Outcome.REJECTED:
        return Findings(Reason.NAVIGATION_OUTLIER, disturbance_m_s, False)

    screen.noise.samples = max(screen.noise.samples, 2)
    screen.agreeing_outliers = 0
    screen.accepted_time_s, screen.overdue_age_s = epoch_s, overdue_age_s(mission, spacing_s, age_s)
    catch_up(mission, navigator, work, update.outcome == Outcome.RESTARTED)
    accumulate_correction(navigator, before, estimated_orbit(navigator.estimate))
    return Findings(Reason.NONE, disturbance_m_s, update.outcome == Outcome.RESTARTED)


def _read_state(mission: Mission, navigator: Navigator, work: FilterWork, fix: Fix) -> Reason:
    """Put the state and its covariance in the workspace. Returns why it cannot be used, or NONE."""
    screen, age_s = navigator.screen, navigator.clock.time_s - fix.time_s
    if not is_finite(fix):
        return Reason.NAVIGATION_NOT_FINITE
    if fix.time_s < screen.offered_time_s or age_s < -LONGEST_LEAD_S:
        return Reason.NAVIGATION_OUT_OF_ORDER
    is_before_track = fix.time_s < earliest_s(navigator) - SAME_TIME_S and screen.noise.samples > 0
    if age_s > latest_age_s(mission) or is_before_track:
        return Reason.NAVIGATION_STALE
    x, y, z = fix.position_km
    former_x, former_y, former_z = read3(screen.offered_position_km)
    screen.offered_time_s = fix.time_s
    write3(screen.offered_position_km, fix.position_km)
    if x == former_x and y == former_y and z == former_z:
        return Reason.NAVIGATION_FROZEN
    if fix.has_covariance and not read_covariance(mission, work):
        return Reason.NAVIGATION_BAD_COVARIANCE
    write_fix(work.measured, mission, fix)
    if not is_possible(orbit_of_vector(work.measured)):
        screen.agreeing_outliers = 0
        return Reason.NAVIGATION_OUTLIER
    return Reason.NONE


def _is_only_propagated(
    mission: Mission, navigator: Navigator, work: FilterWork, interval_s: float, age_s: float
) -> bool:
    """Whether a host that has ground solutions is only propagating the last. Such a state holds no news."""
    screen, estimate = navigator.screen, navigator.estimate
    if interval_s > stale_age_s(mission) or age_s > SAME_TIME_S or is_overdue(mission, navigator):
        return False
    step = residual_step(screen.noise, work.measured, estimate, interval_s * mission.rate_rad_s).unexplained
    note_residual(screen.noise, work.measured, estimated_orbit(estimate))
    return dot3(step, step) < variance_of(mission, CONTINUATION_M) and screen.rejection == Reason.NONE
