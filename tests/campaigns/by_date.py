"""Arriving by a date, at full size."""

import numpy as np

from guidance import InfeasibleError, Vehicle, plan_station_change
from guidance.constants import DAY_S
from tests.campaigns.two_body import in_parallel
from tests.support.dated import limited_request, ordinary_request
from tests.support.flights import NOISE, fly, mission, random_dated_move
from tests.support.suite import goal


def _dated_plan(seed):
    vehicle, delta_deg, days = random_dated_move(seed)
    try:
        plan = plan_station_change(vehicle, delta_deg, duration_days=days)
    except InfeasibleError:
        return None
    return plan.final_eccentricity, plan.duration_s / (days * DAY_S), days - plan.duration_s / DAY_S


def random_dates():
    found = in_parallel(_dated_plan, range(1000))
    eccentricity, lateness, early_days = np.max([figures for figures in found if figures], axis=0)
    failed = [seed for seed, figures in enumerate(found) if not figures]
    print(f"  {len(found) - len(failed)} of {len(found)} converge; not seeds {failed}")
    print(f"  e at most {eccentricity:.1e}; the earliest arrives {early_days:.2f} days before its date")
    goal(eccentricity <= 1e-8, "every plan ends with e under 1e-8")
    return not failed and eccentricity <= 3e-6 and lateness <= 1 + 1e-9


def _curve(move):
    vehicle, delta_deg = Vehicle(1000, move[0], 1000), move[1]
    fastest = plan_station_change(vehicle, delta_deg)
    days = fastest.duration_s / DAY_S * (1 + np.geomspace(1e-4, 9, 80))
    spent_kg = np.array(
        [plan_station_change(vehicle, delta_deg, duration_days=d).propellant_kg for d in days if d < 120]
    )
    return (spent_kg[1:] / spent_kg[:-1]).max() - 1, 1 - spent_kg[0] / fastest.propellant_kg


def relaxing_the_date():
    moves = [(thrust_n, delta_deg) for thrust_n in (0.0224, 0.224, 2.24) for delta_deg in (1, -10, 30, -90)]
    rise, first_saving = np.max(in_parallel(_curve, moves), axis=0)
    print(
        f"  over {len(moves)} curves of 80 dates, propellant rises by at most {max(rise, 0):.1e} from one to the next"
    )
    print(f"  at 1.0001 times the least time it is within {first_saving:.1%} of the fastest move's")
    goal(rise <= 1e-6, "a later date never costs more")
    return rise <= 0.012


def _dated_flight(seed):
    draw = np.random.default_rng(seed)
    thrust_n, delta_deg = 10 ** draw.uniform(-1.65, 0.35), float(draw.choice([-1, 1]) * 10 ** draw.uniform(-0.5, 1.7))
    days = mission(thrust_n, delta_deg).plan().duration_s / DAY_S * 1.02 * 5 ** draw.random()
    errors = NOISE | {"seed": seed, "thrust_scale": float(draw.choice([0.97, 1.03]))}
    summary = fly(thrust_n, delta_deg, maneuver={"duration_days": days}, errors=errors).summary
    return (
        summary["status"] != "arrived",
        summary["duration_s"] / (days * DAY_S) - 1,
        summary["propellant_kg"] / summary["planned_propellant_kg"] - 1,
        summary["ignitions"] - summary["planned_ignitions"],
    )


def dated_flights():
    missed, late, propellant, ignitions = np.max(in_parallel(_dated_flight, range(200)), axis=0)
    print(f"  of 200, with thrust 3 % off: all arrive: {not missed}; at worst {late:.2%} late,")
    print(f"  {propellant:+.1%} propellant and {ignitions:+.0f} ignitions")
    return not missed and late <= 0.01 and propellant <= 0.015 and ignitions <= 2


def _flown(request):
    """Whether it arrived within every limit, its lateness, its propellant over the plan's, and its re-solves."""
    flight = fly(**request)
    summary, shortest_kg = flight.summary, flight.mission.settings.min_on_s * flight.mission.vehicle.mass_flow_kg_s
    over_plan = (summary["propellant_kg"] - 2 * shortest_kg) / summary["planned_propellant_kg"] - 1
    late = summary["duration_s"] / flight.plan.allowed_s - 1
    return flight.has_arrived, late, over_plan, summary["resolves"], summary["failed_resolves"]


def _judged(requests):
    arrived, late, over_plan, resolves, failed = np.transpose(in_parallel(_flown, requests))
    print(f"  {arrived.sum():.0f} of {len(arrived)} arrive within every limit, at worst {late.max():.2%} late and on")
    print(f"  {over_plan.max():+.1%} of the plan's propellant, beside two shortest burns")
    print(f"  {failed.sum():.0f} of {resolves.sum():.0f} re-solves fail")
    return arrived.all() and late.max() <= 0.01 and over_plan.max() <= 0.035 and failed.sum() < 0.01 * resolves.sum()


def ordinary_requests():
    return _judged([ordinary_request(seed) for seed in range(60)])


def limited_requests():
    return _judged([limited_request(seed) for seed in range(60)])


def _rise_with_limits(seed):
    request = limited_request(seed, most_days=20)
    days = request["maneuver"]["duration_days"] * np.geomspace(1, 3, 10)
    spent_kg = [mission(**request | {"maneuver": {"duration_days": float(d)}}).plan().propellant_kg for d in days]
    return (spent_kg / np.minimum.accumulate(spent_kg)).max() - 1


def later_dates_with_limits():
    rises = np.array(in_parallel(_rise_with_limits, range(24)))
    print(f"  over 24 requests at 10 dates each, a later date costs at most {rises.max():.1%} more")
    return rises.max() <= 0.02
