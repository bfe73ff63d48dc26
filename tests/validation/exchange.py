"""Orekit reads what we write, and we find the states that it finds in what it writes."""

import math
import tempfile
from pathlib import Path

import numpy as np

from sim.cli.viewing import run_orbit
from sim.orbits.elements import rtn_axes
from sim.orbits.epoch import Epoch
from sim.outputs.products import write_aem, write_ocm, write_opm, write_stk
from tests.support.flights import fly
from tests.support.orbit_files import tle
from tests.support.station_keeping import keep
from tests.support.thrusters import four_thrusters
from tests.validation import orekit

FULL = {"forces": "full"}


def products_are_read():
    """Every state, and the impulse and propellant of the OCM's manoeuvres."""
    misses = []
    flights = (fly(name="=Télé [x]\ncom", environment=FULL), fly(maneuver={"duration_days": 5}), fly(delta_deg=0))
    with tempfile.TemporaryDirectory() as folder:
        for flight in flights:
            write_ocm(ocm := Path(folder, "flight.ocm"), flight)
            write_stk(stk := Path(folder, "flight.e"), flight)
            start = orekit.date(flight.mission.start.epoch_utc)
            for path in (ocm, stk):
                (segment,) = orekit.segments(path)
                rows = np.array(
                    [[c.getDate().durationFrom(start), *orekit.vector(c)] for c in segment.getCoordinates()]
                )
                ours = flight.trajectory[np.searchsorted(flight.trajectory[:, 0], rows[:, 0] - 1e-5), :7]
                assert ours[-1, 0] == flight.trajectory[-1, 0]
                misses.append([abs(rows - ours)[:, columns].max() for columns in (0, slice(1, 4), slice(4, 7))])
            firings = list(orekit.read(ocm).getData().getManeuverBlocks() or [])
            arcs = [arc for firing in firings for arc in firing.getManeuvers()]
            impulse_n_s = sum((arc.getDuration() * np.array(arc.getThrust().toArray()) for arc in arcs), np.zeros(3))
            flown_n_s = (flight.thrust[:, 1] * flight.thrust[:, 2]) @ flight.thrust[:, 3:]
            assert len(firings) == flight.summary["ignitions"]
            assert math.dist(impulse_n_s, flown_n_s) <= 1e-5 * (flight.thrust[:, 1] @ flight.thrust[:, 2])
            assert math.isclose(-sum(arc.getDeltaMass() for arc in arcs), flight.summary["propellant_kg"])
    time_s, position_km, velocity_km_s = np.max(misses, axis=0)
    print(f"  OCM and STK states differ by {time_s:.1e} s, {1e3 * position_km:.1e} m and {1e3 * velocity_km_s:.1e} m/s")
    return time_s <= 1e-6 and position_km < 1e-6 and velocity_km_s < 1e-9


def attitudes_are_read():
    """Orekit interpolates the AEM just after the start of each cycle of thrust, and its X axis is the thrust there."""
    org, worst_deg = orekit.java(), 0.0
    forwards = org.hipparchus.geometry.euclidean.threed.Vector3D.PLUS_I
    flights = (fly(name="=Télé [x]\ncom", delta_deg=1), keep(6, four_thrusters(), {"errors": None}), fly(delta_deg=0))
    with tempfile.TemporaryDirectory() as folder:
        for flight in flights:
            write_aem(aem := Path(folder, "flight.aem"), flight)
            (satellite,) = orekit.read(aem).getSatellites().values()
            start, segments = orekit.date(flight.mission.start.epoch_utc), list(satellite.getSegments())
            assert len(segments) == max(flight.summary["ignitions"], 1)
            for row in np.flatnonzero(flight.is_firing):
                time_s, duration_s, _, *direction = flight.thrust[row].tolist()
                date = start.shiftedBy(time_s + 1e-3 * duration_s)
                attitude = satellite.getAttitudeProvider().getAttitude(None, date, orekit.frames()["GCRF"])
                read = attitude.getRotation().applyInverseTo(forwards).toArray()
                flown = direction @ rtn_axes(flight.trajectory[row, 1:4], flight.trajectory[row, 4:7])
                worst_deg = max(worst_deg, math.degrees(math.dist(read, flown)))
    print(f"  the AEM's thrust axis is within {worst_deg:.1e} deg of the flight's thrust")
    return worst_deg < 0.2


def interpolation():
    """Orekit's own coast in GEO, a row every ten minutes, at times between the rows and up to both ends."""
    misses_m = []
    with tempfile.TemporaryDirectory() as folder:
        opm = _geostationary_opm(Path(folder))
        flying, start = orekit.propagator(orekit.read(opm)), orekit.read(opm).getDate()
        states = [flying.propagate(start.shiftedBy(600.0 * row)) for row in range(145)]
        times_s = [1.0, 300.0, *np.random.default_rng(0).uniform(0, 86400, 20), 86100.0, 86399.0]
        for name, frame in orekit.frames().items():
            for method, degree in (("LAGRANGE", 7), ("HERMITE", 5)):
                (path := Path(folder, "coast.oem")).write_text(_oem(states, name, frame, method, degree))
                theirs = orekit.segments(path)[0].getPropagator()
                for date in (start.shiftedBy(round(float(time_s), 3)) for time_s in times_s):
                    position = theirs.getPVCoordinates(date, orekit.frames()["GCRF"]).getPosition()
                    misses_m.append((name, _miss_m(path, date, position)))
    worst_m = {name: max(miss for frame, miss in misses_m if frame == name) for name in orekit.frames()}
    print("  interpolated states differ by " + ", ".join(f"{miss:.1e} m in {name}" for name, miss in worst_m.items()))
    # Orekit reaches TEME by the older nutation theory, which moves the rows themselves by metres.
    return worst_m.pop("TEME") <= 8.0 and max(worst_m.values()) <= 0.2


def propagation():
    """Three days on and back, from a state vector and from element sets in GEO and in low orbit."""
    misses_m = {"OPM": [], "TLE": []}
    with tempfile.TemporaryDirectory() as folder:
        opm = _geostationary_opm(Path(folder))
        sources = [("OPM", opm, orekit.propagator(orekit.read(opm)))]
        for number, text in enumerate((tle(), tle(inclination=51, revolutions=15.5, drag=" 30000-3"))):
            (path := Path(folder, f"{number}.tle")).write_text(text)
            sources.append(("TLE", path, orekit.sgp4(text)))
        for kind, path, theirs in sources:
            start = theirs.getInitialState().getDate()
            for date in (start.shiftedBy(days * 86400.0) for days in (3, -3)):
                position = theirs.getPVCoordinates(date, orekit.frames()["GCRF"]).getPosition()
                misses_m[kind].append(_miss_m(path, date, position))
    print("  propagated states differ by " + ", ".join(f"{max(m):.0f} m ({kind})" for kind, m in misses_m.items()))
    return max(misses_m["OPM"]) <= 25.0 and max(misses_m["TLE"]) <= 6.0


def _geostationary_opm(folder):
    write_opm(path := folder / "start.opm", fly(delta_deg=0, environment=FULL))
    return path


def _miss_m(path, date, position):
    return math.dist(1e3 * np.array(run_orbit(path, None, 0.0, _stamp(date)).data["r_km"]), position.toArray())


def _stamp(date):
    return Epoch.parse(str(date.toString()), "UTC").stamps([0.0])[0]


def _oem(states, name, frame, method, degree):
    rows = [
        " ".join([_stamp(state.getDate()), *(f"{x:.9f}" for x in orekit.vector(state.getPVCoordinates(frame)))])
        for state in states
    ]
    return (
        "CCSDS_OEM_VERS = 2.0\nCREATION_DATE = 2026-01-01T00:00:00\nORIGINATOR = TEST\nMETA_START\nOBJECT_NAME = A\n"
        f"OBJECT_ID = 2026-001A\nCENTER_NAME = EARTH\nREF_FRAME = {name}\nTIME_SYSTEM = UTC\n"
        f"START_TIME = {rows[0].split()[0]}\nSTOP_TIME = {rows[-1].split()[0]}\n"
        f"INTERPOLATION = {method}\nINTERPOLATION_DEGREE = {degree}\nMETA_STOP\n" + "\n".join(rows) + "\n"
    )
