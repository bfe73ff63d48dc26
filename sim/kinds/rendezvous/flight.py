"""Fly a plan's orders open loop in the truth, and measure each encounter."""

import math
from typing import NamedTuple

import numpy as np

from guidance.constants import ASTRONOMICAL_UNIT_KM
from guidance.planning.rendezvous.bodies import ECLIPTIC_TO_EQUATOR
from guidance.planning.rendezvous.plan import RendezvousPlan
from sim.kinds.rendezvous.journey import Leg, predict
from sim.kinds.rendezvous.mission import Mission, epoch_of, target_epoch
from sim.orbits.epoch import Epoch
from sim.truth.heliocentric import PLANETS, Ellipse, Floats, cruise, sunlight
from sim.truth.vectors import plus, times

LEAST_MASS_SHARE = 1e-3


class Miss(NamedTuple):
    position_km: float
    velocity_m_s: float
    """At a flyby, the error in the excess speed."""


class Flight(NamedTuple):
    legs: list[Leg]
    misses: list[Miss]
    """At the end of each leg."""
    status: str


def fly(mission: Mission, plan: RendezvousPlan) -> Flight:
    """The orders are the excess velocity, when and where to thrust, and each flyby's height and plane.

    Nothing is corrected on the way, so each leg inherits the errors of the one before.
    """
    scenario, departure = mission.scenario, epoch_of(plan.dates[0])
    excess_km_s = ECLIPTIC_TO_EQUATOR @ plan.excess_velocity_km_s
    state = PLANETS["earth"].state(departure.tt()) + np.concatenate([np.zeros(3), excess_km_s])
    mass_kg = scenario.spacecraft.mass_kg * mission.problem.escape.share(math.hypot(*excess_km_s))
    legs, misses, ran_dry = [], [], False
    for orders, flyby in zip(predict(plan), [*plan.flybys(), None], strict=True):
        leg, was_starved = _fly_leg(mission, state, mass_kg, orders.thrust)
        legs.append(leg)
        time_s, state, mass_kg = leg.trajectory[-1, 0], leg.trajectory[-1, 1:7], leg.trajectory[-1, 7]
        ran_dry |= was_starved
        if flyby is None:
            goal = _goal(mission, departure, time_s, state)
            misses.append(Miss(math.dist(state[:3], goal[:3]), 1e3 * math.dist(state[3:], goal[3:])))
        else:
            planet = PLANETS[flyby.planet.name]
            met = planet.state(departure.tt(time_s))
            speed_error_km_s = abs(math.dist(state[3:], met[3:]) - flyby.excess_speed_km_s)
            misses.append(Miss(math.dist(state[:3], met[:3]), 1e3 * speed_error_km_s))
            state = planet.swing(state, departure.tt(time_s), flyby.altitude_km, ECLIPTIC_TO_EQUATOR @ flyby.normal)
    has_arrived = all(is_within(mission, miss) for miss in misses)
    return Flight(legs, misses, "arrived" if has_arrived else "propellant-reserve" if ran_dry else "missed")


def is_within(mission: Mission, miss: Miss) -> bool:
    arrival = mission.scenario.arrival
    return miss.position_km <= arrival.position_tolerance_km and miss.velocity_m_s <= arrival.velocity_tolerance_m_s


def target_state(mission: Mission, departure: Epoch, time_s: float) -> Floats:
    return _orbit(mission).state(departure - target_epoch(mission.scenario) + time_s)


def _goal(mission: Mission, departure: Epoch, time_s: float, state: Floats) -> Floats:
    if mission.scenario.maneuver.arrive == "on-orbit":
        return _orbit(mission).nearest_state(state[:3])
    return target_state(mission, departure, time_s)


def _orbit(mission: Mission) -> Ellipse:
    target = mission.scenario.target
    angles_deg = (target.inclination_deg, target.node_deg, target.argument_of_perihelion_deg, target.mean_anomaly_deg)
    return Ellipse(
        ASTRONOMICAL_UNIT_KM * target.semi_major_axis_au, target.eccentricity, *map(math.radians, angles_deg)
    )


def _fly_leg(mission: Mission, state: Floats, mass_kg: float, orders: Floats) -> tuple[Leg, bool]:
    """Also says whether a burn was refused for want of propellant. The thrust follows the true sunlight."""
    vehicle, errors = mission.problem.vehicle, mission.scenario.errors
    exhaust_speed_m_s = errors.isp_scale * vehicle.exhaust_speed_m_s
    least_mass_kg = max(vehicle.dry_mass_kg, LEAST_MASS_SHARE * vehicle.mass_kg)
    cos_bias, sin_bias = (part(math.radians(errors.pointing_bias_deg)) for part in (math.cos, math.sin))
    x, y, z, vx, vy, vz = state.tolist()
    r, v, was_starved = (x, y, z), (vx, vy, vz), False
    trajectory, thrust = [(orders[0, 0], *r, *v, mass_kg)], []
    for time_s, duration_s, ordered_n, up, ahead, out in orders.tolist():
        thrust_n = errors.thrust_scale * vehicle.thrust_n * sunlight(plus(r, 0.5 * duration_s, v)) if ordered_n else 0.0
        if thrust_n and mass_kg - thrust_n / exhaust_speed_m_s * duration_s < least_mass_kg:
            thrust_n, was_starved = 0.0, True
        direction = (cos_bias * up + sin_bias * ahead, cos_bias * ahead - sin_bias * up, out)
        r, v = cruise(r, v, mass_kg, duration_s, times(thrust_n, direction), thrust_n / exhaust_speed_m_s)
        mass_kg -= thrust_n / exhaust_speed_m_s * duration_s
        trajectory.append((time_s + duration_s, *r, *v, mass_kg))
        thrust.append((time_s, duration_s, thrust_n, *direction))
    return Leg(np.array(trajectory), np.array(thrust)), was_starved
