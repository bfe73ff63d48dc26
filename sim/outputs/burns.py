"""A flight's thrust, gathered into arcs that an operator can command."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from guidance.constants import STANDARD_GRAVITY_M_S2
from sim.devices import Device, Selected
from sim.flight.result import Flight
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

    @property
    def delta_v_m_s(self) -> float:
        return self.device.isp_s * STANDARD_GRAVITY_M_S2 * math.log(self.start_kg / self.end_kg)


class Firing(NamedTuple):
    """From an ignition to its cut-off."""

    start_s: float
    duration_s: float
    direction: list[float]
    """The mean one, in RTN."""
    delta_v_m_s: float
    thruster: str


def firings_of(flight: Flight) -> list[Firing]:
    firings, all_arcs = [], steady_arcs(flight.trajectory, flight.thrust, flight.selected)
    for _, group in itertools.groupby(all_arcs, key=lambda arc: arc.burn):
        arcs = list(group)
        impulse = np.sum([(arc.end_s - arc.start_s) * arc.local_direction for arc in arcs], axis=0)
        start_s, end_s, delta_v_m_s = arcs[0].start_s, arcs[-1].end_s, sum(arc.delta_v_m_s for arc in arcs)
        direction = (impulse / np.linalg.norm(impulse)).tolist()
        firings.append(Firing(float(start_s), float(end_s - start_s), direction, delta_v_m_s, arcs[0].device.name))
    return firings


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
