"""A flight's thrust, gathered into arcs that an operator can command."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sim.devices import Device, Selected
from sim.orbits.elements import rtn_axes
from sim.orbits.frames import Floats

LARGEST_TURN_DEG = 0.5  # within an arc


class Arc(NamedTuple):
    """It holds one thrust, and one direction in RTN."""

    burn: int
    """The firing that it is part of, from 1."""
    start_s: float
    end_s: float
    thrust_n: float
    device: Device
    start_kg: float
    end_kg: float
    local_direction: Floats
    inertial_direction: Floats
    """At its start, in the trajectory's frame."""


def steady_arcs(trajectory: Floats, thrust: Floats, selected: Selected) -> Iterator[Arc]:
    _, duration_s, thrust_n = thrust.T[:3]
    directions, least_cosine = thrust[:, 3:], math.cos(math.radians(LARGEST_TURN_DEG))
    burn = first = 0
    for row in range(1, len(thrust) + 1):
        if (
            row < len(thrust)
            and thrust_n[row] == thrust_n[first]
            and directions[row] @ directions[first] > least_cosine
        ):
            continue
        if thrust_n[first] > 0.0:
            burn += first == 0 or bool(thrust_n[first - 1] == 0.0)
            impulse = duration_s[first:row] @ directions[first:row]
            local, start, end = impulse / np.linalg.norm(impulse), trajectory[first], trajectory[row]
            inertial = local @ rtn_axes(start[1:4], start[4:7])
            device = selected.devices[selected.numbers[first]]
            yield Arc(burn, start[0], end[0], thrust_n[first], device, start[-1], end[-1], local, inertial)
        first = row
