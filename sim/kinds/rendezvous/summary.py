"""A journey's figures and events, as they are printed and stored."""

import math
from datetime import datetime, timedelta
from typing import Any

from guidance.constants import ASTRONOMICAL_UNIT_KM
from guidance.planning.rendezvous.bodies import ECLIPTIC_TO_EQUATOR
from guidance.planning.rendezvous.plan import RendezvousPlan
from sim.kinds.rendezvous.flight import Flight, is_within, target_state
from sim.kinds.rendezvous.journey import Leg, burns, ecliptic_elements
from sim.kinds.rendezvous.mission import Mission, epoch_of

Summary = dict[str, Any]


def plan_summary(mission: Mission, plan: RendezvousPlan, legs: list[Leg]) -> Summary:
    window = [{"departure_utc": utc(date), "final_mass_kg": final_mass_kg} for date, final_mass_kg in plan.window]
    return _summary(mission, plan, legs, "planned", isp_scale=1.0) | {"window": window}


def flight_summary(mission: Mission, plan: RendezvousPlan, flight: Flight) -> Summary:
    bodies = [*(flyby.planet for flyby in mission.scenario.flybys), mission.scenario.target.name]
    encounters = [
        {
            "body": body,
            "t_s": float(leg.trajectory[-1, 0]),
            "utc": utc(date),
            "miss_km": miss.position_km,
            "miss_m_s": miss.velocity_m_s,
            "within_tolerance": is_within(mission, miss),
        }
        for body, date, leg, miss in zip(bodies, plan.dates[1:], flight.legs, flight.misses, strict=True)
    ]
    return _summary(mission, plan, flight.legs, flight.status, mission.scenario.errors.isp_scale) | {
        "resolves": 0,
        "planned_final_mass_kg": plan.final_mass_kg,
        "position_error_km": flight.misses[-1].position_km,
        "velocity_error_m_s": flight.misses[-1].velocity_m_s,
        "encounters": encounters,
    }


def events(summary: Summary) -> list[Summary]:
    """Of a flight, in order of time."""
    *flybys, arrival = summary["encounters"]
    found = [{"t_s": 0.0, "event": "departure", "excess_speed_km_s": summary["excess_speed_km_s"]}]
    for start_s, end_s in summary["burns_s"]:
        found += [{"t_s": start_s, "event": "ignition"}, {"t_s": end_s, "event": "cut-off"}]
    found += [{"t_s": flyby["t_s"], "event": "flyby"} | flyby for flyby in flybys]
    last = {"t_s": arrival["t_s"], "event": summary["status"]} | arrival
    return [*sorted(found, key=lambda event: event["t_s"]), last]


def utc(date: float) -> str:
    """To the nearest second."""
    stamp = epoch_of(date).iso()
    minute, seconds = datetime.fromisoformat(stamp[:16]), float(stamp[17:-1])
    return (minute + timedelta(seconds=round(seconds))).isoformat() + "Z"


def _summary(mission: Mission, plan: RendezvousPlan, legs: list[Leg], status: str, isp_scale: float) -> Summary:
    vehicle, last = mission.problem.vehicle, legs[-1].trajectory[-1:]
    escape_mass_kg, (duration_s, *position_km, _, _, _, final_mass_kg) = (
        float(legs[0].trajectory[0, -1]),
        last[0].tolist(),
    )
    axis_au, eccentricity, inclination_deg = (float(column[0]) for column in ecliptic_elements(last[:, 1:7]))
    target_km = target_state(mission, epoch_of(plan.dates[0]), duration_s)[:3]
    flybys = [
        {
            "planet": flyby.planet.name,
            "utc": utc(date),
            "excess_speed_km_s": flyby.excess_speed_km_s,
            "turn_deg": flyby.turn_deg,
            "altitude_km": flyby.altitude_km,
        }
        for flyby, date in zip(plan.flybys(), plan.dates[1:-1], strict=True)
    ]
    return {
        "name": mission.scenario.name,
        "status": status,
        "target": mission.scenario.target.name,
        "arrive": mission.scenario.maneuver.arrive,
        "epoch_utc": utc(plan.dates[0]),
        "arrival_utc": utc(plan.dates[-1]),
        "duration_s": duration_s,
        "excess_speed_km_s": math.hypot(*plan.excess_velocity_km_s),
        "excess_velocity_km_s": (ECLIPTIC_TO_EQUATOR @ plan.excess_velocity_km_s).tolist(),
        "escape_mass_kg": escape_mass_kg,
        "propellant_kg": escape_mass_kg - final_mass_kg,
        "delta_v_m_s": isp_scale * vehicle.exhaust_speed_m_s * math.log(escape_mass_kg / final_mass_kg),
        "final_mass_kg": final_mass_kg,
        "final_mass_ratio": final_mass_kg / vehicle.mass_kg,
        "final_semi_major_axis_au": axis_au,
        "final_eccentricity": eccentricity,
        "final_inclination_deg": inclination_deg,
        "distance_to_target_au": math.dist(position_km, target_km) / ASTRONOMICAL_UNIT_KM,
        "ignitions": len(burns(legs)),
        "burns_s": [list(burn) for burn in burns(legs)],
        "flybys": flybys,
        "cautions": [],
    }
