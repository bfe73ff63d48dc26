"""Files for an operations team: CCSDS messages, and a table of burns."""

import csv
import math
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import ccsds_ndm
import erfa
import numpy as np

from sim.flight.result import Flight
from sim.orbits.elements import rtn_axes
from sim.orbits.epoch import Epoch
from sim.orbits.frames import OBLIQUITY_RAD, Floats
from sim.text import printable

MAX_NAME_LENGTH = 200  # a KVN line may hold 254 characters
CLOSEST_STATES_S = 5.0  # interpolators do badly on states that all but coincide
LARGEST_TURN_DEG = 0.5  # within a row of the burn table
BURN_COLUMNS = (
    *("object", "burn", "start_utc", "end_utc", "duration_s", "thrust_n", "delta_v_m_s", "end_mass_kg"),
    *("radial", "transverse", "normal", "gcrf_x", "gcrf_y", "gcrf_z"),
)


class Centre(NamedTuple):
    body: str
    frame: str


EARTH, SUN = Centre("EARTH", "GCRF"), Centre("SUN", "ICRF")
Names = tuple[str, str]
"""The object's name and its designator; either may be empty."""


def write_ephemeris(path: Path, epoch: Epoch, names: Names, *segments: Floats, centre: Centre = EARTH) -> None:
    """An OEM. Each segment has rows of seconds from the epoch, position and velocity; further columns are ignored."""
    parts = [_segment(epoch, names, rows, centre) for rows in segments]
    path.write_text(ccsds_ndm.Oem(_header(epoch), parts).to_str("kvn"), "ascii")


def write_state(
    path: Path, epoch: Epoch, names: Names, row: Floats, parameters: Iterable[str] = (), centre: Centre = EARTH
) -> None:
    """An OPM, from a row of seconds from the epoch, position, velocity and mass."""
    time_s, x, y, z, vx, vy, vz, mass_kg = row.tolist()
    (stamp,) = epoch.stamps([time_s])
    data = ccsds_ndm.OpmData(ccsds_ndm.StateVector(stamp, x, y, z, vx, vy, vz))
    metadata = ccsds_ndm.OpmMetadata(*map(_kvn_text, names), *centre, "UTC")
    text = ccsds_ndm.Opm(_header(epoch), ccsds_ndm.OpmSegment(metadata, data)).to_str("kvn")
    # The library has no constructor for the block of spacecraft parameters.
    path.write_text("\n".join([text.rstrip(), _parameter("MASS", mass_kg, " [kg]"), *parameters, ""]), "ascii")


def write_oem(path: Path, flight: Flight) -> None:
    write_ephemeris(path, flight.mission.start._epoch, _names(flight), _equatorial(flight), centre=_centre(flight))


def write_opm(path: Path, flight: Flight) -> None:
    craft = flight.mission.scenario.spacecraft
    parameters = (
        _parameter("SOLAR_RAD_AREA", craft.exposed_area_m2, " [m**2]"),
        _parameter("SOLAR_RAD_COEFF", craft.reflectivity),
        _parameter("DRAG_AREA", craft.exposed_area_m2, " [m**2]"),
        _parameter("DRAG_COEFF", craft.drag_coefficient),
    )
    write_state(path, flight.mission.start._epoch, _names(flight), _equatorial(flight)[-1], parameters, _centre(flight))


def write_burn_table(path: Path, flight: Flight) -> None:
    """Each row holds one direction in the local frame, and gives it in the OEM's frame at the row's start."""
    name, epoch, exhaust_speed_m_s = (
        _kvn_text(_names(flight)[0]),
        flight.mission.start._epoch,
        flight.mission.vehicle.exhaust_speed_m_s,
    )
    trajectory = _equatorial(flight)
    with path.open("w", newline="", encoding="ascii") as file:
        writer = csv.writer(file)
        writer.writerow(BURN_COLUMNS)
        for burn, first, last, direction in _steady_spans(flight.thrust):
            (start_s, *start, start_kg), (end_s, *_, end_kg) = trajectory[[first, last]].tolist()
            inertial = direction @ rtn_axes(np.array(start[:3]), np.array(start[3:]))
            figures = (
                end_s - start_s,
                flight.thrust[first, 2],
                exhaust_speed_m_s * math.log(start_kg / end_kg),
                end_kg,
            )
            numbers = [f"{number:z.9f}" for number in (*figures, *direction, *inertial)]
            writer.writerow([spreadsheet_text(name), burn, epoch.iso(start_s), epoch.iso(end_s), *numbers])


def spreadsheet_text(text: str) -> str:
    """So that a spreadsheet shows it and does not run it."""
    text = printable(text)
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def _steady_spans(thrust: Floats) -> Iterator[tuple[int, int, int, Floats]]:
    """The burn's number, the first row and the one after the last, and the mean direction."""
    _, duration_s, thrust_n = thrust.T[:3]
    directions, least_cosine = thrust[:, 3:], math.cos(math.radians(LARGEST_TURN_DEG))
    burn = first = 0
    for row in range(1, len(thrust) + 1):
        if (
            row < len(thrust)
            and thrust_n[row] == thrust_n[first]
            and directions[row] @ directions[first] > least_cosine
        ):
            continue
        if thrust_n[first] > 0.0:
            burn += first == 0 or bool(thrust_n[first - 1] == 0.0)
            impulse = duration_s[first:row] @ directions[first:row]
            yield burn, first, row, impulse / np.linalg.norm(impulse)
        first = row


def _segment(epoch: Epoch, names: Names, trajectory: Floats, centre: Centre) -> ccsds_ndm.OemSegment:
    time_s = trajectory[:, 0]
    _, rows = np.unique(time_s // CLOSEST_STATES_S, return_index=True)
    rows = rows[np.diff(time_s[rows], prepend=-np.inf) >= 0.2 * CLOSEST_STATES_S]
    rows = np.append(rows[(time_s[rows] <= time_s[-1] - 1.0) | ((rows == 0) & (len(time_s) > 1))], len(time_s) - 1)
    stamps = epoch.stamps(time_s[rows])
    metadata = ccsds_ndm.OemMetadata(*map(_kvn_text, names), stamps[0], stamps[-1], *centre, "UTC")
    if len(rows) > 1:
        metadata.interpolation, metadata.interpolation_degree = "HERMITE", 3
    return ccsds_ndm.OemSegment(metadata, ccsds_ndm.OemData.from_numpy(stamps, trajectory[rows, 1:7]))


def _parameter(key: str, value: float, unit: str = "") -> str:
    return f"{key:20} = {value!r}{unit}"


def _header(epoch: Epoch) -> ccsds_ndm.OdmHeader:
    """Dated at the flight's start and not by the clock, so that equal flights give equal files."""
    return ccsds_ndm.OdmHeader(epoch.stamps([0.0])[0], "RESTATION")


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
    return start.name or flight.mission.scenario.name, start.object_id


def _kvn_text(text: str) -> str:
    """One line of printable ASCII, with no brackets for a reader to take as a unit."""
    plain = unicodedata.normalize("NFKD", printable(text)).encode("ascii", "ignore").decode()
    return " ".join(plain.replace("[", "(").replace("]", ")").split())[:MAX_NAME_LENGTH].strip() or "UNKNOWN"
