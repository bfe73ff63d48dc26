"""How well the estimate is known, in the terms that a target is given in, and in the host's."""

import math
from typing import NamedTuple

from guidance.core.astro.equinoctial import state_from, stretch_of
from guidance.core.astro.frames import out_of_axes
from guidance.core.math.algebra import add_congruent, copy_matrix, fill_matrix
from guidance.core.math.elementary import norm2, sqrt
from guidance.core.math.vectors import scaled3, write3
from guidance.core.mission import Mission
from guidance.core.navigation.deviation import (
    LEAD,
    F,
    G,
    H,
    K,
    P,
    slow_gradient,
    variance_along,
    write_inverse_jacobian,
)
from guidance.core.navigation.estimate import estimated_orbit
from guidance.core.navigation.state import STATES, Estimate, FilterWork, Navigator
from guidance.core.records import Matrix

SIGMAS = 3.0  # standard deviations, in every allowance for the filter's uncertainty


class Sigmas(NamedTuple):
    """Standard deviations of the orbit. Those of the two vectors are in their worse direction."""

    size: float  # of the semi-major axis, over itself
    shape: float  # of the eccentricity vector
    plane: float  # of the inclination vector
    place: float  # of the mean longitude


def sigmas_of(navigator: Navigator) -> Sigmas:
    """The standard deviations of the satellite's orbit, relative to a real reference if there is one."""
    size, shape, plane, place = _variances(navigator.estimate)
    if navigator.reference.is_real:
        of_reference = _variances(navigator.reference.estimate)
        size += of_reference.size
        shape += of_reference.shape
        place += of_reference.place
    return Sigmas(sqrt(size), sqrt(shape), sqrt(plane), sqrt(place))


def _variances(estimate: Estimate) -> Sigmas:
    orbit, covariance = estimated_orbit(estimate), estimate.covariance
    per_tilt = 1.0 / stretch_of(orbit)
    return Sigmas(
        variance_along(slow_gradient(orbit, P), covariance),
        _largest_eigenvalue(covariance[F, F], covariance[F, G], covariance[G, G]),
        _largest_eigenvalue(covariance[H, H], covariance[H, K], covariance[K, K]) * per_tilt * per_tilt,
        variance_along(slow_gradient(orbit, LEAD), covariance),
    )


def _largest_eigenvalue(first: float, shared: float, second: float) -> float:
    return 0.5 * (first + second) + norm2(0.5 * (first - second), shared)


def timing_sigma(navigator: Navigator) -> float:
    """The standard deviation of the time at which the satellite reaches a point of its orbit."""
    if navigator.screen.overdue_age_s == math.inf:  # The planner's rehearsal has no navigation, and no errors.
        return 0.0
    return sqrt(max(navigator.estimate.covariance[LEAD, LEAD], 0.0))


def export_estimate(mission: Mission, estimate: Estimate, work: FilterWork) -> None:
    """Write the position, the velocity and their covariance into the exchange, in the navigation frame."""
    exchange, jacobian = work.exchange, work.jacobian
    speed_km_s = mission.radius_km * mission.rate_rad_s
    position, velocity = state_from(estimated_orbit(estimate))
    write3(exchange.vector, out_of_axes(mission.axes, scaled3(position, mission.radius_km)))
    write3(exchange.vector[3:], out_of_axes(mission.axes, scaled3(velocity, speed_km_s)))
    write_inverse_jacobian(jacobian, estimated_orbit(estimate))
    for column in range(STATES):
        _export_column(mission, jacobian[:3], column, mission.radius_km)
        _export_column(mission, jacobian[3:], column, speed_km_s)
    fill_matrix(exchange.covariance, 0.0)
    add_congruent(exchange.covariance, jacobian, estimate.covariance, work.product)


def _export_column(mission: Mission, rows: Matrix, column: int, unit: float) -> None:
    vector = out_of_axes(mission.axes, scaled3((rows[0, column], rows[1, column], rows[2, column]), unit))
    for axis in range(3):
        rows[axis, column] = vector[axis]


def take_covariance(work: FilterWork, covariance: Matrix) -> None:
    """Keep the host's covariance for the navigation state that is passed next."""
    copy_matrix(work.exchange.covariance, covariance)
