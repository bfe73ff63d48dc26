"""The distance between two true trajectories, found in the inertial frame."""

import numpy as np
from scipy.interpolate import CubicHermiteSpline


def least_across_the_track_km(rows, other_rows):
    """Both are on one clock."""
    times_s = np.arange(0, min(rows[-1, 0], other_rows[-1, 0]), 240)
    own, other = (CubicHermiteSpline(each[:, 0], each[:, 1:4], each[:, 4:7]) for each in (rows, other_rows))
    apart_km, ahead = other(times_s) - own(times_s), own(times_s, 1)
    along_km = np.sum(apart_km * ahead, axis=1) / np.linalg.norm(ahead, axis=1)
    return np.sqrt(np.sum(apart_km**2, axis=1) - along_km**2).min()
