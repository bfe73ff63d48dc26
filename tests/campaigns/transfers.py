"""Transfers, at full size."""

import time
from collections import Counter

import numpy as np

from guidance import InfeasibleError
from tests.campaigns.two_body import in_parallel
from tests.support.independent import fly_thrust_table, shape_of
from tests.support.suite import goal
from tests.support.transfer_reference import BOUNDS, CIRCLES
from tests.support.transfers import (
    NOISE,
    circles_case,
    circles_time,
    fly_transfer,
    operators_transfer,
    random_circles,
    random_transfer,
    transfer_mission,
)


def reference_circles():
    worst = max(abs(circles_time(ratio, a, spent / time)[0] / time - 1) for ratio, a, spent, time in CIRCLES)
    print(f"  {len(CIRCLES)} cases: time within {worst:.1e}")
    return worst <= 7e-8


def _circle_plan(seed):
    try:
        _, plan = circles_time(*random_circles(seed))
    except InfeasibleError:
        return np.inf
    return plan.final_eccentricity if plan.method == "alfano-thorne" else np.inf


def random_circle_plans():
    found = np.array(in_parallel(_circle_plan, range(500)))
    print(f"  {np.isfinite(found).sum()} of {len(found)} converge, with e at most {found.max():.1e}")
    return np.isfinite(found).all()


def _errors(thrust_scale):
    return NOISE | {"thrust_scale": thrust_scale, "pointing_bias_deg": 0.5}


def _circle_flight(seed):
    tables = circles_case(*random_circles(seed))
    flawless, flawed = fly_transfer(tables), fly_transfer(tables, errors=_errors((0.97, 1.03)[seed // 2 % 2]))
    return flawless.has_arrived, flawed.has_arrived, flawless.summary["duration_s"] / flawless.plan.duration_s - 1


def circle_flights():
    flawless, flawed, late = np.array(in_parallel(_circle_flight, range(200))).T
    print(f"  with no errors {flawless.sum():.0f} of {len(late)} arrive, at most {late.max():.2%} after the optimum")
    print(
        f"  with thrust 3 % off, a bias and noise, {flawed.sum():.0f}; not seeds {np.flatnonzero(flawed == 0).tolist()}"
    )
    return flawless.all() and flawed.all() and late.max() <= 0.002


def _published(case):
    name, thrust_scale = case
    flight = fly_transfer(name, errors={} if thrust_scale == 1 else _errors(thrust_scale))
    end = flight.trajectory[-1, 1:]
    if thrust_scale == 1:
        end = fly_thrust_table(flight.trajectory[0, 1:], flight.thrust, flight.mission.vehicle.isp_s)
    target = flight.plan.target
    wanted = (target.semi_major_axis_km, target.eccentricity, target.inclination_deg)
    misses = [abs(found - x) if x is not None else 0.0 for found, x in zip(shape_of(end), wanted, strict=True)]
    return flight.summary, misses


def published_transfers():
    """With no errors, the end is that of scipy flying thrust.csv again."""
    cases, is_met = [(name, scale) for name in BOUNDS for scale in (1, 0.97, 1.03)], True
    for (name, scale), (summary, misses) in zip(cases, in_parallel(_published, cases), strict=True):
        key, bound = BOUNDS[name]
        cost = f"{summary['duration_s'] / 86400:.3f} d, " + "{propellant_kg:.2f} kg, {delta_v_m_s:.1f} m/s".format_map(
            summary
        )
        print(
            f"  {name} at {scale}: {summary['status']}, {cost}; "
            + "off by {:.3f} km, {:.1e}, {:.1e} deg".format(*misses)
        )
        is_met &= summary["status"] == "arrived" and all(np.less_equal(misses, (10, 0.001, 0.02)))
        is_met &= scale != 1 or summary[key] < bound
    return is_met


def _random_transfer(seed):
    start_s = time.process_time()
    try:
        flight = fly_transfer(random_transfer(seed))
    except InfeasibleError:
        return "no plan", np.nan, time.process_time() - start_s
    planned_s = flight.plan.duration_s / flight.mission.scenario.errors.thrust_scale
    return (
        flight.summary["status"],
        flight.summary["duration_s"] / (planned_s or np.nan) - 1,
        time.process_time() - start_s,
    )


def random_transfers():
    statuses, late, took_s = zip(*in_parallel(_random_transfer, range(300)), strict=True)
    print(f"  {dict(Counter(statuses))}; not seeds {[seed for seed, s in enumerate(statuses) if s != 'arrived']}")
    median, high, worst = np.nanpercentile(late, (50, 95, 100))
    print(
        f"  over the plan's time at the true thrust: {median:+.2%} median, {high:+.1%} at 95 %, {worst:+.1%} at worst"
    )
    print(f"  planned and flown in {np.median(took_s):.1f} s at the median, {max(took_s):.0f} s at worst")
    goal(set(statuses) == {"arrived"}, "every request has a plan")
    return set(statuses) <= {"arrived", "no plan"} and statuses.count("no plan") <= 1 and worst <= 0.1


def _slower(case):
    thrust_n, least_h = case
    flight = fly_transfer(
        "caillau-gergaud", thruster={"thrust_n": thrust_n}, maneuver={"duration_days": 1.5 * least_h / 24}
    )
    end = fly_thrust_table(flight.trajectory[0, 1:], flight.thrust, 2000)
    return flight.summary["duration_s"] / 3600, 1500 - end[-1], np.abs(np.subtract(shape_of(end), (42165, 0, 0)))


def caillau_and_gergaud():
    """Given 1.5 times the least time. The end is that of scipy flying thrust.csv again."""
    cases, is_met = {(10, 84.63): 122, (1, 849.0): 122.3}, True
    for ((thrust_n, least_h), most_kg), (hours, kg, misses) in zip(
        cases.items(), in_parallel(_slower, list(cases)), strict=True
    ):
        print(
            f"  {thrust_n} N: {kg:.2f} kg in {hours:.1f} h; " + "off by {:.3f} km, {:.1e}, {:.1e} deg".format(*misses)
        )
        is_met &= kg <= most_kg and hours <= 1.5 * least_h and all(np.less_equal(misses, (10, 0.001, 0.02)))
    return is_met


def _random_date(seed):
    tables = random_transfer(seed)
    try:
        fastest = transfer_mission(tables).plan()
    except InfeasibleError:
        return "no plan", np.nan, np.nan, np.nan
    allowed_s = fastest.duration_s * 1.15 * 3 ** np.random.default_rng([1, seed]).random()
    flight = fly_transfer(tables, maneuver={"duration_days": max(allowed_s / 86400, 1e-6)})
    summary, planned_kg = flight.summary, flight.plan.propellant_kg or np.nan
    return (
        summary["status"],
        planned_kg / (fastest.propellant_kg or np.nan),
        summary["propellant_kg"] / planned_kg,
        summary["duration_s"] / flight.plan.allowed_s,
    )


def _print_population(statuses, **ratios):
    print(f"  {dict(Counter(statuses))}; not seeds {[seed for seed, s in enumerate(statuses) if s != 'arrived']}")
    for name, values in ratios.items():
        median, worst = np.nanpercentile(values, (50, 100))
        print(f"  {name.replace('_', ' ')}: {median:.3f} at the median, {worst:.3f} at seed {np.nanargmax(values)}")


def transfers_by_random_dates(count=40):
    """The first of `random_transfers`, given 1.15 to 3.45 times as long. One that has no fastest plan is left out."""
    statuses, saved, flown, taken = zip(*in_parallel(_random_date, range(count)), strict=True)
    _print_population(statuses, planned_over_the_fastest=saved, flown_over_planned=flown, time_over_the_date=taken)
    arrive = set(statuses) <= {"arrived", "no plan"} and statuses.count("no plan") <= 1
    return arrive and np.nanmax(saved) <= 1 and np.nanmax(flown) <= 1.01 and np.nanmax(taken) <= 1


def _operators(seed):
    try:
        flight = fly_transfer(operators_transfer(seed))
    except InfeasibleError:
        return "no plan", np.nan, np.nan
    summary = flight.summary
    return (
        summary["status"],
        summary["propellant_kg"] / flight.plan.propellant_kg,
        summary["duration_s"] / (flight.plan.allowed_s or np.nan),
    )


def operators_transfers(count=30):
    statuses, flown, taken = zip(*in_parallel(_operators, range(count)), strict=True)
    _print_population(statuses, flown_over_planned=flown, time_over_the_date=taken)
    goal(np.nanmax(taken) <= 1.01, "at most 1 % late")
    return set(statuses) == {"arrived"} and np.nanmax(flown) <= 1.09 and np.nanmax(taken) <= 1.02
