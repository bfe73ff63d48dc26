"""The example host that closes the loop around Basilisk."""

import dataclasses
import math
import runpy
from pathlib import Path

import erfa
import numpy as np

from guidance import EventKind, Mode, Power, Sky, Target, plan_station_change, plan_transfer

EXAMPLE = Path(__file__).parents[2] / "docs/examples/basilisk_host.py"
ROUTINE = (EventKind.MODE, EventKind.RESOLVED)
SHADOWS = Sky(julian_date_tt=2461484.5, forces=False, eclipse=True)
POWER = Power(array_w=250, bus_w=100, thruster_w=250, battery_wh=300, min_charge=0.6)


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


def _with_a_battery(host):
    """Give the example's satellite Basilisk's shadow and battery, and a host that cuts the thruster at the floor.

    Returns the charge in each second, and the seconds in which thrust was cut, which fill as it flies.
    """
    from Basilisk.architecture import messaging
    from Basilisk.simulation import eclipse, simpleBattery, simplePowerSink

    satellite_class, charges, cut_s = host["Satellite"], [], []
    attitude_control, fly_a_second = satellite_class._attitude_control, satellite_class.fly_a_second
    shadow, battery, loads = eclipse.Eclipse(), simpleBattery.SimpleBattery(), simplePowerSink.SimplePowerSink()
    sun = messaging.SpicePlanetStateMsg()
    earth = messaging.SpicePlanetStateMsg().write(messaging.SpicePlanetStateMsgPayload(PlanetName="earth"))

    def with_power(satellite, wheels):
        shadow.addSpacecraftToModel(satellite.body.scStateOutMsg)
        shadow.addPlanetToModel(earth)
        shadow.sunInMsg.subscribeTo(sun)
        place_the_sun(0.0)
        battery.storageCapacity = battery.storedCharge_Init = 3600.0 * POWER.battery_wh
        battery.addPowerNodeToModel(loads.nodePowerOutMsg)
        return *attitude_control(satellite, wheels), shadow, loads, battery

    def place_the_sun(time_s):
        from_the_sun, _ = erfa.epv00(SHADOWS.julian_date_tt, time_s / 86400)
        sun.write(messaging.SpicePlanetStateMsgPayload(PlanetName="sun", PositionVector=-erfa.DAU * from_the_sun["p"]))

    def on_the_battery(satellite, direction, wanted_s):
        if satellite.time_s % 600 == 0:
            place_the_sun(satellite.time_s)
        charges.append(battery.batPowerOutMsg.read().storageLevel / battery.storageCapacity)
        if wanted_s > 0 and charges[-1] <= POWER.min_charge:
            cut_s.append(satellite.time_s)
            wanted_s = 0.0
        on_s = fly_a_second(satellite, direction, wanted_s)
        sunlight = shadow.eclipseOutMsgs[0].read().shadowFactor
        loads.nodePowerOut = sunlight * POWER.array_w - POWER.bus_w - on_s * POWER.thruster_w
        return on_s

    satellite_class._attitude_control, satellite_class.fly_a_second = with_power, on_the_battery
    return charges, cut_s


def _flown_on_a_battery(plan_for):
    """Whether it arrived with no cut and within 8 % of its plan; and its orbit's size, and its phase on the twin."""
    host = runpy.run_path(str(EXAMPLE))
    (charges, cut_s), fired_s, fly_a_second = _with_a_battery(host), [], host["Satellite"].fly_a_second

    def counted(*arguments):
        fired_s.append(fly_a_second(*arguments))
        return fired_s[-1]

    host["Satellite"].fly_a_second = counted
    plan = plan_for(host, dataclasses.replace(host["SETTINGS"], power=POWER))
    satellite, events = host["fly"](plan)
    delay = satellite.time_s / plan.duration_s - 1
    extra = sum(fired_s) * host["VEHICLE"].mass_flow_kg_s / plan.propellant_kg - 1
    print(f"  {delay:+.1%} of the plan's {plan.duration_s / 3600:.1f} h, and {extra:+.1%} of its propellant;")
    print(f"  lowest charge {min(charges):.3f}; cut by the host for {len(cut_s)} s; {events[-1].detail.name}")
    _, r_km, v_km_s = satellite.navigation()
    a_km = 1 / (2 / np.linalg.norm(r_km) - v_km_s @ v_km_s / host["MU_KM3_S2"])
    twin = satellite.time_s * host["SPEED_KM_S"] / host["RADIUS_KM"]
    phase_deg = math.degrees(math.remainder(math.atan2(r_km @ (0, 0.6, 0.8), r_km[0]) - twin, math.tau))
    is_good = events[-1].detail is Mode.ARRIVED and not cut_s and max(abs(delay), abs(extra)) <= 0.08
    return is_good, a_km - host["RADIUS_KM"], phase_deg


def battery_around_basilisk():
    """Guidance is told of the power system, and never of its charge."""

    def raising(host, settings):
        target = Target(semi_major_axis_km=host["RADIUS_KM"] + 5)
        return plan_transfer(host["VEHICLE"], host["START"], target, sky=SHADOWS, settings=settings)

    def phasing(host, settings):
        given = {"start": host["START"], "twin": True, "sky": SHADOWS, "settings": settings}
        return plan_station_change(host["VEHICLE"], 3, duration_days=2, **given)

    has_risen, height_km, _ = _flown_on_a_battery(raising)
    has_moved, offset_km, phase_deg = _flown_on_a_battery(phasing)
    print(
        f"  it rises by {height_km:.3f} km of 5, and moves by {phase_deg:.4f} deg of 3 to end {offset_km:+.3f} km off"
    )
    is_within_tolerances = max(abs(height_km - 5), abs(offset_km)) < 0.5 and abs(phase_deg - 3) < 0.002
    return has_risen and has_moved and is_within_tolerances
