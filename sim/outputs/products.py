"""A flight as files for an operations team: orbit messages, and a table of burns."""

import csv
from pathlib import Path

import erfa
import numpy as np

from sim.flight.result import Flight
from sim.orbits.frames import OBLIQUITY_RAD, Floats
from sim.orbits.state import UNNAMED
from sim.outputs.attitude import attitudes_in_burns
from sim.outputs.burns import Arc, steady_arcs
from sim.outputs.messages import (
    EARTH,
    SUN,
    Centre,
    Names,
    Surfaces,
    kvn_text,
    write_attitudes,
    write_comprehensive,
    write_ephemeris,
    write_state,
    write_stk_ephemeris,
)
from sim.text import printable

BURN_COLUMNS = (
    *("object", "burn", "start_utc", "end_utc", "duration_s", "thrust_n", "delta_v_m_s", "end_mass_kg"),
    *("radial", "transverse", "normal", "gcrf_x", "gcrf_y", "gcrf_z", "thruster", "propellant_kg"),
)


def write_oem(path: Path, flight: Flight) -> None:
    write_ephemeris(path, flight.mission.start._epoch, _names(flight), _equatorial(flight), centre=_centre(flight))


def write_opm(path: Path, flight: Flight) -> None:
    last = _equatorial(flight)[-1]
    write_state(path, flight.mission.start._epoch, _names(flight), last, _surfaces(flight), _centre(flight))


def write_ocm(path: Path, flight: Flight) -> None:
    epoch, trajectory = flight.mission.start._epoch, _equatorial(flight)
    write_comprehensive(path, epoch, _names(flight), trajectory, _surfaces(flight), _arcs(flight), _centre(flight))


def write_aem(path: Path, flight: Flight) -> None:
    segments = attitudes_in_burns(_equatorial(flight), flight.thrust)
    write_attitudes(path, flight.mission.start._epoch, _names(flight), segments, _centre(flight))


def write_stk(path: Path, flight: Flight) -> None:
    write_stk_ephemeris(path, flight.mission.start._epoch, _names(flight), _equatorial(flight), _centre(flight))


def write_burn_table(path: Path, flight: Flight) -> None:
    """Each row holds one direction in the local frame, and gives it in the OEM's frame at the row's start."""
    name, epoch = spreadsheet_text(kvn_text(_names(flight)[0])), flight.mission.start._epoch
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(BURN_COLUMNS)
        for arc in _arcs(flight):
            figures = (arc.end_s - arc.start_s, arc.thrust_n, arc.delta_v_m_s, arc.end_kg)
            numbers = [f"{number:z.9f}" for number in (*figures, *arc.local_direction, *arc.inertial_direction)]
            times = epoch.iso(arc.start_s), epoch.iso(arc.end_s)
            thruster, propellant_kg = spreadsheet_text(arc.device.name), f"{arc.start_kg - arc.end_kg:.9f}"
            writer.writerow([name, arc.burn, *times, *numbers, thruster, propellant_kg])


PRODUCTS = {
    "predicted.oem": write_oem,
    "predicted.ocm": write_ocm,
    "predicted.e": write_stk,
    "predicted.aem": write_aem,
    "burns.csv": write_burn_table,
}


def write_products(folder: Path, flight: Flight) -> None:
    for name, write in PRODUCTS.items():
        write(folder / name, flight)


def spreadsheet_text(text: str) -> str:
    """So that a spreadsheet shows it and does not run it."""
    text = printable(text)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def _arcs(flight: Flight) -> list[Arc]:
    return list(steady_arcs(_equatorial(flight), flight.thrust, flight.selected))


def _surfaces(flight: Flight) -> Surfaces:
    craft = flight.mission.scenario.spacecraft
    return Surfaces(craft.exposed_area_m2, craft.reflectivity, craft.drag_coefficient)


def _centre(flight: Flight) -> Centre:
    return SUN if flight.mission.scenario.orbit.central_body == "sun" else EARTH


def _equatorial(flight: Flight) -> Floats:
    """The trajectory. A transfer about the Sun is flown in the ecliptic, which CCSDS has no name for."""
    if _centre(flight) == EARTH:
        return flight.trajectory
    rows, to_ecliptic = flight.trajectory.copy(), erfa.rx(OBLIQUITY_RAD, np.eye(3))
    rows[:, 1:4], rows[:, 4:7] = rows[:, 1:4] @ to_ecliptic, rows[:, 4:7] @ to_ecliptic
    return rows


def _names(flight: Flight) -> Names:
    start = flight.mission.start
    return flight.mission.scenario.name if start.name in ("", UNNAMED) else start.name, start.object_id
