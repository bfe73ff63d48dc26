"""The example host that closes the loop around Basilisk."""

import runpy
from pathlib import Path

import numpy as np

from guidance import EventKind, Mode, Sky, Target, plan_transfer

EXAMPLE = Path(__file__).parents[2] / "docs/examples/basilisk_host.py"
ROUTINE = (EventKind.MODE, EventKind.RESOLVED)
SHADOWS = Sky(julian_date_tt=2461484.5, forces=False, eclipse=True)


def _flown(target_of, sky=None):
    """Whether it arrived with no fault, its delay as a share of the plan's time, and when thrust was held back."""
    host, held_back_s = runpy.run_path(str(EXAMPLE)), []
    fly_a_second, final_km = host["Satellite"].fly_a_second, host["RADIUS_KM"] + 3

    def watched(satellite, direction, wanted_s):
        if (on_s := fly_a_second(satellite, direction, wanted_s)) == 0 and wanted_s > 0:
            held_back_s.append(satellite.time_s)
        return on_s

    host["Satellite"].fly_a_second = watched
    plan = plan_transfer(host["VEHICLE"], host["START"], target_of(final_km), sky=sky, settings=host["SETTINGS"])
    satellite, events = host["fly"](plan)
    _, r_km, v_km_s = satellite.navigation()
    miss_km = 1 / (2 / np.linalg.norm(r_km) - v_km_s @ v_km_s / host["MU_KM3_S2"]) - final_km
    delay, faults = satellite.time_s / plan.duration_s - 1, [e.kind.name for e in events if e.kind not in ROUTINE]
    print(
        f"  {delay:+.2%} of the plan's {plan.duration_s:.0f} s in {plan.ignitions} burns, {miss_km:+.3f} km off; "
        f"thrust held back for {len(held_back_s)} s; faults: {faults}"
    )
    return events[-1].detail is Mode.ARRIVED and abs(miss_km) < 0.1 and not faults, delay, held_back_s


def raise_around_basilisk():
    """To any eccentricity, and to a circle."""
    flights = [_flown(lambda a_km, e=e: Target(semi_major_axis_km=a_km, eccentricity=e)) for e in (None, 0)]
    return all(has_arrived and abs(delay) <= 0.02 for has_arrived, delay, _ in flights)


def turns_in_the_shadow_around_basilisk():
    """The host goes idle in each shadow, and `next_burn` has it back in time for every burn but the first."""
    has_arrived, _, held_back_s = _flown(lambda a_km: Target(semi_major_axis_km=a_km), SHADOWS)
    return has_arrived and max(held_back_s) < 200
