"""Learn how each thruster performs, from what the burns between two orbit solutions did to the orbit.

It is a Kalman filter with one update for each solution. Its state has four numbers for each thruster: the error of the
thrust as a share of the rating, and a small rotation in RTN. The last number is the error of the solar pressure.
"""

import dataclasses
import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import erfa
import numpy as np

from guidance.constants import DAY_S, EARTH_MU_KM3_S2
from sim.flight.navigation_errors import AXIS_SHARE, NORMAL_SHARE, RADIAL_SHARE
from sim.orbits.burn import Burn, firings_in
from sim.orbits.elements import elements_of
from sim.orbits.frames import Floats
from sim.orbits.state import OrbitState
from sim.propagation import propagated

# Standard deviations of a thruster's four numbers: at first, added in a week, and from one firing to the next.
FIRST_SIGMAS = np.array([0.03, *np.radians([0.7] * 3)])
WEEKLY_SIGMAS = np.array([0.001, *np.radians([0.02] * 3)])
FIRING_SIGMAS = np.array([0.005, *np.radians([0.1] * 3)])
FIRST_PRESSURE_SIGMA, WEEKLY_PRESSURE_SIGMA = 0.2, 0.015
DAILY_DISTURBANCE_M_S = 0.001  # along each axis, as from momentum dumps
WEEK_S = 7 * DAY_S
GATE = 28.0  # Of the six residuals squared, in standard deviations. Chance exceeds it once in 10,000 times.
PER_THRUSTER = len(FIRST_SIGMAS)
PRESSURE_STEP = 0.1


class Calibration(NamedTuple):
    names: tuple[str, ...]
    errors: Floats
    covariance: Floats

    @classmethod
    def unknown(cls, names: Sequence[str]) -> "Calibration":
        sigmas = np.append(np.tile(FIRST_SIGMAS, len(names)), FIRST_PRESSURE_SIGMA)
        return cls(tuple(names), np.zeros(len(sigmas)), np.diag(sigmas**2))

    def place_of(self, name: str) -> slice:
        first = PER_THRUSTER * self.names.index(name)
        return slice(first, first + PER_THRUSTER)

    def thrust_scale(self, name: str) -> float:
        return 1.0 + float(self.errors[self.place_of(name)][0])

    def rotation(self, name: str) -> Floats:
        """The matrix that turns a commanded direction into the real one."""
        return np.asarray(erfa.rv2m(self.errors[self.place_of(name)][1:]).T)

    @property
    def pressure_scale(self) -> float:
        return max(1.0 + float(self.errors[-1]), 0.0)

    def as_made(self, burn: Burn) -> Burn:
        """A commanded burn, in RTN, as its thruster really makes it."""
        scale = self.thrust_scale(burn.thruster)
        delta_v_m_s = scale * self.rotation(burn.thruster) @ np.array(burn.delta_v_m_s)
        return burn._replace(delta_v_m_s=tuple(delta_v_m_s.tolist()), propellant_kg=scale * burn.propellant_kg)

    def aged(self, by_s: float) -> "Calibration":
        sigmas = np.append(np.tile(WEEKLY_SIGMAS, len(self.names)), WEEKLY_PRESSURE_SIGMA)
        return self._replace(covariance=self.covariance + np.diag(sigmas**2) * by_s / WEEK_S)


class Review(NamedTuple):
    """Of the time between two solutions."""

    calibration: Calibration
    """It has learned from that time only if the commanded burns explain it."""
    miss_km: float
    """Between the later solution and its prediction from the earlier."""
    is_explained: bool
    unmade: list[list[Burn]]
    """If not, the firings whose absence would explain it. There may be none."""


def expected_state(calibration: Calibration, state: OrbitState, burns: Sequence[Burn], after_s: float) -> Floats:
    return _propagated(state, [calibration.as_made(burn) for burn in burns], after_s, calibration.pressure_scale)


def reviewed(
    calibration: Calibration, earlier: OrbitState, later: OrbitState, burns: Sequence[Burn], sigma_m: float
) -> Review:
    """`burns` are those commanded between the two, in RTN. `sigma_m` is a solution's error along the track."""
    span_s, made = later._epoch - earlier._epoch, [calibration.as_made(burn) for burn in burns]
    calibration, orbit = calibration.aged(span_s), _Orbit.of(later, span_s)
    expected = _propagated(earlier, made, span_s, calibration.pressure_scale)
    pushed_harder = _propagated(earlier, made, span_s, calibration.pressure_scale + PRESSURE_STEP)
    residual = _difference(np.append(later.r_km, later.v_km_s), expected)

    firings = firings_in(burns)
    partials = [sum(orbit.partials(burn, later._epoch - burn.end) for burn in firing) for firing in firings]
    jacobian, noise = np.zeros((len(residual), len(calibration.errors))), orbit.noise(sigma_m)
    jacobian[:, -1] = _difference(pushed_harder, expected) / PRESSURE_STEP
    for firing, own in zip(firings, partials, strict=True):
        jacobian[:, calibration.place_of(firing[0].thruster)] += own
        noise += own @ np.diag(FIRING_SIGMAS**2) @ np.transpose(own)
    weights = np.asarray(np.linalg.inv(jacobian @ calibration.covariance @ jacobian.T + noise), dtype=float)
    miss_km = math.dist(later.r_km, expected[:3])
    if residual @ weights @ residual > GATE:
        scales = [calibration.thrust_scale(firing[0].thruster) for firing in firings]
        effects = [scale * np.asarray(own)[:, 0] for scale, own in zip(scales, partials, strict=True)]
        return Review(calibration, miss_km, False, firings[_likeliest_absence(residual, weights, effects)])

    gain = calibration.covariance @ jacobian.T @ weights
    kept = np.eye(len(calibration.errors)) - gain @ jacobian
    covariance = kept @ calibration.covariance @ kept.T + gain @ noise @ gain.T
    return Review(Calibration(calibration.names, calibration.errors + gain @ residual, covariance), miss_km, True, [])


def _likeliest_absence(residual: Floats, weights: Floats, effects: list[Floats]) -> slice:
    """The run of firings without which the residual would be least, if it would then pass the gate."""
    totals, best, least = np.cumsum([np.zeros_like(residual), *effects], axis=0), slice(0, 0), GATE
    for first, after in itertools.combinations(range(len(totals)), 2):
        left = residual + totals[after] - totals[first]
        if (size := left @ weights @ left) < least:
            best, least = slice(first, after), size
    return best


def _propagated(state: OrbitState, burns: Sequence[Burn], after_s: float, pressure_scale: float) -> Floats:
    craft = state._origin.craft
    craft = craft._replace(pressure_area_m2=pressure_scale * (craft.pressure_area_m2 or 0.0))
    pushed = dataclasses.replace(state, _origin=state._origin._replace(craft=craft))
    return propagated(pushed, state._epoch + after_s, burns)


def _difference(state: Floats, other: Floats) -> Floats:
    """In the relative size, the eccentricity vector, the inclination vector and the mean longitude."""
    states = np.array([other, state])
    a_km, e_x, e_y, longitude, inclination, node = elements_of(states[:, :3], states[:, 3:], np.eye(3))
    elements = (np.log(a_km), e_x, e_y, inclination * np.cos(node), inclination * np.sin(node), np.unwrap(longitude))
    return np.asarray(np.diff(elements).ravel())


class _Orbit(NamedTuple):
    """The circle on which Gauss's equations give what a burn does to those six elements by the later solution."""

    radius_m: float
    rate_rad_s: float
    final_longitude: float
    span_s: float

    @classmethod
    def of(cls, state: OrbitState, span_s: float) -> "_Orbit":
        elements = elements_of(state.r_km, state.v_km_s, np.eye(3))
        a_km = float(elements.semi_major_axis_km[0])
        return cls(1e3 * a_km, math.sqrt(EARTH_MU_KM3_S2 / a_km**3), float(elements.mean_longitude_rad[0]), span_s)

    def per_delta_v(self, before_s: float, duration_s: float) -> Floats:
        """Of a burn whose middle is so long before. The columns are radial, transverse and normal."""
        angle = self.rate_rad_s * before_s
        spread = np.sinc(self.rate_rad_s * duration_s / math.tau)
        c, s = spread * math.cos(self.final_longitude - angle), spread * math.sin(self.final_longitude - angle)
        rows = [[0, 2, 0], [s, 2 * c, 0], [-c, 2 * s, 0], [0, 0, c], [0, 0, s], [-2, -3 * angle, 0]]
        return np.asarray(np.array(rows) / (self.radius_m * self.rate_rad_s))

    def partials(self, burn: Burn, ended_before_s: float) -> Floats:
        """By the four numbers of its thruster."""
        delta_v_m_s = np.array(burn.delta_v_m_s)
        changes_m_s = np.column_stack([delta_v_m_s, *np.cross(np.eye(3), delta_v_m_s)])
        return np.asarray(self.per_delta_v(ended_before_s + 0.5 * burn.duration_s, burn.duration_s) @ changes_m_s)

    def noise(self, sigma_m: float) -> Floats:
        """The covariance that both solutions' errors and small disturbances give to the residual."""
        shares = np.array([AXIS_SHARE, RADIAL_SHARE, RADIAL_SHARE, NORMAL_SHARE, NORMAL_SHARE, 1.0])
        own, carried = np.diag(shares * sigma_m / self.radius_m) ** 2, np.eye(len(shares))
        carried[-1, 0] = -1.5 * self.rate_rad_s * self.span_s
        daily = [self.per_delta_v(before_s, 0.0) for before_s in np.arange(0.0, self.span_s, 0.9 * DAY_S)]
        return np.asarray(own + carried @ own @ carried.T + DAILY_DISTURBANCE_M_S**2 * sum(d @ d.T for d in daily))
