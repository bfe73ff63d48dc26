"""The reference orbit. A twin is only propagated; a real satellite has a filter of its own, fed by the host."""

import math

from guidance.constants import DAY_S
from guidance.core.astro.equinoctial import Orbit, inverse_axis, write_orbit
from guidance.core.astro.propagation import NO_THRUST, propagate
from guidance.core.astro.slow_elements import AXIS
from guidance.core.codes import Reason
from guidance.core.math.algebra import copy_into, fill
from guidance.core.math.elementary import clamp
from guidance.core.memory import DRAG_AREA, Belief, Memory, Mission, canonical_time
from guidance.core.navigation.belief import (
    FILTER_STEP,
    begin_belief,
    copy_belief,
    fly_on,
    note_surprise,
    orbit_in,
    significant,
    with_areas,
)
from guidance.core.navigation.deviation import orbit_of_vector
from guidance.core.navigation.fixes import Fix, is_finite, stale_age_s, write_fix
from guidance.core.navigation.ground_noise import begin_ground_noise
from guidance.core.navigation.kalman import correct, misfit, start_from_state, unrest_to_explain
from guidance.core.navigation.measurement import measure, read_covariance, weigh_ground_solution
from guidance.core.navigation.transition import Leg

LONGEST_PART, MAX_PARTS = 0.8, 2048  # radians, on a circle
SURPRISING_REFERENCE, OUTLYING_REFERENCE = 22.0, 100.0  # chi-squares
ASSUMED_REFERENCE_M = 250.0  # along the track
OLDEST_REFERENCE_S = 7 * DAY_S
FARTHEST_REFERENCE = 0.05  # in semi-major axis
LARGEST_MANEUVER_KM_S = 2e-5  # of the reference, between its states


def reference_orbit(memory: Memory) -> Orbit:
    return orbit_in(memory.reference.now)


def reference_forces(memory: Memory) -> Mission:
    """The force model for predicting it, with the satellite's initial mass."""
    return with_areas(memory.mission, memory.filter_work, memory.reference.areas_m2)


def reference_after(memory: Memory, span_s: float) -> Orbit:
    mission, now = memory.mission, memory.reference.now
    span, time = span_s * mission.rate_rad_s * mission.environment.has_reference, canonical_time(mission, now.time_s)
    forces = reference_forces(memory)
    return propagate(forces, orbit_in(now), time, span, NO_THRUST, mission.initial_mass_kg, FILTER_STEP)


def begin_reference(memory: Memory, orbit: Orbit) -> None:
    mission, reference = memory.mission, memory.reference
    begin_belief(mission, reference.now, orbit)
    copy_belief(reference.now, reference.anchor)
    copy_into(reference.areas_m2, mission.given_areas_m2)
    begin_ground_noise(mission, reference.noise, ASSUMED_REFERENCE_M)


def mark_reference(memory: Memory) -> None:
    """Keep a twin as it is before a step of the clock that may be undone. No navigation would mend a round trip."""
    if not memory.reference.is_real:
        copy_belief(memory.reference.now, memory.reference.anchor)


def rewind_reference(memory: Memory, time_s: float) -> None:
    """From the present or from the anchor, whichever is nearer to that time."""
    reference = memory.reference
    if abs(time_s - reference.anchor.time_s) < reference.now.time_s - time_s:
        copy_belief(reference.anchor, reference.now)
    write_orbit(reference.now.state, reference_after(memory, time_s - reference.now.time_s))
    reference.now.time_s = time_s
    copy_belief(reference.now, reference.anchor)


def predict_reference(memory: Memory) -> None:
    mission, reference, now, now_s = memory.mission, memory.reference, memory.reference.now, memory.status.time_s
    if reference.is_real:
        work = memory.filter_work
        fill(work.correction, 0.0)
        work.correction[DRAG_AREA] = now.state[DRAG_AREA] - reference.areas_m2[0]
        _coast(memory, now, now_s)
        memory.estimate.surprise[AXIS] -= work.correction[AXIS]
    elif mission.environment.has_reference:
        write_orbit(now.state, reference_after(memory, now_s - now.time_s))
    now.time_s = now_s


def _coast(memory: Memory, belief: Belief, time_s: float) -> None:
    mission = memory.mission
    duration = (time_s - belief.time_s) * mission.rate_rad_s
    parts = 1 + int(clamp(abs(duration) / LONGEST_PART, 0.0, MAX_PARTS - 1.0))
    for _ in range(parts):
        fly_on(mission, belief, memory.filter_work, Leg(duration / parts, NO_THRUST, mission.initial_mass_kg))
    belief.time_s = time_s


def adopt_reference_areas(memory: Memory) -> None:
    """Both fly through the same air, so a real reference has the satellite's drag until it is shown to differ."""
    reference, own, environment = memory.reference, memory.estimate.now, memory.mission.environment
    if reference.is_real:
        variance = own.covariance[DRAG_AREA, DRAG_AREA] + reference.now.covariance[DRAG_AREA, DRAG_AREA]
        more_m2 = significant(reference.now.state[DRAG_AREA] - own.state[DRAG_AREA], variance)
        reference.areas_m2[0], reference.areas_m2[1] = (
            max(environment.drag_area_m2 + more_m2, 0.0),
            environment.pressure_area_m2,
        )


def take_reference(memory: Memory, fix: Fix) -> Reason:
    """The first state replaces the twin. One far from the prediction is rejected, unless the last was too."""
    mission, reference, work, anchor = memory.mission, memory.reference, memory.filter_work, memory.reference.anchor
    now_s, is_first, before = memory.status.time_s, reference.states == 0, reference_orbit(memory)
    if not mission.environment.has_reference:
        return Reason.WRONG_MODE
    if not is_finite(fix):
        return Reason.NAVIGATION_NOT_FINITE
    if fix.time_s > now_s + stale_age_s(mission) or (fix.time_s <= anchor.time_s and not is_first):
        return Reason.NAVIGATION_OUT_OF_ORDER
    if now_s - fix.time_s > OLDEST_REFERENCE_S:
        return Reason.NAVIGATION_STALE
    if fix.has_covariance and not read_covariance(mission, memory.exchange_work, work):
        return Reason.NAVIGATION_BAD_COVARIANCE
    write_fix(work.measured, mission, fix)
    if not abs(inverse_axis(orbit_of_vector(work.measured)) - 1.0) < FARTHEST_REFERENCE:
        return Reason.NAVIGATION_OUTLIER

    interval_s = math.inf if is_first else fix.time_s - anchor.time_s
    if is_first:
        copy_belief(reference.now, anchor)
    _coast(memory, anchor, fix.time_s)
    measured = measure(mission, anchor, work, False)
    fit, unrest = (
        weigh_ground_solution(mission, reference.noise, anchor, work, fix.has_covariance, interval_s, 0.0),
        0.0,
    )
    if fit > SURPRISING_REFERENCE and not is_first:
        largest = LARGEST_MANEUVER_KM_S / (mission.radius_km * mission.rate_rad_s)
        unrest = unrest_to_explain(anchor, work, False, 0.05 * largest, largest)
    is_outlier = fit > OUTLYING_REFERENCE and unrest == 0.0
    if is_first or (is_outlier and reference.outliers > 0):
        start_from_state(mission, anchor, work, measured)
        memory.solution.is_current = memory.solution.is_current and not is_outlier
    elif is_outlier:
        reference.outliers += 1
        return Reason.NAVIGATION_OUTLIER
    else:
        misfit(anchor, work, False, unrest)
        correct(mission, anchor, work, unrest)
    reference.is_real, reference.states, reference.outliers = True, reference.states + 1, 0
    reference.interval_s = 0.0 if is_first else interval_s
    copy_belief(anchor, reference.now)
    _coast(memory, reference.now, now_s)
    note_surprise(memory.estimate, before, reference_orbit(memory), -1.0)
    return Reason.NONE
