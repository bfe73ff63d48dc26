"""A rendezvous scenario, checked as a whole and turned into the planner's problem."""

import math
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from scipy.optimize import brentq

from guidance import Vehicle
from guidance.constants import J2000_JULIAN_DATE
from guidance.planning.rendezvous.bodies import PLANETS, Target
from guidance.planning.rendezvous.escape import ChemicalEscape, FittedEscape
from guidance.planning.rendezvous.problem import SHORTEST_LEG, SHORTEST_LEG_DAYS, Flyby, Problem, Span
from guidance.planning.rendezvous.units import TIME_DAYS, TIME_S
from sim.errors import InputError
from sim.kinds.rendezvous.keys import LONGEST_DAYS, MAX_EXCESS_SPEED_KM_S, MJD_ZERO, RendezvousScenario
from sim.orbits.epoch import Epoch
from sim.scenario.loading import Source, validate_as

LEAST_ESCAPE_SHARE = 0.02
MAX_ACCELERATION_M_S2 = 2e-3
LEAST_ISP_S = 300.0
_J2000 = Epoch(J2000_JULIAN_DATE, 0.0)
_LEAP_SECONDS = 30.0 / TIME_S  # a span counted on the calendar may be this much longer in fact


@dataclass(frozen=True)
class Mission:
    path: Path
    scenario: RendezvousScenario
    problem: Problem


def mission_from(source: Source) -> Mission:
    return prepare(validate_as(RendezvousScenario, *source), source.path)


def prepare(scenario: RendezvousScenario, path: Path) -> Mission:
    try:
        return Mission(path, scenario, _problem(scenario))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def epoch_of(date: float) -> Epoch:
    """TDB is taken as TT, from which it differs by under 2 ms."""
    fraction, days = math.modf(date * TIME_DAYS)
    return Epoch(J2000_JULIAN_DATE + days, fraction)


def target_epoch(scenario: RendezvousScenario) -> Epoch:
    target = scenario.target
    return Epoch.from_datetime(target.epoch) if target.epoch else Epoch(MJD_ZERO, target.epoch_mjd or 0.0)


def _problem(scenario: RendezvousScenario) -> Problem:
    craft, thruster, target = scenario.spacecraft, scenario.thruster, scenario.target
    dates = _dates(scenario)
    departure, *flyby_dates, arrival = dates
    escape = _escape(scenario)
    problem = Problem(
        vehicle=Vehicle(craft.mass_kg, thruster.nominal_thrust_n, thruster.nominal_isp_s, craft.dry_mass_kg),
        escape=escape,
        departure=departure,
        excess_speed_km_s=_excess_speeds_km_s(scenario, escape),
        flybys=tuple(
            Flyby(PLANETS[flyby.planet], span, flyby.min_altitude_km)
            for flyby, span in zip(scenario.flybys, flyby_dates, strict=True)
        ),
        target=Target(
            (target_epoch(scenario) - _J2000) / TIME_S,
            target.semi_major_axis_au,
            target.eccentricity,
            target.inclination_deg,
            target.node_deg,
            target.argument_of_perihelion_deg,
            target.mean_anomaly_deg,
        ),
        arrival=arrival,
        longest=_longest(scenario, dates),
        is_phase_free=scenario.maneuver.arrive == "on-orbit",
    )
    _require_low_thrust(problem)
    return problem


def _dates(scenario: RendezvousScenario) -> list[Span]:
    """Of each encounter; one that is left out may be at any time."""
    if scenario.arrival.date is None and scenario.maneuver.duration_days is None:
        raise InputError("arrival.date is missing: add it, or give maneuver.duration_days")
    given = {
        "departure.date": scenario.departure.date,
        **{f"flybys[{number}].date": flyby.date for number, flyby in enumerate(scenario.flybys, 1)},
        "arrival.date": scenario.arrival.date,
    }
    spans = {key: Span(*map(_date, ends)) if ends else Span(-math.inf, math.inf) for key, ends in given.items()}
    keys = list(spans)
    for later, key in enumerate(keys):
        for earlier, earlier_key in reversed(list(enumerate(keys[:later]))):
            if spans[key].high < spans[earlier_key].low + (later - earlier) * SHORTEST_LEG - _LEAP_SECONDS:
                least_days = (later - earlier) * SHORTEST_LEG_DAYS
                raise InputError(f"{key} must be at least {least_days:g} days after {earlier_key}: put them in order")
    return list(spans.values())


def _longest(scenario: RendezvousScenario, dates: list[Span]) -> float:
    earliest_arrival = max(span.low + left * SHORTEST_LEG for left, span in enumerate(reversed(dates)))
    latest_departure = min(span.high - flown * SHORTEST_LEG for flown, span in enumerate(dates))
    needed = max(earliest_arrival - latest_departure, (len(dates) - 1) * SHORTEST_LEG)
    allowed = (scenario.maneuver.duration_days or LONGEST_DAYS) / TIME_DAYS
    if needed <= allowed + _LEAP_SECONDS:
        return max(needed, allowed)
    need = f"the dates from departure.date to arrival.date need {needed * TIME_DAYS:.1f} days"
    if scenario.maneuver.duration_days:
        raise InputError(f"maneuver.duration_days is too short: {need}. Raise it, or move them")
    raise InputError(f"{need}, and the limit is {LONGEST_DAYS:g}: bring them closer")


def _date(utc: datetime) -> float:
    return (Epoch.from_datetime(utc) - _J2000) / TIME_S


def _escape(scenario: RendezvousScenario) -> FittedEscape | ChemicalEscape:
    given = scenario.escape
    if given.stage_isp_s is None:
        return FittedEscape(given.constant, given.linear_s_km, given.quadratic_s2_km2)
    return ChemicalEscape(given.stage_isp_s, given.stage_structure_ratio, given.parking_altitude_km)


def _excess_speeds_km_s(scenario: RendezvousScenario, escape: FittedEscape | ChemicalEscape) -> Span:
    """Cut short where escape would leave next to nothing."""
    if scenario.departure.excess_speed_km_s is None and escape.slope_s_km(1.0) == 0.0:
        raise InputError("departure.excess_speed_km_s is missing: add it, or give its cost in mass under [escape]")
    low, high = scenario.departure.excess_speed_km_s or (0.0, MAX_EXCESS_SPEED_KM_S)
    if escape.share(low) < LEAST_ESCAPE_SHARE:
        raise InputError(
            f"[escape] leaves under {LEAST_ESCAPE_SHARE:.0%} of the mass at departure.excess_speed_km_s = {low:g}: "
            "lower the speed, or check the model"
        )
    if escape.share(high) < LEAST_ESCAPE_SHARE:
        high = brentq(lambda speed_km_s: escape.share(speed_km_s) - LEAST_ESCAPE_SHARE, low, high)
    return Span(float(low), float(high))


def _require_low_thrust(problem: Problem) -> None:
    vehicle = problem.vehicle
    acceleration_m_s2 = vehicle.thrust_n / (vehicle.mass_kg * problem.escape.share(problem.excess_speed_km_s.low))
    if acceleration_m_s2 > MAX_ACCELERATION_M_S2:
        raise InputError(
            f"thruster.thrust_n over spacecraft.mass_kg is {acceleration_m_s2:.3g} m/s2 after escape, and the limit "
            f"for a rendezvous is {MAX_ACCELERATION_M_S2:g}: check both"
        )
    if vehicle.isp_s < LEAST_ISP_S:
        raise InputError(f"thruster.isp_s must be at least {LEAST_ISP_S:g} for a rendezvous, not {vehicle.isp_s:g}")
