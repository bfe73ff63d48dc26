"""The line through a coasting orbit's longitude, and its mean elements, over three revolutions."""

import math
from typing import NamedTuple

import numpy as np

from guidance.constants import EARTH_MU_KM3_S2
from sim.orbits.elements import Elements
from sim.orbits.frames import Floats

REVOLUTIONS, SAMPLES = 3, 288


class DriftFit(NamedTuple):
    longitude: float
    rate_rad_s: float
    e_vector: Floats
    node: float
    inclination: float


def sample_times_s(rate_rad_s: float) -> Floats:
    return np.asarray((np.arange(SAMPLES) + 0.5) / SAMPLES * REVOLUTIONS * math.tau / rate_rad_s)


def fit_drift(elements: Elements, ahead_s: Floats) -> DriftFit:
    e_vectors = np.column_stack([elements.e_x, elements.e_y])
    if len(ahead_s) == 1 or not np.isfinite(elements.mean_longitude_rad).all():
        return DriftFit(
            float(elements.mean_longitude_rad[0]), math.nan, e_vectors[0], 0.0, float(elements.inclination_rad[0])
        )
    phase = math.tau * (np.arange(SAMPLES) + 0.5) / SAMPLES
    weights, longitude = (1.0 - np.cos(phase)) / SAMPLES, np.unwrap(elements.mean_longitude_rad)
    rate_rad_s = float(np.sin(phase) @ longitude / (np.sin(phase) @ ahead_s))  # blind to whole cycles a revolution
    node = float(np.angle(weights @ np.exp(1j * elements.node_rad)))
    at_cut_off = float(weights @ (longitude - rate_rad_s * ahead_s))
    return DriftFit(at_cut_off, rate_rad_s, weights @ e_vectors, node, float(weights @ elements.inclination_rad))


def radius_km_at(rate_rad_s: float) -> float:
    return math.cbrt(EARTH_MU_KM3_S2 / rate_rad_s**2)
