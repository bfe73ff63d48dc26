"""How the filter's errors grow: its transition matrix, and what the force model and the thruster leave out."""

from typing import NamedTuple

from guidance.constants import DAY_S
from guidance.core.astro.ephemeris import sun_at
from guidance.core.astro.equinoctial import (
    Orbit,
    anomaly_of,
    is_possible,
    normal_of,
    radian_time,
    rates,
    shifted,
    state_from,
    stretch_of,
)
from guidance.core.astro.forces import oblateness_rate, precession, surface_forces
from guidance.core.math.algebra import add_outer, fill_matrix
from guidance.core.math.elementary import cos, norm2, sin, sqrt
from guidance.core.math.vectors import ZERO, Triple, cross3, dot3, norm3, read3, scaled3
from guidance.core.memory import (
    DRAG_AREA,
    DYNAMIC,
    ESTIMATED,
    GAIN_ACROSS,
    GAIN_ALONG,
    PRESSURE_AREA,
    STATES,
    Belief,
    FilterWork,
    Mission,
    canonical_time,
)
from guidance.core.navigation.deviation import LEAD, F, G, H, K, P, angular_rate
from guidance.core.navigation.thrust import thrust_for
from guidance.core.records import Matrix

PIECE, MAX_PIECES = 0.4, 64  # radians, on a circle

# One-sigma white accelerations, as the speed that they change in a radian, over the orbital speed.
UNMODELLED, UNMODELLED_UNDER_FORCES = 1e-8, 5e-8
# The field beyond the fourth degree, by Kaula's rule. It leaves the energy alone, so little of it is along the track.
FIELD, FIELD_ALONG_SHARE, FIELD_RADIUS_KM = 3e-6, 0.02, 6928.0
# The same, as shares of the thrust: in its own plane, out of that plane, and of normal thrust into the orbit's plane.
THRUST_ROUGHNESS, THRUST_TILT, NORMAL_THRUST_LEAK = 1e-3, 1e-2, 1e-3
DRAG_ROUGHNESS = 0.3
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


def usual_area_m2(mission: Mission, state: int) -> float:
    given_m2: float = mission.given_areas_m2[state - DRAG_AREA]
    return given_m2 if given_m2 != 0.0 else USUAL_AREA_M2_KG * mission.initial_mass_kg


def field_strength(mission: Mission, r: float) -> float:
    """Of the harmonics that the force model lacks, over what they are at 550 km."""
    nearness = min(FIELD_RADIUS_KM / (r * mission.radius_km), 1.1) * mission.environment.has_forces
    return nearness * nearness * nearness * nearness * nearness * nearness


def carry(mission: Mission, belief: Belief, work: FilterWork, orbit: Orbit, leg: Leg) -> None:
    """The covariance over a leg that starts on this orbit, and with it the correction in the workspace."""
    thrust, left = thrust_for(belief.state, leg.commanded), leg.duration
    sun = sun_at(mission, canonical_time(mission, belief.time_s)) if mission.environment.has_forces else ZERO
    for pieces_left in range(MAX_PIECES, 0, -1):
        if not left > 0.0:
            break
        h = min(max(PIECE * radian_time(orbit), left / pieces_left), left)
        midway = shifted(orbit, 0.5 * h, rates(orbit, cos(orbit.longitude), sin(orbit.longitude), thrust))
        if not is_possible(midway):
            break
        drag = _linearise(mission, belief, work, midway, Leg(h, leg.commanded, leg.mass_kg), sun)
        _transform(belief, work)
        _add_noise(mission, belief, work, midway, Leg(h, leg.commanded, leg.mass_kg), drag)
        orbit, left = shifted(orbit, h, rates(midway, cos(midway.longitude), sin(midway.longitude), thrust)), left - h
    belief.time_s += leg.duration / mission.rate_rad_s
    belief.elapsed += leg.duration
    belief.delta_v += norm3(leg.commanded) * leg.duration


def add_kick(belief: Belief, work: FilterWork, orbit: Orbit, variance: float) -> None:
    """An error of the velocity, alike along each axis."""
    if variance > 0.0:
        _write_gauss(work.gauss, orbit)
        for axis in range(3):
            add_outer(belief.covariance, work.gauss, axis, variance)


def _write_gauss(gauss: Matrix, orbit: Orbit) -> None:
    c, s, rate = cos(orbit.longitude), sin(orbit.longitude), angular_rate(orbit)
    for axis in range(3):
        change = rates(orbit, c, s, (1.0 * (axis == 0), 1.0 * (axis == 1), 1.0 * (axis == 2)))
        for row in range(LEAD):
            gauss[row, axis] = change[row]
        gauss[LEAD, axis] = change.longitude / rate - 1.0


def _linearise(mission: Mission, belief: Belief, work: FilterWork, orbit: Orbit, piece: Leg, sun: Triple) -> float:
    """Write the transition matrix, less the identity, about the middle of a piece. Returns the drag on a unit area."""
    change, gauss, (h, commanded, mass_kg) = work.transition, work.gauss, piece
    c, s, rate = cos(orbit.longitude), sin(orbit.longitude), angular_rate(orbit)
    r_over_p = 1.0 / (1.0 + orbit.f * c + orbit.g * s)
    fill_matrix(change, 0.0)
    change[LEAD, P], change[LEAD, F], change[LEAD, G] = (
        -1.5 * h / orbit.p,
        2.0 * h * c * r_over_p,
        2.0 * h * s * r_over_p,
    )
    _write_gauss(gauss, orbit)
    for axis in range(3):  # an impulse at the middle has the second half in which to lead
        for row in (P, F, G):
            gauss[LEAD, axis] += 0.5 * change[LEAD, row] * gauss[row, axis]

    # Thrust that is timed by the clock acts at another longitude on a satellite that leads.
    thrust = thrust_for(belief.state, commanded)
    pushed = rates(orbit, c, s, thrust)
    change[P, P] = 1.5 * h * pushed.p / orbit.p
    change[F, LEAD], change[G, LEAD] = -h * rate * pushed.g, h * rate * pushed.f
    change[H, LEAD], change[K, LEAD] = -h * rate * pushed.k, h * rate * pushed.h
    radial, transverse, normal = commanded
    _write_column(work, GAIN_ALONG, h, commanded)
    _write_column(work, GAIN_ACROSS, h, (transverse, -radial, 0.0 * normal))
    if not mission.environment.has_forces:
        return 0.0

    _add_precession(mission, change, orbit, h)
    position, velocity = state_from(orbit)
    pole, r = normal_of(orbit), orbit.p * r_over_p
    up = scaled3(position, 1.0 / r)
    ahead = cross3(pole, up)
    drag, pressure = surface_forces(mission, sun, r, up, velocity)
    _write_column(work, DRAG_AREA, h / mass_kg, (dot3(drag, up), dot3(drag, ahead), dot3(drag, pole)))
    _write_column(work, PRESSURE_AREA, h / mass_kg, (dot3(pressure, up), dot3(pressure, ahead), dot3(pressure, pole)))
    return norm3(drag) / mass_kg


def _write_column(work: FilterWork, state: int, duration: float, acceleration: Triple) -> None:
    for row in range(STATES):
        work.transition[row, state] = duration * dot3(read3(work.gauss[row]), acceleration)


def _add_precession(mission: Mission, change: Matrix, orbit: Orbit, h: float) -> None:
    """J2 turns the errors of the perigee and the node, at rates that depend on the size and the inclination."""
    turn, (_, _, cos_i) = h * oblateness_rate(mission, orbit), normal_of(orbit)
    perigee_rate, node_rate = precession(mission, orbit)
    change[F, G], change[G, F] = -h * perigee_rate, h * perigee_rate
    change[H, K], change[K, H] = -h * node_rate, h * node_rate
    node_by_p = -3.5 * h * node_rate / orbit.p
    change[H, P], change[K, P] = -orbit.k * node_by_p, orbit.h * node_by_p
    for column, tilt in ((H, orbit.h), (K, orbit.k)):
        cos_i_slope = -tilt / (stretch_of(orbit) * stretch_of(orbit))
        change[H, column] += orbit.k * turn * cos_i_slope
        change[K, column] -= orbit.h * turn * cos_i_slope
        change[LEAD, column] += turn * (8.0 * cos_i - 1.0) * cos_i_slope * orbit.p * sqrt(orbit.p)


def _transform(belief: Belief, work: FilterWork) -> None:
    _transform_covariance(belief, work)
    _transform_disturbance(belief, work)
    for row in range(STATES):
        work.product[row, 0] = 0.0
        for k in range(DYNAMIC):
            work.product[row, 0] += work.transition[row, k] * work.correction[k]
    for row in range(STATES):
        work.correction[row] += work.product[row, 0]


def _transform_covariance(belief: Belief, work: FilterWork) -> None:
    """Only the orbit's rows and columns change. A late state runs this for every leg of the track."""
    covariance, change, product = belief.covariance, work.transition, work.product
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


def _transform_disturbance(belief: Belief, work: FilterWork) -> None:
    """The same, for the orbit's states alone. Each has its own loops, so that a compiler can unroll them."""
    disturbance, change, product = belief.disturbance, work.transition, work.product
    for row in range(STATES):
        for column in range(STATES):
            total = disturbance[row, column]
            for k in range(STATES):
                total += change[row, k] * disturbance[k, column]
            product[row, column] = total
    for row in range(STATES):
        for column in range(row, STATES):
            total = product[row, column]
            for k in range(STATES):
                total += product[row, k] * change[column, k]
            disturbance[row, column] = disturbance[column, row] = total


def _add_noise(mission: Mission, belief: Belief, work: FilterWork, orbit: Orbit, piece: Leg, unit_drag: float) -> None:
    h, (radial, transverse, normal), _ = piece
    e_cos, _ = anomaly_of(orbit)
    r, covariance, state = orbit.p / (1.0 + e_cos), belief.covariance, belief.state
    gravity, in_plane = 1.0 / (r * r), norm2(radial, transverse)
    # Thrust beyond gravity sets the pace of the motion. Noise that lasted a radian of a coast would swamp the rounding.
    radian = r * sqrt(r) / max(norm3(piece.commanded) / gravity, 1.0)
    unmodelled = (UNMODELLED_UNDER_FORCES if mission.environment.has_forces else UNMODELLED) * gravity
    field, rough = (
        FIELD * field_strength(mission, r) * gravity,
        THRUST_ROUGHNESS * in_plane + NORMAL_THRUST_LEAK * abs(normal),
    )
    accelerations = (
        (unmodelled, field, rough),
        (unmodelled, FIELD_ALONG_SHARE * field + DRAG_ROUGHNESS * unit_drag * state[DRAG_AREA], rough),
        (unmodelled, field, THRUST_TILT * in_plane + THRUST_ROUGHNESS * abs(normal)),
    )
    for axis in range(3):
        add_outer(
            covariance, work.gauss, axis, (dot3(accelerations[axis], accelerations[axis]) * radian + belief.unrest) * h
        )
        add_outer(belief.disturbance, work.gauss, axis, h)

    exhaust_speed = 1e-3 * mission.exhaust_speed_m_s / (mission.radius_km * mission.rate_rad_s)
    lightening = norm3(piece.commanded) * h / exhaust_speed
    covariance[GAIN_ALONG, GAIN_ALONG] += (
        GAIN_WANDER * GAIN_WANDER * h + GAIN_WANDER_WITH_MASS * GAIN_WANDER_WITH_MASS * lightening
    )
    covariance[GAIN_ACROSS, GAIN_ACROSS] += GAIN_WANDER * GAIN_WANDER * h
    if belief.state[GAIN_ALONG] < FAILED_GAIN:
        covariance[GAIN_ALONG, GAIN_ALONG] += FAILED_GAIN_WANDER * FAILED_GAIN_WANDER * h
    days, departure_m2 = h / (mission.rate_rad_s * DAY_S), state[DRAG_AREA] - mission.given_areas_m2[0]
    if unit_drag > 0.0:
        wander_m2 = norm2(
            DRAG_WANDER * usual_area_m2(mission, DRAG_AREA),
            DRAG_DEPARTURE_WANDER * min(abs(departure_m2), state[DRAG_AREA]),
        )
        covariance[DRAG_AREA, DRAG_AREA] += wander_m2 * wander_m2 * days
    wander_m2 = PRESSURE_WANDER * usual_area_m2(mission, PRESSURE_AREA)
    covariance[PRESSURE_AREA, PRESSURE_AREA] += wander_m2 * wander_m2 * days
