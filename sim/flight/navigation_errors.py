"""What a navigation source adds to the truth."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from sim.orbits.frames import Floats, rtn_axes
from sim.scenario.schema import Errors

# Of a ground solution's error along the track: those of the height, of the semi-major axis and out of the plane.
RADIAL_SHARE, AXIS_SHARE, NORMAL_SHARE = 0.2, 0.05, 0.3


def draws(seed: np.random.SeedSequence, sigma_km: float, sigma_km_s: float) -> Iterator[list[float]]:
    generator, sigmas = np.random.default_rng(seed), np.repeat([sigma_km, sigma_km_s], 3)
    while True:
        yield from (sigmas * generator.standard_normal((256, 6))).tolist()


def ground_solution_root(state: Floats, mu_km3_s2: float, along_track_km: float) -> Floats:
    """Its columns are independent errors of position and velocity.

    Orbit determination knows the energy well. So an error in height comes with the one in speed that keeps the
    semi-major axis, and an error along the track is one of timing.
    """
    (up, _, pole), r_km, v_km_s = rtn_axes(state), state[:3], state[3:6]
    r, v, none = float(np.linalg.norm(r_km)), float(np.linalg.norm(v_km_s)), np.zeros(3)
    gravity, forward = mu_km3_s2 / r**2, v_km_s / v
    inverse_axis = 2.0 / r - v**2 / mu_km3_s2
    columns = [
        np.r_[forward, -gravity / v * up],
        RADIAL_SHARE * np.r_[up, -gravity / v * forward],
        RADIAL_SHARE * np.r_[none, v / r * np.cross(forward, pole)],
        AXIS_SHARE * np.r_[none, 0.5 * mu_km3_s2 * inverse_axis**2 / v * forward],
        NORMAL_SHARE * np.r_[pole, none],
        NORMAL_SHARE * np.r_[none, v / r * pole],
    ]
    return np.asarray(along_track_km * np.transpose(columns))


class Lasting:
    """Turns independent draws into a Gauss-Markov process of the same variance."""

    def __init__(self, white: Iterator[list[float]], correlation_s: float) -> None:
        self._white, self._correlation_s, self._time_s, self._last = white, correlation_s, -math.inf, [0.0] * 6

    def at(self, time_s: float) -> list[float]:
        if not self._correlation_s:
            return next(self._white)
        kept, self._time_s = math.exp((self._time_s - time_s) / self._correlation_s), time_s
        fresh = math.sqrt(1.0 - kept * kept)
        self._last = [kept * last + fresh * new for last, new in zip(self._last, next(self._white), strict=True)]
        return self._last


class NavigationErrors:
    def __init__(self, errors: Errors, correlation_s: float, mu_km3_s2: float, *seeds: np.random.SeedSequence) -> None:
        noise_seed, ground_seed = seeds
        self._sigmas = 1e-3 * errors.position_sigma_m, 1e-3 * errors.velocity_sigma_m_s
        self._noise = Lasting(draws(noise_seed, *self._sigmas), correlation_s)
        self._ground = Lasting(draws(ground_seed, 1.0, 1.0), correlation_s)
        self._along_track_km, self._mu_km3_s2 = 1e-3 * errors.along_track_sigma_m, mu_km3_s2
        self._bias = 1e-3 * np.array([errors.position_bias_m, errors.velocity_bias_m_s])
        self._has_bias, self._gives_covariance = self._bias.any(), errors.gives_covariance

    def draw(self, time_s: float, state: Sequence[float]) -> tuple[list[float], Floats | None]:
        """The error, and the covariance that the host gives. That leaves out the bias, which it does not know."""
        error, covariance = (
            self._noise.at(time_s),
            np.diag(np.repeat(self._sigmas, 3) ** 2) if self._gives_covariance else None,
        )
        if self._has_bias:
            error = ((self._bias @ rtn_axes(np.array(state))).ravel() + error).tolist()
        if self._along_track_km:
            root = ground_solution_root(np.array(state), self._mu_km3_s2, self._along_track_km)
            error = (root @ self._ground.at(time_s) + error).tolist()
            covariance = None if covariance is None else covariance + root @ root.T
        return error, covariance
