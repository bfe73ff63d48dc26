"""The reference orbit. A twin is only propagated; a real satellite has a filter of its own, fed by the host."""

import math
from typing import NamedTuple

from guidance.constants import DAY_S
from guidance.core.astro.equinoctial import Orbit, inverse_axis, write_orbit
from guidance.core.astro.forces import Spacecraft, spacecraft_of
from guidance.core.astro.propagation import NO_THRUST, propagate
from guidance.core.astro.slow_elements import AXIS
from guidance.core.codes import Reason
from guidance.core.inputs import Fix
from guidance.core.math.algebra import fill
from guidance.core.math.elementary import clamp
from guidance.core.mission import Mission, canonical_speed, canonical_time
from guidance.core.navigation.deviation import orbit_of_vector
from guidance.core.navigation.estimate import (
    FILTER_STEP,
    accumulate_correction,
    begin_estimate,
    estimated_orbit,
    propagate_estimate,
    significant,
)
from guidance.core.navigation.fixes import is_finite, stale_age_s, write_fix
from guidance.core.navigation.ground_noise import begin_ground_noise
from guidance.core.navigation.kalman import kalman_update, noise_to_explain, restart_from
from guidance.core.navigation.measurement import form_residual, read_covariance, weigh_ground_solution
from guidance.core.navigation.state import DRAG_AREA, Estimate, FilterWork, Navigator, Reference
from guidance.core.navigation.transition import Leg
from guidance.core.records import copy_record

LONGEST_PART, MAX_PARTS = 0.8, 2048  # radians, on a circle
SURPRISING_REFERENCE, OUTLYING_REFERENCE = 22.0, 100.0  # chi-squares
ASSUMED_REFERENCE_M = 250.0  # along the track
OLDEST_REFERENCE_S = 7 * DAY_S
FARTHEST_REFERENCE = 0.05  # in semi-major axis
LARGEST_MANEUVER_KM_S = 2e-5  # of the reference, between its states


class ReferenceUpdate(NamedTuple):
    rejection: Reason  # NONE if the state was taken in
    has_jumped: bool  # The reference is not where it was predicted, so its filter has started again.


def reference_spacecraft(mission: Mission, reference: Reference) -> Spacecraft:
    """The reference as it is predicted, with the satellite's initial mass."""
    return spacecraft_of(reference.areas, mission.initial_mass_kg)


def reference_after(mission: Mission, reference: Reference, span_s: float) -> Orbit:
    orbit = estimated_orbit(reference.estimate)
    if not mission.environment.has_reference:
        return orbit
    time, spacecraft = canonical_time(mission, reference.estimate.time_s), reference_spacecraft(mission, reference)
    return propagate(mission, orbit, time, span_s * mission.rate_rad_s, NO_THRUST, spacecraft, FILTER_STEP)


def begin_reference(mission: Mission, reference: Reference, orbit: Orbit) -> None:
    begin_estimate(mission, reference.estimate, orbit)
    copy_record(reference.anchor, reference.estimate)
    copy_record(reference.areas, mission.areas)
    begin_ground_noise(mission, reference.noise, ASSUMED_REFERENCE_M)


def mark_reference(reference: Reference) -> None:
    """Keep a twin as it is before a step of the clock that may be undone. No navigation would mend a round trip."""
    if not reference.is_real:
        copy_record(reference.anchor, reference.estimate)


def rewind_reference(mission: Mission, reference: Reference, time_s: float) -> None:
    """Propagate it to an earlier time, from the present or from the anchor, whichever is nearer."""
    estimate = reference.estimate
    if abs(time_s - reference.anchor.time_s) < estimate.time_s - time_s:
        copy_record(estimate, reference.anchor)
    write_orbit(estimate.state, reference_after(mission, reference, time_s - estimate.time_s))
    estimate.time_s = time_s
    copy_record(reference.anchor, estimate)


def predict_reference(mission: Mission, navigator: Navigator, work: FilterWork) -> None:
    """Bring it to the present time."""
    reference, now_s = navigator.reference, navigator.clock.time_s
    estimate = reference.estimate
    if reference.is_real:
        fill(work.correction, 0.0)
        work.correction[DRAG_AREA] = estimate.state[DRAG_AREA] - reference.areas.drag_m2
        _coast(mission, estimate, work, now_s)
        navigator.accumulated_correction[AXIS] -= work.correction[AXIS]
    elif mission.environment.has_reference:
        write_orbit(estimate.state, reference_after(mission, reference, now_s - estimate.time_s))
    estimate.time_s = now_s


def _coast(mission: Mission, estimate: Estimate, work: FilterWork, time_s: float) -> None:
    duration = (time_s - estimate.time_s) * mission.rate_rad_s
    parts = 1 + int(clamp(abs(duration) / LONGEST_PART, 0.0, MAX_PARTS - 1.0))
    for _ in range(parts):
        propagate_estimate(mission, estimate, work, Leg(duration / parts, NO_THRUST, mission.initial_mass_kg))
    estimate.time_s = time_s


def adopt_reference_areas(navigator: Navigator) -> None:
    """Both fly through the same air, so a real reference has the satellite's drag until it is shown to differ."""
    reference, own = navigator.reference, navigator.estimate
    if reference.is_real:
        variance = own.covariance[DRAG_AREA, DRAG_AREA] + reference.estimate.covariance[DRAG_AREA, DRAG_AREA]
        more_m2 = significant(reference.estimate.state[DRAG_AREA] - own.state[DRAG_AREA], variance)
        reference.areas.drag_m2 = max(navigator.areas.drag_m2 + more_m2, 0.0)
        reference.areas.pressure_m2 = navigator.areas.pressure_m2


def take_reference(mission: Mission, navigator: Navigator, work: FilterWork, fix: Fix) -> ReferenceUpdate:
    """The first state replaces the twin. One far from the prediction is rejected, unless the last was too."""
    flaw = _read_state(mission, navigator, work, fix)
    if flaw != Reason.NONE:
        return ReferenceUpdate(flaw, False)
    reference, anchor = navigator.reference, navigator.reference.anchor
    is_first, before = reference.states == 0, estimated_orbit(reference.estimate)
    interval_s = math.inf if is_first else fix.time_s - anchor.time_s
    if is_first:
        copy_record(anchor, reference.estimate)
    _coast(mission, anchor, work, fix.time_s)
    measured = form_residual(mission, navigator.areas, anchor, work, False)
    fit = weigh_ground_solution(mission, reference.noise, anchor, work, fix.has_covariance, interval_s, 0.0)
    added_noise = 0.0
    if fit > SURPRISING_REFERENCE and not is_first:
        largest = canonical_speed(mission, LARGEST_MANEUVER_KM_S)
        added_noise = noise_to_explain(anchor, work, False, 0.05 * largest, largest)
    is_outlier = fit > OUTLYING_REFERENCE and added_noise == 0.0
    if is_first or (is_outlier and reference.outliers > 0):
        restart_from(mission, anchor, work, measured)
    elif is_outlier:
        reference.outliers += 1
        return ReferenceUpdate(Reason.NAVIGATION_OUTLIER, False)
    else:
        kalman_update(mission, navigator.areas, anchor, work, False, added_noise)
    reference.is_real, reference.outliers = True, 0
    reference.states += 1
    reference.interval_s = 0.0 if is_first else interval_s
    copy_record(reference.estimate, anchor)
    _coast(mission, reference.estimate, work, navigator.clock.time_s)
    # Moving the reference one way is the same as moving the satellite the other way.
    accumulate_correction(navigator, estimated_orbit(reference.estimate), before)
    return ReferenceUpdate(Reason.NONE, is_outlier)


def _read_state(mission: Mission, navigator: Navigator, work: FilterWork, fix: Fix) -> Reason:
    """Put the state and its covariance in the workspace. Returns why it cannot be used, or NONE."""
    reference, now_s = navigator.reference, navigator.clock.time_s
    if not mission.environment.has_reference:
        return Reason.WRONG_MODE
    if not is_finite(fix):
        return Reason.NAVIGATION_NOT_FINITE
    if fix.time_s > now_s + stale_age_s(mission) or (fix.time_s <= reference.anchor.time_s and reference.states > 0):
        return Reason.NAVIGATION_OUT_OF_ORDER
    if now_s - fix.time_s > OLDEST_REFERENCE_S:
        return Reason.NAVIGATION_STALE
    if fix.has_covariance and not read_covariance(mission, work):
        return Reason.NAVIGATION_BAD_COVARIANCE
    write_fix(work.measured, mission, fix)
    if not abs(inverse_axis(orbit_of_vector(work.measured)) - 1.0) < FARTHEST_REFERENCE:
        return Reason.NAVIGATION_OUTLIER
    return Reason.NONE
