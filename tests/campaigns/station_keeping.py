"""Years on station. The reference delta-v is Orekit's: twelve coasts from rest on the station, summed."""

import numpy as np

from guidance import Guidance, InfeasibleError
from sim.flight.loop import simulate
from sim.outputs.wording import verdict
from tests.campaigns.two_body import in_parallel
from tests.support.dated import ALONG_THE_TRACK
from tests.support.flights import example_mission, fly
from tests.support.station_keeping import CANTED, keep, keeping, most_ignitions_in_a_day, worst_offsets_deg
from tests.support.suite import goal

# The year, the longitude, and the north-south and east-west delta-v in m/s.
YEARS = ((2027, 19.2, 49.87, 1.59), (2027, 117, 49.88, 2.08), (2033, -105, 40.55, 0.0))
DAY = np.timedelta64(1, "D")


def reference_years():
    is_good = True
    for name, thrusters, most in (("any direction", {}, 1.03), ("canted", CANTED, 1.45)):
        for year, longitude_deg, north_m_s, east_m_s in YEARS:
            flight = keep(365, {"orbit": {"longitude_deg": longitude_deg, "epoch": f"{year}-01-01"}}, thrusters)
            summary, daily = flight.summary, most_ignitions_in_a_day(flight)
            ratio = summary["delta_v_m_s"] / (north_m_s + east_m_s)
            print(
                f"  {name}, {year} at {longitude_deg}: within {abs(summary['longitude_error_deg']):.4f} and "
                f"{abs(summary['latitude_error_deg']):.4f} deg, on {summary['delta_v_m_s']:.2f} m/s ({ratio:.3f}); "
                f"{summary['ignitions']} ignitions, at most {daily} a day"
            )
            is_inside = flight.has_arrived and max(worst_offsets_deg(flight)) <= 0.05
            is_good = is_good and is_inside and ratio <= most and daily <= 4
    return is_good


def fifteen_years():
    flight = keep(15 * 365.25)
    summary = flight.summary
    print(
        f"  {summary['status']}: within {abs(summary['longitude_error_deg']):.4f} and "
        f"{abs(summary['latitude_error_deg']):.4f} deg, on {summary['delta_v_m_s']:.1f} m/s (planned "
        f"{flight.plan.delta_v_m_s:.1f}); {len(flight.trajectory):,} rows kept; guidance has "
        f"{Guidance(flight.plan)._memory.record.nbytes:,} bytes throughout"
    )
    return flight.has_arrived and len(flight.trajectory) < 55_000


def _budget_error(case):
    latitude_deg, years = case
    box = {"maneuver": {"longitude_box_deg": 0.1, "latitude_box_deg": latitude_deg}}
    flight = fly(**keeping(365.25 * years, box, {"guidance": {"step_s": 1800}}) | {"errors": None})
    return flight.has_arrived, flight.plan.propellant_kg, flight.summary["propellant_kg"]


def budgets():
    """The plan's propellant against a flight with no errors."""
    cases = [(latitude_deg, years) for latitude_deg in (0.05, 0.1, 0.3, 1, 3) for years in (1, 3, 7, 15)]
    is_good = True
    for (latitude_deg, years), (held, planned_kg, flown_kg) in zip(
        cases, in_parallel(_budget_error, cases), strict=True
    ):
        error = planned_kg / flown_kg - 1
        print(
            f"  {latitude_deg} deg for {years} years: {planned_kg:.3f} kg planned, {flown_kg:.3f} flown ({error:+.2%})"
        )
        is_good = is_good and held and abs(error) <= 0.03
    return is_good


def _east_and_west(seed):
    """The same request with a steered thruster, with four directions, and with two. None stands for a refusal."""
    draw = np.random.default_rng([37, seed])
    mass_kg, box_deg = draw.uniform(1200, 4500), float(draw.choice([0.05, 0.05, 0.07, 0.1]))
    request = {
        "spacecraft": {"mass_kg": mass_kg, "area_m2": mass_kg * draw.uniform(0.008, 0.028)},
        "thruster": {"thrust_n": mass_kg * draw.uniform(3e-5, 1e-4), "min_on_s": float(draw.choice([0, 300, 900]))},
        "orbit": {
            "longitude_deg": draw.uniform(-180, 180),
            "epoch": str(np.datetime64("2027") + draw.integers(2000) * DAY),
        },
        "maneuver": {"longitude_box_deg": box_deg, "latitude_box_deg": None},
        "guidance": {"step_s": 1800},
    }
    results = []
    for directions in (None, [*ALONG_THE_TRACK, [1, 0, 0], [-1, 0, 0]], ALONG_THE_TRACK):
        try:
            flight = fly(**keeping(180, request, {"thruster": {"directions": directions}}) | {"errors": None})
            results.append((flight.has_arrived, flight.summary["delta_v_m_s"]))
        except InfeasibleError:
            results.append(None)
    return results


def east_and_west_only():
    """Every box that is planned is held, and more directions cost no more."""
    results = list(in_parallel(_east_and_west, range(40)))
    flown = [each for three in results for each in three if each]
    excess_m_s = [max(steered[1], four[1]) - two[1] for steered, four, two in results if steered and four and two]
    totals_m_s = np.sum([[each[1] for each in three] for three in results if all(three)], axis=0)
    print(f"  {sum(held for held, _ in flown)} of {len(flown)} planned boxes are held, of {3 * len(results)} asked for")
    print(f"  in all, steered, four directions and two take {totals_m_s.round(1)} m/s")
    print(f"  more directions cost over 0.05 m/s more in {sum(excess > 0.05 for excess in excess_m_s)},", end=" ")
    print(f"and at most {max(excess_m_s):.2f} m/s more")
    goal(max(excess_m_s) <= 0.05, "more directions never cost more")
    return all(held for held, _ in flown) and totals_m_s.max() <= 1.02 * totals_m_s[-1] and max(excess_m_s) <= 0.6


def long_examples():
    flights = [simulate(flown, flown.plan()) for flown in map(example_mission, ("year-on-station", "whole-life"))]
    for flight in flights:
        print(f"  {flight.summary['name']}: {verdict(flight)}")
    return all(flight.has_arrived for flight in flights)
