"""The estimate between navigation states: it is propagated under the thrust delivered and the impulses announced."""

from typing import NamedTuple

from guidance.core.astro.equinoctial import (
    Orbit,
    at_longitude,
    is_possible,
    normal_of,
    orbit_from,
    radian_time,
    state_from,
    write_orbit,
)
from guidance.core.astro.forces import Spacecraft, spacecraft_of
from guidance.core.astro.propagation import NO_THRUST, STEP, propagate
from guidance.core.astro.slow_elements import AXIS, MEAN_LONGITUDE, F, G
from guidance.core.codes import Reason
from guidance.core.math.algebra import fill
from guidance.core.math.elementary import clamp, wrap
from guidance.core.math.vectors import ZERO, Triple, along, combined, cross3, norm3, read3, write3
from guidance.core.mission import Mission, canonical_time
from guidance.core.navigation.calibration import add_wander, propagate_errors
from guidance.core.navigation.estimate import accumulate_correction, estimated_orbit, propagate_estimate, significant
from guidance.core.navigation.reference import adopt_reference_areas, predict_reference, rewind_reference
from guidance.core.navigation.state import DRAG_AREA, PRESSURE_AREA, Estimate, FilterWork, Navigator
from guidance.core.navigation.thrust import commanded_acceleration, estimated_acceleration, spend_propellant
from guidance.core.navigation.track import begin_leg, calibrated
from guidance.core.navigation.transition import Leg, add_impulse_noise

UNSTEADY_THRUST_ERROR = 0.05  # of the delta-v, in a cycle in which the thruster started or stopped
LONGEST_PART, MAX_PARTS = 1.0, 64  # A long wait between calls is cut into parts of so many radians, on a circle.
FASTEST_IMPULSE_M_S = 100.0


class Thrusting(NamedTuple):
    """What the thruster did in the cycle that ends now."""

    thruster: int
    direction: Triple  # as commanded, in RTN
    burn_s: float
    is_firing: bool  # at the end of the cycle
    is_assumed: bool  # Its latest thrust was not reported.


def present_time(mission: Mission, navigator: Navigator) -> float:
    return canonical_time(mission, navigator.clock.time_s)


def estimated_spacecraft(navigator: Navigator) -> Spacecraft:
    return spacecraft_of(navigator.areas, navigator.mass_kg)


def orbit_after_coast(mission: Mission, navigator: Navigator, coast_s: float) -> Orbit:
    orbit, now = estimated_orbit(navigator.estimate), present_time(mission, navigator)
    return propagate(
        mission, orbit, now, coast_s * mission.rate_rad_s, NO_THRUST, estimated_spacecraft(navigator), STEP
    )


def orbit_after_burn(mission: Mission, navigator: Navigator, coast_s: float, burn_s: float, direction: Triple) -> Orbit:
    """The orbit after a coast, and then a burn that is commanded along this direction."""
    orbit, rate = orbit_after_coast(mission, navigator, coast_s), mission.rate_rad_s
    lit = present_time(mission, navigator) + coast_s * rate
    thrust = estimated_acceleration(mission, navigator, direction, burn_s)
    return propagate(mission, orbit, lit, burn_s * rate, thrust, estimated_spacecraft(navigator), STEP)


def propagated_back(mission: Mission, navigator: Navigator, thrusting: Thrusting, orbit: Orbit, lead_s: float) -> Orbit:
    """The present orbit, given that of `lead_s` later. The thruster is taken to go on as it is."""
    thrust = NO_THRUST
    if thrusting.is_firing:
        thrust = estimated_acceleration(mission, navigator, thrusting.direction, 0.0)
    later = canonical_time(mission, navigator.clock.time_s + lead_s)
    return propagate(mission, orbit, later, -lead_s * mission.rate_rad_s, thrust, estimated_spacecraft(navigator), STEP)


def rewind(mission: Mission, navigator: Navigator, time_s: float) -> None:
    """Take everything back to an earlier time. The orbit goes in parts, as it came, since one propagation has a cap."""
    estimate, screen = navigator.estimate, navigator.screen
    spacecraft = estimated_spacecraft(navigator)
    rewind_reference(mission, navigator.reference, time_s)
    start, end = present_time(mission, navigator), canonical_time(mission, time_s)
    parts = _parts_of(estimate, start - end)
    span = (end - start) / parts
    for part in range(parts):
        orbit = propagate(mission, estimated_orbit(estimate), start + part * span, span, NO_THRUST, spacecraft, STEP)
        write_orbit(estimate.state, orbit)
    navigator.clock.time_s = estimate.time_s = time_s
    navigator.track.count = 0
    screen.offered_time_s = min(screen.offered_time_s, time_s - mission.step_s)
    screen.accepted_time_s = min(screen.accepted_time_s, time_s)


def _parts_of(estimate: Estimate, duration: float) -> int:
    return 1 + int(clamp(duration / (LONGEST_PART * radian_time(estimated_orbit(estimate))), 0.0, MAX_PARTS - 1.0))


def queue_impulse(mission: Mission, navigator: Navigator, delta_v_m_s: Triple, sigma_m_s: float) -> Reason:
    """Note an impulse, which acts at the start of the coming cycle."""
    if not (norm3(delta_v_m_s) <= FASTEST_IMPULSE_M_S and 0.0 <= sigma_m_s <= FASTEST_IMPULSE_M_S):
        return Reason.BAD_VALUE
    unit_m_s = 1e3 * mission.radius_km * mission.rate_rad_s
    write3(navigator.impulse, combined(1.0, read3(navigator.impulse), 1.0 / unit_m_s, delta_v_m_s))
    sigma = max(sigma_m_s, 1e-3 * norm3(delta_v_m_s)) / unit_m_s
    navigator.impulse_variance += sigma * sigma
    return Reason.NONE


def predict(mission: Mission, navigator: Navigator, work: FilterWork, thrusting: Thrusting, elapsed_s: float) -> None:
    """Carry the estimate over the cycle that ends now."""
    rate, correction = mission.rate_rad_s, navigator.accumulated_correction
    burn_s, coast_s = thrusting.burn_s, elapsed_s - thrusting.burn_s
    commanded = commanded_acceleration(mission, navigator, thrusting.thruster, thrusting.direction, burn_s)
    impulse_variance = _apply_impulse(navigator)
    if burn_s > 0.0 and coast_s > 0.01 * elapsed_s:
        error = UNSTEADY_THRUST_ERROR * norm3(commanded) * burn_s * rate
        impulse_variance += error * error
    correction[MEAN_LONGITUDE] -= 1.5 * correction[AXIS] * elapsed_s * rate
    burn, coast = Leg(burn_s * rate, commanded, navigator.mass_kg), Leg(coast_s * rate, NO_THRUST, navigator.mass_kg)
    # A burn for a part of the cycle came last if the thruster is firing now, and first if it is not.
    for leg in (coast, burn) if thrusting.is_firing else (burn, coast):
        if leg.duration > 0.0:
            _fly_leg(mission, navigator, work, leg, impulse_variance)
            impulse_variance = 0.0
    navigator.estimate.time_s = navigator.clock.time_s
    spend_propellant(mission, navigator, thrusting.thruster, burn_s)
    predict_reference(mission, navigator, work)


def _apply_impulse(navigator: Navigator) -> float:
    """Add the announced impulse to the estimate. Returns its variance."""
    variance, before = navigator.impulse_variance, estimated_orbit(navigator.estimate)
    if not variance > 0.0:
        return variance
    position, velocity = state_from(before)
    radial, transverse, normal = read3(navigator.impulse)
    up, pole = along(position, 1.0), normal_of(before)
    change = combined(1.0, combined(radial, up, transverse, cross3(pole, up)), normal, pole)
    after = orbit_from(position, combined(1.0, velocity, 1.0, change))
    if is_possible(after):
        after = at_longitude(after, before.longitude + wrap(after.longitude - before.longitude))
        write_orbit(navigator.estimate.state, after)
        accumulate_correction(navigator, before, after)
    write3(navigator.impulse, ZERO)
    navigator.impulse_variance = 0.0
    return variance


def _fly_leg(mission: Mission, navigator: Navigator, work: FilterWork, leg: Leg, impulse_variance: float) -> None:
    estimate, calibration = navigator.estimate, navigator.calibration
    parts = _parts_of(estimate, leg.duration)
    part = Leg(leg.duration / parts, leg.commanded, leg.mass_kg)
    for _ in range(parts):
        begin_leg(mission, navigator, work, leg.commanded, impulse_variance)
        add_impulse_noise(estimate, work, estimated_orbit(estimate), impulse_variance)
        impulse_variance = 0.0
        # The areas that the solution did not expect are propagated as a correction, to show what they do to the orbit.
        fill(work.correction, 0.0)
        work.correction[DRAG_AREA] = estimate.state[DRAG_AREA] - navigator.areas.drag_m2
        work.correction[PRESSURE_AREA] = estimate.state[PRESSURE_AREA] - navigator.areas.pressure_m2
        propagate_estimate(mission, estimate, work, calibrated(mission, navigator, part))
        propagate_errors(mission.thrusters, calibration, calibration.with_estimate, estimate, work, part)
        add_wander(mission.thrusters, calibration, part)
        for k in (AXIS, F, G):
            navigator.accumulated_correction[k] += work.correction[k]


def adopt_areas(mission: Mission, navigator: Navigator) -> None:
    """Let the next solution expect the drag and the solar pressure that navigation has shown."""
    given, state, covariance = mission.areas, navigator.estimate.state, navigator.estimate.covariance
    more_drag_m2 = significant(state[DRAG_AREA] - given.drag_m2, covariance[DRAG_AREA, DRAG_AREA])
    more_pressure_m2 = significant(state[PRESSURE_AREA] - given.pressure_m2, covariance[PRESSURE_AREA, PRESSURE_AREA])
    navigator.areas.drag_m2 = given.drag_m2 + more_drag_m2
    navigator.areas.pressure_m2 = given.pressure_m2 + more_pressure_m2
    adopt_reference_areas(navigator)
