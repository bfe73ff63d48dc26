"""Canonical units: the astronomical unit, the circular speed there, and the mass before escape.

In this package a name with no unit is canonical, vectors are in the ecliptic of J2000, and dates are TDB from J2000.
"""

import math

import numpy as np
from numpy.typing import NDArray

from guidance.constants import ASTRONOMICAL_UNIT_KM, DAY_S, SUN_MU_KM3_S2

Floats = NDArray[np.float64]

LENGTH_KM = ASTRONOMICAL_UNIT_KM
SPEED_KM_S = math.sqrt(SUN_MU_KM3_S2 / LENGTH_KM)
TIME_S = LENGTH_KM / SPEED_KM_S
TIME_DAYS = TIME_S / DAY_S
ACCELERATION_M_S2 = 1e3 * SPEED_KM_S / TIME_S
