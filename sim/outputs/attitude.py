"""The thrust direction as an attitude: that of a frame whose X axis is along the thrust.

Its Y axis lies in the orbit plane, so its Z axis is as near to the orbit normal as it can be.
"""

from collections.abc import Iterator

import numpy as np
from scipy.spatial.transform import Rotation

from sim.orbits.elements import rtn_axes
from sim.orbits.frames import Floats

CLOSEST_S = 0.01  # Epochs that are nearer could be written alike.


def attitudes_in_burns(trajectory: Floats, thrust: Floats) -> Iterator[Floats]:
    """For each burn, rows of the time and the quaternion, with its scalar last. A flight with no burn has one span."""
    switches = np.diff((thrust[:, 2] > 0.0).astype(int), prepend=0, append=0)
    burns = list(zip(np.flatnonzero(switches > 0).tolist(), np.flatnonzero(switches < 0).tolist(), strict=True))
    directions = np.vstack([thrust[:, 3:], (0.0, 1.0, 0.0)])
    for first, end in burns or [(0, len(thrust))]:
        rows = np.arange(first, end + 1)
        rows = rows[np.diff(trajectory[rows, 0], append=np.inf) > CLOSEST_S]
        yield _attitudes(trajectory[rows], directions[np.minimum(rows, max(end - 1, 0))])


def _attitudes(states: Floats, directions: Floats) -> Floats:
    radial, transverse, normal = directions.T
    azimuth, elevation = np.arctan2(transverse, radial), np.arctan2(normal, np.hypot(radial, transverse))
    local_frames = Rotation.from_matrix([rtn_axes(state[1:4], state[4:7]).T for state in states])
    quaternions = (local_frames * Rotation.from_euler("ZY", np.column_stack([azimuth, -elevation]))).as_quat()
    # Of a quaternion and its negative, take the one that lets a reader interpolate.
    flips = np.sign(np.einsum("ij,ij->i", quaternions[1:], quaternions[:-1]))
    signs = np.cumprod([1.0, *np.where(flips < 0.0, -1.0, 1.0)])
    return np.column_stack([states[:, 0], signs[:, None] * quaternions])
