"""How the filter's errors grow: its transition matrix, and what the force model and the thruster leave out."""

from typing import NamedTuple

from guidance.constants import DAY_S
from guidance.core.astro.ephemeris import sun_at
from guidance.core.astro.equinoctial import (
    Orbit,
    angular_rate,
    is_possible,
    normal_of,
    radian_time,
    radius_of,
    rates,
    shifted,
    state_from,
    stretch_of,
)
from guidance.core.astro.forces import oblateness_rate, precession, surface_forces
from guidance.core.math.algebra import add_outer, fill_matrix
from guidance.core.math.elementary import cos, norm2, sin, sqrt
from guidance.core.math.vectors import UNIT_AXES, ZERO, Triple, cross3, dot3, norm3, read3, scaled3
from guidance.core.mission import Mission, canonical_time
from guidance.core.navigation.deviation import LEAD, F, G, H, K, P
from guidance.core.navigation.state import (
    DRAG_AREA,
    DYNAMIC,
    ESTIMATED,
    GAIN_ACROSS,
    GAIN_ALONG,
    MAX_CALIBRATED,
    PRESSURE_AREA,
    STATES,
    Estimate,
    FilterWork,
)
from guidance.core.navigation.thrust import with_common_errors
from guidance.core.records import Matrix
from guidance.core.thrusters import is_steerable

PIECE, MAX_PIECES = 0.4, 64  # radians, on a circle

# One-sigma white accelerations, as the speed that they change in a radian, over the orbital speed.
UNMODELLED, UNMODELLED_UNDER_FORCES = 1e-8, 5e-8
# The field beyond the fourth degree, by Kaula's rule. It leaves the energy alone, so little of it is along the track.
FIELD, FIELD_ALONG_SHARE, FIELD_RADIUS_KM = 3e-6, 0.02, 6928.0
# The same, as shares of the thrust: in its own plane, out of that plane, and of normal thrust into the orbit's plane.
THRUST_ROUGHNESS, THRUST_TILT, NORMAL_THRUST_LEAK = 1e-3, 1e-2, 1e-3
DRAG_ROUGHNESS = 0.3
LOST_VARIANCE = 1e12  # along the track. Such an estimate says nothing, and its covariance would only overflow.
GAIN_WANDER = 4e-4  # one sigma over a radian
FAILED_GAIN, FAILED_GAIN_WANDER = 0.5, 0.3  # a thruster that seems to have failed may come back at any time
GAIN_WANDER_WITH_MASS = 0.003  # for each e-fold of the mass: a wrong Isp or mass shows as a drifting thrust
# One sigma over a day: of the usual area, and of the area's departure from what guidance was told.
DRAG_WANDER, DRAG_DEPARTURE_WANDER, PRESSURE_WANDER = 0.03, 0.2, 0.005
USUAL_AREA_M2_KG = 0.03  # times its coefficient, for a satellite that was given none


class Leg(NamedTuple):
    """A span of flight under one command."""

    duration: float
    commanded: Triple  # the nominal acceleration, in RTN
    mass_kg: float


def usual_area_m2(mission: Mission, given_m2: float) -> float:
    return given_m2 if given_m2 != 0.0 else USUAL_AREA_M2_KG * mission.initial_mass_kg


def field_strength(mission: Mission, r: float) -> float:
    """The strength of the harmonics that the force model lacks, over what it is at 550 km."""
    if not mission.environment.has_forces:
        return 0.0
    nearness = min(FIELD_RADIUS_KM / (r * mission.radius_km), 1.1)
    return nearness * nearness * nearness * nearness * nearness * nearness


def propagate_covariance(mission: Mission, estimate: Estimate, work: FilterWork, orbit: Orbit, leg: Leg) -> None:
    """Propagate the covariance over a leg that starts on this orbit, and with it the correction in the workspace."""
    thrust, left = with_common_errors(estimate, leg.commanded), leg.duration
    sun = sun_at(mission, canonical_time(mission, estimate.time_s)) if mission.environment.has_forces else ZERO
    is_calibrated = not is_steerable(mission.thrusters)
    if is_calibrated:
        fill_matrix(work.leg_transition, 0.0)
    for pieces_left in range(MAX_PIECES, 0, -1):
        if not left > 0.0:
            break
        h = min(max(PIECE * radian_time(orbit), left / pieces_left), left)
        midway = shifted(orbit, 0.5 * h, rates(orbit, cos(orbit.longitude), sin(orbit.longitude), thrust))
        if not (is_possible(midway) and estimate.covariance[LEAD, LEAD] < LOST_VARIANCE):
            break
        drag = _linearise(mission, estimate, work, midway, Leg(h, leg.commanded, leg.mass_kg), sun)
        _transform(estimate, work)
        if is_calibrated:
            _extend_leg_transition(work, h)
        _add_noise(mission, estimate, work, midway, Leg(h, leg.commanded, leg.mass_kg), drag)
        orbit = shifted(orbit, h, rates(midway, cos(midway.longitude), sin(midway.longitude), thrust))
        left -= h
    estimate.time_s += leg.duration / mission.rate_rad_s
    estimate.elapsed += leg.duration
    estimate.delta_v += norm3(leg.commanded) * leg.duration


def add_impulse_noise(estimate: Estimate, work: FilterWork, orbit: Orbit, variance: float) -> None:
    """Add an error of the velocity that is alike along each axis."""
    if variance > 0.0:
        _write_gauss(work.gauss, orbit)
        for axis in range(3):
            add_outer(estimate.covariance, work.gauss, axis, variance)


def _write_gauss(gauss: Matrix, orbit: Orbit) -> None:
    """Write Gauss's variational equations: the deviation that a unit impulse along each axis makes."""
    c, s = cos(orbit.longitude), sin(orbit.longitude)
    rate = angular_rate(orbit)
    for axis in range(3):
        change = rates(orbit, c, s, UNIT_AXES[axis])
        gauss[P, axis], gauss[F, axis], gauss[G, axis], gauss[H, axis], gauss[K, axis], longitude_rate = change
        gauss[LEAD, axis] = longitude_rate / rate - 1.0


def _linearise(mission: Mission, estimate: Estimate, work: FilterWork, orbit: Orbit, piece: Leg, sun: Triple) -> float:
    """Write the transition matrix, less the identity, about the middle of a piece. Returns the drag on a unit area."""
    change, gauss = work.transition, work.gauss
    h, commanded, mass_kg = piece
    c, s = cos(orbit.longitude), sin(orbit.longitude)
    rate = angular_rate(orbit)
    r_over_p = 1.0 / (1.0 + orbit.f * c + orbit.g * s)
    fill_matrix(change, 0.0)
    change[LEAD, P] = -1.5 * h / orbit.p
    change[LEAD, F] = 2.0 * h * c * r_over_p
    change[LEAD, G] = 2.0 * h * s * r_over_p
    _write_gauss(gauss, orbit)
    for axis in range(3):  # an impulse at the middle has the second half in which to lead
        for row in (P, F, G):
            gauss[LEAD, axis] += 0.5 * change[LEAD, row] * gauss[row, axis]

    # Thrust that is timed by the clock acts at another longitude on a satellite that leads.
    thrust = with_common_errors(estimate, commanded)
    pushed = rates(orbit, c, s, thrust)
    change[P, P] = 1.5 * h * pushed.p / orbit.p
    change[F, LEAD], change[G, LEAD] = -h * rate * pushed.g, h * rate * pushed.f
    change[H, LEAD], change[K, LEAD] = -h * rate * pushed.k, h * rate * pushed.h
    radial, transverse, _ = commanded
    _write_sensitivity(work, GAIN_ALONG, h, commanded)
    _write_sensitivity(work, GAIN_ACROSS, h, (transverse, -radial, 0.0))
    if not mission.environment.has_forces:
        return 0.0

    _add_precession(mission, change, orbit, h)
    position, velocity = state_from(orbit)
    pole, r = normal_of(orbit), orbit.p * r_over_p
    up = scaled3(position, 1.0 / r)
    ahead = cross3(pole, up)
    drag, pressure = surface_forces(mission, sun, r, up, velocity)
    _write_sensitivity(work, DRAG_AREA, h / mass_kg, (dot3(drag, up), dot3(drag, ahead), dot3(drag, pole)))
    _write_sensitivity(
        work, PRESSURE_AREA, h / mass_kg, (dot3(pressure, up), dot3(pressure, ahead), dot3(pressure, pole))
    )
    return norm3(drag) / mass_kg


def _write_sensitivity(work: FilterWork, state: int, duration: float, acceleration: Triple) -> None:
    for row in range(STATES):
        work.transition[row, state] = duration * dot3(read3(work.gauss[row]), acceleration)


def _add_precession(mission: Mission, change: Matrix, orbit: Orbit, h: float) -> None:
    """J2 turns the errors of the perigee and the node, at rates that depend on the size and the inclination."""
    turn = h * oblateness_rate(mission, orbit)
    _, _, cos_i = normal_of(orbit)
    perigee_rate, node_rate = precession(mission, orbit)
    change[F, G], change[G, F] = -h * perigee_rate, h * perigee_rate
    change[H, K], change[K, H] = -h * node_rate, h * node_rate
    node_by_p = -3.5 * h * node_rate / orbit.p
    change[H, P], change[K, P] = -orbit.k * node_by_p, orbit.h * node_by_p
    for column in (H, K):
        tilt = orbit.h if column == H else orbit.k
        cos_i_slope = -tilt / (stretch_of(orbit) * stretch_of(orbit))
        change[H, column] += orbit.k * turn * cos_i_slope
        change[K, column] -= orbit.h * turn * cos_i_slope
        change[LEAD, column] += turn * (8.0 * cos_i - 1.0) * cos_i_slope * orbit.p * sqrt(orbit.p)


def _transform(estimate: Estimate, work: FilterWork) -> None:
    _transform_covariance(estimate, work)
    _transform_unit_noise(estimate, work)
    for row in range(STATES):
        work.product[row, 0] = 0.0
        for k in range(DYNAMIC):
            work.product[row, 0] += work.transition[row, k] * work.correction[k]
    for row in range(STATES):
        work.correction[row] += work.product[row, 0]


def _extend_leg_transition(work: FilterWork, h: float) -> None:
    """Multiply the transition matrix of the leg so far by that of one more piece."""
    change, whole, product = work.transition, work.leg_transition, work.product
    for row in range(STATES):
        for column in range(DYNAMIC + 3):
            total = change[row, column] if column < DYNAMIC else h * work.gauss[row, column - DYNAMIC]
            for k in range(STATES):
                total += change[row, k] * whole[k, column]
            product[row, column] = total
    for row in range(STATES):
        for column in range(DYNAMIC + 3):
            whole[row, column] += product[row, column]


def _transform_covariance(estimate: Estimate, work: FilterWork) -> None:
    """Only the orbit's rows and columns change. A late state runs this for every leg of the track."""
    covariance, change, product = estimate.covariance, work.transition, work.product
    for row in range(STATES):
        for column in range(ESTIMATED):
            total = covariance[row, column]
            for k in range(DYNAMIC):
                total += change[row, k] * covariance[k, column]
            product[row, column] = total
    for row in range(STATES):
        for column in range(row, STATES):
            total = product[row, column]
            for k in range(DYNAMIC):
                total += product[row, k] * change[column, k]
            covariance[row, column] = covariance[column, row] = total
        for column in range(STATES, ESTIMATED):
            covariance[row, column] = covariance[column, row] = product[row, column]


def _transform_unit_noise(estimate: Estimate, work: FilterWork) -> None:
    """The same, for the orbit's states alone. Each has its own loops, so that a compiler can unroll them."""
    unit_noise, change, product = estimate.unit_noise, work.transition, work.product
    for row in range(STATES):
        for column in range(STATES):
            total = unit_noise[row, column]
            for k in range(STATES):
                total += change[row, k] * unit_noise[k, column]
            product[row, column] = total
    for row in range(STATES):
        for column in range(row, STATES):
            total = product[row, column]
            for k in range(STATES):
                total += product[row, k] * change[column, k]
            unit_noise[row, column] = unit_noise[column, row] = total


def _add_noise(
    mission: Mission, estimate: Estimate, work: FilterWork, orbit: Orbit, piece: Leg, unit_drag: float
) -> None:
    """Add the process noise of the orbit, as white accelerations along each axis of RTN."""
    h = piece.duration
    radial, transverse, normal = piece.commanded
    r = radius_of(orbit)
    gravity, in_plane = 1.0 / (r * r), norm2(radial, transverse)
    # Thrust beyond gravity sets the pace of the motion. Noise that lasted a radian of a coast would swamp the rounding.
    radian = r * sqrt(r) / max(norm3(piece.commanded) / gravity, 1.0)
    unmodelled = (UNMODELLED_UNDER_FORCES if mission.environment.has_forces else UNMODELLED) * gravity
    field = FIELD * field_strength(mission, r) * gravity
    rough = THRUST_ROUGHNESS * in_plane + NORMAL_THRUST_LEAK * abs(normal)
    tilt = THRUST_ROUGHNESS if 0 < mission.thrusters.count <= MAX_CALIBRATED else THRUST_TILT  # It is then a state.
    sigmas = (
        (unmodelled, field, rough),
        (unmodelled, FIELD_ALONG_SHARE * field + DRAG_ROUGHNESS * unit_drag * estimate.state[DRAG_AREA], rough),
        (unmodelled, field, tilt * in_plane + THRUST_ROUGHNESS * abs(normal)),
    )
    for axis in range(3):
        density = dot3(sigmas[axis], sigmas[axis]) * radian + estimate.process_noise
        add_outer(estimate.covariance, work.gauss, axis, density * h)
        add_outer(estimate.unit_noise, work.gauss, axis, h)
    _add_random_walks(mission, estimate, piece, unit_drag > 0.0)


def _add_random_walks(mission: Mission, estimate: Estimate, piece: Leg, has_drag: bool) -> None:
    """Add the process noise of the thrust and of the areas."""
    h, covariance, state = piece.duration, estimate.covariance, estimate.state
    exhaust_speed = 1e-3 * mission.exhaust_speed_m_s / (mission.radius_km * mission.rate_rad_s)
    mass_share = norm3(piece.commanded) * h / exhaust_speed
    with_time = GAIN_WANDER * GAIN_WANDER * h
    covariance[GAIN_ALONG, GAIN_ALONG] += with_time + GAIN_WANDER_WITH_MASS * GAIN_WANDER_WITH_MASS * mass_share
    covariance[GAIN_ACROSS, GAIN_ACROSS] += with_time
    if state[GAIN_ALONG] < FAILED_GAIN:
        covariance[GAIN_ALONG, GAIN_ALONG] += FAILED_GAIN_WANDER * FAILED_GAIN_WANDER * h
    days = h / (mission.rate_rad_s * DAY_S)
    if has_drag:
        departure_m2 = min(abs(state[DRAG_AREA] - mission.areas.drag_m2), state[DRAG_AREA])
        wander_m2 = norm2(
            DRAG_WANDER * usual_area_m2(mission, mission.areas.drag_m2), DRAG_DEPARTURE_WANDER * departure_m2
        )
        covariance[DRAG_AREA, DRAG_AREA] += wander_m2 * wander_m2 * days
    wander_m2 = PRESSURE_WANDER * usual_area_m2(mission, mission.areas.pressure_m2)
    covariance[PRESSURE_AREA, PRESSURE_AREA] += wander_m2 * wander_m2 * days
