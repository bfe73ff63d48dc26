import math
import tempfile
from pathlib import Path

import numpy as np

from sim.flight.loop import simulate
from sim.orbits.frames import earth_fixed_axes
from sim.outputs.products import write_oem, write_opm
from tests.benchmarks.timing import seconds
from tests.support.flights import NOISE, fly, mission
from tests.support.orbit_files import tle
from tests.support.suite import goal
from tests.support.transfers import case, fly_transfer
from tests.validation import orekit

SIDEREAL_DAY_S = 86164.1
FULL = {"forces": "full"}


def as_read_by_orekit(flight, write=write_opm):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "flight.opm" if write is write_opm else "flight.oem")
        write(path, flight)
        return orekit.read(path)


def next_three_days(flight):
    """The worst day's mean longitude error in degrees and mean eccentricity, and the largest osculating one."""
    days = orekit.coast(as_read_by_orekit(flight), (np.arange(144) + 0.5) * SIDEREAL_DAY_S / 48).reshape(3, 48, 3)
    errors_deg = (days[..., 0] - flight.summary["target_longitude_deg"] + 180) % 360 - 180
    eccentricities = np.linalg.norm(days[..., 1:], axis=-1)
    return (
        abs(errors_deg.mean(axis=1)).max(),
        np.linalg.norm(days[..., 1:].mean(axis=1), axis=-1).max(),
        eccentricities.max(),
    )


def month_long_coast():
    worst_deg = 0
    for longitude_deg in (-150, -60, 30, 120):
        flight = fly(0.224, 0, orbit={"longitude_deg": longitude_deg}, environment=FULL)
        (end_s, *state), times_s = flight.trajectory[-1], 86400.0 * np.arange(1, 31)
        theirs_deg = orekit.coast(as_read_by_orekit(flight), times_s)[:, 0]
        for time_s, ours, their_deg in zip(
            times_s, flight.mission.world().coast(state, end_s, end_s + times_s), theirs_deg, strict=True
        ):
            x, y, _ = earth_fixed_axes(flight.mission.start._epoch, 0, end_s + time_s) @ ours[:3]
            worst_deg = max(worst_deg, abs(math.remainder(math.degrees(math.atan2(y, x)) - their_deg, 360)))
    print(f"  longitudes differ by at most {worst_deg:.5f} deg over 30 days, from four stations")
    return worst_deg <= 0.002


def files_are_read():
    distances_m = []
    for flight in (fly(name="=Télé [x]\ncom", environment=FULL), fly(delta_deg=0)):
        (segment,), end_km = as_read_by_orekit(flight, write_oem).getSegments(), flight.trajectory[-1, 1:4]
        for position in (
            list(segment.getCoordinates())[-1].getPosition(),
            as_read_by_orekit(flight).getPVCoordinates().getPosition(),
        ):
            distances_m.append(math.dist(position.toArray(), 1e3 * end_km))
    print(f"  the last states of the OEMs and the OPMs are read to {max(distances_m):.1e} m")
    return max(distances_m) < 1e-3


def arrivals(orbits=None):
    """East and west from each orbit, with thrust 2 % off and noise; then again with eclipses and a slew limit."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for number, orbit in enumerate(orbits or _made_up_orbits(Path(folder))):
            for delta_deg, scale in ((15, 0.98), (-15, 1.02)):
                for is_hemmed_in in (False, True):
                    given = {"thrust_n": 0.224, "delta_deg": delta_deg, "orbit": {"longitude_deg": None} | orbit}
                    flight = fly(
                        **given,
                        errors=NOISE | {"thrust_scale": scale, "seed": number},
                        environment=FULL | {"eclipse": is_hemmed_in},
                        spacecraft={"max_slew_deg_s": 0.1 if is_hemmed_in else None},
                    )
                    propellant = flight.summary["propellant_kg"] / mission(**given).plan().propellant_kg - 1
                    rows.append((not flight.has_arrived, *next_three_days(flight), propellant))
    missed, longitude_deg, mean_e, osculating_e, propellant = np.max(rows, axis=0)
    print(f"  worst of {len(rows)}: a day's mean longitude {longitude_deg:.4f} deg and eccentricity {mean_e:.1e}")
    *_, least_propellant = np.min(rows, axis=0)
    print(f"  osculating eccentricity {osculating_e:.1e}")
    print(f"  propellant {least_propellant:+.1%} to {propellant:+.1%} of the two-body plan's")
    return not missed and longitude_deg <= 0.002 and mean_e <= 2.5e-5 and max(propellant, -least_propellant) <= 0.05


def _made_up_orbits(folder):
    shapes = ({}, {"inclination": 13, "eccentricity": 0.004}, {"revolutions": 0.995}, {"eccentricity": 0.00003})
    for number, shape in enumerate(shapes * 2):
        (path := folder / f"{number}.tle").write_text(
            tle(epoch=f"260{72 + 2 * number}.50000000", anomaly=45.0 * number, **shape)
        )
        yield {"file": str(path)}


def dated_arrivals():
    flights = [
        fly(
            0.224,
            delta_deg,
            maneuver={"duration_days": days},
            errors=NOISE | {"thrust_scale": scale},
            environment=FULL | {"eclipse": True},
        )
        for delta_deg, days in ((10, 5), (-30, 15), (90, 40))
        for scale in (0.97, 1.03)
    ]
    longitude_deg, mean_e, _ = np.max([next_three_days(flight) for flight in flights], axis=0)
    print(f"  worst of {len(flights)}: a day's mean longitude {longitude_deg:.4f} deg and eccentricity {mean_e:.1e}")
    return all(flight.has_arrived for flight in flights) and longitude_deg <= 0.002 and mean_e <= 2.5e-5


def transfers_to_a_longitude():
    """From a transfer orbit, against the same flight to anywhere on the belt. The longitude is the true one."""
    tables = case(2000, 0.7, 1800, (24505.9, 0.725, 7.05, 0, 180), (42164.173, 0, 0))
    tables |= {"environment": FULL | {"eclipse": True}, "errors": NOISE | {"thrust_scale": 0.98}}
    anywhere_kg, rows = fly_transfer(tables).summary["propellant_kg"], []
    for longitude_deg in (-150, -60, 30, 120):
        flight = fly_transfer(tables, maneuver={"target_longitude_deg": longitude_deg})
        found_deg = orekit.coast(as_read_by_orekit(flight), 1800.0 * np.arange(145))[:, 0]
        error_deg = abs((found_deg - longitude_deg + 180) % 360 - 180).max()
        rows.append((not flight.has_arrived, error_deg, flight.summary["propellant_kg"] / anywhere_kg - 1))
    missed, error_deg, dearer = np.max(rows, axis=0)
    print(f"  worst of {len(rows)}: {error_deg:.4f} deg in three days, {dearer:+.2%} on {anywhere_kg:.1f} kg")
    return not missed and error_deg <= 0.005 and dearer <= 0.002


def flight_against_orekit():
    """Our whole flight, planning and guidance included, against Orekit's coast of the same span, both warm."""
    flown = mission(0.0224, 155, errors=NOISE, environment=FULL)
    flight = simulate(flown, flown.plan())
    opm, span_s = as_read_by_orekit(flight), flight.summary["duration_s"]
    our_s = seconds(lambda: simulate(flown, flown.plan()).summary, 3)
    their_s = seconds(lambda: orekit.coast(opm, [span_s]), 3)
    print(f"  {their_s / our_s:.1f} times faster over {span_s / 86400:.1f} days: {our_s:.2f} s against {their_s:.2f} s")
    goal(their_s / our_s >= 5, "5 times faster")
    return their_s / our_s >= 0.7
