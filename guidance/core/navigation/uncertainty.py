"""How well the estimate is known, in the terms that a target is given in, and in the host's."""

from typing import NamedTuple

from guidance.core.astro.equinoctial import state_from
from guidance.core.astro.frames import out_of_axes
from guidance.core.math.algebra import add_congruent, fill_matrix
from guidance.core.math.elementary import norm2, sqrt
from guidance.core.math.vectors import scaled3, write3
from guidance.core.memory import STATES, Belief, Memory
from guidance.core.navigation.belief import orbit_in
from guidance.core.navigation.deviation import (
    LEAD,
    F,
    G,
    H,
    K,
    P,
    variance_along,
    write_inverse_modes,
    write_inverse_slopes,
)
from guidance.core.records import Matrix

SIGMAS = 3.0  # standard deviations, in every allowance for the filter's uncertainty


class Sigmas(NamedTuple):
    """The first is relative. Those of the two vectors are in their worse direction."""

    size: float
    shape: float
    plane: float
    place: float


def sigmas_of(memory: Memory) -> Sigmas:
    """From a real reference, if there is one."""
    size, shape, plane, place = _variances(memory.estimate.now, memory.filter_work.modes)
    if memory.reference.is_real:
        its_size, its_shape, _, its_place = _variances(memory.reference.now, memory.filter_work.modes)
        size, shape, place = size + its_size, shape + its_shape, place + its_place
    return Sigmas(sqrt(size), sqrt(shape), sqrt(plane), sqrt(place))


def _variances(belief: Belief, rows: Matrix) -> tuple[float, float, float, float]:
    write_inverse_modes(rows, orbit_in(belief))
    covariance = belief.covariance
    plane = _widest(covariance[H, H], covariance[H, K], covariance[K, K]) * rows[H, H] * rows[H, H]
    shape = _widest(covariance[F, F], covariance[F, G], covariance[G, G])
    return variance_along(rows[P], covariance), shape, plane, variance_along(rows[LEAD], covariance)


def _widest(first: float, shared: float, second: float) -> float:
    return 0.5 * (first + second) + norm2(0.5 * (first - second), shared)


def write_estimate(memory: Memory) -> None:
    """Into the exchange, in the navigation frame."""
    mission, now, work, exchange = memory.mission, memory.estimate.now, memory.filter_work, memory.exchange_work
    speed_km_s, (position, velocity) = mission.radius_km * mission.rate_rad_s, state_from(orbit_in(now))
    write3(exchange.vector, out_of_axes(mission.axes, scaled3(position, mission.radius_km)))
    write3(exchange.vector[3:], out_of_axes(mission.axes, scaled3(velocity, speed_km_s)))
    slopes = work.slopes
    write_inverse_slopes(slopes, orbit_in(now))
    for column in range(STATES):
        for first, unit in ((0, mission.radius_km), (3, speed_km_s)):
            slope = slopes[first, column], slopes[first + 1, column], slopes[first + 2, column]
            turned = out_of_axes(mission.axes, scaled3(slope, unit))
            slopes[first, column], slopes[first + 1, column], slopes[first + 2, column] = turned
    fill_matrix(exchange.covariance, 0.0)
    add_congruent(exchange.covariance, slopes, now.covariance, work.product)
