"""A journey as tables, whether predicted or flown, and the prediction itself. Vectors are in the ICRF."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from guidance.constants import ASTRONOMICAL_UNIT_KM, DAY_S, SUN_MU_KM3_S2
from guidance.planning.rendezvous.bodies import ECLIPTIC_TO_EQUATOR
from guidance.planning.rendezvous.extremal import LOG_MASS, POSITION, PRIMER, VELOCITY
from guidance.planning.rendezvous.plan import Arc, PlannedLeg, RendezvousPlan
from guidance.planning.rendezvous.units import LENGTH_KM, SPEED_KM_S, TIME_S, Floats
from sim.orbits.elements import elements_of

BURN_ROW_S = 1800.0
SHORTER_ROWS_BEYOND_S = 700 * DAY_S
COAST_ROW_S = 43200.0
_AHEAD = (0.0, 1.0, 0.0)


class Leg(NamedTuple):
    trajectory: Floats
    """Rows of time from departure, position, velocity and mass: one more than the thrust has."""
    thrust: Floats
    """Rows of time, duration, thrust, and its direction in the local orbit frame."""


class Burn(NamedTuple):
    start_s: float
    end_s: float


def predict(plan: RendezvousPlan) -> list[Leg]:
    return [_predict_leg(plan, leg) for leg in plan.legs]


def burns(legs: list[Leg]) -> list[Burn]:
    """One that runs through a flyby counts once."""
    time_s, duration_s, thrust_n = np.concatenate([leg.thrust for leg in legs]).T[:3]
    changes = np.flatnonzero(np.diff(thrust_n > 0.0, prepend=False, append=False))
    edges_s = np.append(time_s, time_s[-1] + duration_s[-1])[changes]
    return [Burn(*pair) for pair in edges_s.reshape(-1, 2).tolist()]


def ecliptic_elements(states: Floats) -> tuple[Floats, Floats, Floats]:
    """Of each row of position and velocity: the semi-major axis in AU, the eccentricity, and the inclination in deg."""
    found = elements_of(states[:, :3], states[:, 3:], ECLIPTIC_TO_EQUATOR.T, SUN_MU_KM3_S2)
    return found.semi_major_axis_km / ASTRONOMICAL_UNIT_KM, found.eccentricity, np.degrees(found.inclination_rad)


def _predict_leg(plan: RendezvousPlan, leg: PlannedLeg) -> Leg:
    """Each row of a burn holds the thrust of its middle, and rows end exactly on the switches."""
    edges, is_on = [0.0], []
    for arc in plan.arcs(leg):
        rows = math.ceil((arc.end - arc.start) * TIME_S / (_burn_row_s(plan, leg, arc) if arc.is_on else COAST_ROW_S))
        edges += np.linspace(arc.start, arc.end, rows + 1)[1:].tolist()
        is_on += [arc.is_on] * rows
    times = [time for start, end in itertools.pairwise(edges) for time in (start, 0.5 * (start + end))]
    points = plan.points(leg, np.array([*times, leg.duration]))
    ends, middles, vehicle = points[::2], points[1::2], plan.problem.vehicle
    time_s = (leg.date - plan.legs[0].date + np.array(edges)) * TIME_S
    trajectory = (
        time_s,
        LENGTH_KM * ends[:, POSITION] @ ECLIPTIC_TO_EQUATOR.T,
        SPEED_KM_S * ends[:, VELOCITY] @ ECLIPTIC_TO_EQUATOR.T,
        vehicle.mass_kg * np.exp(ends[:, LOG_MASS]),
    )
    thrust_n = np.where(is_on, vehicle.thrust_n / np.sum(middles[:, POSITION] ** 2, axis=1), 0.0)
    directions = np.where(np.array(is_on)[:, None], _local_primer(middles), _AHEAD)
    return Leg(np.column_stack(trajectory), np.column_stack([time_s[:-1], np.diff(time_s), thrust_n, directions]))


def _burn_row_s(plan: RendezvousPlan, leg: PlannedLeg, arc: Arc) -> float:
    """Holding the thrust costs a miss that grows as the square of the angle a row spans, and with the time left.

    A flyby magnifies it further.
    """
    nearest = np.linalg.norm(plan.points(leg, np.linspace(arc.start, arc.end, 20))[:, POSITION], axis=1).min()
    time_left_s = (plan.dates[-1] - leg.date - arc.start) * TIME_S
    for_time = min(math.sqrt(SHORTER_ROWS_BEYOND_S / time_left_s), 1.0)
    return float(BURN_ROW_S * min(nearest, 1.0) ** 1.5 * for_time * (1.0 if leg == plan.legs[-1] else 0.5))


def _local_primer(points: Floats) -> Floats:
    radial, normal = _unit(points[:, POSITION]), _unit(np.cross(points[:, POSITION], points[:, VELOCITY]))
    axes = (radial, np.cross(normal, radial), normal)
    return _unit(np.column_stack([np.sum(points[:, PRIMER] * axis, axis=1) for axis in axes]))


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))
