"""Years on station. The reference delta-v is Orekit's: twelve coasts from rest on the station, summed."""

import collections

from guidance import Guidance, InfeasibleError
from sim.flight.loop import simulate
from sim.outputs.wording import verdict
from sim.studies.workers import Workers, in_order, usable_cores
from tests.support.flights import example_mission, fly
from tests.support.station_keeping import CANTED, keep, most_ignitions_in_a_day, random_keeping, worst_offsets_deg

# The year, the longitude, and the north-south and east-west delta-v in m/s.
YEARS = ((2027, 19.2, 49.87, 1.59), (2027, 117, 49.88, 2.08), (2033, -105, 40.55, 0.0))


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
        f"{Guidance(flight.plan)._memory.cell.nbytes:,} bytes throughout"
    )
    return flight.has_arrived and len(flight.trajectory) < 55_000


def _status(seed):
    try:
        summary = fly(**random_keeping(seed)).summary
    except InfeasibleError:
        return "refused", 0
    return summary["status"], summary["failed_resolves"]


def random_boxes():
    results = list(in_order(_status, lambda _: ("error", 0), range(100), Workers(usable_cores()), batch=2))
    statuses = collections.Counter(status for status, _ in results)
    print(f"  {dict(statuses)}; {sum(failed for _, failed in results)} re-solves fail")
    print(
        "  seeds that were not held:", {seed: status for seed, (status, _) in enumerate(results) if status != "arrived"}
    )
    return statuses.keys() == {"arrived"}


def long_examples():
    flights = [simulate(flown, flown.plan()) for flown in map(example_mission, ("year-on-station", "whole-life"))]
    for flight in flights:
        print(f"  {flight.summary['name']}: {verdict(flight)}")
    return all(flight.has_arrived for flight in flights)
