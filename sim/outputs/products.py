"""Files for an operations team: CCSDS messages, and a table of burns."""

import csv
import math
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import ccsds_ndm
import numpy as np

from sim.flight.result import Flight
from sim.orbits.elements import local_axes
from sim.orbits.frames import Floats
from sim.text import printable

MAX_NAME_LENGTH = 200  # a KVN line may hold 254 characters
CLOSEST_STATES_S = 5.0  # interpolators do badly on states that all but coincide
LARGEST_TURN_DEG = 0.5  # within a row of the burn table
BURN_COLUMNS = (
    *("object", "burn", "start_utc", "end_utc", "duration_s", "thrust_n", "delta_v_m_s", "end_mass_kg"),
    *("radial", "transverse", "normal", "gcrf_x", "gcrf_y", "gcrf_z"),
)


def write_oem(path: Path, flight: Flight) -> None:
    time_s = flight.trajectory[:, 0]
    _, rows = np.unique(time_s // CLOSEST_STATES_S, return_index=True)
    rows = rows[np.diff(time_s[rows], prepend=-np.inf) >= 0.2 * CLOSEST_STATES_S]
    rows = np.append(rows[(time_s[rows] <= time_s[-1] - 1.0) | ((rows == 0) & (len(time_s) > 1))], len(time_s) - 1)
    stamps = flight.mission.start._epoch.stamps(time_s[rows])
    metadata = ccsds_ndm.OemMetadata(*_identity(flight), stamps[0], stamps[-1], "EARTH", "GCRF", "UTC")
    if len(rows) > 1:
        metadata.interpolation, metadata.interpolation_degree = "HERMITE", 3
    data = ccsds_ndm.OemData.from_numpy(stamps, flight.trajectory[rows, 1:7])
    path.write_text(ccsds_ndm.Oem(_header(flight), [ccsds_ndm.OemSegment(metadata, data)]).to_str("kvn"), "ascii")


def write_opm(path: Path, flight: Flight) -> None:
    time_s, x, y, z, vx, vy, vz, mass_kg = flight.trajectory[-1].tolist()
    (stamp,) = flight.mission.start._epoch.stamps([time_s])
    data = ccsds_ndm.OpmData(ccsds_ndm.StateVector(stamp, x, y, z, vx, vy, vz))
    metadata = ccsds_ndm.OpmMetadata(*_identity(flight), "EARTH", "GCRF", "UTC")
    text = ccsds_ndm.Opm(_header(flight), ccsds_ndm.OpmSegment(metadata, data)).to_str("kvn")
    # The library has no constructor for this block.
    craft = flight.mission.scenario.spacecraft
    parameters = (
        ("MASS", mass_kg, " [kg]"),
        ("SOLAR_RAD_AREA", craft.exposed_area_m2, " [m**2]"),
        ("SOLAR_RAD_COEFF", craft.reflectivity, ""),
        ("DRAG_AREA", craft.exposed_area_m2, " [m**2]"),
        ("DRAG_COEFF", craft.drag_coefficient, ""),
    )
    path.write_text(
        text.rstrip() + "\n" + "".join(f"{key:20} = {value!r}{unit}\n" for key, value, unit in parameters), "ascii"
    )


def write_burn_table(path: Path, flight: Flight) -> None:
    """Each row holds one direction in the local frame, and gives it in GCRF at the row's start."""
    name, epoch, exhaust_speed_m_s = (
        _identity(flight)[0],
        flight.mission.start._epoch,
        flight.mission.vehicle.exhaust_speed_m_s,
    )
    with path.open("w", newline="", encoding="ascii") as file:
        writer = csv.writer(file)
        writer.writerow(BURN_COLUMNS)
        for burn, first, last, direction in _steady_spans(flight.thrust):
            (start_s, *start, start_kg), (end_s, *_, end_kg) = flight.trajectory[[first, last]].tolist()
            inertial = direction @ local_axes(np.array(start[:3]), np.array(start[3:]))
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


def _header(flight: Flight) -> ccsds_ndm.OdmHeader:
    """Dated at the flight's start and not by the clock, so that equal flights give equal files."""
    return ccsds_ndm.OdmHeader(flight.mission.start._epoch.stamps([0.0])[0], "RESTATION")


def _identity(flight: Flight) -> tuple[str, str]:
    start = flight.mission.start
    return _kvn_text(start.name or flight.mission.scenario.name), _kvn_text(start.object_id)


def _kvn_text(text: str) -> str:
    """One line of printable ASCII, with no brackets for a reader to take as a unit."""
    plain = unicodedata.normalize("NFKD", printable(text)).encode("ascii", "ignore").decode()
    return " ".join(plain.replace("[", "(").replace("]", ")").split())[:MAX_NAME_LENGTH].strip() or "UNKNOWN"
